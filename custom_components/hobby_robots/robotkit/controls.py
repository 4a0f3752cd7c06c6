"""Controls, and the operations that they return.

A control is a function that checks its input, sends nothing, and returns an operation
for `Robot.do`. So a request to several robots is checked whole before any moves.
"""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any

from .former_names import former_field
from .motion import Movement
from .outbox import Command

type Response = dict[str, Any]
type Job = Callable[[], Awaitable[Response | None]]
# None is an operation that needed nothing of the robot.
type Operation = Command | Movement | Job | None
type Rgb = tuple[int, int, int]

BLACK: Rgb = (0, 0, 0)
WHITE: Rgb = (255, 255, 255)


@dataclass(frozen=True)
class _MarkedJob:
    job: Job

    def __call__(self) -> Awaitable[Response | None]:
        return self.job()


class Offline(_MarkedJob):
    """A job on what is kept here. Call it directly: `Robot.do` would need the link."""


class Risky(_MarkedJob):
    """A job that drops this robot, from an action that is harmless on others."""


@dataclass(frozen=True)
class MovingJob(_MarkedJob):
    """A job that carries out a movement, and then responds."""

    movement: Movement


@dataclass(frozen=True)
class LampState:
    """What a lamp shows."""

    rgb: Rgb
    effect: str | None = None


@former_field("glow", "state")
@dataclass(frozen=True, kw_only=True)
class LampChange:
    """What a lamp is asked to show, and how to get there."""

    state: LampState
    fade_s: float | None = None
    # Blink for this long, then go back to what was shown.
    flash_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Lamp:
    """An LED. Its state is a LampState."""

    show: Callable[[LampChange], Operation]
    colour: bool = False
    fades: bool = False
    flashes: bool = False
    effects: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choice:
    """A setting with named values."""

    options: tuple[str, ...]
    choose: Callable[[str], Operation]


@dataclass(frozen=True)
class Level:
    """A setting that is a whole number."""

    values: range
    set: Callable[[int], Operation]
