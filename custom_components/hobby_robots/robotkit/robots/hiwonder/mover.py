"""Sends a board's moves, follows their travel, and holds the joints on a stop."""

import asyncio
from collections.abc import Mapping, Set as AbstractSet
from functools import partial
from itertools import batched, islice
import math
from typing import TYPE_CHECKING

from ...clock import now, sleep_until
from ...links import LinkKind
from ...motion import Stride
from ...outbox import Command, Priority
from . import protocol
from .pacing import BYTE_S, SERVOS_A_HID_FRAME, gap_s
from .travel import LONGEST_MOVE_S, Hold, Travel

if TYPE_CHECKING:
    from .robot import Hiwonder

_SERVOS_A_FRAME = 83
_HOLD_S = 0.1
# A bus servo's reading flutters by less than this.
_FLUTTER_UNITS = 3
_WATCH_S = 0.2
# A board that has been out of touch for longer may have restarted.
_HOLD_KEEPS_S = 1.5


def _size(servos: int) -> int:
    return 7 + 3 * servos


class Mover:
    """No command halts a move, so a stop is followed by a move to where joints are."""

    def __init__(self, robot: Hiwonder, *, shared_timer: bool) -> None:
        """Start with no joint known."""
        self.travel = Travel(shared_timer=shared_timer)
        self._robot = robot
        # The last hold and when its positions were true, until it is proven.
        self._held: tuple[Hold, float] | None = None
        self._seen_moving = set[int]()
        self._group_ends_at = self._stretched_until = -math.inf

    @property
    def unsettled(self) -> bool:
        """Whether a hold is still to be proven, or a joint may be on its way."""
        return self._held is not None or bool(self.travel.travelling(now()))

    @property
    def _most_servos(self) -> int:
        link = self._robot.link
        if link.kind is LinkKind.HID:
            return SERVOS_A_HID_FRAME
        room = link.longest_write if self._robot.needs_whole_writes else math.inf
        return int(min(room, _size(_SERVOS_A_FRAME)) - _size(0)) // 3

    def show(self) -> None:
        """Tell the robot until when its joints travel."""
        travel = self.travel
        self._robot.expect_rest(travel.rests_at(), sure=travel.surely_moving(now()))

    def note_move(self, positions: Mapping[int, int], seconds: float) -> None:
        """Note that a command which is leaving sets joints going."""
        self.forget_hold()
        self.travel.sent(positions, seconds, now(), lag_s=self._robot.lag_s)
        self.show()

    def lose(self, for_s: float = 0.0) -> None:
        """Note that a group has the joints anywhere, and for how long on their way."""
        self.forget_hold()
        self._group_ends_at = now() + for_s
        self.travel.lose(self._robot.joints.by_id, now(), for_s)
        self.show()

    def forget_hold(self) -> None:
        """Repeat the last hold no more."""
        self._held, self._seen_moving = None, set()

    def _encode(
        self, positions: Mapping[int, int], seconds: float, *, sure: bool
    ) -> bytes:
        data = protocol.move(positions, round(seconds * 1000))
        arrives_at, lag_s = now() + len(data) * BYTE_S, self._robot.lag_s
        self.travel.sent(positions, seconds, arrives_at, lag_s=lag_s, sure=sure)
        # The outbox knows only the size that was foreseen.
        self._robot.outbox.hush(gap_s(len(data)))
        self.show()
        return data

    async def send(self, stride: Stride) -> None:
        """Send a move, in one frame if the link can carry it."""
        robot, most = self._robot, self._most_servos

        def encode() -> bytes:
            self.forget_hold()
            robot.receipts.note_delay()
            arrives_at = now() + _size(len(stride.positions)) * BYTE_S
            carried, seconds = self.travel.plan(
                stride.positions, stride.duration_s, arrives_at, most - 1
            )
            stretched, stride.duration_s = seconds > stride.duration_s, seconds
            self._stretched_until = now() + seconds if stretched else -math.inf
            ids = islice(stride.positions, most - len(carried))
            positions = robot.joints.take(stride, ids) | carried
            return self._encode(positions, stride.duration_s, sure=True)

        while stride.positions:
            size = _size(min(len(stride.positions), most))
            await robot.send(Command(encode, gap_s(size), Priority.MOTION))

    async def follow(self, ids: AbstractSet[int], *, followed: bool) -> None:
        """Wait for joints to arrive, and send on those that a move has cut short."""
        if followed:
            # Its routine would otherwise go on before the pose is reached.
            await sleep_until(self._stretched_until)
        while not followed:
            await self._robot.confirm_delivery()
            # A frame that came sooner would slow the joints that have yet to arrive.
            await sleep_until(self.travel.ends_at(ids))
            if (onward := self.travel.onward(ids)) is None:
                return
            servo, goal, seconds = onward
            await self.send(Stride({servo: goal}, seconds))

    async def hold(self) -> None:
        """Hold the joints that are travelling, if anyone knows where they are."""
        robot, travel = self._robot, self.travel
        travel.give_up_onward()
        robot.receipts.note_delay()
        if not travel.travelling(now()):
            return
        asked_at = now()
        if (found := await robot.read_for_stop()) is not None:
            await self._hold_as_read(found, asked_at)
        elif travel.hold(now()).positions:
            await self._hold_as_reckoned()

    async def _hold_as_read(self, found: Mapping[int, int], asked_at: float) -> None:
        joints, travel = self._robot.joints.by_id, self.travel
        # One that gives no reading has no power either.
        travel.rests(joints.keys() - found.keys())
        # Holding a gripper loosens its grip, so a group's is first seen to move.
        in_group = travel.aimless(now()) if now() < self._group_ends_at else ()
        gripping = {servo for servo in in_group if joints[servo].grip}
        ids = set(travel.travelling(now())) - (gripping - self._seen_moving)
        # The joints step back by what they went since the reading, at no greater pace.
        hold = Hold({servo: found[servo] for servo in ids}, 0.0, LONGEST_MOVE_S)
        self._held = hold, asked_at
        await self._hold_as_of(hold, asked_at)

    async def _hold_as_reckoned(self) -> None:
        travel = self.travel
        # A hold that is held up springs back by all that its joints went meanwhile.
        prompt = await self._robot.receipts.come_promptly()
        await sleep_until(self._robot.outbox.ready_at)
        arrives_at = now() + _size(len(travel.travelling(now()))) * BYTE_S
        hold = travel.hold(arrives_at)
        if hold.positions:
            self._held = hold, arrives_at
            await self._send_hold(hold, hold.prompt_s if prompt else hold.late_s)

    async def hold_again(self) -> None:
        """Repeat the last hold, from a new reading if it is old."""
        if self._held is None:
            return
        hold, true_at = self._held
        if self._robot.can_read and now() - true_at > _HOLD_KEEPS_S:
            self.travel.lose(hold.positions, now(), LONGEST_MOVE_S)
            await self.hold()
        else:
            await self._hold_as_of(hold, true_at)

    async def _hold_as_of(self, hold: Hold, true_at: float) -> None:
        """Send a hold, in the time that its joints have had to go past it."""
        await sleep_until(self._robot.outbox.ready_at)
        past_s = now() + _size(len(hold.positions)) * BYTE_S - true_at
        await self._send_hold(hold, min(hold.prompt_s + past_s, hold.late_s))

    async def _send_hold(self, hold: Hold, seconds: float) -> None:
        robot = self._robot

        def encode(ids: tuple[int, ...]) -> bytes:
            positions = {s: robot.within_board(hold.positions[s]) for s in sorted(ids)}
            robot.joints.note(positions)
            # Any time holds a joint that is where we think, so the others decide it.
            least_s = self.travel.least_s(now(), but=ids)
            return self._encode(positions, max(seconds, least_s, _HOLD_S), sure=False)

        # The base first: it is the one joint that a LeArm AI's stop leaves going.
        ordered = sorted(hold.positions, reverse=True)
        for ids in batched(ordered, self._most_servos, strict=False):
            gap = gap_s(_size(len(ids)))
            await robot.send(Command(partial(encode, ids), gap, Priority.STOP))

    async def sees_motion(self) -> bool:
        """Tell whether two readings, if there are any, show a joint on its way."""
        robot, travel = self._robot, self.travel
        held = self._held[0].positions if self._held else {}
        await sleep_until(min(travel.ends_at(held), now() + 1))
        if (before := await robot.read_for_stop()) is None:
            return False
        await asyncio.sleep(_WATCH_S)
        if (after := await robot.read_for_stop()) is None:
            return False
        both = before.keys() & after.keys()
        moving = {s for s in both if abs(after[s] - before[s]) > _FLUTTER_UNITS}
        self._seen_moving = moving
        # A hold that is slower than the readings can show ends at its own time.
        travel.rests(travel.aimless(now()) - moving)
        travel.lose(moving, now(), LONGEST_MOVE_S)
        robot.joints.note({servo: after[servo] for servo in both - moving})
        self.show()
        return bool(moving)
