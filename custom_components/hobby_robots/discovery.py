"""What is present, for the config flow to offer."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from bluetooth_adapters import get_dbus_managed_objects

from homeassistant.components import bluetooth
from homeassistant.components.bluetooth.const import DOMAIN as BLUETOOTH_DOMAIN
from homeassistant.const import CONF_ADDRESS
from homeassistant.core import HomeAssistant, callback

from .const import CONF_CONNECTION
from .robotkit.links import LinkKind, hid
from .robotkit.model import Advertisement, Model
from .robotkit.robots import MODELS

_SERIAL_PORT_PROFILE = "00001101-0000-1000-8000-00805f9b34fb"


def models_advertised(seen: bluetooth.BluetoothServiceInfoBleak) -> list[Model]:
    """Return the models that an advertisement could come from."""
    advertisement = Advertisement(
        name=seen.name,
        manufacturer_data=seen.manufacturer_data,
        service_uuids=seen.service_uuids,
    )
    return [model for model in MODELS.values() if model.advertises(advertisement)]


@callback
def async_ble_devices(hass: HomeAssistant) -> dict[str, str]:
    """Return names by address, robots first. Any of the rest may be a serial bridge."""
    present = sorted(
        bluetooth.async_discovered_service_info(hass, connectable=True),
        key=lambda seen: (not models_advertised(seen), -seen.rssi),
    )
    return {seen.address: seen.name.strip() for seen in present}


@callback
def async_rediscover(hass: HomeAssistant, data: Mapping[str, Any]) -> None:
    """Let the robot that an entry had be offered again."""
    if (
        data.get(CONF_CONNECTION) == LinkKind.BLE
        and isinstance(address := data.get(CONF_ADDRESS), str)
        # A disabled entry can be deleted without it.
        and BLUETOOTH_DOMAIN in hass.config.components
    ):
        bluetooth.async_rediscover_address(hass, address)


async def async_classic_devices() -> dict[str, str]:
    """Return names by address, of the serial devices that BlueZ has met."""
    objects: Mapping[str, Mapping[str, Any]] = {}
    # D-Bus fails in many ways, and an address can always be typed instead.
    with suppress(Exception):
        objects = await get_dbus_managed_objects()
    devices = (each.get("org.bluez.Device1", {}) for each in objects.values())
    return {
        device["Address"]: device.get("Alias", "")
        for device in devices
        if _SERIAL_PORT_PROFILE in device.get("UUIDs", ())
    }


async def async_hid_devices(hass: HomeAssistant) -> list[hid.HidDevice]:
    """Return the servo boards on USB."""
    boards = {model.usb for model in MODELS.values() if model.usb is not None}
    devices = await hass.async_add_executor_job(hid.list_devices)
    return [device for device in devices if any(map(device.is_a, boards))]
