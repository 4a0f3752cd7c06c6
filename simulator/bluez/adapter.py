"""An adapter: its clients' searches, and the devices that it has met."""

import asyncio
from collections.abc import Sequence
import errno
from functools import partial
import socket
from typing import override

from dbus_fast import Variant

from .device import Device
from .managers import Agents, Profiles
from .peer import Peer, failure
from .service import Interface, Method, refusal

# Beside an LE scan, the kernel gives that the first half of each round.
_LE_TURN_S = 5.12
_INQUIRY_S = 2.56
_NAMES_S = 1.0
_FILTER = {
    "AutoConnect": "b",
    "Discoverable": "b",
    "DuplicateData": "b",
    "Pathloss": "q",
    "Pattern": "s",
    "RSSI": "n",
    "Transport": "s",
    "UUIDs": "as",
}


class Adapter(Interface):
    """Each client has its own filter and its own search, and the radio serves all."""

    name = "org.bluez.Adapter1"

    def __init__(
        self, number: int, peers: Sequence[Peer], agents: Agents, profiles: Profiles
    ) -> None:
        """Take its index, and the list of what is in its range."""
        super().__init__(
            agents.service,
            f"/org/bluez/hci{number}",
            Address=Variant("s", f"02:00:00:00:0C:{number + 1:02X}"),
            Name=Variant("s", "Robot simulator"),
            Powered=Variant("b", True),
            Discovering=Variant("b", False),
            Roles=Variant("as", ["central"]),
        )
        self.has_classic = True
        self.devices: dict[str, Device] = {}
        self.searchers: set[str] = set()
        self._peers = peers
        self._agents = agents
        self._profiles = profiles
        self._transports: dict[str, str] = {}
        self._inquiry: asyncio.Task[None] | None = None

    @property
    def inquiring(self) -> bool:
        """Whether any client searches for Bluetooth Classic."""
        return self._wanted("bredr")

    def switch(self, *, on: bool) -> None:
        """Power it. Every search ends when it goes off."""
        self.change(Powered=Variant("b", on))
        if not on:
            self.searchers.clear()
            self._follow_searchers()

    async def connect(self, address: str, channel: int) -> socket.socket:
        """Do what the kernel does for an RFCOMM socket that is routed through here."""
        if not (self["Powered"] and self.has_classic):
            raise failure(errno.EHOSTUNREACH)
        peer = next((each for each in self._peers if each.address == address), None)
        if peer is None:
            raise failure(errno.EHOSTDOWN)
        await peer.page()
        return self._meet(peer).open(channel)

    @override
    def methods(self) -> dict[str, Method]:
        return {
            "SetDiscoveryFilter(a{sv})": self._set_filter,
            "StartDiscovery()": self._start,
            "StopDiscovery()": self._stop,
            "RemoveDevice(o)": self._remove,
        }

    @override
    def client_left(self, client: str) -> None:
        self._transports.pop(client, None)
        if client in self.searchers:
            self.searchers.remove(client)
            self._follow_searchers()

    def _check_power(self) -> None:
        if not self["Powered"]:
            raise refusal("NotReady", "Resource Not Ready")

    async def _set_filter(self, client: str, wanted: dict[str, Variant]) -> None:
        self._check_power()
        transport = wanted["Transport"].value if "Transport" in wanted else "auto"
        if transport not in ("auto", "bredr", "le") or any(
            _FILTER.get(key) != value.signature for key, value in wanted.items()
        ):
            raise refusal("InvalidArguments", "Invalid arguments in method call")
        self._transports[client] = transport
        self._follow_searchers()

    async def _start(self, client: str) -> None:
        self._check_power()
        unable = self._transports.get(client) == "bredr" and not self.has_classic
        if client in self.searchers or unable:
            raise refusal("InProgress", "Operation already in progress")
        self.searchers.add(client)
        self._follow_searchers()

    async def _stop(self, client: str) -> None:
        self._check_power()
        if client not in self.searchers:
            raise refusal("Failed", "No discovery started")
        self.client_left(client)

    async def _remove(self, client: str, path: str) -> None:
        known = {device.path: address for address, device in self.devices.items()}
        if path not in known:
            raise refusal("DoesNotExist", "Does Not Exist")
        self._check_power()
        self._forget(known[path])

    def _wanted(self, transport: str) -> bool:
        asked = {self._transports.get(client, "auto") for client in self.searchers}
        return not asked.isdisjoint(("auto", transport))

    def _follow_searchers(self) -> None:
        self.change(Discovering=Variant("b", bool(self.searchers)))
        if self.inquiring and self._inquiry is None:
            self._inquiry = self.service.spawn(self._inquire())
        elif not self.inquiring and self._inquiry is not None:
            self._inquiry.cancel()
            self._inquiry = None
            for device in self.devices.values():
                device.change("RSSI")

    async def _inquire(self) -> None:
        while self.has_classic:
            await asyncio.sleep(_INQUIRY_S + _LE_TURN_S * self._wanted("le"))
            found = {peer: self._meet(peer) for peer in self._peers if peer.answers}
            for peer, device in found.items():
                device.change(RSSI=Variant("n", peer.rssi))
            await asyncio.sleep(_NAMES_S)
            for device in found.values():
                if device in self.devices.values():
                    device.learn_name()

    def _meet(self, peer: Peer) -> Device:
        if (device := self.devices.get(peer.address)) is None:
            forget = partial(self._forget, peer.address)
            device = Device(self, peer, self._agents, self._profiles, forget)
            self.devices[peer.address] = device
            self.service.add(device)
        device.seen()
        return device

    def _forget(self, address: str) -> None:
        device = self.devices.pop(address)
        device.cancel_expiry()
        self.service.remove(device.path)
