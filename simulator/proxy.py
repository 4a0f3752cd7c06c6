"""A simulated ESPHome Bluetooth proxy, with simulated robots in its range."""

import asyncio
import re
from typing import override

from aioesphomeapi.model import BluetoothDeviceRequestType, BluetoothProxyFeature

from . import ble
from .esphome_api import ApiClient, Message, pb
from .esphome_device import EsphomeDevice
from .proxy_slot import Error, Slot
from .robot import SimulatedRobot

FEATURES = (
    BluetoothProxyFeature.PASSIVE_SCAN
    | BluetoothProxyFeature.ACTIVE_CONNECTIONS
    | BluetoothProxyFeature.REMOTE_CACHING
    | BluetoothProxyFeature.CACHE_CLEARING
    | BluetoothProxyFeature.RAW_ADVERTISEMENTS
)
CONNECT_REQUESTS = (
    BluetoothDeviceRequestType.CONNECT_V3_WITH_CACHE,
    BluetoothDeviceRequestType.CONNECT_V3_WITHOUT_CACHE,
)


class BluetoothProxy(EsphomeDevice):
    """What Home Assistant's ESPHome integration takes for an ESP32 in the room."""

    def __init__(
        self,
        name: str,
        mac: str,
        port: int = 0,
        slots: int = 3,
        host: str = "127.0.0.1",
    ) -> None:
        """Make a proxy; port 0 takes a free port at the first start, and keeps it."""
        super().__init__(name, mac, port, host)
        self.slots = slots
        # An ESP32 keeps each GATT table in its flash, until it is told to forget it.
        self._tables: dict[int, list[ble.Service]] = {}
        self._in_range: dict[int, tuple[SimulatedRobot, int]] = {}
        self._taken: dict[int, Slot] = {}
        self._subscriber: ApiClient | None = None
        self._scan_timer: asyncio.TimerHandle | None = None

    @property
    def slots_in_use(self) -> int:
        """The connections and the attempts to connect."""
        return len(self._taken)

    def add(self, robot: SimulatedRobot, address: str, rssi: int = -60) -> None:
        """Put a robot in range. It may be in range of other proxies too."""
        if "ble" not in robot.ports:
            raise ValueError(f"{robot.name} has no BLE radio")
        if not re.fullmatch(r"[0-9A-F]{2}(:[0-9A-F]{2}){5}", address.upper()):
            raise ValueError(f"{address!r} is not a Bluetooth address")
        self._in_range[int(address.replace(":", ""), 16)] = (robot, rssi)

    @override
    def describe(self) -> dict[str, object]:
        return {
            "model": "Simulated Bluetooth proxy",
            "bluetooth_mac_address": self.mac,
            "bluetooth_proxy_feature_flags": FEATURES,
        }

    @override
    def on_request(self, client: ApiClient, request: Message) -> None:
        match request:
            case pb.SubscribeBluetoothConnectionsFreeRequest():
                self._report_slots(client)
            case pb.SubscribeBluetoothLEAdvertisementsRequest():
                if self._subscriber is not None:
                    self.on_leave(self._subscriber)
                self._subscriber = client
                self._scan(client)
            case pb.UnsubscribeBluetoothLEAdvertisementsRequest():
                self.on_leave(client)
            case pb.BluetoothDeviceRequest():
                self._answer_device(client, request)
            case _ if type(request).__name__.startswith("BluetoothGATT"):
                self._answer_gatt(client, request)

    def _answer_device(self, client: ApiClient, request: Message) -> None:
        address = request.address
        slot = self._taken.get(address)
        connecting = request.request_type in CONNECT_REQUESTS
        if request.request_type == BluetoothDeviceRequestType.CLEAR_CACHE:
            self._tables.pop(address, None)
            client.send(
                pb.BluetoothDeviceClearCacheResponse(address=address, success=True)
            )
        elif slot is not None:
            if connecting:
                slot.confirm()
            elif request.request_type == BluetoothDeviceRequestType.DISCONNECT:
                slot.disconnect()
        elif connecting and client is self._subscriber and self._free_slots:
            robot, _ = self._in_range.get(address, (None, 0))
            self._taken[address] = Slot(client, address, robot, self._free)
            self._report_slots(client)
        else:
            client.send(pb.BluetoothDeviceConnectionResponse(address=address))

    def _answer_gatt(self, client: ApiClient, request: Message) -> None:
        if (slot := self._taken.get(request.address)) and (robot := slot.robot):
            if isinstance(request, pb.BluetoothGATTGetServicesRequest):
                table = ble.gatt_table(robot.radio)
                slot.list_services(self._tables.setdefault(request.address, table))
            else:
                slot.serve(robot, request)
        else:
            client.send(
                pb.BluetoothGATTErrorResponse(
                    address=request.address,
                    handle=getattr(request, "handle", 0),
                    error=Error.NOT_CONNECTED,
                )
            )

    @property
    def _free_slots(self) -> int:
        return max(self.slots - self.slots_in_use, 0)

    def _free(self, address: int) -> None:
        del self._taken[address]
        if self._subscriber is not None:
            self._report_slots(self._subscriber)

    def _report_slots(self, client: ApiClient) -> None:
        client.send(
            pb.BluetoothConnectionsFreeResponse(
                free=self._free_slots, limit=self.slots, allocated=self._taken
            )
        )

    @override
    def on_leave(self, client: ApiClient) -> None:
        # The firmware serves one subscriber, and keeps no robot without it.
        if client is not self._subscriber:
            return
        if self._scan_timer is not None:
            self._scan_timer.cancel()
        for slot in list(self._taken.values()):
            slot.close()
        self._subscriber = None

    def _scan(self, client: ApiClient) -> None:
        heard = [
            pb.BluetoothLERawAdvertisement(
                address=address, rssi=rssi, data=ble.advertisement(robot.radio)
            )
            for address, (robot, rssi) in self._in_range.items()
            if ble.is_advertising(robot)
        ]
        if heard:
            client.send(pb.BluetoothLERawAdvertisementsResponse(advertisements=heard))
        self._scan_timer = asyncio.get_running_loop().call_later(
            ble.ADVERTISING_INTERVAL_S, self._scan, client
        )
