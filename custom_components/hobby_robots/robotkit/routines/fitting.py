"""Checks frames against one robot's parts and limits."""

from collections.abc import Callable, Mapping
from functools import cache
from statistics import median

from ..errors import BadInputError
from ..joints import Joint, Joints
from ..numbers import as_number
from .extras import fit_extras, lacking
from .host import RoutineHost
from .routine import LONGEST_FRAME_S, Draft, DraftFrame, Frame, Routine, Units

_HIGHEST_DEGREES = 180
_HIGHEST_BUS = 1000
# A slip in one or two numbers says nothing of the units that were meant.
_FEWEST_TO_GUESS_BY = 4
# A servo that rests at a limit can read just beyond it.
_READING_SLACK_DEGREES = 3
_IN_A_FRAME = {
    "unknown_joint": "frame_unknown_joint",
    "angle_out_of_range": "frame_angle_out_of_range",
    "position_out_of_range": "frame_position_out_of_range",
}


def units_of(joints: Joints | None) -> Units:
    """Return what a robot's positions count."""
    if joints is None or joints.board is None:
        return Units.DEGREES
    return Units.PWM if joints.board.servo.high > _HIGHEST_BUS else Units.BUS


def fit(draft: Draft, host: RoutineHost, *, exact: bool = False) -> tuple[Frame, ...]:
    """Return a draft's frames by servo id, or refuse the first that does not fit.

    Unless exact, a position just beyond a limit is taken as a move would take it.
    """
    joints, frames = host.joints(), []
    place = None if joints is None else _placer(draft, joints, exact=exact)
    for number, written in enumerate(draft.frames, 1):
        duration_s, posed = written.duration_s, bool(written.values)
        if not 0 <= duration_s <= LONGEST_FRAME_S:
            raise BadInputError(
                "frame_duration", frame=number, value=duration_s, high=LONGEST_FRAME_S
            )
        if posed and place is None:
            raise lacking(host, number, "angles" if written.are_angles else "positions")
        positions = {} if place is None else place(number, written)
        extras = fit_extras(host, number, written.extras, duration_s, posed=posed)
        frames.append(Frame(duration_s, positions, extras))
    if any(frame.positions for frame in frames):
        if draft.units is not None or draft.from_vendor:
            check_units(apparent_units(draft), joints)
    elif not any(frame.extras for frame in frames):
        raise BadInputError("routine_empty")
    return tuple(frames)


def _placer(
    draft: Draft, joints: Joints, *, exact: bool
) -> Callable[[int, DraftFrame], dict[int, int]]:
    """Return the way to turn a draft's frame of some number into positions."""
    find = cache(joints.find)

    def position(joint: Joint, value: float, *, is_angle: bool) -> int:
        convert = Joint.at_angle if is_angle else Joint.at_position
        try:
            return convert(joint, value)
        except BadInputError:
            if exact:
                raise
            return joints.resolve({joint.id: value}, convert)[joint.id]

    def place(number: int, written: DraftFrame) -> dict[int, int]:
        positions: dict[int, int] = {}
        for servo, value in written.values.items():
            try:
                joint = find(servo)
                at = position(joint, value, is_angle=written.are_angles)
            except BadInputError as error:
                raise _misfit(error, number, servo, draft, joints) from None
            if joint.id in positions:
                raise BadInputError(
                    "frame_joint_twice", frame=number, joint=joint.label
                )
            positions[joint.id] = at
        return positions

    return place


def check_fit(routine: Routine, host: RoutineHost) -> None:
    """Refuse a routine that a change of model or of limits has left behind."""

    def check(frames: tuple[Frame, ...]) -> None:
        written = [
            DraftFrame(f.duration_s, f.positions, extras=f.extras) for f in frames
        ]
        fit(Draft(written, routine.units), host, exact=True)

    try:
        check(routine.outline)
    except BadInputError:
        # Slow, but it says where the first fault is.
        check(routine.frames)
        raise


def check_units(found: Units | None, joints: Joints | None) -> None:
    """Refuse positions that are within the limits but mean something else here."""
    if found not in (None, units := units_of(joints)):
        raise BadInputError("other_units", found=found, units=units)


def fit_pose(pose: Mapping[int, int], joints: Joints, number: int) -> dict[int, int]:
    """Check a pose that is to be the frame of this number."""
    positions = {}
    for joint in joints.by_id.values():
        if (found := pose.get(joint.id)) is None:
            continue
        positions[joint.id] = within = min(max(found, joint.low), joint.high)
        if abs(found - within) > _READING_SLACK_DEGREES * joint.units_per_degree:
            raise BadInputError(
                "frame_position_out_of_range",
                frame=number,
                joint=joint.label,
                value=found,
                low=joint.low,
                high=joint.high,
            )
    if not positions:
        raise BadInputError("pose_unknown")
    return positions


def apparent_units(draft: Draft) -> Units | None:
    """Return the units that a draft's positions are said to be in, or look like."""
    frames = [frame for frame in draft.frames if not frame.are_angles]
    if draft.units is not None and frames:
        return draft.units
    values = [value for frame in frames for value in frame.values.values()]
    if len(values) < _FEWEST_TO_GUESS_BY:
        return None
    if max(values) <= _HIGHEST_DEGREES and not draft.from_vendor:
        return Units.DEGREES
    if max(values) <= _HIGHEST_BUS:
        return Units.BUS
    return Units.PWM if median(values) > _HIGHEST_BUS else None


def _misfit(
    error: BadInputError, number: int, servo: object, draft: Draft, joints: Joints
) -> BadInputError:
    """Place a joint's error in its frame, with the likely cause if there is one."""
    key = _IN_A_FRAME[error.key]
    values: dict[str, object] = {**error.values, "frame": number}
    found, units = apparent_units(draft), units_of(joints)
    foreign = found not in (None, units)
    if error.key == "unknown_joint":
        channels = _channels_to_list(servo, draft, joints)
        if channels and draft.from_vendor and not foreign:
            key, values = "frame_unlisted_channel", values | {"channels": channels}
        elif foreign or draft.from_vendor:
            key = "frame_other_joints"
    elif error.key == "position_out_of_range":
        if foreign:
            key, values = "frame_other_units", values | {"found": found, "units": units}
        elif draft.from_vendor and joints.find(servo).grip is not None:
            key = "frame_other_gripper"
    return BadInputError(key, **values)


def _channels_to_list(servo: object, draft: Draft, joints: Joints) -> list[int]:
    """Return a draft's unlisted channels, if the board can have this one."""
    if joints.board is None or as_number(servo) not in joints.board.ids:
        return []
    used = {as_number(each) for frame in draft.frames for each in frame.values}
    return [n for n in joints.board.ids if n in used and n not in joints.by_id]
