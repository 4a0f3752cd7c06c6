"""A house that has the baseline integration too, and twins of robots for it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from typing import Any, override

from demo.client import Client, Json
from demo.configuration import link_checkout
from demo.house import PROXY_SLOTS, Connection, House, Robot
from demo.process import HomeAssistantProcess
from simulator import ble
from simulator.esphome_api import ApiClient
from simulator.proxy import BluetoothProxy
from simulator.robot import SimulatedRobot

from .profile import Profile

_BARE = Path(__file__).resolve().parent / "bare"
_PROXIES = 4
# For the questions that follow a connection, and for the recorder to catch up.
SETTLE_S = 2.0
# While it is set, every lab is sampled into it.
PROFILE = ContextVar[Profile | None]("profile", default=None)


class StampingProxy(BluetoothProxy):
    """A proxy that notes when it first passes on each robot's advertisement."""

    def __init__(self, number: int, heard_at: dict[SimulatedRobot, float]) -> None:
        """Take the place for the notes; to take one out is to ask for a new one."""
        super().__init__(f"proxy-{number}", f"02:00:00:00:01:{number:02}")
        self.slots = PROXY_SLOTS
        self._heard_at = heard_at

    @override
    def _scan(self, client: ApiClient) -> None:
        for body, _ in self._in_range.values():
            if ble.is_advertising(body):
                self._heard_at.setdefault(body, monotonic())
        super()._scan(client)


@dataclass(frozen=True)
class Twin:
    """A simulated robot that the baseline integration holds."""

    body: SimulatedRobot
    where: Json
    client: Client

    @property
    def entity_id(self) -> str:
        """The state that shows what it last sent."""
        return f"bare.{self.body.name}"

    async def connect(self) -> None:
        """Open its link, on BLE at its next advertisement."""
        await self.client.call("bare.open", link=self.body.name, **self.where)

    async def write(self, frame: bytes) -> None:
        """Send it a frame."""
        await self.client.call("bare.write", links=[self.body.name], frame=frame.hex())

    async def play(self, frames: list[bytes], period_s: float) -> None:
        """Send it frames by the clock."""
        await self.client.call(
            "bare.play",
            link=self.body.name,
            frames=[frame.hex() for frame in frames],
            period=period_s,
        )


class Lab(House):
    """Four proxies, which are filled one after another."""

    def __init__(self, home_assistant: HomeAssistantProcess) -> None:
        """Build it around a Home Assistant that has not started yet."""
        super().__init__(home_assistant)
        self.heard_at: dict[SimulatedRobot, float] = {}
        self.proxies = [StampingProxy(n, self.heard_at) for n in range(_PROXIES)]
        self.proxy = self.proxies[0]
        self._advertisers = count()
        self._names = count(1)
        self._connected: list[str] = []

    @override
    def advertise(self, body: SimulatedRobot) -> str:
        self.proxy = self.proxies[next(self._advertisers) // PROXY_SLOTS]
        return super().advertise(body)

    async def robot(self, model: str, connection: Connection) -> Robot:
        """Add a robot to Hobby Robots."""
        robot = await self.add_robot(f"Robot {next(self._names)}", model, connection)
        self._connected.append(await robot.entity_id("connected"))
        return robot

    async def twin(self, model: str, connection: Connection) -> Twin:
        """Add a robot to the baseline."""
        body = self.switch_on(f"twin_{next(self._names)}", model)
        if connection == "ble":
            where = {
                "address": self.advertise(body),
                "write": body.radio.write_uuid,
                "notify": body.radio.notify_uuid,
            }
        else:
            where = {"device": await self.plug_in(body)}
        twin = Twin(body, where, self.client)
        await twin.connect()
        return twin

    async def pair(self, model: str, connection: Connection) -> tuple[Robot, Twin]:
        """Add the same robot to each."""
        return await asyncio.gather(
            self.robot(model, connection), self.twin(model, connection)
        )

    async def gauge(self, name: str, **fields: object) -> Any:
        """Read one of the baseline's gauges."""
        return await self.client.call(
            f"bare.{name}", None, return_response=True, **fields
        )

    async def all_connected(self) -> None:
        """Wait until Home Assistant shows every robot as connected."""
        for entity_id in self._connected:
            await self.client.wait_for_state(entity_id, "on")


def _install(folder: Path) -> None:
    link_checkout(folder)
    (folder / "custom_components" / _BARE.name).symlink_to(_BARE)
    with (folder / "configuration.yaml").open("a") as configuration:
        configuration.write(f"recorder:\n{_BARE.name}:\n")


@asynccontextmanager
async def open_lab() -> AsyncIterator[Lab]:
    """Start a new Home Assistant, and leave nothing of it behind."""
    with TemporaryDirectory(prefix="hobby-robots-bench-") as folder:
        lab = Lab(HomeAssistantProcess(Path(folder), install=_install))
        async with lab:
            for proxy in lab.proxies[1:]:
                await lab.add_proxy(proxy)
            if (profile := PROFILE.get()) is not None:
                await lab.gauge("start_sampling")
            yield lab
            if profile is not None:
                profile.add((await lab.gauge("stop_sampling"))["samples"])
