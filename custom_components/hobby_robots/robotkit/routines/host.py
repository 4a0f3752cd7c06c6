"""What routines use of the robot that plays them."""

from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass

from ..animations import Animations
from ..channel import Channel
from ..controls import Lamp, Operation
from ..driving import Wheels
from ..joints import Joints
from ..routine_lane import RoutineLane
from ..sounds import Sounds
from ..state import Signals


@dataclass(frozen=True, kw_only=True)
class RoutineHost:
    """A robot's parts, its traffic, and its listeners."""

    model_key: str
    # Looked up each time, since a LeArm AI's are replaced when its servos change.
    joints: Callable[[], Joints | None]
    wheels: Wheels | None
    sounds: Sounds | None
    animations: Animations | None
    lamp: Lamp | None
    # The parts whose servos, by the owner's word, turn the other way from the model's.
    reversed_joints: Collection[str]
    lane: RoutineLane
    # Carries out a sound or a change of the lamp.
    do: Callable[[Operation], Awaitable[object]]
    channel: Channel
    events: Signals
    changes: Signals
    # How long a routine may last if it is endless, drives, or plays animations.
    limit_s: float
