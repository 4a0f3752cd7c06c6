"""Where the LeArm AI's joints go to put its gripper at a point."""

import math

TURNTABLE_CM = 2.89
UPPER_ARM_CM = 10.43
FOREARM_CM = 8.9
HAND_CM = 17.7

type Point = tuple[float, float, float]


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
