"""How long one thing takes when nothing is in its way."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager
from functools import partial
from time import monotonic

from demo.client import Json
from demo.house import Robot
from simulator.robot import SimulatedRobot
from simulator.robots.hiwonder import Learm
from simulator.robots.wowwee import Miposaur

from .. import wire
from ..figure import Figure, Span, at_worst, twice_the_baseline
from ..lab import SETTLE_S, Lab, Twin, open_lab

_ACTIONS = 60
_REPORTS = 40
# Four of these pass between two reports of a robot, so none is held back.
_REPORT_PAUSE_S = 0.13
_ADVERTISERS = ("miposaur", "yahboom_arduino", "alpha1", "xarm")
_OFF_S = (1, 2, 4)
_BACK_WITHIN_S = 2.0


async def action() -> list[Figure]:
    """From a WebSocket call to the first byte on an idle link."""
    async with open_lab() as lab:
        (toy, toy_twin), (arm, arm_twin) = await asyncio.gather(
            lab.pair("miposaur", "ble"), lab.pair("learm", "serial")
        )
        await asyncio.sleep(SETTLE_S)
        call = partial(lab.client.call, duration=0.02, wait=False)

        def drive(_: int) -> tuple[Awaitable[object], bytes]:
            sending = call("hobby_robots.drive", toy.target, direction="forward")
            return sending, wire.WOWWEE_DRIVE

        def move(number: int) -> tuple[Awaitable[object], bytes]:
            to = 1000 + 10 * number
            sending = call("hobby_robots.move_servo", arm.target, servo=6, position=to)
            return sending, wire.hiwonder_move(to, 20)

        return [
            await _first_bytes("`drive` to first byte, BLE", toy, toy_twin, drive),
            await _first_bytes(
                "`move_servo` to first byte, serial", arm, arm_twin, move
            ),
        ]


async def _first_bytes(
    name: str,
    robot: Robot,
    twin: Twin,
    prepare: Callable[[int], tuple[Awaitable[object], bytes]],
) -> Figure:
    async def timed(
        body: SimulatedRobot, sending: Awaitable[object], frame: bytes
    ) -> float:
        await wire.idle(robot.body, twin.body)
        start = monotonic()
        await sending
        return Span(start, await wire.arrival(body, start, frame))

    ours, bare = [], []
    for number in range(_ACTIONS):
        sending, frame = prepare(number)
        ours.append(await timed(robot.body, sending, frame))
        bare.append(await timed(twin.body, twin.write(frame), frame))
    return twice_the_baseline(name, ours, bare)


async def report() -> list[Figure]:
    """From a robot's report to the state event at a WebSocket client."""
    async with open_lab() as lab:
        (toy, toy_twin), (arm, arm_twin) = await asyncio.gather(
            lab.pair("miposaur", "ble"), lab.pair("learm", "serial")
        )
        sources = {
            toy.body: await toy.entity_id("posture"),
            toy_twin.body: toy_twin.entity_id,
            arm.body: await arm.entity_id("voltage"),
            arm_twin.body: arm_twin.entity_id,
        }
        await asyncio.sleep(SETTLE_S)
        times: dict[SimulatedRobot, list[float]] = {body: [] for body in sources}
        async with _states(lab) as events:
            for number in range(_REPORTS):
                for body, entity_id in sources.items():
                    await asyncio.sleep(_REPORT_PAUSE_S)
                    message = _news(body, number)
                    _discard(events)
                    start = monotonic()
                    body.send(message)
                    times[body].append(await _changed(events, entity_id) - start)
    return [
        twice_the_baseline(
            f"Report to state event, {link}", times[robot.body], times[twin.body]
        )
        for link, robot, twin in (("BLE", toy, toy_twin), ("serial", arm, arm_twin))
    ]


def _news(body: SimulatedRobot, number: int) -> bytes:
    """Change a reading, and give the report of it."""
    if isinstance(body, Miposaur):
        body.posture = "upright" if number % 2 else "picked_up"
        return bytes(body.status()).hex().upper().encode()
    assert isinstance(body, Learm)
    millivolts = 7000 + 500 * (number % 2)
    body.drain_battery(millivolts / 1000)
    return bytes.fromhex("55 55 04 0F") + millivolts.to_bytes(2, "little")


async def power_on() -> list[Figure]:
    """From a robot's first advertisement to its entities being available."""
    async with open_lab() as lab:
        pairs = await asyncio.gather(*(lab.pair(m, "ble") for m in _ADVERTISERS))
        await asyncio.sleep(SETTLE_S)
        ours, bare = [], []
        for off_s in _OFF_S:
            ours += await asyncio.gather(*(_back(lab, r, off_s) for r, _ in pairs))
            bare += await asyncio.gather(*(_twin_back(lab, t, off_s) for _, t in pairs))
    name = "First advertisement to available, the robot's own waits included"
    return [at_worst(name, ours, bare, _BACK_WITHIN_S)]


async def _back(lab: Lab, robot: Robot, off_s: float) -> float:
    entity_id = await robot.entity_id("moving")
    robot.body.power_off()
    await asyncio.sleep(off_s)
    await robot.wait_for("moving", "unavailable")
    async with _states(lab) as events:
        _switch_on(lab, robot.body)
        return await _changed(events, entity_id) - lab.heard_at[robot.body]


async def _twin_back(lab: Lab, twin: Twin, off_s: float) -> float:
    twin.body.power_off()
    asyncio.get_running_loop().call_later(off_s, _switch_on, lab, twin.body)
    await twin.connect()
    return monotonic() - lab.heard_at[twin.body]


def _switch_on(lab: Lab, body: SimulatedRobot) -> None:
    del lab.heard_at[body]
    body.power_on()


def _states(lab: Lab) -> AbstractAsyncContextManager[asyncio.Queue[Json]]:
    return lab.client.subscribe("subscribe_events", event_type="state_changed")


def _discard(events: asyncio.Queue[Json]) -> None:
    for _ in range(events.qsize()):
        events.get_nowait()


async def _changed(events: asyncio.Queue[Json], entity_id: str) -> float:
    """Wait for an entity's next state, and tell when it came."""
    async with asyncio.timeout(20):
        while (await events.get())["data"]["entity_id"] != entity_id:
            pass
        return monotonic()
