"""What every simulated ESPHome device has: a server, a name and a network."""

from abc import ABC, abstractmethod
import asyncio
import re

from .esphome_api import ApiClient, Message, pb
from .path import Path

ESPHOME_VERSION = "2026.10.0"


class EsphomeDevice(ABC):
    """Answers what Home Assistant asks of any ESPHome device."""

    api_minor_version = 12

    def __init__(self, name: str, mac: str, port: int, host: str) -> None:
        """Make a device; port 0 takes a free port at the first start, and keeps it."""
        self.name = name
        self.mac = mac.upper()
        self.port = port
        self.host = host
        # Stalled, it silences the whole device. TCP loses nothing, so all comes late.
        self.network = Path()
        self._server: asyncio.Server | None = None

    @abstractmethod
    def describe(self) -> dict[str, object]:
        """Give its own fields of the device information."""

    @abstractmethod
    def on_request(self, client: ApiClient, request: Message) -> None:
        """Take a request that not every device knows."""

    @abstractmethod
    def on_leave(self, client: ApiClient) -> None:
        """Give back whatever a client held."""

    async def start(self) -> None:
        """Listen for Home Assistant."""
        if self._server is None:
            self._server = await asyncio.get_running_loop().create_server(
                lambda: ApiClient(self.network, self._answer, self.on_leave),
                self.host,
                self.port,
            )
            self.port = self._server.sockets[0].getsockname()[1]

    async def stop(self) -> None:
        """Lose power: every client and every robot is dropped without a word."""
        if (server := self._server) is not None:
            self._server = None
            server.close()
            server.abort_clients()
            await server.wait_closed()
            self.network.restore()

    def _answer(self, client: ApiClient, request: Message) -> None:
        if self._server is None:
            return
        node_name = re.sub(r"[^a-z0-9]+", "-", self.name.lower())
        match request:
            case pb.HelloRequest():
                client.send(
                    pb.HelloResponse(
                        api_version_major=1,
                        api_version_minor=self.api_minor_version,
                        name=node_name,
                    )
                )
            case pb.PingRequest():
                client.send(pb.PingResponse())
            case pb.DisconnectRequest():
                client.send(pb.DisconnectResponse())
                client.close()
            case pb.DeviceInfoRequest():
                client.send(
                    pb.DeviceInfoResponse(
                        name=node_name,
                        friendly_name=self.name,
                        mac_address=self.mac,
                        esphome_version=ESPHOME_VERSION,
                        manufacturer="Hobby Robots",
                        **self.describe(),
                    )
                )
            case pb.ListEntitiesRequest():
                client.send(pb.ListEntitiesDoneResponse())
            case _:
                self.on_request(client, request)
