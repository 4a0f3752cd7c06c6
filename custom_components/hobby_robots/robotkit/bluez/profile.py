"""A serial port's socket from BlueZ, for a process that cannot make its own."""

import asyncio
import os
import socket
from weakref import WeakKeyDictionary

from dbus_fast import Message, Variant

from ..errors import LinkError
from .bus import Bluez, BluezError, open_bluez
from .devices import SERIAL_PORT_PROFILE, find

_PROFILE_PATH = "/hobby_robots/serial_port"
_CONNECT_TIMEOUT_S = 15.0
_BUSY_PAUSE_S = 0.5
_BUSY_RETRIES = 12
# BlueZ has its own words for a failed connection, and the C library's for a failed
# look-up of the channel. Failed authentication is what it calls "unknown".
_REFUSALS = (
    "br-connection-refused",
    "br-connection-key-missing",
    "br-connection-aborted-by-remote",
    "br-connection-unknown",
    "Connection refused",
    "Connection reset by peer",
    "Invalid exchange",
    "Permission denied",
)
# A machine has one serial port profile. A socket outlives it, so robots take turns,
# and hold it only while they connect.
_TURNS: WeakKeyDictionary[asyncio.AbstractEventLoop, asyncio.Lock] = WeakKeyDictionary()


async def connect_serial_port(address: str) -> socket.socket:
    """Return a connected socket, on the channel that the device itself names."""
    sockets: list[socket.socket] = []
    turn = _TURNS.setdefault(asyncio.get_running_loop(), asyncio.Lock())
    try:
        async with turn, open_bluez() as bluez:
            path = (await find(bluez, address)).path

            def take(call: Message) -> list[str] | None:
                if call.member != "NewConnection" or call.body[0] != path:
                    return None
                descriptor = os.dup(call.unix_fds[call.body[1]])
                sockets.append(socket.socket(fileno=descriptor))
                return []

            bluez.serve(_PROFILE_PATH, take)
            await _register(bluez)
            await _connect(bluez, path)
        if not sockets:
            raise LinkError("cannot_connect")
        return sockets.pop()
    finally:
        for unused in sockets:
            unused.close()


async def _register(bluez: Bluez) -> None:
    options = {
        "Role": Variant("s", "client"),
        "RequireAuthentication": Variant("b", False),
    }
    try:
        await bluez.call(
            "/org/bluez",
            "ProfileManager1.RegisterProfile",
            "osa{sv}",
            _PROFILE_PATH,
            SERIAL_PORT_PROFILE,
            options,
        )
    except BluezError as error:
        if error.name == "NotPermitted":
            raise LinkError("profile_taken") from error
        raise


async def _connect(bluez: Bluez, path: str, retries: int = _BUSY_RETRIES) -> None:
    try:
        await bluez.call(
            path,
            "Device1.ConnectProfile",
            "s",
            SERIAL_PORT_PROFILE,
            timeout=_CONNECT_TIMEOUT_S,
        )
    except BluezError as error:
        if error.name in ("ProfileUnavailable", "NotAvailable"):
            raise LinkError("wrong_device") from error
        if error.name != "InProgress" or not retries:
            refused = error.text in _REFUSALS
            raise LinkError("not_paired" if refused else "cannot_connect") from error
        # BlueZ reads a device's services again after each connection.
        await asyncio.sleep(_BUSY_PAUSE_S)
        await _connect(bluez, path, retries - 1)
