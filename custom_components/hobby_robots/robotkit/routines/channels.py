"""Leaves out the channels that a routine holds but does not use.

The program of the PWM boards may write all 32, with or without a servo on them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..joints import Joints
from .fitting import units_of
from .routine import Draft, Routine, Units

# Where that program's sliders are until somebody moves them.
_UNTOUCHED = 1500


def trim_draft(draft: Draft, joints: Joints | None) -> Draft:
    """Return a vendor's file without its spare channels."""
    if joints is None or not draft.from_vendor:
        return draft
    spare = _spare([frame.values for frame in draft.frames], joints)
    frames = [replace(f, values=_without(f.values, spare)) for f in draft.frames]
    return replace(draft, frames=frames)


def trim_routine(routine: Routine, joints: Joints | None) -> Routine:
    """Return a routine without the channels that have since become spare."""
    if joints is None or all(
        frame.positions.keys() <= joints.by_id.keys() for frame in routine.outline
    ):
        return routine
    if not (spare := _spare([frame.positions for frame in routine.frames], joints)):
        return routine
    frames = (
        replace(f, positions=_without(f.positions, spare)) for f in routine.frames
    )
    return replace(routine, frames=tuple(frames))


def _spare(frames: Sequence[Mapping[Any, float]], joints: Joints) -> set[int]:
    """Return the channels that are not in use here, and never change."""
    poses = [frame for frame in frames if frame]
    if joints.board is None or units_of(joints) is not Units.PWM or not poses:
        return set()
    # What moves none of this robot's servos was not meant for it.
    if poses[0].keys().isdisjoint(joints.by_id):
        return set()
    return {
        servo
        for servo, position in poses[0].items()
        if servo not in joints.by_id
        and (servo in joints.board.ids or position == _UNTOUCHED)
        and all(pose.get(servo) == position for pose in poses)
    }


def _without[T](pose: Mapping[Any, T], spare: set[int]) -> dict[int, T]:
    return {servo: at for servo, at in pose.items() if servo not in spare}
