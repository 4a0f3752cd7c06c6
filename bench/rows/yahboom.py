"""How soon a Yahboom is ready, and how soon its wheels turn."""

import asyncio
from collections.abc import Awaitable
from time import monotonic

from demo.house import Connection, Robot
from simulator.robot import SimulatedRobot

from .. import wire
from ..figure import Figure, at_worst
from ..lab import Lab, Twin, open_lab

_FORWARD = b"$1,0,0,0,0,0,0,0,0#"
_STOP = b"$0,0,0,0,0,0,0,0,0#"
# A drive's first frame may also step the speed up.
_SETS_OFF = b"$1,"
_BEEPS = b"MODE"
_CARS = 3
_IDLE_S = 31
_WHEELS_WITHIN_S = 0.12
_LINKS: tuple[Connection, ...] = ("ble", "serial")


async def yahboom() -> list[Figure]:
    """From a Yahboom's first frame to available, and from `drive` to its wheels."""
    async with open_lab() as lab:
        return [
            await _connections(lab, "Python car", "yahboom_pi_python", 1.5),
            await _connections(lab, "Arduino car, in silence", "yahboom_arduino", 3),
            await _drives(lab),
        ]


async def _connections(lab: Lab, name: str, model: str, limit_s: float) -> Figure:
    ours, bare = [], []
    for _ in range(_CARS):
        for link in _LINKS:
            body = (await lab.robot(model, link)).body
            # Set-up only listens, so the first write is the connection's own.
            ours.append(monotonic() - wire.arrivals(body, 0)[0])
            if wire.arrivals(body, 0, _BEEPS):
                raise TimeoutError(f"{body.name} was not connected in silence")
            twin = await lab.twin(model, link)
            bare.append(await _until(twin.body, twin.write(_STOP), _STOP))
    return at_worst(f"First frame to available, Yahboom {name}", ours, bare, limit_s)


async def _drives(lab: Lab) -> Figure:
    ours, bare = [], []

    async def drive(robot: Robot, twin: Twin) -> None:
        await wire.idle(robot.body)
        driving = lab.client.call(
            "hobby_robots.drive", robot.target, direction="forward", wait=False
        )
        ours.append(await _until(robot.body, driving, _SETS_OFF))
        bare.append(await _until(twin.body, twin.write(_FORWARD), _SETS_OFF))
        await twin.write(_STOP)

    pairs = []
    for model in ("yahboom_arduino", "yahboom_pi", "yahboom_pi_python"):
        for link in _LINKS:
            twin = await lab.twin(model, link)
            pairs.append((await lab.robot(model, link), twin))
            await drive(*pairs[-1])
    await asyncio.sleep(_IDLE_S)
    for pair in pairs:
        await drive(*pair)
    name = f"`drive` to a Yahboom's wheels, at first and after {_IDLE_S} s"
    return at_worst(name, ours, bare, _WHEELS_WITHIN_S)


async def _until(
    body: SimulatedRobot, sending: Awaitable[object], part: bytes
) -> float:
    start = monotonic()
    await sending
    return await wire.arrival(body, start, part) - start
