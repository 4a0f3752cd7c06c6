"""Sends a board's moves, follows their travel, and holds the joints on a stop."""

import asyncio
from collections.abc import Callable, Mapping, Set as AbstractSet
from itertools import islice
import math
from typing import TYPE_CHECKING

from ...clock import now, sleep_until
from ...links import LinkKind
from ...motion import Stride
from ...outbox import Command, Priority
from . import protocol
from .pacing import BYTE_S, SERVOS_A_HID_FRAME, gap_s
from .travel import HOLD_S, LONGEST_MOVE_S, Travel

if TYPE_CHECKING:
    from .robot import Hiwonder

_SERVOS_A_FRAME = 83
_SHORTEST_MOVE_S = 0.02
# A bus servo's reading flutters by less than this.
_FLUTTER_UNITS = 3
_WATCH_S = 0.2


def _size(servos: int) -> int:
    return 7 + 3 * servos


class Mover:
    """No command halts a move, so a stop is followed by a move to where joints are."""

    def __init__(self, robot: Hiwonder, *, shared_timer: bool) -> None:
        """Start with no joint known."""
        self.travel = Travel(shared_timer=shared_timer, latency_s=robot.latency_s)
        self._robot = robot
        self._held_at = -math.inf

    @property
    def _most_servos(self) -> int:
        link = self._robot.link
        if link.kind is LinkKind.HID:
            return SERVOS_A_HID_FRAME
        if self._robot.needs_whole_writes and link.longest_write < _size(
            _SERVOS_A_FRAME
        ):
            return int(link.longest_write - _size(0)) // 3
        return _SERVOS_A_FRAME

    def show(self) -> None:
        """Tell the robot until when its joints travel."""
        travel = self.travel
        self._robot.expect_rest(travel.ends_at(), sure=travel.surely_moving(now()))

    def _encode(self, positions: Mapping[int, int], seconds: float) -> bytes:
        data = protocol.move(positions, round(seconds * 1000))
        self.travel.sent(positions, seconds, now() + len(data) * BYTE_S)
        # The outbox knows only the size that was foreseen.
        self._robot.outbox.hush(gap_s(len(data)))
        self.show()
        return data

    async def send(self, stride: Stride) -> None:
        """Send a move, in one frame if the link can carry it."""
        joints, most = self._robot.joints, self._most_servos

        def encode() -> bytes:
            carried, stride.duration_s = self.travel.plan(
                stride.positions, stride.duration_s, now(), most - 1
            )
            own = joints.take(stride, islice(stride.positions, most - len(carried)))
            return self._encode(own | carried, stride.duration_s)

        while stride.positions:
            size = _size(min(len(stride.positions), most))
            await self._robot.send(Command(encode, gap_s(size), Priority.MOTION))

    async def follow(self, ids: AbstractSet[int], *, followed: bool) -> None:
        """Wait for joints to arrive, and send on those that a move has cut short."""
        if followed:
            return
        await self._robot.confirm_delivery()
        while (onward := self.travel.onward()) and onward[0] in ids:
            servo, goal, start_at, due = onward
            await sleep_until(start_at - gap_s(0))
            await self.send(Stride({servo: goal}, max(due - now(), _SHORTEST_MOVE_S)))
        await sleep_until(self.travel.ends_at(ids))

    async def hold(self) -> None:
        """Hold the joints that are travelling, if anyone knows where they are."""
        robot, travel = self._robot, self.travel
        travel.give_up_onward()
        if not (ids := travel.travelling(now())):
            return
        asked_at = now()
        if (found := await robot.read_for_stop()) is None:
            await self._send_hold(lambda: travel.hold(now() + _size(len(ids)) * BYTE_S))
            return
        # One that gives no reading has no power either.
        travel.rests(robot.joints.by_id.keys() - found.keys())
        positions = {servo: found[servo] for servo in travel.travelling(now())}
        # The joints step back by what they went since the reading, at no greater pace.
        seconds = max(now() - asked_at - HOLD_S, HOLD_S)
        await self._send_hold(lambda: (positions, seconds, True))

    async def hold_again(self) -> None:
        """Repeat the last hold, which changes nothing if it was heard."""
        held, travel = dict(self.travel.held), self.travel
        if held:

            def plan() -> tuple[dict[int, int], float, bool]:
                _, seconds, sure = travel.hold(now())
                return (
                    held,
                    min(max(seconds, now() - self._held_at), LONGEST_MOVE_S),
                    sure,
                )

            await self._send_hold(plan)

    async def _send_hold(
        self, plan: Callable[[], tuple[dict[int, int], float, bool]]
    ) -> None:
        robot, most = self._robot, self._most_servos
        left, seconds, sure = plan()
        held, self._held_at, first = dict[int, int](), now(), True

        def encode() -> bytes:
            nonlocal left, seconds, sure, first
            if first:
                # Where the joints are depends on the moment that the frame leaves.
                fresh, seconds, sure = plan()
                left, first = dict(fresh or left), False
            # The base first: it is the one joint that a LeArm AI's stop leaves going.
            ids = sorted(sorted(left, reverse=True)[:most])
            positions = {s: robot.within_board(left.pop(s)) for s in ids}
            data = self._encode(positions, seconds)
            held.update(positions)
            self.travel.held = held
            if not sure:
                self.travel.doubt(now())
                self.show()
            robot.joints.note(positions)
            return data

        while left:
            size = _size(min(len(left), most))
            await robot.send(Command(encode, gap_s(size), Priority.STOP))
        self.show()

    async def stands(self) -> bool | None:
        """Tell by two readings whether the joints stand; None if none can be read."""
        robot = self._robot
        if not robot.can_read:
            return None
        await sleep_until(min(self.travel.ends_at(self.travel.held), now() + 1))
        before = await robot.read_for_stop()
        await asyncio.sleep(_WATCH_S)
        if before is None or (after := await robot.read_for_stop()) is None:
            return None
        both = before.keys() & after.keys()
        moving = {s for s in both if abs(after[s] - before[s]) > _FLUTTER_UNITS}
        self.travel.rests(robot.joints.by_id.keys() - moving)
        self.travel.lose(moving, now() + LONGEST_MOVE_S)
        robot.joints.note({servo: after[servo] for servo in both - moving})
        self.show()
        return not moving
