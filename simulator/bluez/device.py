"""A device as one adapter knows it: pairing with it, and connecting to it."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
import errno
import socket
from typing import override

from dbus_fast import Variant

from .managers import Agents, Profile, Profiles
from .peer import Peer, failure
from .service import Interface, Method, refusal

SERIAL_PORT = "00001101-0000-1000-8000-00805f9b34fb"
TEMPORARY_S = 30.0
# A device gives up on a PIN sooner than BlueZ does, which waits a minute.
_PIN_TIMEOUT_S = 30.0
_BROWSE_S = 0.3
_WORDS = {
    errno.EHOSTDOWN: "br-connection-page-timeout",
    errno.ECONNREFUSED: "br-connection-refused",
    errno.EBADE: "br-connection-key-missing",
}


class Device(Interface):
    """It is forgotten half a minute after it was last seen, unless it has been used."""

    name = "org.bluez.Device1"

    def __init__(
        self,
        adapter: Interface,
        peer: Peer,
        agents: Agents,
        profiles: Profiles,
        forget: Callable[[], None],
    ) -> None:
        """Start as an inquiry's result does, with no name and no services."""
        super().__init__(
            adapter.service,
            f"{adapter.path}/dev_{peer.address.replace(':', '_')}",
            Adapter=Variant("o", adapter.path),
            Address=Variant("s", peer.address),
            AddressType=Variant("s", "public"),
            Alias=Variant("s", peer.address.replace(":", "-")),
            Class=Variant("u", peer.device_class),
            LegacyPairing=Variant("b", peer.pin is not None),
            Paired=Variant("b", False),
            Connected=Variant("b", False),
            UUIDs=Variant("as", []),
        )
        self._adapter = adapter
        self._peer = peer
        self._agents = agents
        self._profiles = profiles
        self._forget = forget
        self._temporary = True
        self._expiry: asyncio.Task[None] | None = None
        self._busy = False
        self._browsing_until = 0.0

    def seen(self) -> None:
        """Start its half minute afresh."""
        self.cancel_expiry()
        if self._temporary:
            self._expiry = self.service.spawn(self._expire())

    def cancel_expiry(self) -> None:
        """End its half minute without forgetting it."""
        if self._expiry is not None:
            self._expiry.cancel()

    def learn_name(self) -> None:
        """Take the answer to a request for its name."""
        name = Variant("s", self._peer.name)
        if self._peer.name:
            self.change(Name=name, Alias=name)

    def open(self, channel: int) -> socket.socket:
        """Open a channel after a page."""
        adapter = self._adapter["Address"]
        return self._peer.open(channel, adapter, has_key=self["Paired"])

    @override
    def methods(self) -> dict[str, Method]:
        return {"Pair()": self._pair, "ConnectProfile(s)": self._connect_profile}

    async def _expire(self) -> None:
        await asyncio.sleep(TEMPORARY_S)
        self._forget()

    @contextmanager
    def _occupied(self, words: str) -> Iterator[None]:
        if self._busy or asyncio.get_running_loop().time() < self._browsing_until:
            raise refusal("InProgress", words)
        if not self._adapter["Powered"]:
            raise refusal("NotReady", "br-connection-adapter-not-powered")
        self._busy, self._temporary = True, False
        self.cancel_expiry()
        try:
            yield
        finally:
            self._busy = False

    async def _pair(self, client: str) -> None:
        if self["Paired"]:
            raise refusal("AlreadyExists", "Already Exists")
        with self._occupied("In Progress"):
            try:
                await self._authenticate(client)
                self._peer.keys.add(self._adapter["Address"])
                self.change(Paired=Variant("b", True))
                await self._browse()
            finally:
                self._temporary = not self["Paired"]
                self.seen()

    async def _authenticate(self, client: str) -> None:
        peer = self._peer
        try:
            await peer.page()
        except OSError:
            raise refusal("ConnectionAttemptFailed", "Page Timeout") from None
        if peer.robot is not None and peer.robot.host is not None:
            raise refusal("AuthenticationRejected", "Authentication Rejected")
        # With no PIN, BlueZ agrees by itself, but only if there is some agent.
        agent = self._agents.agent_of(client)
        if agent is None or (peer.pin and await self._ask_pin(*agent) != [peer.pin]):
            raise refusal("AuthenticationFailed", "Authentication Failed")

    async def _ask_pin(self, client: str, path: str) -> list[str] | None:
        method = "org.bluez.Agent1.RequestPinCode"
        try:
            async with asyncio.timeout(_PIN_TIMEOUT_S):
                return await self.service.ask(client, path, method, "o", self.path)
        except TimeoutError:
            raise refusal("AuthenticationTimeout", "Authentication Timeout") from None

    async def _browse(self) -> None:
        await asyncio.sleep(_BROWSE_S)
        self.learn_name()
        self.change(UUIDs=Variant("as", [SERIAL_PORT] if self._peer.robot else []))

    async def _connect_profile(self, client: str, uuid: str) -> None:
        with self._occupied("br-connection-busy"):
            resolved = bool(self["UUIDs"])
            try:
                await self._peer.page()
                await self._browse()
                await self._hand_over(self._profile(uuid))
            except OSError as error:
                words = _WORDS.get(error.errno or 0, "br-connection-unknown")
                if error.errno == errno.EHOSTDOWN and not resolved:
                    words = str(error.strerror)
                raise refusal("Failed", words) from None
            self._browsing_until = asyncio.get_running_loop().time() + 3 * _BROWSE_S

    def _profile(self, uuid: str) -> Profile:
        profile = self._profiles.by_uuid.get(uuid)
        if profile is None or not profile.connects or uuid not in self["UUIDs"]:
            raise refusal("BREDR.ProfileUnavailable", "No more profiles to connect to")
        return profile

    async def _hand_over(self, profile: Profile) -> None:
        if profile.needs_key and not self["Paired"]:
            raise failure(errno.EACCES)
        profile.sockets.append(end := self.open(self._peer.channel))
        answer = await self.service.ask(
            profile.client,
            profile.path,
            "org.bluez.Profile1.NewConnection",
            "oha{sv}",
            *(self.path, 0, {}),
            descriptor=end.fileno(),
        )
        if answer is None:
            end.close()
            raise failure(errno.ECONNREFUSED)
