"""A serial port, local or behind any URL that serialx knows."""

import asyncio
import socket
from typing import override

import serialx

from ..errors import LinkError
from . import LinkKind, port_error
from .stream import StreamLink

_OPEN_TIMEOUT_S = 10.0
# Where the platform has them. The last bounds the wait for probes and data alike.
_TCP_LIMITS = {"TCP_KEEPIDLE": 2, "TCP_KEEPINTVL": 1, "TCP_USER_TIMEOUT": 5000}


def _notice_dead_peer(transport: asyncio.Transport) -> None:
    """Have the kernel end a connection to a bridge that has gone without a word.

    A robot that never answers would otherwise seem connected for ever, and frames
    sent meanwhile would move it whenever the network came back.
    """
    # serialx has no public way to the socket of its socket:// and rfc2217:// ports.
    if (tcp := getattr(transport, "_tcp_transport", None)) is None:
        return
    sock = tcp.get_extra_info("socket")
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
        self.is_cable = not self.is_bridge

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
            raise port_error(error) from error
        except (ValueError, serialx.common.UnknownUriScheme) as error:
            raise LinkError("bad_port") from error
        except Exception as error:  # termios and each URL's library have their own.
            raise LinkError("port_unreachable") from error
        _notice_dead_peer(transport)
        return transport
