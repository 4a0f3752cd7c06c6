"""A simulated robot's serial port, served over TCP as ser2net serves one."""

import asyncio
import socket
from typing import cast, override

from .robot import Host, SimulatedRobot


class SerialBridge:
    """Carry bytes between one TCP client and a robot."""

    def __init__(
        self, robot: SimulatedRobot, port: int = 0, host: str = "127.0.0.1"
    ) -> None:
        """Make a bridge; port 0 takes a free port at the first start, and keeps it."""
        self.robot = robot
        self.port = port
        self.host = host
        # A silent bridge keeps its client and carries nothing either way.
        self.silent = False
        self._server: asyncio.Server | None = None

    @property
    def url(self) -> str:
        """The port's name, as Home Assistant takes it."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"socket://{host}:{self.port}"

    async def start(self) -> None:
        """Listen for a client."""
        if self._server is None:
            self._server = await asyncio.get_running_loop().create_server(
                lambda: _Client(self), self.host, self.port
            )
            self.port = self._server.sockets[0].getsockname()[1]

    async def stop(self) -> None:
        """Drop the client and stop listening."""
        if (server := self._server) is not None:
            self._server = None
            server.close()
            server.abort_clients()
            await server.wait_closed()


class _Client(asyncio.Protocol):
    _transport: asyncio.Transport
    _host: Host

    def __init__(self, bridge: SerialBridge) -> None:
        self._bridge = bridge
        self._robot = bridge.robot

    @override
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        transport.get_extra_info("socket").setsockopt(
            socket.IPPROTO_TCP, socket.TCP_NODELAY, True
        )
        self._host = Host(port="serial", send=self._send, hang_up=transport.close)
        if not self._robot.attach(self._host):
            self._transport.write(b"Port already in use\r\n")
            transport.close()

    @override
    def data_received(self, data: bytes) -> None:
        if self._robot.host is self._host and not self._bridge.silent:
            self._robot.receive(data)

    @override
    def connection_lost(self, exc: Exception | None) -> None:
        self._robot.release(self._host)

    def _send(self, data: bytes) -> None:
        if not (self._bridge.silent or self._transport.is_closing()):
            self._transport.write(data)
