"""Sends a board's moves, follows their travel, and holds the joints on a stop."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Set as AbstractSet
from dataclasses import dataclass, field
from functools import partial
from itertools import batched, islice
import math
from typing import Any

from ...channel import Channel
from ...clock import now, sleep_until
from ...joints import Joints
from ...links import LinkKind
from ...motion import JointMove
from ...outbox import Command, Priority
from . import protocol
from .pacing import BYTE_S, REPLY_S, SERVOS_PER_HID_FRAME, gap_s
from .receipts import Receipts
from .travel import LONGEST_MOVE_S, Hold, Travel

_SERVOS_PER_FRAME = 83
_HOLD_S = 0.1
# A bus servo's reading flutters by less than this.
_FLUTTER_UNITS = 3
_WATCH_S = 0.2
# A board that has been out of touch for longer may have restarted.
_HOLD_KEEPS_S = REPLY_S


def _size(servos: int) -> int:
    return 7 + 3 * servos


@dataclass(kw_only=True)
class Mover:
    """No command halts a move, so a stop is followed by a move to where joints are."""

    channel: Channel
    send_command: Callable[[Command], Awaitable[Any]]
    travel: Travel
    show_travel: Callable[[], None]
    receipts: Receipts
    # A LeArm AI's are replaced when it says which kind it has.
    joints: Callable[[], Joints]
    can_read: Callable[[], bool]
    read_for_stop: Callable[[], Awaitable[dict[int, int] | None]]
    needs_whole_writes: bool
    # The last hold and when its positions were true, until it is proven.
    _held: tuple[Hold, float] | None = None
    _seen_moving: set[int] = field(default_factory=set)
    # When each joint's last move ends, if a group leaves that joint alone.
    _moves_end_at: dict[int, float] = field(default_factory=dict)
    _group_ends_at: float = -math.inf
    _stretched_until: float = -math.inf

    @property
    def unsettled(self) -> bool:
        """Whether a hold is still to be proven, or a joint may be on its way."""
        return self._held is not None or bool(self.travel.travelling(now()))

    @property
    def _most_servos(self) -> int:
        link = self.channel.link
        if link.kind is LinkKind.HID:
            return SERVOS_PER_HID_FRAME
        room = link.longest_write if self.needs_whole_writes else math.inf
        return int(min(room, _size(_SERVOS_PER_FRAME)) - _size(0)) // 3

    def note_move(self, positions: Mapping[int, int], seconds: float) -> None:
        """Note that a command which is leaving sets joints going."""
        self.forget_hold()
        self.travel.sent(positions, seconds, now(), sure=True)
        self.show_travel()

    def lose_track(self, for_s: float = 0.0) -> None:
        """Note that a group has the joints anywhere, and for how long on their way."""
        self.forget_hold()
        self._group_ends_at = now() + for_s
        self.travel.lose_track(self.joints().by_id, now(), for_s)
        self.show_travel()

    def forget_hold(self) -> None:
        """Repeat the last hold no more."""
        self._held, self._seen_moving = None, set()

    def _encode(
        self, positions: Mapping[int, int], seconds: float, *, sure: bool
    ) -> bytes:
        data = protocol.move(positions, round(seconds * 1000))
        self.travel.sent(positions, seconds, now() + len(data) * BYTE_S, sure=sure)
        for servo in positions:
            self._moves_end_at[servo] = self.travel.ends_at({servo})
        # The outbox knows only the size that was foreseen.
        self.channel.outbox.pause(gap_s(len(data)))
        self.show_travel()
        return data

    async def send(self, move: JointMove) -> None:
        """Send a move, in one frame if the link can carry it."""
        most = self._most_servos

        def encode() -> bytes:
            self.forget_hold()
            self.receipts.note_delay()
            arrives_at = now() + _size(len(move.positions)) * BYTE_S
            carried, seconds = self.travel.plan(
                move.positions, move.duration_s, arrives_at, most - 1
            )
            stretched, move.duration_s = seconds > move.duration_s, seconds
            self._stretched_until = now() + seconds if stretched else -math.inf
            ids = islice(move.positions, most - len(carried))
            positions = self.joints().take(move, ids) | carried
            return self._encode(positions, move.duration_s, sure=True)

        while move.positions:
            size = _size(min(len(move.positions), most))
            await self.send_command(Command(encode, gap_s(size), Priority.MOTION))
        # A routine asks for no receipt, and would leave the doubt standing to its end.
        self.receipts.ask_if_in_doubt()

    async def follow(self, ids: AbstractSet[int], *, followed: bool) -> None:
        """Wait for joints to arrive, and send on those that a move has cut short."""
        if followed:
            # Its routine would otherwise go on before the pose is reached.
            await sleep_until(self._stretched_until)
        while not followed:
            await self.receipts.confirm()
            # A frame that came sooner would slow the joints that have yet to arrive.
            await sleep_until(self.travel.ends_at(ids))
            if (onward := self.travel.onward(ids)) is None:
                return
            servo, goal, seconds = onward
            await self.send(JointMove({servo: goal}, seconds))

    async def hold(self) -> None:
        """Hold the joints that are travelling, if anyone knows where they are."""
        travel = self.travel
        travel.drop_onward()
        self.receipts.note_delay()
        if not travel.travelling(now()):
            return
        asked_at = now()
        if (found := await self.read_for_stop()) is not None:
            await self._hold_as_read(found, asked_at)
        elif travel.hold(now()).positions:
            await self._hold_as_estimated()

    async def _hold_as_read(self, found: Mapping[int, int], asked_at: float) -> None:
        joints, travel = self.joints().by_id, self.travel
        # One that gives no reading has no power either.
        travel.note_at_rest(joints.keys() - found.keys())
        # Holding a gripper loosens its grip, so a group's is first seen to move.
        in_group = travel.goal_unknown(now()) if now() < self._group_ends_at else ()
        gripping = {servo for servo in in_group if joints[servo].grip}
        # A move of our own can be too slow for the readings to show.
        sent = {servo for servo, at in self._moves_end_at.items() if at > asked_at}
        ids = set(travel.travelling(now())) - (gripping - self._seen_moving - sent)
        # The joints step back by what they went since the reading, at no greater pace.
        hold = Hold({servo: found[servo] for servo in ids}, 0.0, LONGEST_MOVE_S)
        self._held = hold, asked_at
        await self._hold_as_of(hold, asked_at)

    async def _hold_as_estimated(self) -> None:
        # A hold that is held up springs back by all that its joints went meanwhile.
        prompt = await self.receipts.confirm_promptly()
        await sleep_until(self.channel.outbox.ready_at)
        arrives_at = now() + _size(len(self.travel.travelling(now()))) * BYTE_S
        hold = self.travel.hold(arrives_at)
        if hold.positions:
            self._held = hold, arrives_at
            await self._send_hold(hold, hold.prompt_s if prompt else hold.late_s)

    async def hold_again(self) -> None:
        """Repeat the last hold, from a new reading if it is old."""
        if self._held is None:
            return
        hold, true_at = self._held
        if self.can_read() and now() - true_at > _HOLD_KEEPS_S:
            self.travel.lose_track(hold.positions, now(), LONGEST_MOVE_S)
            await self.hold()
        else:
            # Until it is queued, a new move can still call it off.
            await sleep_until(self.channel.outbox.ready_at)
            await self._hold_as_of(hold, true_at)

    async def _hold_as_of(self, hold: Hold, true_at: float) -> None:
        """Send a hold, in the time that its joints have had to go past it."""
        leaves_at = max(now(), self.channel.outbox.ready_at)
        past_s = leaves_at + _size(len(hold.positions)) * BYTE_S - true_at
        await self._send_hold(hold, min(hold.prompt_s + past_s, hold.late_s))

    async def _send_hold(self, hold: Hold, seconds: float) -> None:
        def encode(ids: tuple[int, ...]) -> bytes:
            positions = {s: self._clamp(hold.positions[s]) for s in sorted(ids)}
            self.joints().note(positions)
            # Any time holds a joint that is where we think, so the others decide it.
            least_s = self.travel.least_s(now(), but=ids)
            return self._encode(positions, max(seconds, least_s, _HOLD_S), sure=False)

        # The base first: it is the one joint that a LeArm AI's stop leaves going.
        ordered = sorted(hold.positions, reverse=True)
        for ids in batched(ordered, self._most_servos, strict=False):
            gap = gap_s(_size(len(ids)))
            await self.send_command(Command(partial(encode, ids), gap, Priority.STOP))

    def _clamp(self, position: int) -> int:
        """Bring a reading into the range that the board takes."""
        board = self.joints().board
        assert board is not None
        return min(max(position, board.servo.low), board.servo.high)

    async def sees_motion(self) -> bool:
        """Tell whether two readings, if there are any, show a joint on its way."""
        travel = self.travel
        held = self._held[0].positions if self._held else {}
        await sleep_until(min(travel.ends_at(held), now() + 1))
        if (before := await self.read_for_stop()) is None:
            return False
        await asyncio.sleep(_WATCH_S)
        if (after := await self.read_for_stop()) is None:
            return False
        both = before.keys() & after.keys()
        moving = {s for s in both if abs(after[s] - before[s]) > _FLUTTER_UNITS}
        self._seen_moving = moving
        # A hold that is slower than the readings can show ends at its own time.
        travel.note_at_rest(travel.goal_unknown(now()) - moving)
        travel.lose_track(moving, now(), LONGEST_MOVE_S)
        self.joints().note({servo: after[servo] for servo in both - moving})
        self.show_travel()
        return bool(moving)
