"""Our own written form: what `save_routine` takes and `export_routine` gives."""

from collections.abc import Mapping

from ..controls import Response
from ..errors import BadInputError
from ..joints import Joints
from ..names import plain
from ..numbers import as_float
from .extras import EXTRA_KEYS, read_extras, write_extras
from .fitting import units_of
from .routine import Draft, DraftFrame, Routine, Units, check_frame_count

_DEFAULT_DURATION_S = 1
_FRAME_KEYS = ("duration", "angles", "positions", *EXTRA_KEYS)


def read_form(written: object) -> Draft:
    """Read a whole routine, or a bare list of frames."""
    if isinstance(written, Mapping) and len(written) == 1 and "frames" not in written:
        # An action's response has the routine under its robot's device id.
        (inner,) = written.values()
        written = inner if isinstance(inner, Mapping) else None
    if isinstance(written, list) and all(isinstance(f, Mapping) for f in written):
        return Draft(read_frames(written))
    if not isinstance(written, Mapping) or "frames" not in written:
        raise BadInputError("file_unknown")
    name = written.get("name")
    return Draft(
        read_frames(written["frames"]),
        _read_units(written.get("units")),
        name if isinstance(name, str) else None,
    )


def _read_units(written: object) -> Units | None:
    if written is None:
        return None
    try:
        return Units(plain(_brief(written)))
    except ValueError:
        raise BadInputError(
            "not_one_of", field="units", value=_brief(written), allowed=list(Units)
        ) from None


def read_frames(written: object) -> list[DraftFrame]:
    """Read a list of frames."""
    if not isinstance(written, list | tuple):
        raise BadInputError("frames_not_a_list")
    check_frame_count(len(written))
    return [_read_frame(number, each) for number, each in enumerate(written, 1)]


def _read_frame(number: int, written: object) -> DraftFrame:
    if not isinstance(written, Mapping) or not written:
        raise BadInputError("frame_malformed", frame=number)
    for key in written:
        if key not in _FRAME_KEYS:
            raise BadInputError(
                "frame_unknown_key", frame=number, value=key, allowed=_FRAME_KEYS
            )
    duration_s = _number(
        number, "duration", written.get("duration", _DEFAULT_DURATION_S)
    )
    extras = read_extras(number, written)
    maps = [written[key] for key in ("angles", "positions") if key in written]
    if not maps:
        return DraftFrame(duration_s, dict[str, float](), extras=extras)
    if len(maps) > 1 or not isinstance(maps[0], Mapping):
        raise BadInputError("frame_malformed", frame=number)
    values = {str(servo): _number(number, servo, at) for servo, at in maps[0].items()}
    if len(values) < len(maps[0]):
        raise BadInputError("frame_malformed", frame=number)
    return DraftFrame(duration_s, values, are_angles="angles" in written, extras=extras)


def _number(frame: int, field: object, value: object) -> float:
    if (found := as_float(value)) is None:
        raise BadInputError(
            "frame_not_a_number", frame=frame, field=field, value=_brief(value)
        )
    return found


def _brief(value: object) -> object:
    """Leave out what is within a list or a map, which can be nested without end."""
    if isinstance(value, Mapping):
        return "{…}"
    return "[…]" if isinstance(value, list | tuple) else value


def labels_of(joints: Joints) -> dict[int, str]:
    """Name the joints, but by its id any whose name would lead to another servo."""
    return {
        joint.id: joint.label if joints.find(joint.label) is joint else str(joint.id)
        for joint in joints.by_id.values()
    }


def write_form(routine: Routine, joints: Joints | None) -> Response:
    """Write a routine."""
    labels = labels_of(joints) if joints and routine.units is units_of(joints) else {}
    frames = []
    for frame in routine.frames:
        written: dict[str, object] = {"duration": frame.duration_s}
        if frame.positions:
            written["positions"] = {
                labels.get(servo, str(servo)): position
                for servo, position in frame.positions.items()
            }
        frames.append(written | write_extras(frame.extras))
    return {"name": routine.name, "units": routine.units.value, "frames": frames}
