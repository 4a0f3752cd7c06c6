"""Moves an arm's tip by a stick, in steps so short that none outlasts the hand."""

from ..clock import now, sleep_until
from ..driving import Course
from ..errors import RobotError
from ..motion import JointMove, Movement, Run
from .arm import Arm
from .kinematics import EPSILON, Angles, Geometry, Point, bearing, nearest_turn

_STEP_S = 0.2
_STEP_CM = 8 * _STEP_S
_STEP_DEGREES = 60 * _STEP_S
# An arm that is all but straight, or all but over its base, turns far for a short way.
_FRACTIONS = [0.5**n for n in range(7)]
# The hand keeps its pitch, and tilts only as far as it has to.
_TILTS = sorted(range(-8, 9), key=abs)
# A straight arm, such as one just switched on, can still lean this far off its line.
_SLACK_CM = 0.5
# An elbow that reads as bent downward by no more than this is straight.
_STRAIGHT_DEGREES = 3


class TipJog:
    """One hold of the stick. Each course takes effect at the next step."""

    def __init__(self, arm: Arm) -> None:
        """Take hold, without moving anything."""
        # The tip can go no further on this course.
        self.blocked = False
        # Why it could not set off. Its caller learns that only after the stop.
        self.refusal: RobotError | None = None
        self._arm = arm
        self._course = Course(0, 0)

    def steer(self, course: Course, lease_s: float) -> Movement:
        """Hold a course until the lease runs out."""
        self._course = course
        return Movement(perform=self._perform, limit_s=lease_s, leased=True)

    async def _perform(self, run: Run) -> None:
        arm = self._arm
        assert arm.joints.follow is not None
        try:
            angles = await arm.settle()
        except RobotError as error:
            self.refusal = error
            raise
        # Kept apart from the servos' whole units, which would swallow a slow step.
        aim = arm.geometry.tip(angles)
        while True:
            step = _step(arm.geometry, angles, aim, self._course)
            self.blocked, due = step is None, now() + _STEP_S
            if step is not None:
                angles, aim = step
                positions = arm.positions(angles)
                await arm.joints.send(JointMove(dict(positions), _STEP_S, True))
                due = now() + _STEP_S
                run.under_way()
                await arm.joints.follow(positions.keys(), followed=True)
                # Steps that piled up on a stalled path would arrive as one leap.
                await arm.confirm_delivery()
            await sleep_until(due)


def _step(
    geometry: Geometry, angles: Angles, aim: Point, course: Course
) -> tuple[Angles, Point] | None:
    """Return the longest step on a course that the arm can take, and its aim."""
    way = course.ahead, -course.right, course.up
    full_cm = _STEP_CM / max(sum(axis**2 for axis in way) ** 0.5, 1)
    for fraction in _FRACTIONS:
        point = Point._make(
            at + axis * full_cm * fraction for at, axis in zip(aim, way, strict=True)
        )
        # The tip may pass over the base, and need not turn it round for that.
        base = nearest_turn(bearing(point), angles.base, 180)
        for tilt in _TILTS:
            found = geometry.solve(
                point,
                angles.pitch + tilt,
                base=base,
                elbow_up=angles.elbow <= _STRAIGHT_DEGREES,
                slack_cm=_SLACK_CM,
            )
            if found is not None and _may_go(geometry, angles, found):
                return found, point
    return None


def _may_go(geometry: Geometry, start: Angles, end: Angles) -> bool:
    """Tell whether a step is gentle and allowed. What is out of bounds may come in."""
    excesses = zip(geometry.excess(start), geometry.excess(end), strict=True)
    return (
        all(abs(a - b) <= _STEP_DEGREES for a, b in zip(start, end, strict=True))
        and all(after <= before + EPSILON for before, after in excesses)
        and geometry.clearance(end) >= min(geometry.clearance(start), 0) - EPSILON
    )
