"""What is present, for the config flow to offer."""

from collections.abc import Mapping
from typing import Any

from homeassistant.components import bluetooth
from homeassistant.components.bluetooth.const import DOMAIN as BLUETOOTH_DOMAIN
from homeassistant.const import CONF_ADDRESS
from homeassistant.core import HomeAssistant, callback

from .const import CONF_CONNECTION
from .robotkit.bluez.bus import open_bluez
from .robotkit.bluez.devices import Device, search, survey
from .robotkit.links import LinkKind, hid
from .robotkit.model import Advertisement, Model
from .robotkit.robots import MODELS

# The major device classes of serial modules: miscellaneous, toy and uncategorised.
_MODULE_CLASSES = (0x00, 0x08, 0x1F)


def models_advertised(seen: bluetooth.BluetoothServiceInfoBleak) -> list[Model]:
    """Return the models that an advertisement could come from."""
    advertisement = Advertisement(
        name=seen.name,
        manufacturer_data=seen.manufacturer_data,
        service_uuids=seen.service_uuids,
    )
    return _advertising(advertisement)


def _advertising(seen: Advertisement) -> list[Model]:
    return [model for model in MODELS.values() if model.advertises(seen)]


def _any_by(kind: LinkKind, models: list[Model]) -> bool:
    return any(model.connects_by(kind) for model in models)


def name_of(seen: bluetooth.BluetoothServiceInfoBleak) -> str:
    """Return its own name; without one, its model's if that can be told."""
    name = seen.name.strip()
    # The address stands in for a missing name, and BlueZ writes it with dashes.
    if name.replace("-", ":").upper() not in ("", seen.address.upper()):
        return name
    return " or ".join(model.name for model in models_advertised(seen))


@callback
def async_links_to(hass: HomeAssistant, address: str, model: Model) -> list[LinkKind]:
    """Return the links that may reach a discovered robot, the likeliest first.

    Home Assistant reports a Bluetooth Classic sighting as it does an advertisement.
    """
    kinds = [k for k in (LinkKind.BLE, LinkKind.RFCOMM) if model.connects_by(k)]
    if len(kinds) == 1:
        return kinds
    paths = bluetooth.async_scanner_devices_by_address(hass, address, connectable=True)
    by_proxy = any(isinstance(p.scanner, bluetooth.BaseHaRemoteScanner) for p in paths)
    # A proxy hears only Bluetooth LE. An adapter may have heard either, and Classic is
    # both the proven link and the quicker to fail.
    return kinds if by_proxy else kinds[::-1]


@callback
def async_ble_devices(hass: HomeAssistant) -> dict[str, str]:
    """Return names by address, robots first. Any of the rest may be a serial bridge."""

    def rank(seen: bluetooth.BluetoothServiceInfoBleak) -> tuple[bool, int]:
        return not _any_by(LinkKind.BLE, models_advertised(seen)), -seen.rssi

    present = bluetooth.async_discovered_service_info(hass, connectable=True)
    return {seen.address: name_of(seen) for seen in sorted(present, key=rank)}


@callback
def async_rediscover(hass: HomeAssistant, data: Mapping[str, Any]) -> None:
    """Let the robot that an entry had be offered again."""
    if (
        data.get(CONF_CONNECTION) in (LinkKind.BLE, LinkKind.RFCOMM)
        and isinstance(address := data.get(CONF_ADDRESS), str)
        # A disabled entry can be deleted without it.
        and BLUETOOTH_DOMAIN in hass.config.components
    ):
        bluetooth.async_rediscover_address(hass, address)


async def async_check_classic_adapter() -> None:
    """Raise a LinkError unless this machine can search for Bluetooth Classic."""
    async with open_bluez() as bluez:
        await survey(bluez)


async def async_classic_devices() -> dict[str, str]:
    """Search, and return names by address, likely robots first."""

    def is_robot(device: Device) -> bool:
        seen = Advertisement(name=device.name, manufacturer_data={}, service_uuids=())
        return _any_by(LinkKind.RFCOMM, _advertising(seen))

    def rank(device: Device) -> tuple[bool, bool, int]:
        module = (device.device_class >> 8) & 0x1F in _MODULE_CLASSES
        return is_robot(device), module, device.rssi

    async with open_bluez() as bluez:
        found = [d for d in await search(bluez) if d.is_classic or is_robot(d)]
    return {d.address: d.name for d in sorted(found, key=rank, reverse=True)}


async def async_hid_devices(hass: HomeAssistant) -> list[hid.HidDevice]:
    """Return the servo boards on USB."""
    boards = {model.usb for model in MODELS.values() if model.usb is not None}
    devices = await hass.async_add_executor_job(hid.list_devices)
    return [device for device in devices if any(map(device.is_a, boards))]
