"""Movements that are stored on the robot."""

from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from functools import partial
import itertools
from typing import TYPE_CHECKING

from .capabilities import Level
from .errors import BadInputError
from .motion import Movement, Run
from .names import plain
from .numbers import as_number

if TYPE_CHECKING:
    from .robot import Robot


@dataclass(frozen=True)
class Animation:
    """One stored movement."""

    # What the robot is sent: a number, or a file's name as the robot spells it.
    code: bytes
    name: str

    @property
    def key(self) -> str:
        """An id that outlasts the owner renaming it."""
        return f"animation_{self.code.hex()}"


def repeats(count: int) -> Iterable[int]:
    """Count passes, where 0 asks for them without end."""
    return range(count) if count else itertools.count()


class Animations:
    """A robot's animations, known by name, by number or both."""

    def __init__(
        self,
        robot: Robot,
        play: Callable[[Animation, int, Run], Awaitable[None]],
        *,
        numbers: range | None = None,
    ) -> None:
        """Take the family's way to play one a number of times."""
        self.numbers = numbers
        self.named: list[Animation] = []
        # The family's way to find one by other than a name in `named`.
        self.find_other: Callable[[str], Animation | None] = lambda _: None
        # The way to bring `named` up to date, where the robot can tell what it has.
        self.list_again: Callable[[], Awaitable[None]] | None = None
        self._robot = robot
        self._play = play
        robot.can.animations = self
        robot.can.actions["play_animation"] = self.play
        robot.can.events["animation"] = ("finished",)
        robot.can.readings.add("playing")
        if numbers is not None:
            self.named = [
                Animation(bytes([int(number)]), name)
                for number, name in robot.settings.animations.items()
                if int(number) in numbers
            ]
            robot.prefer("animation_number", default=1)
            robot.can.levels["animation_number"] = Level(
                numbers, partial(robot.set_preference, "animation_number")
            )
            robot.can.buttons["play_animation"] = lambda: self.play(
                robot.state["animation_number"]
            )

    def numbered(self, number: int) -> Animation:
        """Return the animation of this number, under the owner's name if it has one."""
        code = bytes([number])
        return next(
            (a for a in self.named if a.code == code), Animation(code, str(number))
        )

    def find(self, wanted: object) -> Animation:
        """Return the animation with this number or name."""
        number = as_number(wanted)
        if self.numbers is not None and number is not None and number in self.numbers:
            return self.numbered(number)
        for spell in (str, plain):
            for animation in self.named:
                if spell(animation.name) == spell(wanted):
                    return animation
        if (other := self.find_other(str(wanted))) is not None:
            return other
        allowed = [self.numbers] if self.numbers else []
        raise BadInputError(
            "unknown_animation",
            value=wanted,
            allowed=[*allowed, *(animation.name for animation in self.named)] or "-",
        )

    def may_be_unlisted(self, wanted: object) -> bool:
        """Tell whether `list_again` might bring a name that is not found now."""
        if self.list_again is None or "/" in str(wanted):
            return False
        try:
            self.find(wanted)
        except BadInputError:
            return True
        return False

    def play(self, animation: object, repeat: int = 1) -> Movement:
        """Play an animation, or the one that a name or number stands for."""
        found = animation if isinstance(animation, Animation) else self.find(animation)
        return Movement(
            perform=partial(self._play, found, repeat),
            limit_s=self._robot.settings.motion_limit_s,
            brakes=False,
            label=found.name,
        )
