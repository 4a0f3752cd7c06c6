"""A simulated ESPHome serial proxy, with a simulated robot on its one port."""

from dataclasses import replace
from functools import partial
from typing import override

from aioesphomeapi.model import SerialProxyRequestType, SerialProxyStatus

from .esphome_api import ApiClient, Message, pb
from .esphome_device import EsphomeDevice
from .robot import Host, SimulatedRobot

PORT_NAME = "robot"


class SerialProxy(EsphomeDevice):
    """An ESP32 whose UART is wired to a robot, for one client at a time."""

    # The first that acknowledges requests for a serial port.
    api_minor_version = 16

    def __init__(
        self, robot: SimulatedRobot, mac: str, port: int = 0, host: str = "127.0.0.1"
    ) -> None:
        """Make a proxy; port 0 takes a free port at the first start, and keeps it."""
        super().__init__(f"{robot.name} proxy", mac, port, host)
        self.robot = robot
        self._user: tuple[ApiClient, Host] | None = None

    @property
    def url(self) -> str:
        """The port's name, for a client that makes its own connection."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"esphome://{host}:{self.port}/?port_name={PORT_NAME}"

    @override
    def describe(self) -> dict[str, object]:
        return {"model": "Simulated serial proxy", "serial_proxies": _ports()}

    @override
    def on_request(self, client: ApiClient, request: Message) -> None:
        path = self.robot.path
        match request:
            case pb.DeviceCapabilitiesRequest():
                client.send(pb.DeviceCapabilitiesResponse(serial_proxies=_ports()))
            case pb.SerialProxyWriteRequest() if self._host_of(client):
                self.robot.receive(request.data)
            case pb.SerialProxyGetModemPinsRequest():
                path.carry(partial(client.send, pb.SerialProxyGetModemPinsResponse()))
            case pb.SerialProxyConfigureRequest():
                path.carry(partial(self._configure, client, request.baudrate))
            case pb.SerialProxyRequest(type=SerialProxyRequestType.SUBSCRIBE):
                path.carry(partial(self._subscribe, client))
            case pb.SerialProxyRequest(type=SerialProxyRequestType.UNSUBSCRIBE):
                self.on_leave(client)
                path.carry(partial(_acknowledge, client, request.type, granted=True))

    @override
    def on_leave(self, client: ApiClient) -> None:
        self.robot.path.carry_surely(partial(self._unsubscribe, client))

    def _host_of(self, client: ApiClient) -> Host | None:
        user, host = self._user or (None, None)
        return host if user is client and self.robot.host is host else None

    def _subscribe(self, client: ApiClient) -> None:
        host = Host(
            port="serial",
            send=lambda data: client.send(pb.SerialProxyDataReceived(data=data)),
            hang_up=client.close,
        )
        if self.robot.attach(host):
            self._user = client, host
        granted = self._host_of(client) is not None
        _acknowledge(client, SerialProxyRequestType.SUBSCRIBE, granted=granted)

    def _unsubscribe(self, client: ApiClient) -> None:
        if self._host_of(client):
            self.robot.detach()

    def _configure(self, client: ApiClient, baudrate: int) -> None:
        if host := self._host_of(client):
            self.robot.host = host = replace(host, baudrate=baudrate)
            self._user = client, host
        _acknowledge(client, SerialProxyRequestType.CONFIGURE, granted=bool(host))


def _ports() -> list[Message]:
    return [pb.SerialProxyInfo(name=PORT_NAME)]


def _acknowledge(client: ApiClient, kind: int, *, granted: bool) -> None:
    status = SerialProxyStatus.OK if granted else SerialProxyStatus.PORT_IN_USE
    client.send(pb.SerialProxyRequestResponse(type=kind, status=status))
