"""Turns a file for one Hiwonder arm into one for another.

The arms have the same joints, but not all their servos count the same way.
"""

from collections.abc import Set as AbstractSet
from dataclasses import replace

from ..errors import BadInputError
from .fitting import apparent_units, fit, units_of
from .host import RoutineHost
from .routine import Draft, DraftFrame, Frame, Program, Units

_ELBOW, _SHOULDER = 4, 5
# The servos of each arm that count the other way from a LeArm's.
_LEARM = frozenset[int]()
_XARM = _ARMPI = frozenset({_ELBOW, _SHOULDER})
_ARMPI_MINI = frozenset({_ELBOW})
_BY_MODEL = {"learm": _LEARM, "learm_ai": _LEARM, "xarm": _XARM}
# Only its servos tell which of the Raspberry Pi robots a file is for.
_BY_SERVOS = {
    (Units.BUS, frozenset({1, 2, 3, 4, 5, 6})): _ARMPI,
    (Units.PWM, frozenset({1, 3, 4, 5, 6})): _ARMPI_MINI,
}
_CENTRES = {Units.PWM: 1500, Units.BUS: 500}


def reversed_servos(model: str) -> frozenset[int]:
    """Return the servos of an arm that count the other way from a LeArm's."""
    return _BY_MODEL[model]


def fit_to_model(draft: Draft, host: RoutineHost) -> tuple[Frame, ...]:
    """Return a draft's frames as this model needs them, or refuse it."""
    if draft.program is Program.ALPHA1 and host.model_key != "alpha1":
        raise BadInputError("file_for_alpha1")
    own, units = _BY_MODEL.get(host.model_key), units_of(host.joints())
    foreign = apparent_units(draft) not in (None, units)
    if own is None or draft.program is None or foreign:
        return fit(draft, host)
    if (source := _source(draft, units, own)) is None:
        # A joint or a position that this arm lacks is the plainer reason.
        fit(draft, host)
        raise BadInputError("file_other_arm")
    frames = [_mirrored(frame, source ^ own, _CENTRES[units]) for frame in draft.frames]
    # Mirrored positions may no longer look like their units.
    return fit(replace(draft, frames=frames, units=units), host)


def _source(draft: Draft, units: Units, own: frozenset[int]) -> frozenset[int] | None:
    """Return the reversed servos of the arm that a file was made for, if known."""
    match draft.program:
        case Program.RASPBERRY_PI:
            ids = frozenset(int(n) for frame in draft.frames for n in frame.values)
            return _BY_SERVOS.get((units, ids))
        case Program.ARM if units is Units.BUS:
            return _XARM
        case Program.BUS_BOARD:
            # Of these arms, only an xArm has a board that this program can drive.
            return own if own == _XARM else None
    return _LEARM


def _mirrored(frame: DraftFrame, servos: AbstractSet[int], centre: int) -> DraftFrame:
    values = {
        int(servo): 2 * centre - position if servo in servos else position
        for servo, position in frame.values.items()
    }
    return replace(frame, values=values)
