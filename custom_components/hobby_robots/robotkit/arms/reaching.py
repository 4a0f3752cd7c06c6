"""Finds the angles that put the tip at a point, or says why there are none."""

from itertools import chain
import math

from ..errors import BadInputError, show
from .kinematics import EPSILON, Angles, Geometry, Point, bearing

_WHOLE_DEGREES = sorted(range(-180, 181), key=abs)


def reach(geometry: Geometry, point: Point, pitch: float | None) -> Angles:
    """Solve with the elbow up. With no pitch, the hand is as level as it can be."""
    _check_point(geometry, point)
    if pitch is not None and (angles := _fitting(geometry, point, pitch)):
        return angles
    if (angles := _nearest_fit(geometry, point, round(pitch or 0))) is None:
        raise BadInputError("tip_beyond_limits", point=show(point))
    if pitch is not None:
        nearest = round(angles.pitch, 1) + 0.0
        raise BadInputError(
            "pitch_does_not_fit", point=show(point), value=pitch, nearest=nearest
        )
    return angles


def _check_point(geometry: Geometry, point: Point) -> None:
    shown, out = show(point), math.hypot(point.x, point.y)
    if point.z < -geometry.table_depth:
        raise BadInputError(
            "tip_below_table", value=point.z, low=0.0 - geometry.table_depth
        )
    distance = math.hypot(out, point.z - geometry.links.base_height)
    if distance > geometry.length + EPSILON:
        raise BadInputError(
            "tip_out_of_reach",
            point=shown,
            value=round(distance, 2),
            high=round(geometry.length, 2),
        )
    if geometry.distance_from_base(out, point.z) < 0:
        raise BadInputError("tip_in_base", point=shown)
    low, high = geometry.lowest.base, geometry.highest.base
    if not low - EPSILON <= (base := bearing(point)) <= high + EPSILON:
        raise BadInputError(
            "tip_too_far_round",
            point=shown,
            value=round(base, 2),
            low=round(low, 2),
            high=round(high, 2),
        )


def _nearest_fit(geometry: Geometry, point: Point, pitch: int) -> Angles | None:
    up = point.z - geometry.links.base_height
    candidates = chain(
        (pitch + offset for offset in _WHOLE_DEGREES),
        # At the edge of its reach, or between two limits, few pitches fit.
        [math.degrees(math.atan2(up, math.hypot(point.x, point.y)))],
        (pitch + offset + n / 10 for offset in _WHOLE_DEGREES for n in range(1, 10)),
    )
    return next(filter(None, (_fitting(geometry, point, p) for p in candidates)), None)


def _fitting(geometry: Geometry, point: Point, pitch: float) -> Angles | None:
    angles = geometry.solve(point, pitch, base=bearing(point))
    if angles is None or max(geometry.excess(angles)) > EPSILON:
        return None
    return angles if geometry.clearance(angles) > -EPSILON else None
