"""How well time is kept: by one robot, and among ten."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from random import Random
from time import monotonic
from typing import Any, NamedTuple

from demo.house import Connection, Robot
from simulator.robot import SimulatedRobot

from .. import wire
from ..figure import Figure, Span, at_worst
from ..lab import SETTLE_S, Lab, Twin, open_lab

_WITHIN_S = 0.02
_DRIVES = 20
_ROUTINE_S = 60
_CROWD = 10
_STARTS = 30
_SPREAD_S = 0.01


class _Driver(NamedTuple):
    name: str
    model: str
    link: Connection
    go: bytes
    halt: bytes
    # How the first frame of a drive begins, where that is not `go` itself.
    begins: bytes | None = None


class _Player(NamedTuple):
    name: str
    model: str
    link: Connection
    servos: int
    frame_s: float
    # How the frame of a move begins.
    move: bytes


_DRIVERS = (
    _Driver("MiPosaur", "miposaur", "ble", wire.WOWWEE_DRIVE, wire.WOWWEE_STOP),
    _Driver(
        "Yahboom",
        "yahboom_pi",
        "ble",
        b"$1,0,0,0,0,0,0,0,0#",
        b"$0,0,0,0,0,0,0,0,0#",
        b"$1,",
    ),
    _Driver("V2P2", "v2p2", "serial", b"F+200\n", b"X0000\n"),
)
_PLAYERS = (
    _Player("LeArm", "learm", "serial", 6, 0.1, bytes.fromhex("55 55 17 03")),
    _Player("Alpha 1", "alpha1", "ble", 16, 0.5, bytes.fromhex("FB BF 18 23")),
)


async def deadlines() -> list[Figure]:
    """Error in a 1 s drive, and in the last frame of a 60 s routine."""
    async with open_lab() as lab:
        drivers, players = await asyncio.gather(
            asyncio.gather(*(lab.pair(each.model, each.link) for each in _DRIVERS)),
            asyncio.gather(*(lab.pair(each.model, each.link) for each in _PLAYERS)),
        )
        await asyncio.sleep(SETTLE_S)
        return await asyncio.gather(
            *map(partial(_drives, lab), drivers, _DRIVERS, strict=True),
            *map(partial(_routine, lab), players, _PLAYERS, strict=True),
        )


async def _drives(lab: Lab, pair: tuple[Robot, Twin], driver: _Driver) -> Figure:
    (robot, twin), (name, _, _, go, halt, begins) = pair, driver
    chance = Random(name)

    async def error(body: SimulatedRobot, driving: Awaitable[object]) -> float:
        # Each drive meets the robot's polls at another moment.
        await asyncio.sleep(chance.uniform(0.15, 0.65))
        start = monotonic()
        await driving
        set_off = await wire.arrival(body, start, begins or go)
        return abs(await wire.arrival(body, set_off, halt) - set_off - 1)

    drive = partial(lab.client.call, "hobby_robots.drive", robot.target)
    ours, bare = [], []
    for _ in range(_DRIVES):
        ours.append(await error(robot.body, drive(direction="forward", duration=1)))
        bare.append(await error(twin.body, twin.play([go, halt], 1)))
    return at_worst(f"Error in a 1 s drive, {name}", ours, bare, _WITHIN_S)


async def _routine(lab: Lab, pair: tuple[Robot, Twin], player: _Player) -> Figure:
    (robot, twin), (name, _, _, servos, frame_s, move) = pair, player
    count = round(_ROUTINE_S / frame_s)
    frames = [
        {
            "duration": frame_s,
            "angles": dict.fromkeys(range(1, servos + 1), 90 + number % 10),
        }
        for number in range(count)
    ]
    call = lab.client.call
    await call("hobby_robots.save_routine", robot.target, name="Long", frames=frames)
    start = monotonic()
    await asyncio.gather(
        call("hobby_robots.play_routine", robot.target, routine="Long"),
        twin.play([move] * count, frame_s),
    )

    async def error(body: SimulatedRobot) -> list[float]:
        await asyncio.sleep(frame_s)
        if len(sent := wire.arrivals(body, start, move)) != count:
            raise TimeoutError(f"{body.name} got {len(sent)} of {count} frames")
        return [abs(sent[-1] - sent[0] - (count - 1) * frame_s)]

    return at_worst(
        f"Error in the last of {count} frames of a {_ROUTINE_S} s routine, {name}",
        await error(robot.body),
        await error(twin.body),
        _WITHIN_S,
    )


async def spread() -> list[Figure]:
    """From the first to the last robot's first byte, when one call starts ten."""
    links: list[Connection] = ["ble", "serial"]
    async with open_lab() as lab:
        pairs = await asyncio.gather(
            *(lab.pair("miposaur", "ble") for _ in range(_CROWD)),
            *(lab.pair("learm", links[n % 2]) for n in range(_CROWD)),
        )
        toys, arms = pairs[:_CROWD], pairs[_CROWD:]
        frames = [{"duration": 0.02, "positions": {6: 1500}}]
        await _on_all(lab, arms, "save_routine", name="Nod", frames=frames)
        await asyncio.sleep(SETTLE_S)
        drive = partial(_on_all, lab, toys, "drive", direction="forward", duration=0.02)
        play = partial(_on_all, lab, arms, "play_routine", routine="Nod")
        return [
            at_worst(
                f"Spread of first bytes, {what}",
                *await _starts(lab, crowd, begin, frame),
                _SPREAD_S,
            )
            for what, crowd, begin, frame in (
                ("`drive` on 10 MiPosaurs", toys, drive, wire.WOWWEE_DRIVE),
                ("`play_routine` on 10 arms", arms, play, wire.hiwonder_move(1500, 20)),
            )
        ]


async def _on_all(
    lab: Lab, pairs: Sequence[tuple[Robot, Twin]], action: str, **fields: Any
) -> None:
    target = {"device_id": [robot.device_id for robot, _ in pairs]}
    await lab.client.call(f"hobby_robots.{action}", target, **fields)


async def _starts(
    lab: Lab,
    pairs: Sequence[tuple[Robot, Twin]],
    begin: Callable[[], Awaitable[None]],
    frame: bytes,
) -> tuple[list[float], list[float]]:
    async def timed(bodies: list[SimulatedRobot], sending: Awaitable[object]) -> float:
        # Not a wait for idle links: a poll may be in the way, as in a house.
        await asyncio.sleep(0.1)
        start = monotonic()
        await sending
        firsts = [await wire.arrival(body, start, frame) for body in bodies]
        return Span(min(firsts), max(firsts))

    robots, twins = [r.body for r, _ in pairs], [t.body for _, t in pairs]
    names = [body.name for body in twins]
    ours, bare = [], []
    for _ in range(_STARTS):
        ours.append(await timed(robots, begin()))
        writing = lab.client.call("bare.write", links=names, frame=frame.hex())
        bare.append(await timed(twins, writing))
    return ours, bare
