"""What routines use of the robot that plays them."""

from collections.abc import Callable
from dataclasses import dataclass

from ..channel import Channel
from ..joints import Joints
from ..state import Signals


@dataclass(frozen=True, kw_only=True)
class RoutineHost:
    """A robot's joints, its traffic, and its listeners."""

    model_key: str
    # Looked up each time, since a LeArm AI's are replaced when its servos change.
    joints: Callable[[], Joints | None]
    channel: Channel
    events: Signals
    changes: Signals
    # How long an endless routine may last.
    limit_s: float
