"""Bluetooth Classic: a simulated BlueZ on a real bus, and the kernel's sockets."""

import asyncio
from contextlib import asynccontextmanager, contextmanager
import errno
import os
import socket
from types import SimpleNamespace
from unittest.mock import patch

from dbus_fast import Message
from pytest_socket import socket_allow_hosts

from simulator.bluez.daemon import new_address, private_bus
from simulator.bluez.peer import Peer, failure
from simulator.bluez.stack import Bluez
from simulator.robots import MODELS

from .bot import DOMAIN, Bot

SOCKET_MODULE = "custom_components.hobby_robots.robotkit.links.rfcomm.socket"
AF_BLUETOOTH, BTPROTO_RFCOMM = 31, 3
CHANNELS = {"alpha1": 6}


def kernel_that(make_socket):
    """Stand in for the `socket` module of the RFCOMM link."""
    module = SimpleNamespace(
        socket=make_socket,
        AF_BLUETOOTH=AF_BLUETOOTH,
        SOCK_STREAM=socket.SOCK_STREAM,
        BTPROTO_RFCOMM=BTPROTO_RFCOMM,
    )
    return patch(SOCKET_MODULE, module)


def refuse_socket(*_):
    raise failure(errno.EAFNOSUPPORT)


class _Rfcomm(socket.socket):
    source = None

    def bind(self, address):
        self.source, channel = address
        assert channel == 0


class Classic:
    """The machine's own adapters, and what is in their range."""

    def __init__(self, house, bluez):
        self.bluez = bluez
        self.adapter = bluez.add_adapter()
        self.host_network = True
        self._house = house
        self._sock_connect = asyncio.get_running_loop().sock_connect

    def place(self, model="alpha1", *, powered=True, **radio):
        """Bring a robot into range, and return it with its radio."""
        house, number = self._house, len(self.bluez.peers) + 1
        sim = MODELS[model]("Rex")
        if powered:
            sim.power_on()
        usual = {
            "address": f"88:1B:99:00:00:{number:02X}",
            "name": f"Alpha1_00{number:02X}",
            "channel": CHANNELS.get(model, 1),
        }
        self.bluez.peers.append(peer := Peer(robot=sim, **usual | radio))
        bot = Bot(hass=house.hass, clock=house.clock, sim=sim, address=peer.address)
        house.bots.append(bot)
        return bot, peer

    def called(self, method):
        return self.bluez.service.calls.count(method)

    def make_socket(self, *kind):
        assert kind == (AF_BLUETOOTH, socket.SOCK_STREAM, BTPROTO_RFCOMM)
        return _Rfcomm(socket.AF_UNIX) if self.host_network else refuse_socket()

    async def sock_connect(self, sock, peer):
        if not isinstance(sock, _Rfcomm):
            return await self._sock_connect(sock, peer)
        # Left to itself, the kernel takes the adapter that came last.
        routes = [a for a in self.bluez.adapters if sock.source in (None, a["Address"])]
        if not routes:
            raise failure(errno.EHOSTUNREACH)
        with await routes[-1].connect(*peer) as end:
            return os.dup2(end.fileno(), sock.fileno(), inheritable=False)


@contextmanager
def _waiting_for_bus(clock, address):
    """Keep time still until the daemon has passed on all that it was sent."""

    def exchange(member, ending):
        bus = "org.freedesktop.DBus"
        call = Message(bus, "/org/freedesktop/DBus", bus, member, serial=1)
        line.sendall(call._marshall(False))  # noqa: SLF001
        heard = b""
        while ending not in heard:
            heard += line.recv(4096)

    def catch_up():
        # It takes one step for every connection in each turn: accept, read or write.
        for _ in range(5):
            exchange("GetId", b"org.freedesktop.DBus")

    with socket.socket(socket.AF_UNIX) as line:
        line.connect(address.removeprefix("unix:path="))
        line.sendall(
            b"\0AUTH EXTERNAL %s\r\n" % str(os.getuid()).encode().hex().encode()
        )
        assert line.recv(4096).startswith(b"OK")
        line.sendall(b"BEGIN\r\n")
        exchange("Hello", b"NameAcquired")
        with patch.object(clock, "catch_up", catch_up):
            yield


@asynccontextmanager
async def bus_of(house):
    """Make a private bus, with nothing on it, the system bus."""
    address = new_address()
    # Only a Unix socket carries descriptors. Each test starts with them blocked again.
    socket_allow_hosts(["127.0.0.1"], allow_unix_socket=True)
    async with private_bus(address):
        with (
            patch.dict(os.environ, DBUS_SYSTEM_BUS_ADDRESS=address),
            _waiting_for_bus(house.clock, address),
        ):
            yield address


@asynccontextmanager
async def open_classic(house):
    entries, loop = house.hass.config_entries, asyncio.get_running_loop()
    async with bus_of(house) as address, Bluez(address) as bluez:
        classic = Classic(house, bluez)
        with (
            kernel_that(classic.make_socket),
            patch.object(loop, "sock_connect", classic.sock_connect),
        ):
            try:
                yield classic
            finally:
                for flow in entries.flow.async_progress():
                    entries.flow.async_abort(flow["flow_id"])
                for entry in entries.async_loaded_entries(DOMAIN):
                    await entries.async_unload(entry.entry_id)
                await house.clock.settle()
