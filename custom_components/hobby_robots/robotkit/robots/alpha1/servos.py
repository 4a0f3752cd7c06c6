"""Moving an Alpha 1's sixteen servos."""

from collections.abc import Callable, Mapping, Set as AbstractSet
from dataclasses import dataclass
import math

from ...clock import now, sleep_until
from ...errors import RobotError
from ...joints import Joint, Joints
from ...motion import JointMove, Movement
from ...state import State
from . import protocol, requests
from .bus import BETWEEN_S, Bus
from .protocol import SERVOS, Cmd, Report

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
_BETWEEN_MS = round(BETWEEN_S * 1000)
# Two units, which is what lets the next frame of a routine arrive on time.
_EARLY_MS = 40
_PIECE_S = 0.4
# A stop ends within this time a move that is no longer, so it goes whole.
_WHOLE_S = 0.5
_TURN_S = BETWEEN_S + 0.02
_MOVES = (Cmd.MOVE_ONE, Cmd.MOVE_ALL)
_SIGNS_OF_LIFE = (Cmd.STOP, Cmd.HEARTBEAT, Cmd.HANDSHAKE)


@dataclass
class _Way:
    """What is left of a joint's move."""

    # Where the last piece has sent it.
    at: int
    goal: int
    left_s: float
    followed: bool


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
        # The joints whose last move went whole, as its start was unknown.
        self._went_blind: set[int] = set()
        self._bus = bus
        self._unanswered: list[int] = []
        self._run_s = self._hold_after_reply_s = 0.0
        # The longest of the unanswered moves, which a stalled path may yet deliver.
        self.late_move_s = late_move_s
        self._replies_owed = 0

    def stand(self) -> Movement:
        """Move to the standing pose."""
        return self.joints.move(dict(enumerate(_STANDING, 1)), _STAND_S)

    def halt(self) -> None:
        """Send no further piece, and show where the last ones end."""
        ways, self._ways = self._ways, {}
        self.joints.note({servo: way.at for servo, way in ways.items()})

    def forget(self) -> None:
        """Note that the joints may be anywhere."""
        self._ways = {}
        self.joints.forget()

    def require_success(self, results: Mapping[int, int]) -> None:
        """Name the servos whose result is not zero."""
        if failed := [self.joints.by_id[s].label for s, bad in results.items() if bad]:
            raise RobotError("servo_failed", joints=failed)

    def on_report(self, report: Report) -> None:
        """Take in the reply to a move, even if a newer move has replaced it."""
        self._time_late_moves(report)
        if report == requests.CHARGER_REFUSAL:
            failed = self._unanswered
        elif report.cmd in _MOVES:
            results = protocol.results(report)
            failed = [servo for servo in self._unanswered if results.get(servo)]
            if self._hold_after_reply_s:
                self._bus.keep_clear(self._hold_after_reply_s)
        else:
            return
        self._unanswered = []
        self._lose(failed)

    def _time_late_moves(self, report: Report) -> None:
        """Count travel from the first sign that a move has arrived, if it ever did."""
        if report.cmd in _MOVES:
            self._bus.expect_rest(now() + max(self.late_move_s, self._run_s))
            self._replies_owed -= 1
        elif report == requests.CHARGER_REFUSAL:
            self._replies_owed -= 1
        elif report.cmd in _SIGNS_OF_LIFE and self.late_move_s:
            self._bus.expect_rest(now() + self.late_move_s, sure=False)
            self._replies_owed = 0
        else:
            return
        if self._replies_owed <= 0:
            self._replies_owed, self.late_move_s = 0, 0.0

    def _lose(self, servos: list[int]) -> None:
        for servo in servos:
            self._ways.pop(servo, None)
        self.joints.note(dict.fromkeys(servos))

    @property
    def _pose(self) -> dict[int, int]:
        """Where the joints are once the pieces in hand are over, as far as is known."""
        pose = self.joints.pose | {servo: way.at for servo, way in self._ways.items()}
        for servo in self._went_blind:
            if self._arrivals[servo] > now() + _EARLY_MS / 1000:
                pose.pop(servo, None)
        return pose

    def _frame(
        self,
        targets: dict[int, int],
        run_s: float,
        *,
        followed: bool,
        hold: bool = True,
    ) -> bytes:
        """Encode a move. Without a full hold, another joint's frame can follow soon."""
        run_ms = round(run_s * 1000)
        hold_ms = max(run_ms - _EARLY_MS, 0) if followed else run_ms
        if not hold:
            hold_ms = min(hold_ms, _BETWEEN_MS)
        if len(targets) > 1:
            pose = self._pose | targets
            data = protocol.move_all([pose[n] for n in SERVOS], run_ms, hold_ms)
        else:
            data = protocol.move_one(*next(iter(targets.items())), run_ms, hold_ms)
            self._bus.keep_clear(BETWEEN_S)
        self._unanswered, self._run_s = list(targets), run_s
        self._replies_owed += 1
        self.late_move_s = max(self.late_move_s, run_s)
        self._arrivals |= dict.fromkeys(targets, now() + run_s)
        self._bus.expect_rest(now() + run_s)
        self._bus.keep_clear(hold_ms / 1000)
        # The hold counts from the frame's arrival, which only the reply vouches for.
        self._hold_after_reply_s = 0 if followed else hold_ms / 1000
        return data

    def _encode_whole(self, move: JointMove) -> bytes:
        # One frame moves all sixteen, so it needs to know where the others are.
        ids = list(move.positions)
        if len(self._pose.keys() | ids) < len(SERVOS):
            ids = [min(ids)]
        for servo in ids:
            self._ways.pop(servo, None)
        self._went_blind -= set(ids)
        if move.duration_s > _WHOLE_S:
            self._went_blind |= set(ids)
        taken = self.joints.take(move, ids)
        return self._frame(
            taken, move.duration_s, followed=move.followed, hold=not move.positions
        )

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
        followed, targets = False, {}
        for servo in ids:
            way = ways[servo]
            way.at += round((way.goal - way.at) * run_s / way.left_s)
            way.left_s -= run_s
            targets[servo], followed = way.at, followed or way.followed
            if way.left_s < protocol.UNIT_MS / 1000:
                targets[servo] = ways.pop(servo).goal
        return self._frame(
            targets, run_s, followed=followed or bool(ways), hold=together or not ways
        )

    async def _send_move(self, move: JointMove) -> None:
        ids = set(move.positions)
        whole = move.duration_s <= _WHOLE_S and not self._ways

        def encode_first() -> bytes:
            # Until now a newer value could take this one's place.
            if whole or not ids <= (starts := self._pose).keys():
                return self._encode_whole(move)
            for servo, goal in self.joints.take(move, move.positions).items():
                self._arrivals[servo] = -math.inf
                self._went_blind.discard(servo)
                self._ways[servo] = _Way(
                    starts[servo], goal, move.duration_s, move.followed
                )
            return self._encode_piece()

        while move.positions:
            await self._send(encode_first)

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
        sent: list[int] = []

        def noting() -> bytes:
            data = encode()
            sent[:] = self._unanswered
            return data

        try:
            reply = await self._bus.send(requests.motion(noting, *_MOVES))
        except RobotError:
            self._lose(sent)
            raise
        if reply == requests.CHARGER_REFUSAL:
            raise RobotError("on_charger")
        results = protocol.results(reply)
        self.require_success({servo: results.get(servo, 0) for servo in sent})
