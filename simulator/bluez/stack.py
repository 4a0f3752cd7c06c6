"""BlueZ, put together."""

from typing import Self

from .adapter import Adapter
from .managers import Agents, Profiles
from .peer import Peer
from .service import Service


class Bluez:
    """An async context that serves BlueZ on a bus. It starts with no adapter."""

    def __init__(self, bus_address: str) -> None:
        """Take the address of a private bus."""
        self.service = Service(bus_address)
        self.agents = Agents(self.service)
        self.profiles = Profiles(self.service)
        self.adapters: list[Adapter] = []
        # What is in range of every adapter; append to it.
        self.peers: list[Peer] = []

    async def __aenter__(self) -> Self:
        """Appear on the bus."""
        await self.service.start()
        self.service.add(self.agents)
        self.service.add(self.profiles)
        return self

    async def __aexit__(self, *_: object) -> None:
        """Leave the bus."""
        await self.service.stop()

    def add_adapter(self) -> Adapter:
        """Plug an adapter in."""
        adapter = Adapter(len(self.adapters), self.peers, self.agents, self.profiles)
        self.adapters.append(adapter)
        self.service.add(adapter)
        return adapter
