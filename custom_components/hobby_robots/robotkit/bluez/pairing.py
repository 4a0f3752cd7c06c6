"""Pairs with one device."""

from contextlib import suppress

from dbus_fast import Message

from ..errors import BadInputError, LinkError
from .bus import Bluez, BluezError, open_bluez
from .devices import find

_AGENT_PATH = "/hobby_robots/agent"
_PAIR_TIMEOUT_S = 40.0
_LONGEST_PIN = 16


class _Agent:
    """Answers for one device, and refuses all else.

    It never asks to be the default agent, but BlueZ makes it that while there is no
    other, and then it is also asked about strangers.
    """

    def __init__(self, device_path: str, pin: str | None) -> None:
        self.asked_for_pin = False
        self._device_path = device_path
        self._pin = pin

    def answer(self, call: Message) -> list[str] | None:
        if call.body[:1] != [self._device_path]:
            return None
        if call.member == "RequestPinCode":
            self.asked_for_pin = True
            return None if self._pin is None else [self._pin]
        agrees = call.member in ("RequestConfirmation", "RequestAuthorization")
        return [] if agrees else None


async def pair(address: str, pin: str | None = None, *, afresh: bool = False) -> None:
    """Pair, unless that is done already. `afresh` forgets an earlier pairing first.

    A device waits only half a minute for its PIN, which is too short for a person to
    look one up. So without a PIN this raises `pin_needed`, and is called again.
    """
    if pin is not None and not (
        pin.isprintable() and 0 < len(pin.encode()) <= _LONGEST_PIN
    ):
        raise BadInputError("bad_pin")
    async with open_bluez() as bluez:
        device = await find(bluez, address)
        if device.paired:
            if not afresh:
                return
            forget = "Adapter1.RemoveDevice"
            await bluez.call(device.adapter_path, forget, "o", device.path)
            device = await find(bluez, address)
        agent = _Agent(device.path, pin)
        try:
            await _pair_through(bluez, agent, device.path)
        except BluezError as error:
            if error.name == "ConnectionAttemptFailed":
                raise LinkError("cannot_connect") from error
            if not agent.asked_for_pin:
                raise LinkError("pairing_failed") from error
            raise LinkError("pin_needed" if pin is None else "wrong_pin") from error


async def _pair_through(bluez: Bluez, agent: _Agent, device_path: str) -> None:
    bluez.serve(_AGENT_PATH, agent.answer)
    await bluez.call(
        "/org/bluez",
        "AgentManager1.RegisterAgent",
        "os",
        _AGENT_PATH,
        "NoInputNoOutput",
    )
    try:
        await bluez.call(device_path, "Device1.Pair", timeout=_PAIR_TIMEOUT_S)
    finally:
        with suppress(LinkError):
            unregister = "AgentManager1.UnregisterAgent"
            await bluez.call("/org/bluez", unregister, "o", _AGENT_PATH)
