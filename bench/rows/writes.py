"""How often states are written."""

import asyncio
from collections.abc import Iterable

from simulator.robot import SimulatedRobot
from simulator.robots.v2p2 import V2p2
from simulator.robots.wowwee import Miposaur
from simulator.robots.yahboom import YahboomArduino

from ..figure import Figure
from ..fleet import FAMILIES, jittering
from ..lab import SETTLE_S, Lab, open_lab

type Writes = list[list[float]]

_WINDOW_S = 6
_FLOOD_PER_S = 100
_MOST_PER_S = 2


async def writes() -> list[Figure]:
    """State writes when nothing changes, and when sensors jitter or flood."""
    async with open_lab() as lab:
        pairs = await asyncio.gather(*(lab.pair(*family) for family in FAMILIES))
        bodies = [each.body for pair in pairs for each in pair]
        for body in bodies:
            if isinstance(body, V2p2):
                body.jitter = False
        await asyncio.sleep(SETTLE_S)
        steady = await _watch(lab, bodies, 1, changing=False)
        async with jittering(bodies):
            jitter = await _watch(lab, bodies, 0, changing=False)
        flood = await _watch(lab, bodies, _FLOOD_PER_S, changing=True)
    ours, bare = (sum(map(len, each)) for each in steady)
    return [
        Figure(
            name=f"State writes in {_WINDOW_S} s of unchanged reports, five families",
            measured=str(ours),
            baseline=str(bare),
            target="0",
            met=ours == 0,
        ),
        _busiest("jittering", *jitter),
        _busiest(f"flooding at {_FLOOD_PER_S} reports a second", *flood),
    ]


async def _watch(
    lab: Lab, bodies: Iterable[SimulatedRobot], per_s: int, *, changing: bool
) -> tuple[Writes, Writes]:
    """Give each entity's writes, ours and the baseline's, under extra reports."""
    watching = asyncio.create_task(lab.gauge("watch_writes", seconds=_WINDOW_S))
    for number in range(_WINDOW_S * per_s):
        await asyncio.sleep(1 / per_s)
        for body in bodies:
            if isinstance(body, Miposaur):
                body.battery_raw = 90 + number % 29 if changing else body.battery_raw
                body.report(*body.status())
            elif isinstance(body, YahboomArduino) and changing:
                sensors = f"CSB{number}.00,PV7.40,GS{number},LF000{number % 2}"
                body.send(f"$4WD,{sensors},HW11,GM11#".encode())
    ours: Writes = []
    bare: Writes = []
    for entity_id, times in (await watching)["writes"].items():
        (bare if entity_id.startswith("bare.") else ours).append(times)
    return ours, bare


def _busiest(what: str, ours: Writes, bare: Writes) -> Figure:
    def rate(writes: Writes) -> float:
        times = max(writes, key=len)
        return (len(times) - 1) / (times[-1] - times[0])

    return Figure(
        name=f"Writes a second of the busiest sensor, {what}",
        measured=f"{rate(ours):.2f}",
        baseline=f"{rate(bare):.2f}",
        target=str(_MOST_PER_S),
        met=rate(ours) <= _MOST_PER_S,
    )
