"""A serial port, local or behind any URL that serialx knows."""

import asyncio
from contextlib import suppress
import fcntl
from ipaddress import ip_address
import socket
import sys
import termios
from typing import override

import serialx

from ..clock import start
from ..errors import LinkError
from . import LinkKind, port_error
from .stream import StreamLink

_OPEN_TIMEOUT_S = 10.0
_ACK_POLL_S = 0.01
# Where the platform has them. The last bounds the wait for probes and data alike.
_TCP_LIMITS = {"TCP_KEEPIDLE": 2, "TCP_KEEPINTVL": 1, "TCP_USER_TIMEOUT": 5000}


def _tcp_socket(transport: asyncio.Transport) -> socket.socket | None:
    # serialx has no public way to the socket of its socket:// and rfc2217:// ports.
    tcp = getattr(transport, "_tcp_transport", None)
    return None if tcp is None else tcp.get_extra_info("socket")


def _is_remote(sock: socket.socket) -> bool:
    return not ip_address(sock.getpeername()[0]).is_loopback


def _unacknowledged_bytes(sock: socket.socket) -> int:
    count = fcntl.ioctl(sock.fileno(), termios.TIOCOUTQ, bytes(4))
    return int.from_bytes(count, sys.byteorder)


async def _answers(proxy: serialx.common.BaseSerialTransport) -> bool:
    try:
        await proxy.get_modem_pins()
    except OSError, serialx.SerialException:
        return False
    return True


def _notice_dead_peer(sock: socket.socket) -> None:
    """Have the kernel end a connection to a bridge that has gone without a word.

    A robot that never answers would otherwise seem connected for ever, and frames
    sent meanwhile would move it whenever the network came back.
    """
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, True)
    for name in _TCP_LIMITS.keys() & vars(socket).keys():
        sock.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), _TCP_LIMITS[name])


class SerialLink(StreamLink):
    """8N1 without flow control, as every robot here has it."""

    kind = LinkKind.SERIAL

    def __init__(self, device: str, baudrate: int) -> None:
        """Take a device path or a URL."""
        self._device = device
        self._baudrate = baudrate
        self.is_bridge = "://" in device
        self._scheme = device.partition("://")[0].lower() if self.is_bridge else ""
        self.is_cable = not self.is_bridge
        # An ESPHome proxy answers for itself. Of any other bridge only TCP tells, whose
        # acknowledgement may come from a tunnel, or from under a program that hangs.
        self.can_check = self._scheme.startswith("esphome")
        self.proves_delivery = self.is_cable or self.can_check
        self._transport: serialx.common.BaseSerialTransport | None = None
        self._remote_socket: socket.socket | None = None
        self._bytes_written = 0
        self._question: asyncio.Task[bool] | None = None

    @override
    async def write(self, frame: bytes) -> None:
        await super().write(frame)
        self._bytes_written += len(frame)

    @override
    async def check(self) -> None:
        if self._transport is None:
            raise LinkError("link_lost")
        if self._remote_socket is not None:
            await self._wait_for_acknowledgement(self._remote_socket)
        else:
            await self._ask_proxy(self._transport)

    async def _wait_for_acknowledgement(self, sock: socket.socket) -> None:
        # Frames that follow are left out, as a busy link may never be without one.
        before = self._bytes_written
        while _unacknowledged_bytes(sock) > self._bytes_written - before:  # noqa: ASYNC110 - the kernel has no event
            await asyncio.sleep(_ACK_POLL_S)

    async def _ask_proxy(self, proxy: serialx.common.BaseSerialTransport) -> None:
        # Answers bear no number, so a late one would pass for the next question's.
        if self._question is not None and not await asyncio.shield(self._question):
            raise LinkError("link_lost")
        self._question = start(_answers(proxy))
        if not await asyncio.shield(self._question):
            raise LinkError("link_lost")

    @override
    async def close(self) -> None:
        self._transport = None
        if self._question is not None:
            self._question.cancel()
        await super().close()

    @override
    async def _connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        try:
            async with asyncio.timeout(_OPEN_TIMEOUT_S):
                transport, _ = await serialx.create_serial_connection(
                    asyncio.get_running_loop(),
                    lambda: protocol,
                    self._device,
                    self._baudrate,
                )
        except OSError as error:
            # Some servers, ser2net 4.3 among them, never finish serialx's handshake.
            if self._scheme == "rfc2217" and isinstance(error, TimeoutError):
                raise LinkError("rfc2217_unanswered") from error
            raise port_error(error) from error
        except (ValueError, serialx.common.UnknownUriScheme) as error:
            raise LinkError("bad_port") from error
        except Exception as error:  # termios and each URL's library have their own.
            raise LinkError("port_unreachable") from error
        self._transport = transport
        if (sock := _tcp_socket(transport)) is not None:
            _notice_dead_peer(sock)
            with suppress(OSError):
                if _is_remote(sock) and sys.platform == "linux":
                    self._remote_socket, self.can_check = sock, True
        return transport
