"""Sends a board's moves, follows their travel, and holds the joints on a stop."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Set as AbstractSet
from dataclasses import dataclass, field
from functools import partial
from itertools import batched, islice
import math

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
# A wait that is longer than the gap after any ordinary frame.
_STALE_S = 0.08
# For a move to where joints should already be, in case they are not.
_GENTLE_S = 1.0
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
    travel: Travel
    receipts: Receipts
    # A LeArm AI's are replaced when it says which kind it has.
    joints: Callable[[], Joints]
    needs_whole_writes: bool
    # Asks where the joints are, ahead of all else, if the board can tell.
    read: Callable[[], Awaitable[dict[int, int] | None]] | None = None
    # The last hold, for as long as it is to be repeated.
    held: Hold | None = None
    # Holding a gripper loosens its grip, so these are held only once seen to move.
    _spared: set[int] = field(default_factory=set)
    _stretched_until: float = -math.inf
    _hold_ends_at: float = -math.inf

    @property
    def unsettled(self) -> bool:
        """Whether a hold is still to be proven, or a joint may be on its way."""
        return self.held is not None or bool(self.travel.travelling(now()))

    @property
    def _most_servos(self) -> int:
        link = self.channel.link
        if link.kind is LinkKind.HID:
            return SERVOS_PER_HID_FRAME
        room = link.longest_write if self.needs_whole_writes else math.inf
        return int(min(room, _size(_SERVOS_PER_FRAME)) - _size(0)) // 3

    def note_move(
        self, positions: Mapping[int, int], seconds: float, at: float, *, sure: bool
    ) -> None:
        """Note a command that is leaving, and sets joints going at that time."""
        self._spared -= positions.keys()
        self.held = None if sure else self.held
        self.travel.sent(positions, seconds, at, sure=sure)
        # Its movement or its stop keeps Moving on until the frame has left.
        asyncio.get_running_loop().call_soon(self.travel.show)

    def lose_track(self, for_s: float = 0.0) -> None:
        """Note that a group has the joints anywhere, and for how long on their way."""
        self.held, joints = None, self.joints().by_id
        # A move of our own can be too slow for the readings to show.
        idle = joints.keys() - self.travel.travelling(now())
        self._spared |= {servo for servo in idle if joints[servo].grip}
        self.travel.lose_track(joints, for_s)

    def _encode(
        self, positions: Mapping[int, int], seconds: float, *, sure: bool
    ) -> bytes:
        data = protocol.move(positions, round(seconds * 1000))
        self.note_move(positions, seconds, now() + len(data) * BYTE_S, sure=sure)
        # The outbox knows only the size that was foreseen.
        self.channel.outbox.pause(gap_s(len(data)))
        return data

    async def send(self, move: JointMove) -> None:
        """Send a move, in one frame if the link can carry it."""
        most = self._most_servos

        def encode() -> bytes:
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
            await self.channel.send(Command(encode, gap_s(size), Priority.MOTION))
        # A routine asks for no receipt, and would leave the doubt standing to its end.
        if self.receipts.note_delay():
            self.receipts.ask()

    async def follow(self, ids: AbstractSet[int], *, followed: bool) -> None:
        """Wait for joints to arrive, and send on those that a move has cut short."""
        if followed:
            # Its routine would otherwise go on before the pose is reached.
            await sleep_until(self._stretched_until)
        while not followed:
            await self.receipts.confirm()
            # A frame that came sooner would slow the joints that have yet to arrive.
            await sleep_until(self.travel.ends_at(ids))
            if (onward := self.travel.next_onward(ids)) is None:
                return
            servo, goal, seconds = onward
            await self.send(JointMove({servo: goal}, seconds))

    async def hold(self) -> None:
        """Hold the joints that are travelling, if anyone knows where they are."""
        travel = self.travel
        travel.onward.clear()
        self.receipts.note_delay()
        if not travel.travelling(now()):
            return
        asked_at = now()
        found = await self.read() if self.read else None
        if found and self.read and self.channel.outbox.ready_at - now() > _STALE_S:
            # A stop has come between, and a hold behind its gap would spring back.
            await sleep_until(self.channel.outbox.ready_at)
            asked_at, found = now(), await self.read()
        if found is not None:
            # One that gives no reading has no power either.
            travel.note_at_rest(self.joints().by_id.keys() - found.keys())
            ids = set(travel.travelling(now())) - self._spared
            hold = Hold({s: found[s] for s in ids}, asked_at, LONGEST_MOVE_S)
            await self._send_hold(hold)
        elif travel.hold(now()).positions:
            # A hold that is held up springs back by all that its joints went meanwhile.
            prompt = await self.receipts.confirm_promptly()
            await sleep_until(self.channel.outbox.ready_at)
            arrives_at = now() + _size(len(travel.travelling(now()))) * BYTE_S
            if (hold := travel.hold(arrives_at)).positions:
                await self._send_hold(hold, late_s=0 if prompt else math.inf)

    async def stiffen(self, positions: Mapping[int, int]) -> None:
        """Hold limp joints, which may have been moved on by the time it arrives."""
        # A frame that was cut between writes would be completed on the next link.
        room = min(self.channel.link.longest_write, _size(self._most_servos))
        ordered = sorted(positions.items(), reverse=True)
        for some in batched(ordered, int(room - _size(0)) // 3, strict=False):
            await self._send_hold(Hold(dict(some), now(), _GENTLE_S), late_s=math.inf)
            self.held = None

    async def locate(self, ids: AbstractSet[int]) -> Mapping[int, int]:
        """Bring joints to rest, and return the positions that are then known."""
        joints = self.joints()
        if not (self.read or joints.pose.keys() >= ids):
            return joints.pose
        if not ids.isdisjoint(self.travel.travelling(now())):
            await self.hold()
            await self.follow(ids, followed=False)
        if self.read and (found := await self.read()) is not None:
            return found
        if joints.pose.keys() >= ids and not self.travel.knows(ids):
            # The board may have restarted since they were sent there.
            await self.send(JointMove({s: joints.pose[s] for s in ids}, _GENTLE_S))
            await self.follow(ids, followed=False)
        return joints.pose

    async def hold_again(self) -> None:
        """Repeat the last hold, from a new reading if it is old."""
        if (hold := self.held) is None:
            return
        if self.read and now() - hold.true_at > _HOLD_KEEPS_S:
            self.travel.lose_track(hold.positions, LONGEST_MOVE_S)
            await self.hold()
        else:
            # Until it is queued, a new move can still call it off.
            await sleep_until(self.channel.outbox.ready_at)
            await self._send_hold(hold)

    async def _send_hold(self, hold: Hold, late_s: float = 0.0) -> None:
        """Send a hold, in the time that its joints have had to go past it."""
        self.held, joints = hold, self.joints()
        assert joints.board is not None
        # A reading can be outside the range that the board takes.
        low, high = joints.board.servo.low, joints.board.servo.high
        leaves_at = max(now(), self.channel.outbox.ready_at)
        past_s = leaves_at + _size(len(hold.positions)) * BYTE_S - hold.true_at
        seconds = max(min(past_s + late_s, hold.longest_s), _HOLD_S)

        def encode(ids: tuple[int, ...]) -> bytes:
            positions = {s: min(max(hold.positions[s], low), high) for s in sorted(ids)}
            joints.note(positions)
            # Any time holds a joint that is where we think, so the others decide it.
            least_s = self.travel.least_s(now(), but=ids)
            data = self._encode(positions, max(seconds, least_s), sure=False)
            self._hold_ends_at = self.travel.ends_at(ids)
            return data

        # The base first: it is the one joint that a LeArm AI's stop leaves going.
        ordered = sorted(hold.positions, reverse=True)
        for ids in batched(ordered, self._most_servos, strict=False):
            gap = gap_s(_size(len(ids)))
            await self.channel.send(Command(partial(encode, ids), gap, Priority.STOP))

    async def sees_motion(self) -> bool:
        """Tell whether two readings, if there are any, show a joint on its way."""
        travel = self.travel
        held = self.held.positions if self.held else {}
        await sleep_until(min(travel.ends_at(held), now() + 1))
        if not (read := self.read) or (before := await read()) is None:
            return False
        await asyncio.sleep(_WATCH_S)
        if (after := await read()) is None:
            return False
        both = before.keys() & after.keys()
        moving = {s for s in both if abs(after[s] - before[s]) > _FLUTTER_UNITS}
        self._spared -= moving
        still = travel.goal_unknown(now()) - moving
        travel.note_at_rest(still)
        # A hold that is slower than the readings can show ends at its own time.
        travel.lose_track(still, self._hold_ends_at - now())
        travel.lose_track(moving, LONGEST_MOVE_S)
        self.joints().note({servo: after[servo] for servo in both - moving})
        return bool(moving)
