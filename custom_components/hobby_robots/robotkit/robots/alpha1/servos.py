"""Moving an Alpha 1's sixteen servos."""

from collections.abc import Mapping
import math
from typing import TYPE_CHECKING

from ...clock import now
from ...errors import RobotError
from ...joints import Joint, Joints
from ...motion import Stride
from . import protocol, requests
from .bus import BETWEEN_S
from .protocol import SERVOS, Cmd, Report

if TYPE_CHECKING:
    from .robot import Alpha1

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
_MOVES = (Cmd.MOVE_ONE, Cmd.MOVE_ALL)


class Servos:
    """Every move waits out the hold of the last."""

    def __init__(self, robot: Alpha1) -> None:
        """Declare the joints and the standing pose."""
        self.joints = Joints(
            robot,
            (Joint(id=n, low=0, high=180, part=p) for n, p in enumerate(_PARTS, 1)),
            self._send_stride,
            travel_s=(protocol.UNIT_MS / 1000, protocol.MOST_RUN_MS / 1000),
        )
        # No command ends a move, so they travel until then whatever happens.
        self.still_at = -math.inf
        self._bus = robot.bus
        self._unanswered: list[int] = []
        self._hold_after_reply_s = 0.0
        robot.can.buttons["stand"] = lambda: self.joints.move(
            dict(enumerate(_STANDING, 1)), _STAND_S
        )

    def require_success(self, results: Mapping[int, int]) -> None:
        """Name the servos whose result is not zero."""
        if failed := [self.joints.by_id[s].label for s, bad in results.items() if bad]:
            raise RobotError("servo_failed", joints=failed)

    def on_report(self, report: Report) -> None:
        """Take in the reply to a move, even if a newer move has replaced it."""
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
        self.joints.note(dict.fromkeys(failed))

    def _encode(self, stride: Stride) -> bytes:
        joints, run_ms = self.joints, round(stride.duration_s * 1000)
        hold_ms = max(run_ms - _EARLY_MS, 0) if stride.followed else run_ms
        # One frame moves all sixteen, so it needs to know where the others are.
        known = joints.pose.keys() | stride.positions.keys()
        if len(stride.positions) > 1 and len(known) == len(SERVOS):
            taken = joints.take(stride, stride.positions)
            data = protocol.move_all([joints.pose[n] for n in SERVOS], run_ms, hold_ms)
        else:
            taken = joints.take(stride, [servo := min(stride.positions)])
            if stride.positions:
                hold_ms = min(hold_ms, _BETWEEN_MS)
            data = protocol.move_one(servo, taken[servo], run_ms, hold_ms)
            self._bus.keep_clear(BETWEEN_S)
        self._unanswered = list(taken)
        self.still_at = max(self.still_at, now() + stride.duration_s)
        self._bus.keep_clear(hold_ms / 1000)
        # The hold counts from the frame's arrival, which only the reply vouches for.
        self._hold_after_reply_s = 0 if stride.followed else hold_ms / 1000
        return data

    async def _send_stride(self, stride: Stride) -> None:
        sent: list[int] = []

        def encode() -> bytes:
            data = self._encode(stride)
            sent[:] = self._unanswered
            return data

        while stride.positions:
            try:
                reply = await self._bus.send(requests.motion(encode, *_MOVES))
            except RobotError:
                self.joints.note(dict.fromkeys(sent))
                raise
            if reply == requests.CHARGER_REFUSAL:
                raise RobotError("on_charger")
            results = protocol.results(reply)
            self.require_success({servo: results.get(servo, 0) for servo in sent})
