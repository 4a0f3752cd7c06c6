"""Bluetooth Low Energy, through whichever adapter or proxy reaches the robot."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
import logging
from typing import override

from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.device import BLEDevice
from bleak.exc import BleakError
import bleak_retry_connector
from bleak_retry_connector import BleakOutOfConnectionSlotsError

from ..errors import LinkError
from . import Link, LinkKind, LossHandler, Receiver

_LOGGER = logging.getLogger(__name__)

CHUNK_BYTES = 20
# A robot that is owed a stop may be waiting behind a subscription or a disconnect.
_GATT_TIMEOUT_S = 3.0
# A silent proxy never answers, and another may have the robot in reach by now.
_SILENT_TIMEOUT_S = 1.0
# A proxy that has gone fails a read a moment before it counts as disconnected.
_LOSS_LAG_S = 0.05

type _Client = bleak_retry_connector.BleakClientWithServiceCache


def chunks(frame: bytes, size: int) -> list[bytes]:
    """Cut a frame into full writes, and what is left."""
    return [frame[start : start + size] for start in range(0, len(frame), size)]


@dataclass(frozen=True, kw_only=True)
class Gatt:
    """Where a robot takes and gives bytes."""

    write: str
    notify: str
    # Preferred where several services hold a characteristic of the same UUID.
    service: str
    settle_s: float = 0.0
    chunk_gap_s: float = 0.0
    # Writes are as long as the MTU allows, for a firmware that cannot bear a gap.
    long_writes: bool = False
    # Cuts a frame into writes, for a firmware that cannot bear every cut.
    split: Callable[[bytes, int], list[bytes]] = chunks
    # The robot can be used without hearing from it.
    notify_optional: bool = False


def short_uuid(number: int) -> str:
    """Spell out a 16-bit UUID."""
    return f"0000{number:04x}-0000-1000-8000-00805f9b34fb"


_NOTIFY_SWITCH = short_uuid(0x2902)
SERIAL_BRIDGE = Gatt(
    service=short_uuid(0xFFE0), write=short_uuid(0xFFE1), notify=short_uuid(0xFFE1)
)


class BleLink(Link):
    """A GATT connection."""

    kind = LinkKind.BLE
    can_check = True
    longest_write: int = CHUNK_BYTES

    def __init__(
        self, find_device: Callable[[], BLEDevice], profiles: tuple[Gatt, ...]
    ) -> None:
        """Take a way to find the robot, and the profiles that it may have."""
        self._find_device = find_device
        self._profiles = profiles
        self._client: _Client | None = None
        self._outlet: BleakGATTCharacteristic | None = None
        self._inlet: BleakGATTCharacteristic | None = None
        self._chunk_gap_s = 0.0
        self._split: Callable[[bytes, int], list[bytes]] = chunks
        self._table_works = self._distrusted = self._silent = False

    @override
    async def open(self, receive: Receiver, lost: LossHandler) -> None:
        opened = False

        def disconnected(client: object) -> None:
            # Attempts that fail on the way report here too.
            if opened and client is self._client:
                lost(LinkError("link_lost"))

        try:
            client = await self._connect(disconnected)
            try:
                await self._subscribe(client, receive)
            except BleakError:
                if client.is_connected:
                    raise
                # A wrong handle can end the link, and so the chance to clear the table.
                client = await self._connect(disconnected)
                await _attempt(client.clear_cache, _SILENT_TIMEOUT_S)
                await self._subscribe(client, receive)
        except BleakOutOfConnectionSlotsError as error:
            raise LinkError("no_slots") from error
        except (BleakError, EOFError, OSError) as error:
            raise LinkError("cannot_connect") from error
        if not client.is_connected:
            raise LinkError("link_lost")
        opened = True

    async def _connect(self, disconnected: Callable[[object], None]) -> _Client:
        device = self._find_device()
        # Looked up now: Home Assistant swaps this class when Bluetooth starts.
        client = self._client = await bleak_retry_connector.establish_connection(
            bleak_retry_connector.BleakClientWithServiceCache,
            device,
            device.address,
            disconnected,
            max_attempts=2,
        )
        return client

    async def _subscribe(self, client: _Client, receive: Receiver) -> None:
        def notified(_: BleakGATTCharacteristic, data: bytearray) -> None:
            # Short of this, a stale handle may merely have met another descriptor.
            self._table_works = True
            receive(bytes(data))

        def find(uuid: str, service: str) -> BleakGATTCharacteristic | None:
            found = [
                c for c in client.services.characteristics.values() if c.uuid == uuid
            ]
            return min(found, key=lambda c: c.service_uuid != service, default=None)

        for gatt in self._profiles:
            outlet = find(gatt.write, gatt.service)
            inlet = find(gatt.notify, gatt.service)
            if outlet is not None and inlet is not None:
                self._outlet, self._inlet = outlet, inlet
                self._chunk_gap_s, self._split = gatt.chunk_gap_s, gatt.split
                await asyncio.sleep(gatt.settle_s)
                try:
                    async with asyncio.timeout(_GATT_TIMEOUT_S):
                        await client.start_notify(inlet, notified)
                except BleakError:
                    # Some modules lack the descriptor, which only a proxy insists on.
                    if not gatt.notify_optional or inlet.get_descriptor(_NOTIFY_SWITCH):
                        raise
                if gatt.long_writes:
                    most = outlet.max_write_without_response_size
                    self.longest_write = max(most, CHUNK_BYTES)
                return
        raise LinkError("wrong_device")

    @override
    async def write(self, frame: bytes) -> None:
        client, outlet = self._client, self._outlet
        if client is None or outlet is None:
            raise LinkError("link_lost")
        response = "write-without-response" not in outlet.properties
        for number, chunk in enumerate(self._split(frame, self.longest_write)):
            if number and self._chunk_gap_s:
                await asyncio.sleep(self._chunk_gap_s)
            await client.write_gatt_char(outlet, chunk, response=response)

    @override
    async def check(self) -> None:
        client, inlet = self._client, self._inlet
        if client is None or inlet is None:
            raise LinkError("link_lost")
        # The radio answers a read, so the firmware is not disturbed. BlueZ would pass
        # a characteristic's value on as a notification, so that is the last resort.
        self._silent = True
        try:
            if (switch := inlet.get_descriptor(_NOTIFY_SWITCH)) is not None:
                await client.read_gatt_descriptor(switch)
            else:
                await client.read_gatt_char(inlet)
        except BleakError as error:
            self._silent = False
            if "permit" not in str(error).lower():
                await asyncio.sleep(_LOSS_LAG_S)
            # A refusal has come all the way too, unless the table is wrong. Backends
            # share no code for that, only the words.
            if "invalid handle" in str(error).lower():
                self.distrust()
                raise
            if not client.is_connected:
                raise
        self._silent = False

    @override
    def distrust(self) -> None:
        self._distrusted = True

    @override
    async def close(self) -> None:
        client, self._client = self._client, None
        if client is None:
            return
        # A proxy's cached table is used whatever we ask, so one that has failed would
        # fail for ever. It can be cleared only while connected.
        if self._distrusted or not self._table_works:
            await _attempt(client.clear_cache, _SILENT_TIMEOUT_S)
        patience_s = _SILENT_TIMEOUT_S if self._silent else _GATT_TIMEOUT_S
        await _attempt(client.disconnect, patience_s)


async def _attempt(step: Callable[[], Awaitable[object]], timeout_s: float) -> None:
    try:
        async with asyncio.timeout(timeout_s):
            await step()
    except Exception:  # Each backend fails its own way once the radio is gone.
        _LOGGER.debug("%s failed", step.__name__, exc_info=True)
