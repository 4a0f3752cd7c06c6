"""Two wheels on a floor, whose pose is worked out only when someone asks."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
import math


@dataclass(frozen=True)
class Leg:
    """A stretch of steady motion; forward and clockwise are positive."""

    speed_cm_s: float
    spin_deg_s: float
    seconds: float


@dataclass(frozen=True)
class Pose:
    """A place in cm and degrees; the robot starts facing +x, with +y on its right."""

    x: float = 0.0
    y: float = 0.0
    heading: float = 0.0
    travel: float = 0.0

    def after(self, leg: Leg, seconds: float) -> Pose:
        """Return where some seconds of a leg lead."""
        path = leg.speed_cm_s * seconds
        turn = leg.spin_deg_s * seconds
        half = math.radians(turn) / 2
        chord = path * math.sin(half) / half if half else path
        bearing = math.radians(self.heading) + half
        return Pose(
            self.x + chord * math.cos(bearing),
            self.y + chord * math.sin(bearing),
            self.heading + turn,
            self.travel + abs(path),
        )


class Wheels:
    """Runs through a list of legs, then stands still."""

    def __init__(self, clock: Callable[[], float]) -> None:
        """Stand at the origin."""
        self._clock = clock
        self._pose = Pose()
        self._legs: deque[Leg] = deque()
        self._since = 0.0

    @property
    def pose(self) -> Pose:
        """Where the wheels are now."""
        leg = self.leg
        return self._pose.after(leg, self._clock() - self._since) if leg else self._pose

    @property
    def leg(self) -> Leg | None:
        """The leg under way."""
        while self._legs and self._since + self._legs[0].seconds <= self._clock():
            done = self._legs.popleft()
            self._pose = self._pose.after(done, done.seconds)
            self._since += done.seconds
        return self._legs[0] if self._legs else None

    @property
    def seconds_left(self) -> float:
        """The time until the wheels stand still."""
        if self.leg is None:
            return 0.0
        return self._since + sum(leg.seconds for leg in self._legs) - self._clock()

    def run(self, legs: Iterable[Leg]) -> None:
        """Give up the present motion for another, or for none."""
        self._pose = self.pose
        self._legs = deque(leg for leg in legs if leg.speed_cm_s or leg.spin_deg_s)
        self._since = self._clock()
