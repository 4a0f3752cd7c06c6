"""The routines that come with a robot. They are the YAML files beside this one.

A file has `models` and `routines`, each a list of frames as `save_routine` takes them.
An arm's angles are a LeArm's, which stands straight up at 90 degrees.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import dropwhile
from typing import Any, cast

from ...joints import Joint, Joints
from ..arms import reversed_servos
from ..files.structured import read_structure
from ..fitting import fit, units_of
from ..form import read_frames
from ..host import RoutineHost
from ..routine import Draft, DraftFrame, Routine

type BuiltIns = Mapping[str, list[DraftFrame]]

_UPRIGHT_DEGREES = 90


@cache
def _by_model() -> dict[str, BuiltIns]:
    found: dict[str, BuiltIns] = {}
    for path in files(__name__).iterdir():
        if path.name.endswith(".yaml"):
            data = cast("dict[str, Any]", read_structure(path.read_text("utf-8")))
            routines = {name: read_frames(f) for name, f in data["routines"].items()}
            found |= dict.fromkeys(data["models"], routines)
    return found


def read_built_ins(model: str) -> BuiltIns:
    """Return a model's routines by name. It blocks."""
    return _by_model().get(model, {})


def fit_built_ins(built_ins: BuiltIns, host: RoutineHost) -> list[Routine]:
    """Make routines do with the parts that a robot has, within its owner's limits."""
    routines, units = [], units_of(host.joints())
    for name, written in built_ins.items():
        adapted = (_adapted(frame, host) for frame in written)
        # It begins with the first thing that this robot can do.
        if frames := list(dropwhile(lambda f: not (f.values or f.extras), adapted)):
            fitted = fit(Draft(frames), host)
            routines.append(Routine(id=name, name=name, units=units, frames=fitted))
    return routines


def _adapted(frame: DraftFrame, host: RoutineHost) -> DraftFrame:
    positions, angles = {}, cast("Mapping[str, float]", frame.values)
    if (joints := host.joints()) is not None:
        # By the model's word for a joint, which the owner may have given to another.
        positions = {
            joint.id: _position(joint, angles[joint.part], joints, host)
            for joint in joints.by_id.values()
            if joint.part is not None and joint.part in angles
        }
    extras = frame.extras if host.sounds else replace(frame.extras, sounds=())
    return DraftFrame(frame.duration_s, positions, extras=extras)


def _position(joint: Joint, degrees: float, joints: Joints, host: RoutineHost) -> float:
    zero: float = joint.position_at_zero
    if (board := joints.board) is not None:
        zero, degrees = (
            (board.servo.low + board.servo.high) / 2,
            degrees - _UPRIGHT_DEGREES,
        )
        by_model = joint.id in reversed_servos(host.model_key)
        if by_model != (joint.part in host.reversed_joints):
            degrees = -degrees
    return min(max(zero + degrees * joint.units_per_degree, joint.low), joint.high)
