"""What a routine is, before and after it has been checked against a robot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from functools import cached_property
import unicodedata

from ..controls import Rgb
from ..driving import Direction
from ..errors import BadInputError
from ..names import plain

MOST_FRAMES = 5000
LONGEST_FRAME_S = 300
LONGEST_DRIVE_S = 30
LONGEST_NAME = 60


class Units(StrEnum):
    """What a position counts. The ranges overlap, so limits alone cannot tell."""

    PWM = "pwm"
    BUS = "bus"
    DEGREES = "degrees"


class Program(Enum):
    """The vendor's program that wrote a file, which hints at the robot."""

    ARM = auto()
    LEARM_AI = auto()
    PWM_BOARD = auto()
    BUS_BOARD = auto()
    RASPBERRY_PI = auto()
    ALPHA1 = auto()


@dataclass(frozen=True, slots=True)
class Drive:
    """A way to drive, and a speed in percent."""

    direction: Direction
    speed: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Extras:
    """What a frame holds besides joints. It is false if that is nothing."""

    drive: Drive | None = None
    sounds: tuple[str, ...] = ()
    animation: int | str | None = None
    lamp: Rgb | None = None

    def __bool__(self) -> bool:
        """Tell whether it holds anything."""
        return self is not NO_EXTRAS and self != NO_EXTRAS


NO_EXTRAS = Extras()


@dataclass(frozen=True, slots=True)
class Frame:
    """Positions by servo id, the time to reach them, and what else is done meanwhile.

    With neither positions nor extras, it is a pause.
    """

    duration_s: float
    positions: Mapping[int, int]
    extras: Extras = NO_EXTRAS


@dataclass(frozen=True, kw_only=True)
class Routine:
    """Frames that fitted the robot when they were saved."""

    # Outlasts renaming and overwriting.
    id: str
    name: str
    units: Units
    frames: tuple[Frame, ...]

    @cached_property
    def outline(self) -> tuple[Frame, ...]:
        """The few frames that first use a thing, or take a servo furthest either way.

        If these fit a robot, all do.
        """
        firsts: dict[object, int] = {}
        extremes: dict[int, tuple[int, int, int]] = {}
        frames = self.frames
        for index, frame in enumerate(frames):
            if extras := frame.extras:
                uses = frame.positions, extras.drive, extras.lamp
                key = *map(bool, uses), extras.sounds, extras.animation
                firsts.setdefault(key, index)
            for servo, at in frame.positions.items():
                first, low, high = extremes.setdefault(servo, (index, index, index))
                if at < frames[low].positions[servo]:
                    extremes[servo] = first, index, high
                elif at > frames[high].positions[servo]:
                    extremes[servo] = first, low, index
        chosen = set(firsts.values()).union(*extremes.values())
        return tuple(frames[index] for index in sorted(chosen))

    def work_out_outline(self) -> tuple[Frame, ...]:
        """Call this in a thread, lest a long routine hold up the loop when played."""
        return self.outline

    @property
    def summary(self) -> dict[str, object]:
        """Its name, its number of frames and its length in seconds."""
        return {
            "name": self.name,
            "frames": len(self.frames),
            "duration": round(sum(frame.duration_s for frame in self.frames), 3),
        }


@dataclass(frozen=True, slots=True)
class DraftFrame:
    """A frame as it was written: values by joint name or servo id."""

    duration_s: float
    values: Mapping[str, float] | Mapping[int, float]
    are_angles: bool = False
    extras: Extras = NO_EXTRAS


@dataclass(frozen=True)
class Draft:
    """Frames that have yet to be checked against a robot."""

    frames: Sequence[DraftFrame]
    units: Units | None = None
    name: str | None = None
    # From a vendor's program, none of which notes the model in its files.
    from_vendor: bool = False
    program: Program | None = None


def check_frame_count(count: int) -> None:
    """Refuse a routine of no frames, or of too many."""
    if not count:
        raise BadInputError("routine_empty")
    if count > MOST_FRAMES:
        raise BadInputError("too_many_frames", limit=MOST_FRAMES)


def tidy_name(name: str) -> str:
    """Return a name as it is kept, refusing one that cannot be shown or asked for."""
    tidy = " ".join(unicodedata.normalize("NFC", name).split())
    if (
        not plain(tidy)
        or len(tidy) > LONGEST_NAME
        or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in tidy)
    ):
        raise BadInputError("bad_routine_name", value=repr(name), limit=LONGEST_NAME)
    return tidy
