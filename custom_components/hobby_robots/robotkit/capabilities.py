"""What a robot can do. Entities, actions, the card and voice all follow from it.

A control is a function that checks its input, sends nothing, and returns a deed for
`Robot.do`. So a request to several robots is checked whole before any of them moves.
"""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .motion import Movement
from .outbox import Command

if TYPE_CHECKING:
    from .animations import Animations
    from .driving import Wheels
    from .joints import Joints
    from .routines.repertoire import Routines
    from .sounds import Sounds

type Response = dict[str, Any]
type Job = Callable[[], Awaitable[Response | None]]
# None is a deed that needed nothing of the robot.
type Deed = Command | Movement | Job | None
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
class Glow:
    """What a lamp shows."""

    rgb: Rgb
    effect: str | None = None


@dataclass(frozen=True, kw_only=True)
class LampChange:
    """What a lamp is asked to show, and how to get there."""

    glow: Glow
    fade_s: float | None = None
    # Blink for this long, then go back to what was shown.
    flash_s: float | None = None


@dataclass(frozen=True, kw_only=True)
class Lamp:
    """An LED. Its state is a Glow."""

    show: Callable[[LampChange], Deed]
    colour: bool = False
    fades: bool = False
    flashes: bool = False
    effects: tuple[str, ...] = ()


@dataclass(frozen=True)
class Choice:
    """A setting with named values."""

    options: tuple[str, ...]
    choose: Callable[[str], Deed]


@dataclass(frozen=True)
class Level:
    """A setting that is a whole number."""

    values: range
    set: Callable[[int], Deed]


@dataclass(kw_only=True)
class Capabilities:
    """A robot's readings, events and controls, each under the key of its state."""

    readings: set[str] = field(default_factory=set)
    # The values that a reading with named values can take.
    reading_options: dict[str, tuple[str, ...]] = field(default_factory=dict)
    events: dict[str, tuple[str, ...]] = field(default_factory=dict)
    buttons: dict[str, Callable[[], Deed]] = field(default_factory=dict)
    switches: dict[str, Callable[[bool], Deed]] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=dict)
    levels: dict[str, Level] = field(default_factory=dict)
    lamps: dict[str, Lamp] = field(default_factory=dict)
    # By action name; the action's fields, but for `wait` and `confirm`, are keywords.
    actions: dict[str, Callable[..., Deed]] = field(default_factory=dict)
    # States that are what was last sent, since the robot cannot be asked.
    assumed: set[str] = field(default_factory=set)

    wheels: Wheels | None = None
    joints: Joints | None = None
    animations: Animations | None = None
    sounds: Sounds | None = None
    routines: Routines | None = None

    def add_named_readings(self, options: Mapping[str, tuple[str, ...]]) -> None:
        """Declare readings whose values are names."""
        self.readings.update(options)
        self.reading_options.update(options)
