"""Bluetooth Low Energy, through whichever adapter or proxy reaches the robot."""

import asyncio
from collections.abc import Callable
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
_GATT_TIMEOUT_S = 10.0


@dataclass(frozen=True, kw_only=True)
class Gatt:
    """Where a robot takes and gives bytes."""

    write: str
    notify: str
    # Preferred where several services hold a characteristic of the same UUID.
    service: str
    settle_s: float = 0.0
    chunk_gap_s: float = 0.0


def short_uuid(number: int) -> str:
    """Spell out a 16-bit UUID."""
    return f"0000{number:04x}-0000-1000-8000-00805f9b34fb"


SERIAL_BRIDGE = Gatt(
    service=short_uuid(0xFFE0), write=short_uuid(0xFFE1), notify=short_uuid(0xFFE1)
)


class BleLink(Link):
    """A GATT connection."""

    kind = LinkKind.BLE

    def __init__(
        self, find_device: Callable[[], BLEDevice], profiles: tuple[Gatt, ...]
    ) -> None:
        """Take a way to find the robot, and the profiles that it may have."""
        self._find_device = find_device
        self._profiles = profiles
        self._client: bleak_retry_connector.BleakClientWithServiceCache | None = None
        self._outlet: BleakGATTCharacteristic | None = None
        self._chunk_gap_s = 0.0

    @override
    async def open(self, receive: Receiver, lost: LossHandler) -> None:
        def disconnected(client: object) -> None:
            # Attempts that fail inside establish_connection report here too.
            if client is self._client:
                lost(LinkError("link_lost"))

        device = self._find_device()
        try:
            # Looked up now: Home Assistant swaps this class when Bluetooth starts.
            client = self._client = await bleak_retry_connector.establish_connection(
                bleak_retry_connector.BleakClientWithServiceCache,
                device,
                device.address,
                disconnected,
                max_attempts=2,
            )
            async with asyncio.timeout(_GATT_TIMEOUT_S):
                await self._subscribe(client, receive)
        except BleakOutOfConnectionSlotsError as error:
            raise LinkError("no_slots") from error
        except (BleakError, EOFError, OSError) as error:
            raise LinkError("cannot_connect") from error

    async def _subscribe(
        self,
        client: bleak_retry_connector.BleakClientWithServiceCache,
        receive: Receiver,
    ) -> None:
        def find(uuid: str, service: str) -> BleakGATTCharacteristic | None:
            found = [
                c for c in client.services.characteristics.values() if c.uuid == uuid
            ]
            return min(found, key=lambda c: c.service_uuid != service, default=None)

        for gatt in self._profiles:
            outlet = find(gatt.write, gatt.service)
            inlet = find(gatt.notify, gatt.service)
            if outlet is not None and inlet is not None:
                self._outlet, self._chunk_gap_s = outlet, gatt.chunk_gap_s
                await asyncio.sleep(gatt.settle_s)
                await client.start_notify(inlet, lambda _, data: receive(bytes(data)))
                return
        # A table cached from a broken discovery would otherwise fail for ever.
        await client.clear_cache()
        raise LinkError("wrong_device")

    @override
    async def write(self, frame: bytes) -> None:
        client, outlet = self._client, self._outlet
        if client is None or outlet is None:
            raise LinkError("link_lost")
        response = "write-without-response" not in outlet.properties
        for start in range(0, len(frame), CHUNK_BYTES):
            if start and self._chunk_gap_s:
                await asyncio.sleep(self._chunk_gap_s)
            await client.write_gatt_char(
                outlet, frame[start : start + CHUNK_BYTES], response=response
            )

    @override
    async def close(self) -> None:
        client, self._client = self._client, None
        if client is None:
            return
        try:
            async with asyncio.timeout(_GATT_TIMEOUT_S):
                await client.disconnect()
        except Exception:  # Each backend fails its own way once the radio is gone.
            _LOGGER.debug("Disconnecting failed", exc_info=True)
