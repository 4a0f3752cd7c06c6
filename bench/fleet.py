"""The five families in equal numbers, in a world that does not keep still."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from itertools import cycle, islice
from random import Random

from demo.house import Connection
from simulator.robot import SimulatedRobot
from simulator.robots.hiwonder import Xarm
from simulator.robots.v2p2 import V2p2
from simulator.robots.wowwee import Miposaur
from simulator.robots.yahboom import YahboomArduino

from .lab import Lab

FAMILIES: tuple[tuple[str, Connection], ...] = (
    ("miposaur", "ble"),
    ("yahboom_arduino", "ble"),
    ("alpha1", "ble"),
    ("xarm", "serial"),
    ("v2p2", "serial"),
)
_STIR_EVERY_S = 0.25


def mixed(size: int) -> list[tuple[str, Connection]]:
    """List the models and links of a fleet."""
    return list(islice(cycle(FAMILIES), size))


async def fill(lab: Lab, size: int) -> None:
    """Add robots, and restart so that their set-up leaves no mark on the gauges."""
    await asyncio.gather(*(lab.robot(*kind) for kind in mixed(size)))
    await lab.home_assistant.stop()
    await lab.home_assistant.start()
    await lab.all_connected()


def _stir(body: SimulatedRobot, chance: Random) -> None:
    match body:
        case Miposaur():
            body.drain_battery(chance.uniform(5.4, 5.6))
        case YahboomArduino():
            body.distance_cm = chance.uniform(118, 122)
        case Xarm():
            body.drain_battery(chance.uniform(7.5, 7.6))
        case V2p2():
            body.lean(chance.randint(-2, 2))


@asynccontextmanager
async def jittering(bodies: Iterable[SimulatedRobot]) -> AsyncIterator[None]:
    """Make batteries, distances and tilts flutter, as real ones do."""
    loop, chance, stirred = asyncio.get_running_loop(), Random(0), list(bodies)

    timer: asyncio.Handle

    def stir() -> None:
        nonlocal timer
        timer = loop.call_later(_STIR_EVERY_S, stir)
        for body in stirred:
            _stir(body, chance)

    timer = loop.call_soon(stir)
    try:
        yield
    finally:
        timer.cancel()
