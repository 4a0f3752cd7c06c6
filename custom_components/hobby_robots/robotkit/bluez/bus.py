"""A conversation with BlueZ, on a bus connection of its own.

BlueZ keeps a discovery filter, an agent and a profile for each connection, and drops
them with it. So Home Assistant's scan is never touched, and nothing is left behind.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
import os
from typing import Any

from dbus_fast import BusType, Message, MessageType, unpack_variants
from dbus_fast.aio import MessageBus

from ..errors import LinkError

_BLUEZ = "org.bluez"
_DBUS = "org.freedesktop.DBus"
_REPLY_TIMEOUT_S = 8.0

# Given a call from BlueZ, it returns the texts to reply with, or None to refuse.
type Handler = Callable[[Message], list[str] | None]


class BluezError(LinkError):
    """A call was answered with an error, or not at all."""

    def __init__(self, name: str, text: str = "") -> None:
        """Take the D-Bus error's name and message."""
        self.name = name.rpartition(".")[2]
        self.text = text
        super().__init__("bluez_failed", error=text or self.name)


class Bluez:
    """Calls BlueZ, and answers its calls."""

    def __init__(self, bus: MessageBus, owner: str) -> None:
        """Take a connection, and BlueZ's unique name on that bus."""
        self._bus = bus
        self._owner = owner

    async def call(
        self,
        path: str,
        method: str,
        signature: str = "",
        *body: object,
        timeout: float = _REPLY_TIMEOUT_S,
    ) -> None:
        """Call a method such as `Device1.Pair`."""
        method = f"{_BLUEZ}.{method}"
        await _call(self._bus, self._owner, path, method, signature, [*body], timeout)

    async def objects(self) -> dict[str, dict[str, dict[str, Any]]]:
        """Return all properties, by path and interface."""
        method = f"{_DBUS}.ObjectManager.GetManagedObjects"
        (packed,) = await _call(self._bus, self._owner, "/", method, "", [])
        objects: dict[str, dict[str, dict[str, Any]]] = unpack_variants(packed)
        return objects

    def serve(self, path: str, handler: Handler) -> None:
        """Answer calls to an object of ours. The handler copies any descriptor."""

        def answer(call: Message) -> Message | None:
            if call.message_type is not MessageType.METHOD_CALL or call.path != path:
                return None
            try:
                texts = handler(call) if call.sender == self._owner else None
            finally:
                for descriptor in call.unix_fds:
                    os.close(descriptor)
            if texts is None:
                return Message.new_error(call, f"{_BLUEZ}.Error.Rejected", "Rejected")
            return Message.new_method_return(call, "s" * len(texts), texts)

        self._bus.add_message_handler(answer)


@asynccontextmanager
async def open_bluez() -> AsyncIterator[Bluez]:
    """Connect to the system bus, and find BlueZ on it."""
    try:
        bus = MessageBus(bus_type=BusType.SYSTEM, negotiate_unix_fd=True)
        async with asyncio.timeout(_REPLY_TIMEOUT_S):
            await bus.connect()
    except Exception as error:
        raise LinkError("no_dbus") from error
    try:
        yield Bluez(bus, await _find_bluez(bus))
    finally:
        bus.disconnect()
        # It raises whatever ended the connection, if that was not us.
        with suppress(Exception):
            await bus.wait_for_disconnect()  # type: ignore[no-untyped-call]


async def _find_bluez(bus: MessageBus) -> str:
    # Calling BlueZ by name would try to start it, which hangs without an adapter.
    try:
        (owner,) = await _call(bus, _DBUS, "/", f"{_DBUS}.GetNameOwner", "s", [_BLUEZ])
    except BluezError as error:
        raise LinkError("no_classic_bluetooth") from error
    return str(owner)


async def _call(
    bus: MessageBus,
    destination: str,
    path: str,
    method: str,
    signature: str,
    body: list[object],
    timeout: float = _REPLY_TIMEOUT_S,
) -> list[Any]:
    if not bus.connected:
        raise LinkError("no_dbus")
    interface, _, member = method.rpartition(".")
    call = Message(destination, path, interface, member, signature=signature, body=body)
    try:
        async with asyncio.timeout(timeout):
            reply = await bus.call(call)
    except TimeoutError:
        raise BluezError("NoReply") from None
    except (EOFError, OSError) as error:
        raise LinkError("no_dbus") from error
    if reply.error_name == f"{_DBUS}.Error.AccessDenied":
        raise LinkError("no_dbus")
    if reply.error_name is not None:
        raise BluezError(reply.error_name, "".join(map(str, reply.body)))
    return reply.body
