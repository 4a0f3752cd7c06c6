"""Servos that measure where they are, and may read just beyond a limit."""

from collections.abc import Callable, Mapping
from typing import override

from ...errors import BadInputError
from ...joints import Joint, Joints

_SLACK_DEGREES = 3


class MeasuredJoints(Joints):
    """Joints that take a reading back, as the limit that it is just beyond."""

    @override
    def resolve(
        self, values: Mapping[object, float], convert: Callable[[Joint, float], int]
    ) -> dict[int, int]:
        def with_slack(joint: Joint, value: float) -> int:
            try:
                return convert(joint, value)
            except BadInputError:
                if convert is Joint.at_angle:
                    value = joint.position_at_zero + value * joint.units_per_degree
                within = min(max(value, joint.low), joint.high)
                if abs(value - within) > _SLACK_DEGREES * joint.units_per_degree:
                    raise
                return round(within)

        return super().resolve(values, with_slack)
