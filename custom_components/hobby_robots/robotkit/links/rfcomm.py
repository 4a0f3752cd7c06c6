"""Bluetooth Classic, as an RFCOMM socket of this machine."""

import asyncio
import errno
import socket
from typing import override

from ..bluez.bus import open_bluez
from ..bluez.devices import survey
from ..bluez.profile import connect_serial_port
from ..errors import LinkError
from . import LinkKind
from .stream import StreamLink

_CONNECT_TIMEOUT_S = 15.0
_REASONS = {
    errno.EACCES: "not_paired",
    errno.ECONNREFUSED: "not_paired",
    errno.ECONNRESET: "not_paired",
    errno.EBADE: "not_paired",
    errno.EHOSTUNREACH: "no_classic_bluetooth",
    errno.ENODEV: "no_classic_bluetooth",
}


class RfcommLink(StreamLink):
    """The serial port profile on a fixed channel."""

    kind = LinkKind.RFCOMM

    def __init__(self, address: str, channel: int) -> None:
        """Take the robot's address and its channel."""
        self._address = address
        self._channel = channel

    @override
    async def _connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        loop = asyncio.get_running_loop()
        sock, connected = await self._make_socket()
        try:
            try:
                sock.setblocking(False)
                if not connected:
                    await self._page(sock)
                transport, _ = await loop.create_connection(lambda: protocol, sock=sock)
            except BaseException:
                sock.close()
                raise
        except OSError as error:
            raise LinkError(_REASONS.get(error.errno or 0, "cannot_connect")) from error
        return transport

    async def _make_socket(self) -> tuple[socket.socket, bool]:
        """Return a socket, and whether it is connected, as one from BlueZ is."""
        try:
            kind = socket.AF_BLUETOOTH, socket.SOCK_STREAM, socket.BTPROTO_RFCOMM
            return socket.socket(*kind), False
        except AttributeError:
            # This Python was built without Bluetooth.
            without_dbus = "no_classic_bluetooth"
        except OSError:
            # The kernel gives Bluetooth sockets only to the host's own network.
            without_dbus = "container_without_bluetooth"
        try:
            return await connect_serial_port(self._address), True
        except LinkError as error:
            if error.key == "no_dbus":
                raise LinkError(without_dbus) from error
            raise

    async def _page(self, sock: socket.socket) -> None:
        if (adapter := await self._adapter()) is not None:
            sock.bind((adapter, 0))
        async with asyncio.timeout(_CONNECT_TIMEOUT_S):
            peer = self._address, self._channel
            await asyncio.get_running_loop().sock_connect(sock, peer)

    async def _adapter(self) -> str | None:
        """Choose among adapters, as the kernel may take one that is not paired."""
        try:
            async with open_bluez() as bluez:
                known = await survey(bluez)
        except LinkError as error:
            if error.key == "adapter_off":
                raise
            # The socket may well work without D-Bus.
            return None
        device = known.devices.get(self._address)
        if device is None or len(known.adapters) == 1:
            return None
        return known.adapters[device.adapter_path]
