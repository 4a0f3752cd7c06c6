"""Moving an Alpha 1's sixteen servos."""

from collections.abc import Callable, Collection, Set as AbstractSet
from dataclasses import dataclass
import math

from ...clock import now, sleep_until
from ...errors import NoAnswerError, RobotError
from ...joints import Joint, Joints
from ...motion import JointMove, Movement
from ...state import State
from . import protocol
from .bus import BETWEEN_S, Bus
from .protocol import SERVOS, Cmd, Report
from .requests import refusal

_ARM = ("shoulder_pitch", "shoulder_roll", "elbow")
_LEG = ("hip_roll", "hip_pitch", "knee", "ankle_pitch", "ankle_roll")
_PARTS = [
    f"{side}_{part}"
    for limb in (_ARM, _LEG)
    for side in ("right", "left")
    for part in limb
]
_STANDING = (90, 90, 90, 90, 90, 90, 90, 60, 76, 110, 90, 90, 120, 104, 70, 90)
_STAND_S = 2.0
# Two units, which is what lets the next frame of a routine arrive on time.
_EARLY_S = 0.04
_PIECE_S = 0.4
# A stop ends within this time a move that is no longer, so it goes whole.
_WHOLE_S = 0.5
_TURN_S = BETWEEN_S + 0.02
_MOVES = (Cmd.MOVE_ONE, Cmd.MOVE_ALL)
_SIGNS_OF_LIFE = (Cmd.STOP, Cmd.HEARTBEAT, Cmd.HANDSHAKE)


@dataclass
class _Way:
    """What is left of a joint's move."""

    goal: int
    left_s: float


class Servos:
    """No command ends a move, so a long one goes in pieces where its start is known."""

    def __init__(self, state: State, bus: Bus, late_move_s: float) -> None:
        """Start with no pose known."""
        self.joints = Joints(
            state,
            (Joint(id=n, low=0, high=180, part=p) for n, p in enumerate(_PARTS, 1)),
            self._send_move,
            travel_s=(protocol.UNIT_MS / 1000, protocol.MOST_RUN_MS / 1000),
            follow=self._follow,
        )
        self._arrivals = dict.fromkeys(SERVOS, -math.inf)
        self._ways: dict[int, _Way] = {}
        # Where the frames that the robot has taken have sent the joints.
        self._at: dict[int, int] = {}
        # A long move that went whole leaves its joint's place unknown until it is over.
        self._known_from = dict.fromkeys(SERVOS, -math.inf)
        # The targets of the frame that is still to be answered. An action's are None.
        self._sent: dict[int, int | None] = {}
        self._failed: set[int] = set()
        self._followed = False
        self._bus = bus
        self._run_s = self._hold_after_reply_s = 0.0
        # The longest of the unanswered moves, which a stalled path may yet deliver.
        self.late_move_s = late_move_s

    def stand(self) -> Movement:
        """Move to the standing pose."""
        return self.joints.move(dict(enumerate(_STANDING, 1)), _STAND_S)

    def halt(self) -> None:
        """Send no further piece, and show where the last ones end."""
        self._ways = {}
        self._show()

    def forget(self, servos: Collection[int] = SERVOS) -> None:
        """Note that these joints may be anywhere."""
        for servo in tuple(servos):
            for facts in (self._ways, self._at, self._sent):
                facts.pop(servo, None)
        self._show()

    def expect_action(self) -> None:
        """Note that an action is being sent, which moves them all unless refused."""
        self.forget(self._sent)
        self._sent = dict.fromkeys(SERVOS)
        self.halt()

    def _show(self) -> None:
        goals = {servo: way.goal for servo, way in self._ways.items()}
        self.joints.note(dict.fromkeys(SERVOS) | self._at | self._sent | goals)

    def report_failed(self, servos: Collection[int]) -> None:
        """Raise an error that names these servos, if there are any."""
        if labels := [j.label for j in self.joints.by_id.values() if j.id in servos]:
            raise RobotError("servo_failed", joints=labels)

    def on_report(self, report: Report) -> None:
        """Take in the reply to a motion, even if a newer one has replaced it."""
        if refusal(report):
            if self._sent:
                self._sent, self.late_move_s = {}, 0.0
                self.halt()
        elif report.cmd is Cmd.PLAY:
            self.forget()
        elif report.cmd in _MOVES:
            self._on_moved(protocol.results(report))
        elif report.cmd in (*_SIGNS_OF_LIFE, Cmd.ENDED):
            # Replies come in order, so a refusal after this is something else's.
            self._at = {s: at for s, at in self._at.items() if s not in self._sent}
        if report.cmd in _SIGNS_OF_LIFE and self.late_move_s:
            # If an unanswered move ever arrives, it has done so by now.
            self._bus.expect_rest(self.late_move_s, sure=False)
            self.late_move_s = 0.0

    def _on_moved(self, results: dict[int, int]) -> None:
        # Travel and hold count from the arrival, which only the reply vouches for.
        self._bus.expect_rest(max(self.late_move_s, self._run_s))
        if self._hold_after_reply_s:
            self._bus.keep_clear(self._hold_after_reply_s)
        sent, self._sent, self.late_move_s = self._sent, {}, 0.0
        done = {servo for servo in sent if results.get(servo) == 0}
        self._at |= {s: at for s in done if (at := sent[s]) is not None}
        # A reply too many shows that moves came in a burst, and a hold drops those.
        self._failed = (sent or results).keys() - done
        self.forget(self._failed)

    @property
    def _pose(self) -> dict[int, int]:
        """Where the joints are once the pieces in hand are over, as far as is known."""
        soon = now() + _EARLY_S
        return {s: at for s, at in self._at.items() if self._known_from[s] <= soon}

    def _frame(self, targets: dict[int, int], run_s: float, *, hold: bool) -> bytes:
        """Encode a move. Without a full hold, another joint's frame can follow soon."""
        followed = self._followed or bool(self._ways)
        hold_s = max(run_s - _EARLY_S, 0) if followed else run_s
        hold_s = hold_s if hold else min(hold_s, BETWEEN_S)
        times_ms = round(run_s * 1000), round(hold_s * 1000)
        if len(targets) > 1:
            pose = self._pose | targets
            data = protocol.move_all([pose[n] for n in SERVOS], *times_ms)
        else:
            data = protocol.move_one(*next(iter(targets.items())), *times_ms)
            self._bus.keep_clear(BETWEEN_S)
        self._sent, self._run_s = dict(targets), run_s
        self.late_move_s = max(self.late_move_s, run_s)
        self._arrivals |= dict.fromkeys(targets, now() + run_s)
        self._bus.expect_rest(run_s)
        self._bus.keep_clear(hold_s)
        self._hold_after_reply_s = 0 if followed else hold_s
        return data

    def _encode_start(self, move: JointMove) -> bytes:
        ids, pose, self._followed = set(move.positions), self._pose, move.followed
        is_long = move.duration_s > _WHOLE_S
        whole = ids - pose.keys() if is_long or self._ways else ids
        if not whole:
            for servo, goal in self.joints.take(move, ids).items():
                self._arrivals[servo] = -math.inf
                self._ways[servo] = _Way(goal, move.duration_s)
            return self._encode_piece()
        # One frame moves all sixteen, so it needs to know where the others are.
        if len(ids | pose.keys()) < len(SERVOS):
            ids = {min(whole)}
        self._ways = {s: way for s, way in self._ways.items() if s not in ids}
        self._known_from |= dict.fromkeys(ids, now() + move.duration_s * is_long)
        taken = self.joints.take(move, ids)
        hold = not (move.positions or self._ways)
        return self._frame(taken, move.duration_s, hold=hold)

    def _encode_piece(self) -> bytes:
        ways = self._ways
        if not ways:
            raise RobotError("called_off")
        together = len(ways) > 1 and len(self._pose) == len(SERVOS)
        if together:
            ids, longest_s = list(ways), _PIECE_S
        else:
            # Joints take turns, and each piece lasts until its joint's next.
            ids = [min(ways, key=self._arrivals.__getitem__)]
            longest_s = max(_PIECE_S, len(ways) * _TURN_S)
        left_s = min(ways[servo].left_s for servo in ids)
        run_s = left_s if left_s <= max(longest_s, _WHOLE_S) else longest_s
        targets = {}
        for servo in ids:
            way, at = ways[servo], self._at[servo]
            targets[servo] = at + round((way.goal - at) * run_s / way.left_s)
            way.left_s -= run_s
            if way.left_s < protocol.UNIT_MS / 1000:
                targets[servo] = ways.pop(servo).goal
        return self._frame(targets, run_s, hold=together or not ways)

    async def _send_move(self, move: JointMove) -> None:
        while move.positions:
            # Until its frame leaves, a newer value can take this one's place.
            await self._send(lambda: self._encode_start(move))

    async def _follow(self, ids: AbstractSet[int], *, followed: bool) -> None:
        def arrival() -> float:
            return max(self._arrivals[servo] for servo in ids)

        while self._ways:
            due = min(self._arrivals[servo] for servo in self._ways)
            if ids.isdisjoint(self._ways) and (followed or due >= arrival()):
                break
            await sleep_until(due)
            await self._send(self._encode_piece)
        if not followed:
            await sleep_until(arrival())

    async def _send(self, encode: Callable[[], bytes]) -> None:
        def afresh() -> bytes:
            # A move that was replaced has nobody to note that its reply never came.
            self.forget(self._sent)
            return encode()

        try:
            await self._bus.move(afresh, *_MOVES)
        except NoAnswerError:
            self.forget(self._sent)
            raise
        self.report_failed(self._failed)
