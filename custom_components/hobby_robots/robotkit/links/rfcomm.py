"""Bluetooth Classic, as an RFCOMM socket of this machine."""

import asyncio
import errno
import socket
from typing import override

from ..errors import LinkError
from . import LinkKind
from .stream import StreamLink

_CONNECT_TIMEOUT_S = 15.0
_REASONS = {
    errno.EACCES: "not_paired",
    errno.ECONNREFUSED: "not_paired",
    errno.EBADE: "not_paired",
    errno.EHOSTUNREACH: "no_classic_bluetooth",
    errno.ENODEV: "no_classic_bluetooth",
}


def _bluetooth_socket() -> socket.socket:
    try:
        return socket.socket(
            socket.AF_BLUETOOTH, socket.SOCK_STREAM, socket.BTPROTO_RFCOMM
        )
    except (AttributeError, OSError) as error:
        # Python may be built without Bluetooth, and a container may not be given it.
        raise LinkError("no_classic_bluetooth") from error


class RfcommLink(StreamLink):
    """The serial port profile on a fixed channel."""

    kind = LinkKind.RFCOMM

    def __init__(self, address: str, channel: int) -> None:
        """Take the robot's address and its channel."""
        self._peer = (address, channel)

    @override
    async def _connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        loop = asyncio.get_running_loop()
        sock = _bluetooth_socket()
        try:
            try:
                sock.setblocking(False)
                async with asyncio.timeout(_CONNECT_TIMEOUT_S):
                    await loop.sock_connect(sock, self._peer)
                transport, _ = await loop.create_connection(lambda: protocol, sock=sock)
            except BaseException:
                sock.close()
                raise
        except OSError as error:
            raise LinkError(_REASONS.get(error.errno or 0, "cannot_connect")) from error
        return transport
