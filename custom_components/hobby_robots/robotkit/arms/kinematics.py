"""The geometry of a turning base with three parallel hinges, in cm and degrees."""

from dataclasses import dataclass
import math
from typing import NamedTuple

# No arm's base is narrower.
_BASE_RADIUS_CM = 4.0
# Absorbs the rounding of floats, so that a point on a boundary is within it.
EPSILON = 1e-6


class Point(NamedTuple):
    """Forward, left and up from the origin, which is on the base's axis."""

    x: float
    y: float
    z: float


class Angles(NamedTuple):
    """A value for each joint that moves the tip. The fields are the joints' parts."""

    # To the left of straight ahead.
    base: float
    # Above the horizontal.
    shoulder: float
    # These two bend upward from the link before.
    elbow: float
    wrist_pitch: float

    @property
    def pitch(self) -> float:
        """How far the hand points above the horizontal."""
        return self.shoulder + self.elbow + self.wrist_pitch


# Every servo is at its centre.
UPRIGHT = Angles(0, 90, 0, 0)


class Links(NamedTuple):
    """An arm's lengths."""

    # From the origin up to the shoulder's axis.
    base_height: float
    upper_arm: float
    forearm: float
    # From the wrist's axis to the closed gripper's tip.
    hand: float


@dataclass(frozen=True, kw_only=True)
class Geometry:
    """How an arm is built."""

    links: Links
    # How far the table is below the origin.
    table_depth: float
    # 1 where a servo's position rises with its angle, -1 where it falls.
    signs: Angles
    lowest: Angles
    highest: Angles

    @property
    def length(self) -> float:
        """How far the tip is from the shoulder when the arm is straight."""
        return sum(self.links[1:])

    def _chain(self, angles: Angles) -> list[tuple[float, float]]:
        """Return how far out and how high the elbow, the wrist and the tip are."""
        out, z, slope, chain = 0.0, self.links.base_height, 0.0, []
        for length, bend in zip(self.links[1:], angles[1:], strict=True):
            slope += math.radians(bend)
            out, z = out + length * math.cos(slope), z + length * math.sin(slope)
            chain.append((out, z))
        return chain

    def tip(self, angles: Angles) -> Point:
        """Return where the gripper's tip is."""
        (out, z), base = self._chain(angles)[-1], math.radians(angles.base)
        return Point(out * math.cos(base), out * math.sin(base), z)

    def distance_from_base(self, out: float, z: float) -> float:
        """Return how clear of the base a point is; it is negative within it."""
        return max(abs(out) - _BASE_RADIUS_CM, z - self.links.base_height)

    def clearance(self, angles: Angles) -> float:
        """Return how clear the arm is of the table, and its tip of the base."""
        chain = self._chain(angles)
        lowest = min(z for _, z in chain)
        return min(lowest + self.table_depth, self.distance_from_base(*chain[-1]))

    def excess(self, angles: Angles) -> list[float]:
        """Return how far each joint is beyond its limits."""
        joints = zip(angles, self.lowest, self.highest, strict=True)
        return [max(low - angle, angle - high, 0) for angle, low, high in joints]

    def solve(
        self,
        point: Point,
        pitch: float,
        *,
        base: float,
        elbow_up: bool = True,
        slack_cm: float = EPSILON,
    ) -> Angles | None:
        """Return the angles for a point that the base faces, or has its back to.

        They may be beyond the limits. A straight arm may fall short by the slack.
        """
        height, upper, fore, hand = self.links
        facing, slope = math.radians(base), math.radians(pitch)
        out = point.x * math.cos(facing) + point.y * math.sin(facing)
        out, up = (
            out - hand * math.cos(slope),
            point.z - hand * math.sin(slope) - height,
        )
        to_wrist = math.hypot(out, up)
        if not abs(upper - fore) <= to_wrist <= upper + fore + slack_cm:
            return None
        cosine = (to_wrist**2 - upper**2 - fore**2) / (2 * upper * fore)
        bend = math.acos(min(max(cosine, -1), 1)) * (-1 if elbow_up else 1)
        drop = math.atan2(fore * math.sin(bend), upper + fore * math.cos(bend))
        shoulder = nearest_turn(math.degrees(math.atan2(up, out) - drop), 90)
        elbow = math.degrees(bend)
        return Angles(base, shoulder, elbow, nearest_turn(pitch - shoulder - elbow, 0))


def bearing(point: Point) -> float:
    """Return the angle at which the base faces a point."""
    return math.degrees(math.atan2(point.y, point.x)) if point.x or point.y else 0.0


def nearest_turn(angle: float, to: float, period: float = 360) -> float:
    """Return the angle, give or take whole periods, that is nearest to another."""
    return to + math.remainder(angle - to, period)
