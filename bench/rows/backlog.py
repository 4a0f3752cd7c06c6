"""What overtakes a backlog: a stop, and a slider's latest value."""

import asyncio
from collections.abc import Callable, Coroutine
from time import monotonic
from typing import Any

from demo.house import Robot

from .. import wire
from ..figure import Figure, Span, at_worst
from ..lab import SETTLE_S, Lab, Twin, open_lab

type Sender = Callable[[int], Coroutine[Any, Any, object]]

_BACKLOG = 200
_STOPS = 20
_DRAGS = 5
# For the recorder to finish with the calls of the drag before.
_RECORDER_S = 0.3
_STOP_MARGIN_S = 0.01


async def stop() -> list[Figure]:
    """From a stop to the wire, with 200 commands waiting."""
    async with open_lab() as lab:
        toy, arm = await asyncio.gather(
            lab.pair("miposaur", "ble"), lab.pair("learm", "serial")
        )
        await asyncio.sleep(SETTLE_S)

        async def beam(n: int) -> None:
            await lab.client.call("hobby_robots.send_ir_code", toy[0].target, code=n)

        async def pace(n: int) -> None:
            await lab.client.call(
                "hobby_robots.set_animation_speed", arm[0].target, animation=n, speed=50
            )

        return [
            at_worst(
                f"Stop to wire behind {_BACKLOG} commands, {link}",
                *await _overtake(lab, *pair, send, frame),
                gap_s + _STOP_MARGIN_S,
            )
            for link, pair, send, frame, gap_s in (
                ("BLE", toy, beam, wire.WOWWEE_STOP, wire.WOWWEE_GAP_S),
                ("serial", arm, pace, wire.HIWONDER_STOP, wire.hiwonder_gap_s(7)),
            )
        ]


async def _overtake(
    lab: Lab, robot: Robot, twin: Twin, send: Sender, frame: bytes
) -> tuple[list[float], list[float]]:
    async def keep_one_waiting(number: int) -> None:
        for _ in range(_STOPS):
            await send(number)

    ours, bare = list[float](), list[float]()
    async with asyncio.TaskGroup() as group:
        # Two more, for the one that has just left and the one on its way back in.
        senders = [group.create_task(keep_one_waiting(n)) for n in range(_BACKLOG + 2)]
        await asyncio.sleep(0.5)
        for _ in range(_STOPS):
            # Just after a frame is the worst moment: the whole gap is still to come.
            await wire.arrival(robot.body, monotonic())
            start = monotonic()
            await lab.client.call("hobby_robots.stop", robot.target)
            ours.append(Span(start, await wire.arrival(robot.body, start, frame)))
            start = monotonic()
            await twin.write(frame)
            bare.append(await wire.arrival(twin.body, start, frame) - start)
        for sender in senders:
            sender.cancel()
    # Switching off is quicker than sending the rest.
    robot.body.power_off()
    return ours, bare


async def slider() -> list[Figure]:
    """From the last of 200 values to the wire."""
    async with open_lab() as lab:
        toy, arm = await asyncio.gather(
            lab.pair("miposaur", "ble"), lab.pair("learm", "serial")
        )
        lamp = {"entity_id": await toy[0].entity_id("chest")}
        joint = {"entity_id": await arm[0].entity_id("joint_6")}
        await asyncio.sleep(SETTLE_S)

        async def colour(n: int) -> None:
            await lab.client.call("light.turn_on", lamp, rgb_color=(255, n, 0))

        async def turn(n: int) -> None:
            await lab.client.call("number.set_value", joint, value=n * 180 / _BACKLOG)

        def colour_frame(n: int) -> bytes:
            return bytes((0x84, 255, n, 0))

        def turn_frame(n: int) -> bytes:
            return wire.hiwonder_move(500 + n * 2000 // _BACKLOG, 1000)

        return [
            at_worst(
                f"Last of {_BACKLOG} {what} to wire, {how}, {link}",
                *await _drag(*pair, send, frame, apart_s),
                2 * gap_s,
            )
            for what, link, pair, send, frame, gap_s in (
                ("colours", "BLE", toy, colour, colour_frame, wire.WOWWEE_GAP_S),
                ("angles", "serial", arm, turn, turn_frame, wire.hiwonder_gap_s(10)),
            )
            for how, apart_s in (("dragged in 1 s", 0.005), ("sent at once", 0))
        ]


async def _drag(
    robot: Robot,
    twin: Twin,
    send: Sender,
    frame: Callable[[int], bytes],
    apart_s: float,
) -> tuple[list[float], list[float]]:
    async def timed(who: Robot | Twin, send: Sender) -> float:
        await asyncio.sleep(_RECORDER_S)
        await wire.idle(robot.body, twin.body)
        async with asyncio.TaskGroup() as group:
            for number in range(1, _BACKLOG):
                group.create_task(send(number))
                if apart_s:
                    await asyncio.sleep(apart_s)
            # They leave in this turn of the loop, and so ahead of the last.
            await asyncio.sleep(0)
            start = monotonic()
            await send(_BACKLOG)
        return Span(start, await wire.arrival(who.body, start, frame(_BACKLOG)))

    ours, bare = [], []
    for _ in range(_DRAGS):
        ours.append(await timed(robot, send))
        bare.append(await timed(twin, lambda number: twin.write(frame(number))))
    return ours, bare
