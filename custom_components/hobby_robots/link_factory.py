"""Turns an entry's data into a link, by way of Home Assistant's Bluetooth."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any, override

from bleak.backends.device import BLEDevice
import bleak_retry_connector

from homeassistant.components import bluetooth
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_MODEL
from homeassistant.core import HomeAssistant, callback
from homeassistant.util.hass_dict import HassKey

from .const import CONF_BAUDRATE, CONF_CONNECTION, DOMAIN
from .robotkit.connection import Connection, Status
from .robotkit.errors import LinkError
from .robotkit.links import Link, LinkKind, LossHandler, Receiver
from .robotkit.links.ble import BleLink
from .robotkit.links.hid import HidLink
from .robotkit.links.rfcomm import RfcommLink
from .robotkit.links.serial import SerialLink
from .robotkit.robots import MODELS

# By address: when a robot last set out to connect, and through which scanners.
_CLAIMS: HassKey[dict[str, tuple[float, set[str]]]] = HassKey(f"{DOMAIN}_slot_claims")
# A proxy takes a moment to count a slot as taken.
_CLAIM_S = 1.0


class _CheckedSerialLink(SerialLink):
    """A port that is opened only after a check."""

    def __init__(
        self, device: str, baudrate: int, check: Callable[[], Awaitable[None]] | None
    ) -> None:
        super().__init__(device, baudrate)
        self._check_port = check

    @override
    async def open(self, receive: Receiver, lost: LossHandler) -> None:
        if self._check_port is not None:
            await self._check_port()
        await super().open(receive, lost)


def can_make_link(data: Mapping[str, Any]) -> bool:
    """Tell whether an entry names a model that is known, and a way to reach it."""
    model, kind = MODELS.get(str(data.get(CONF_MODEL))), data.get(CONF_CONNECTION)
    if model is None or kind not in list(LinkKind):
        return False
    where = CONF_ADDRESS if kind in (LinkKind.BLE, LinkKind.RFCOMM) else CONF_DEVICE
    return model.connects_by(LinkKind(data[CONF_CONNECTION])) and isinstance(
        data.get(where), str
    )


@callback
def async_make_link(
    hass: HomeAssistant,
    data: Mapping[str, Any],
    check_port: Callable[[], Awaitable[None]] | None = None,
) -> Link:
    """Return a link that is yet to be opened."""
    model = MODELS[data[CONF_MODEL]]
    match LinkKind(data[CONF_CONNECTION]):
        case LinkKind.BLE:
            return BleLink(partial(_async_find, hass, data[CONF_ADDRESS]), model.gatt)
        case LinkKind.SERIAL:
            baudrate = data.get(CONF_BAUDRATE) or model.baudrates[0]
            return _CheckedSerialLink(data[CONF_DEVICE], baudrate, check_port)
        case LinkKind.RFCOMM:
            assert model.rfcomm_channel is not None
            return RfcommLink(data[CONF_ADDRESS], model.rfcomm_channel)
        case LinkKind.HID:  # pragma: no branch
            assert model.usb is not None
            return HidLink(data[CONF_DEVICE], model.usb)


async def async_drop_stale_link(hass: HomeAssistant, address: str) -> None:
    """End a link that outlived a crash: BlueZ keeps it, and the robot stays unheard."""
    if not all(
        isinstance(scanner, bluetooth.BaseHaRemoteScanner)
        for scanner in bluetooth.async_current_scanners(hass)
    ):
        await bleak_retry_connector.close_stale_connections_by_address(address)


@callback
def _async_find(hass: HomeAssistant, address: str) -> BLEDevice:
    if not bluetooth.async_scanner_count(hass, connectable=True):
        raise LinkError("no_adapter")
    paths = bluetooth.async_scanner_devices_by_address(hass, address, connectable=True)
    if not paths:
        raise LinkError("not_in_range")
    _async_claim_slot(hass, address, [path.scanner for path in paths])
    return paths[0].ble_device


@callback
def _async_claim_slot(
    hass: HomeAssistant, address: str, scanners: list[bluetooth.BaseHaScanner]
) -> None:
    """Fail at once without a free slot, where connecting would wait and wait."""
    free, holders = 0, set[str]()
    for scanner in scanners:
        slots = scanner.get_allocations()
        if slots is None or not slots.slots or address in slots.allocated:
            return
        free += slots.free
        holders.update(slots.allocated)
    now, sources = hass.loop.time(), {scanner.source for scanner in scanners}
    claims = hass.data[_CLAIMS] = {
        other: claim
        for other, claim in hass.data.get(_CLAIMS, {}).items()
        if now - claim[0] < _CLAIM_S and other != address and other not in holders
    }
    if free <= sum(not sources.isdisjoint(theirs) for _, theirs in claims.values()):
        _async_make_room(hass, holders)
        raise LinkError("no_slots")
    claims[address] = now, sources


@callback
def _async_make_room(hass: HomeAssistant, holders: set[str]) -> None:
    """Have the on-demand robot that has been idle longest give up its slot."""
    connections: list[Connection] = [
        entry.runtime_data.connection
        for entry in hass.config_entries.async_loaded_entries(DOMAIN)
        if entry.data.get(CONF_ADDRESS) in holders
    ]
    if any(each.status is Status.RESTING for each in connections):
        # One is already on its way out, or in.
        return
    if idle := [each for each in connections if each.can_rest]:
        min(idle, key=lambda each: each.active_at).rest()
