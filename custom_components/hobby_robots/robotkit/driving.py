"""Driving for a time, or for as long as a lease is renewed."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import StrEnum
import math

from .motion import Kind, Movement, Run


class Direction(StrEnum):
    """The ways to drive."""

    FORWARD = "forward"
    BACKWARD = "backward"
    LEFT = "left"
    RIGHT = "right"
    SPIN_LEFT = "spin_left"
    SPIN_RIGHT = "spin_right"


_AXES = {
    Direction.FORWARD: (1.0, 0.0),
    Direction.BACKWARD: (-1.0, 0.0),
    Direction.LEFT: (1.0, -0.5),
    Direction.RIGHT: (1.0, 0.5),
    Direction.SPIN_LEFT: (0.0, -1.0),
    Direction.SPIN_RIGHT: (0.0, 1.0),
}


@dataclass(frozen=True)
class Course:
    """A joystick's position: each axis from -1 to 1, forward and right positive."""

    ahead: float
    right: float
    # Only an arm's tip goes up.
    up: float = 0.0

    @classmethod
    def toward(cls, direction: str, speed: float) -> Course:
        """Return the course of a named direction at a speed in percent."""
        ahead, right = _AXES[Direction(direction)]
        return cls(ahead * speed / 100, right * speed / 100)

    @property
    def effort(self) -> float:
        """How hard the stick is pushed, from 0 to 1."""
        return max(abs(self.ahead), abs(self.right))

    @property
    def direction(self) -> Direction:
        """The nearest named direction, for robots that have no others."""
        degrees = abs(math.degrees(math.atan2(self.right, self.ahead)))
        if degrees < 20:
            return Direction.FORWARD
        if degrees > 125:
            return Direction.BACKWARD
        if degrees < 65:
            return Direction.RIGHT if self.right > 0 else Direction.LEFT
        return Direction.SPIN_RIGHT if self.right > 0 else Direction.SPIN_LEFT


def nearest_step(effort: float, steps: int) -> int:
    """Map an effort up to 1 onto steps 1 to `steps`, with its sign. Only 0 gives 0."""
    if not effort:
        return 0
    return int(math.copysign(max(1, math.floor(abs(effort) * steps + 0.5)), effort))


class Wheels:
    """A robot that drives, or walks."""

    # It finishes each pass, so that a drive outlasts its duration.
    walks = False

    def __init__(
        self,
        follow: Callable[[Course, Run], Awaitable[None]],
        *,
        proportional: bool = False,
        needs_full_attention: bool = False,
    ) -> None:
        """Take the family's way to hold a course until it is cancelled."""
        self.proportional = proportional
        # A sound, a colour or a servo's move would leave it driving and deaf.
        self.needs_full_attention = needs_full_attention
        self._follow = follow

    def drive(self, direction: str, speed: float, duration: float) -> Movement:
        """Drive for a number of seconds."""
        return self._movement(Course.toward(direction, speed), duration, leased=False)

    def steer(self, course: Course, lease_s: float) -> Movement:
        """Hold a course, which is not the centre, until the lease runs out."""
        return self._movement(course, lease_s, leased=True)

    def _movement(self, course: Course, seconds: float, *, leased: bool) -> Movement:
        return Movement(
            kind=Kind.DRIVE,
            perform=lambda run: self._follow(course, run),
            limit_s=seconds,
            leased=leased,
        )
