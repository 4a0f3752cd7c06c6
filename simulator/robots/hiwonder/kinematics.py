"""Where an arm's tip is, and where the LeArm AI's joints go to put it at a point."""

import cmath
from collections.abc import Mapping
from dataclasses import dataclass
import math

TURNTABLE_CM = 2.89
UPPER_ARM_CM = 10.43
FOREARM_CM = 8.9
HAND_CM = 17.7

type Point = tuple[float, float, float]


@dataclass(frozen=True)
class Linkage:
    """An arm's lengths in cm, and how its servos are fitted."""

    shoulder_height: float
    # For servos 5, 4 and 3: the link that it turns, and 1 if a rising position lifts
    # an arm that reaches forward.
    links: tuple[tuple[float, int], ...]

    def tip(self, degrees: Mapping[int, float]) -> tuple[Point, float]:
        """Return the tip's place and pitch, for the servos' degrees from centre."""
        pitch, end = 90.0, 1j * self.shoulder_height
        for servo, (length, lifts) in zip((5, 4, 3), self.links, strict=True):
            pitch += lifts * degrees[servo]
            end += cmath.rect(length, math.radians(pitch))
        plan = cmath.rect(end.real, math.radians(degrees[6]))
        return (plan.real, plan.imag, end.imag), pitch


LEARM = Linkage(TURNTABLE_CM, ((UPPER_ARM_CM, -1), (FOREARM_CM, 1), (HAND_CM, 1)))
XARM = Linkage(6.8, ((9.8, 1), (9.7, -1), (16.5, 1)))


def solve(point: Point, pitch: int, pitches: range) -> dict[int, float] | None:
    """Return degrees from centre for servos 3 to 6, at the nearest pitch that fits."""
    for candidate in sorted(pitches, key=lambda other: abs(other - pitch)):
        if (angles := _angles(point, candidate)) is not None:
            return angles
    return None


def _angles(point: Point, pitch: int) -> dict[int, float] | None:
    forward, left, up = point
    reach = math.hypot(forward, left) - HAND_CM * math.cos(math.radians(pitch))
    height = up - TURNTABLE_CM - HAND_CM * math.sin(math.radians(pitch))
    cosine = (reach**2 + height**2 - UPPER_ARM_CM**2 - FOREARM_CM**2) / (
        2 * UPPER_ARM_CM * FOREARM_CM
    )
    if abs(cosine) > 1:
        return None
    bend = math.acos(cosine)
    lift = math.atan2(FOREARM_CM * math.sin(bend), UPPER_ARM_CM + FOREARM_CM * cosine)
    shoulder = math.degrees(math.atan2(height, reach) + lift)
    elbow = -math.degrees(bend)
    angles = {
        6: math.degrees(math.atan2(left, forward)),
        5: 90 - shoulder,
        4: elbow,
        3: pitch - shoulder - elbow,
    }
    return angles if all(abs(angle) < 90 for angle in angles.values()) else None
