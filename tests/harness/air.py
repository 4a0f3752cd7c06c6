"""Bluetooth without a radio: scanners and a bleak backend, wired to simulators."""

import asyncio
from dataclasses import dataclass
from functools import partial

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.descriptor import BleakGATTDescriptor
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakError
from bleak_retry_connector import Allocations
from habluetooth import BaseHaRemoteScanner, HaBluetoothConnector

from homeassistant.components import bluetooth
from homeassistant.core import HomeAssistant
from simulator import ble
from simulator.robot import Host, SimulatedRobot

HANG = "hang"
type Fault = BaseException | type[BaseException] | str | None


@dataclass(slots=True)
class Faults:
    """What each step does in place of working: an exception to raise, or HANG.

    A fault stays until it is set to None. A step that hangs ends only by being
    cancelled.
    """

    connect: Fault = None
    subscribe: Fault = None
    write: Fault = None
    disconnect: Fault = None

    def clear(self) -> None:
        self.connect = self.subscribe = self.write = self.disconnect = None


@dataclass
class Beacon:
    """A robot on the air."""

    sim: SimulatedRobot
    faults: Faults
    attempts: int = 0


async def _suffer(fault: Fault) -> None:
    if fault == HANG:
        await asyncio.Event().wait()
    elif isinstance(fault, BaseException):
        raise fault.with_traceback(None)
    elif fault is not None:
        raise fault


class Scanner:
    """A connectable remote scanner, as a Bluetooth proxy is."""

    def __init__(
        self,
        hass: HomeAssistant,
        beacons: dict[str, Beacon],
        source: str,
        slots: int,
        rssi: int,
    ) -> None:
        self.beacons = beacons
        self.source = source
        self.slots = slots
        self.rssi = rssi
        self.out_of_range: set[str] = set()
        self.clients: list[Backend] = []
        # GATT tables, used whatever a client asks, and cleared only while connected.
        self.tables: dict[str, list[ble.Service]] = {}
        self._hass = hass
        self._remote: _Remote | None = None

    @property
    def slots_in_use(self) -> int:
        return len(self.clients)

    def can_connect(self) -> bool:
        return self._remote is not None and self.slots_in_use < self.slots

    def start(self) -> None:
        """Come on line, remembering no advertisement."""
        if self._remote is not None:
            return
        connector = HaBluetoothConnector(
            partial(Backend, scanner=self), self.source, self.can_connect
        )
        self._remote = _Remote(self.source, "proxy", connector, True)
        self._remote.owner = self
        self._undo = (
            self._remote.async_setup(),
            bluetooth.async_register_scanner(self._hass, self._remote),
        )
        self._scan()

    def stop(self) -> None:
        """Go off line, and drop every connection."""
        if self._remote is None:
            return
        self._remote = None
        self._timer.cancel()
        for client in list(self.clients):
            client.lose()
        for undo in self._undo:
            undo()

    def listen(self) -> None:
        """Hear every robot that is advertising now."""
        if self._remote is None:
            return
        for address, beacon in list(self.beacons.items()):
            if ble.is_advertising(beacon.sim) and address not in self.out_of_range:
                self._remote.hear(address, ble.advertisement(beacon.sim.radio))

    def _scan(self) -> None:
        self._timer = self._hass.loop.call_later(ble.ADVERTISING_INTERVAL_S, self._scan)
        self.listen()


class _Remote(BaseHaRemoteScanner):
    owner: Scanner

    def hear(self, address: str, raw: bytes) -> None:
        now = asyncio.get_running_loop().time()
        self._async_on_raw_advertisement(
            address, self.owner.rssi, raw, {"address_type": 0}, now
        )

    def get_allocations(self) -> Allocations:
        owner = self.owner
        return Allocations(
            owner.source,
            owner.slots,
            max(owner.slots - owner.slots_in_use, 0),
            [client.address for client in owner.clients],
        )


class Backend(BaseBleakClient):
    """One connection through a scanner. It holds a slot from the first attempt."""

    def __init__(self, device, *, scanner: Scanner, **kwargs) -> None:
        super().__init__(device, **kwargs)
        self._scanner = scanner
        self._beacon = scanner.beacons[self.address]
        self._sim = self._beacon.sim
        self._faults = self._beacon.faults
        self._loop = asyncio.get_running_loop()
        self._host = Host(port="ble", send=self._notify, hang_up=self.lose)
        self._listeners = {}
        self._attempt: asyncio.Task | None = None

    @property
    def mtu_size(self) -> int:
        return ble.mtu(self._sim)

    @property
    def is_connected(self) -> bool:
        return self._sim.host is self._host and self in self._scanner.clients

    async def connect(self, pair, **kwargs) -> None:
        self._beacon.attempts += 1
        self._scanner.clients.append(self)
        self._attempt = self._loop.create_task(self._reach())
        try:
            await self._attempt
            self._require_link()
        except asyncio.CancelledError:
            scanner_gone = self not in self._scanner.clients
            self._release()
            if scanner_gone and not asyncio.current_task().cancelling():
                raise BleakError("The proxy went away") from None
            raise
        except BaseException:
            self._release()
            raise
        finally:
            self._attempt = None
        self.services = self._services()

    async def disconnect(self) -> None:
        try:
            if self.is_connected:
                await _suffer(self._faults.disconnect)
                await self._sim.path.round_trip()
        finally:
            self.lose()

    def lose(self) -> None:
        """End the link, and say so after the notifications that are under way."""
        was_up = self._attempt is None and self in self._scanner.clients
        if self._attempt is not None:
            self._attempt.cancel()
        self._release()
        if was_up:
            self._loop.call_soon(self._report_loss)

    async def start_notify(self, characteristic, callback, **kwargs) -> None:
        self._require_link()
        await _suffer(self._faults.subscribe)
        if not {"notify", "indicate"} & set(characteristic.properties):
            raise BleakError(f"{characteristic.uuid} does not notify")
        if (switch := characteristic.get_descriptor(ble.CCCD_UUID)) is None:
            raise BleakError(f"{characteristic.uuid} has no client config descriptor")
        await self.read_gatt_descriptor(switch)
        self._listeners[characteristic.handle] = callback

    async def stop_notify(self, characteristic) -> None:
        self._require_link()
        self._listeners.pop(characteristic.handle, None)

    async def write_gatt_char(self, characteristic, data, response) -> None:
        self._require_link()
        await _suffer(self._faults.write)
        target = ble.characteristic_at(self._sim.radio, characteristic.handle)
        accepted = target and ble.write(
            self._sim, target, bytes(data), response=response
        )
        # The reply to a command may well arrive before its write returns.
        await asyncio.sleep(0)
        if response:
            await self._round_trip()
            if target is None:
                self._refuse_handle()
            if not accepted:
                raise BleakError("Write not permitted")

    async def read_gatt_descriptor(self, descriptor, **kwargs) -> bytearray:
        await self._round_trip()
        if not ble.has_cccd_at(self._sim.radio, descriptor.handle):
            self._refuse_handle()
        return bytearray((bool(self._listeners), 0))

    async def read_gatt_char(self, characteristic, **kwargs) -> bytearray:
        await self._round_trip()
        target = ble.characteristic_at(self._sim.radio, characteristic.handle)
        if target is None:
            self._refuse_handle()
        if "read" not in target.properties:
            raise BleakError("Read not permitted")
        return bytearray()

    async def _round_trip(self) -> None:
        self._require_link()
        await self._sim.path.round_trip()
        await asyncio.sleep(0)
        self._require_link()

    def _refuse_handle(self) -> None:
        if self._sim.radio.hangs_up_on_bad_handle:
            self.lose()
        self._require_link()
        raise BleakError("Invalid handle")

    async def clear_cache(self) -> bool:
        self._require_link()
        self._scanner.tables.pop(self.address, None)
        return True

    async def _refuse(self, *args, **kwargs):
        raise BleakError("The robot does not permit that")

    pair = unpair = write_gatt_descriptor = _refuse

    async def _reach(self) -> None:
        await _suffer(self._faults.connect)
        in_range = self.address not in self._scanner.out_of_range
        if not await ble.connect(self._sim if in_range else None, self._host):
            raise TimeoutError(f"No answer from {self.address}")

    def _services(self) -> BleakGATTServiceCollection:
        services = BleakGATTServiceCollection()
        table = ble.gatt_table(self._sim.radio)
        for entry in self._scanner.tables.setdefault(self.address, table):
            service = BleakGATTService(entry, entry.handle, entry.uuid)
            services.add_service(service)
            for attribute in entry.attributes:
                declared = attribute.characteristic
                characteristic = BleakGATTCharacteristic(
                    declared,
                    attribute.handle,
                    declared.uuid,
                    list(declared.properties),
                    lambda: self._sim.longest_write,
                    service,
                )
                services.add_characteristic(characteristic)
                if handle := attribute.cccd_handle:
                    services.add_descriptor(
                        BleakGATTDescriptor(None, handle, ble.CCCD_UUID, characteristic)
                    )
        return services

    def _notify(self, data: bytes) -> None:
        radio = self._sim.radio
        for handle, listener in self._listeners.items():
            source = ble.characteristic_at(radio, handle)
            if source is not None and source.uuid == radio.notify_uuid:
                self._loop.call_soon(listener, bytearray(data))

    def _require_link(self) -> None:
        if not self.is_connected:
            raise BleakError(f"{self.address} is not connected")

    def _release(self) -> None:
        self._sim.release(self._host)
        self._listeners = {}
        if self in self._scanner.clients:
            self._scanner.clients.remove(self)
        self.services = BleakGATTServiceCollection()

    def _report_loss(self) -> None:
        if self._disconnected_callback is not None:
            self._disconnected_callback()
