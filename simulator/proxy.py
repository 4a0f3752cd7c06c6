"""A simulated ESPHome Bluetooth proxy, with simulated robots in its range."""

import asyncio
import re

from aioesphomeapi.model import BluetoothDeviceRequestType, BluetoothProxyFeature

from . import ble
from .esphome_api import ApiClient, Message, pb
from .proxy_slot import Error, Slot
from .robot import SimulatedRobot

ESPHOME_VERSION = "2026.10.0"
FEATURES = (
    BluetoothProxyFeature.PASSIVE_SCAN
    | BluetoothProxyFeature.ACTIVE_CONNECTIONS
    | BluetoothProxyFeature.REMOTE_CACHING
    | BluetoothProxyFeature.RAW_ADVERTISEMENTS
)
CONNECT_REQUESTS = (
    BluetoothDeviceRequestType.CONNECT_V3_WITH_CACHE,
    BluetoothDeviceRequestType.CONNECT_V3_WITHOUT_CACHE,
)


class BluetoothProxy:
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
        self.name = name
        self.mac = mac.upper()
        self.port = port
        self.slots = slots
        self.host = host
        self._in_range: dict[int, tuple[SimulatedRobot, int]] = {}
        self._taken: dict[int, Slot] = {}
        self._subscriber: ApiClient | None = None
        self._server: asyncio.Server | None = None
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

    async def start(self) -> None:
        """Listen for Home Assistant."""
        if self._server is None:
            self._server = await asyncio.get_running_loop().create_server(
                lambda: ApiClient(self._answer, self._unsubscribe), self.host, self.port
            )
            self.port = self._server.sockets[0].getsockname()[1]

    async def stop(self) -> None:
        """Lose power: every client and every robot is dropped without a word."""
        if (server := self._server) is not None:
            self._server = None
            server.close()
            server.abort_clients()
            await server.wait_closed()
            self._unsubscribe(self._subscriber)

    def _answer(self, client: ApiClient, request: Message) -> None:
        match request:
            case pb.HelloRequest():
                client.send(
                    pb.HelloResponse(
                        api_version_major=1, api_version_minor=12, name=self._node_name
                    )
                )
            case pb.PingRequest():
                client.send(pb.PingResponse())
            case pb.DisconnectRequest():
                client.send(pb.DisconnectResponse())
                client.close()
            case pb.DeviceInfoRequest():
                client.send(self._device_info())
            case pb.ListEntitiesRequest():
                client.send(pb.ListEntitiesDoneResponse())
            case pb.SubscribeBluetoothConnectionsFreeRequest():
                self._report_slots(client)
            case pb.SubscribeBluetoothLEAdvertisementsRequest():
                self._unsubscribe(self._subscriber)
                self._subscriber = client
                self._scan(client)
            case pb.UnsubscribeBluetoothLEAdvertisementsRequest():
                self._unsubscribe(client)
            case pb.BluetoothDeviceRequest():
                self._answer_device(client, request)
            case _ if type(request).__name__.startswith("BluetoothGATT"):
                self._answer_gatt(client, request)

    @property
    def _node_name(self) -> str:
        return re.sub(r"[^a-z0-9]+", "-", self.name.lower())

    def _device_info(self) -> Message:
        return pb.DeviceInfoResponse(
            name=self._node_name,
            friendly_name=self.name,
            mac_address=self.mac,
            bluetooth_mac_address=self.mac,
            esphome_version=ESPHOME_VERSION,
            manufacturer="Hobby Robots",
            model="Simulated Bluetooth proxy",
            bluetooth_proxy_feature_flags=FEATURES,
        )

    def _answer_device(self, client: ApiClient, request: Message) -> None:
        address = request.address
        slot = self._taken.get(address)
        connecting = request.request_type in CONNECT_REQUESTS
        if slot is not None:
            if connecting:
                slot.confirm()
            elif request.request_type == BluetoothDeviceRequestType.DISCONNECT:
                slot.close()
        elif connecting and client is self._subscriber and self._free_slots:
            robot, _ = self._in_range.get(address, (None, 0))
            self._taken[address] = Slot(client, address, robot, self._free)
            self._report_slots(client)
        else:
            client.send(pb.BluetoothDeviceConnectionResponse(address=address))

    def _answer_gatt(self, client: ApiClient, request: Message) -> None:
        if (slot := self._taken.get(request.address)) and (robot := slot.robot):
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

    def _unsubscribe(self, client: ApiClient | None) -> None:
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
