"""Each model's servos, and what the owner's options change about them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, override

from ...errors import BadInputError
from ...joints import Board, Joint, Joints
from ...settings import Settings

_ARM_PARTS = ("gripper", "wrist_roll", "wrist_pitch", "elbow", "shoulder", "base")

PWM = Joint(id=0, low=500, high=2500, position_at_zero=500, units_per_degree=2000 / 180)
BUS = Joint(id=0, low=0, high=1000, units_per_degree=1 / 0.24)
_AI_BUS = replace(BUS, low=125, high=875)
_SLACK_DEGREES = 3


class MeasuredJoints(Joints):
    """Bus servos, which take a reading just beyond a limit back as that limit."""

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


def configured(board: Board, settings: Settings) -> list[Joint]:
    """Return the servos in use, with the owner's names, spans and limits."""
    joints: Iterable[Joint] = board.usual
    if chosen := [each for each in settings.channels or () if each in board.ids]:
        joints = (replace(board.joint(each), usual=True) for each in sorted(chosen))
    own = settings.servos
    return [_adjusted(j, board.servo, own.get(str(j.id), {})) for j in joints]


def _adjusted(joint: Joint, widest: Joint, own: Mapping[str, Any]) -> Joint:
    low, high = own.get("low", joint.low), own.get("high", joint.high)
    # Limits that were set for the other kind of servo mean nothing for this one.
    if widest.low <= low < high <= widest.high:
        joint = replace(joint, low=low, high=high)
    if span := own.get("span"):
        whole = PWM if widest == PWM else BUS
        joint = replace(joint, units_per_degree=(whole.high - whole.low) / span)
    if joint.grip is not None:
        opened, closed = (min(max(end, joint.low), joint.high) for end in joint.grip)
        joint = replace(joint, grip=(opened, closed))
    return replace(joint, name=own.get("name"))


def _arm(
    servo: Joint, low: int, high: int, grip: tuple[int, int] | None = None
) -> Board:
    gripper, *others = (
        replace(servo, id=number, part=part)
        for number, part in enumerate(_ARM_PARTS, 1)
    )
    gripper = replace(gripper, low=low, high=high, grip=grip or (low, high))
    return Board(servo=servo, ids=range(1, 7), usual=(gripper, *others))


def _board(servo: Joint, ids: range, present: range) -> Board:
    usual = (replace(servo, id=each, usual=1 <= each <= 6) for each in present)
    return Board(servo=servo, ids=ids, usual=tuple(usual))


LEARM = _arm(PWM, 1500, 2500)
# Factory actions open an xArm's gripper as far as 0, well past its usual 200.
XARM = _arm(BUS, 0, 700, grip=(200, 650))
LSC = _board(PWM, range(32), range(32))
# Id 254 would address every servo at once.
BUS_CONTROLLER = _board(BUS, range(254), range(1, 7))
OPEN = _board(PWM, range(1, 7), range(1, 7))
LEARM_AI = {"pwm": _arm(PWM, 500, 1500), "bus": _arm(_AI_BUS, 200, 700)}
AI_REST_POSE = {
    "pwm": dict(enumerate((770, 1500, 644, 511, 1255, 1500), 1)),
    "bus": dict(enumerate((226, 500, 177, 129, 408, 500), 1)),
}
