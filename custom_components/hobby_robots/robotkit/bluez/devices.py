"""The adapters and devices that BlueZ knows, and searching for more."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass
from typing import Any

from dbus_fast import Variant

from ..clock import now
from ..errors import LinkError
from .bus import Bluez, BluezError

SERIAL_PORT_PROFILE = "00001101-0000-1000-8000-00805f9b34fb"

# Beside an LE scan, the inquiry gets the second half of 10.24 s, and names come after.
_SEARCH_S = 12.0
_LOOK_EVERY_S = 0.5
_UNHEARD_DBM = -127


@dataclass(frozen=True, kw_only=True)
class Device:
    """A device, as one adapter knows it."""

    path: str
    adapter_path: str
    address: str
    # Empty until it has been asked for.
    name: str
    rssi: int
    paired: bool
    # The Class of Device, which only Bluetooth Classic has; 0 if unknown.
    device_class: int
    has_serial_port: bool
    pairs_by_pin: bool

    @property
    def is_classic(self) -> bool:
        """Whether it has shown any sign of Bluetooth Classic."""
        return bool(self.device_class) or self.has_serial_port or self.pairs_by_pin


@dataclass(frozen=True)
class Survey:
    """What BlueZ knows at one moment."""

    # The addresses of the adapters that are on, by path.
    adapters: dict[str, str]
    # By address, each through the adapter that is paired with it or hears it best.
    devices: dict[str, Device]


async def survey(bluez: Bluez) -> Survey:
    """Ask what BlueZ knows, without using the radio. It fails with no adapter on."""
    objects = await bluez.objects()
    adapters = _having(objects, "org.bluez.Adapter1")
    powered = {path: it["Address"] for path, it in adapters.items() if it["Powered"]}
    if not powered:
        raise LinkError("adapter_off" if adapters else "no_classic_bluetooth")
    devices = [
        _device(path, properties)
        for path, properties in _having(objects, "org.bluez.Device1").items()
        if properties["Adapter"] in powered
    ]
    devices.sort(key=lambda each: (each.paired, each.is_classic, each.rssi))
    return Survey(powered, {each.address: each for each in devices})


async def search(bluez: Bluez) -> list[Device]:
    """Return what is known after a whole search, Bluetooth LE devices included."""
    async with _searching(bluez):
        await asyncio.sleep(_SEARCH_S)
        # The signal strengths go when the search ends.
        return list((await survey(bluez)).devices.values())


async def find(bluez: Bluez, address: str) -> Device:
    """Return a device, searching if need be: BlueZ forgets a stranger after 30 s."""
    device = (await survey(bluez)).devices.get(address)
    if device is not None and device.is_classic:
        return device
    async with _searching(bluez):
        end = now() + _SEARCH_S
        while now() < end and not (device is not None and device.is_classic):
            await asyncio.sleep(_LOOK_EVERY_S)
            device = (await survey(bluez)).devices.get(address)
    if device is None:
        raise LinkError("cannot_connect")
    return device


@asynccontextmanager
async def _searching(bluez: Bluez) -> AsyncIterator[None]:
    classic_only = {"Transport": Variant("s", "bredr")}
    started, failures = [], []
    for path in (await survey(bluez)).adapters:
        try:
            await bluez.call(path, "Adapter1.SetDiscoveryFilter", "a{sv}", classic_only)
            await bluez.call(path, "Adapter1.StartDiscovery")
            started.append(path)
        except BluezError as error:
            # One that has only Bluetooth LE must not hold up the others.
            failures.append(error)
    if not started:
        raise failures[0]
    yield
    # An adapter pages badly while it searches. After an error the connection closes,
    # which ends the search too.
    for path in started:
        with suppress(BluezError):
            await bluez.call(path, "Adapter1.StopDiscovery")


def _having(
    objects: Mapping[str, Mapping[str, Any]], interface: str
) -> dict[str, Mapping[str, Any]]:
    return {path: it[interface] for path, it in objects.items() if interface in it}


def _device(path: str, properties: Mapping[str, Any]) -> Device:
    return Device(
        path=path,
        adapter_path=properties["Adapter"],
        address=properties["Address"],
        name=properties.get("Name", "").strip(),
        rssi=properties.get("RSSI", _UNHEARD_DBM),
        paired=properties.get("Paired", False),
        device_class=properties.get("Class", 0),
        has_serial_port=SERIAL_PORT_PROFILE in properties.get("UUIDs", ()),
        pairs_by_pin=properties.get("LegacyPairing", False),
    )
