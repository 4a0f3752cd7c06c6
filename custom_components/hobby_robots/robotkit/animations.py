"""Movements that are stored on the robot."""

from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from functools import partial
import itertools
import unicodedata

from .errors import BadInputError, check_range
from .motion import Movement, Run
from .names import plain
from .numbers import as_number
from .settings import Settings

LONGEST_NAME = 60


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
        settings: Settings,
        play: Callable[[Animation, int, Run], Awaitable[None]],
        *,
        numbers: range | None = None,
        listed: list[Animation] | None = None,
        find_other: Callable[[str], Animation | None] = lambda _: None,
        list_again: Callable[[], Awaitable[None]] | None = None,
    ) -> None:
        """Take the family's way to play one a number of times.

        Where the robot can tell what it has, the family keeps that in `listed`, which
        `list_again` brings up to date in place. `find_other` knows further names.
        """
        self.numbers = numbers
        numbered = [
            Animation(bytes([int(number)]), name)
            for number, name in settings.animations.items()
            if int(number) in (numbers or ())
        ]
        self.named = numbered if listed is None else listed
        self.list_again = list_again
        self._find_other = find_other
        self._limit_s = settings.motion_limit_s
        self._play = play

    def numbered(self, number: int) -> Animation:
        """Return the animation of this number, under the owner's name if it has one."""
        code = bytes([number])
        return next(
            (a for a in self.named if a.code == code), Animation(code, str(number))
        )

    def rename(self, number: int, name: str) -> str:
        """Name a numbered one, or take its name away, and return the name as kept."""
        assert self.numbers is not None
        check_range("number", number, self.numbers[0], self.numbers[-1])
        code, name = bytes([number]), " ".join(name.split())
        unprintable = any(unicodedata.category(c) in ("Cc", "Cs") for c in name)
        if unprintable or as_number(name) is not None or len(name) > LONGEST_NAME:
            raise BadInputError(
                "bad_animation_name", value=repr(name), limit=LONGEST_NAME
            )
        by_code = {each.code: each for each in self.named}
        for other in self.named:
            if other.code != code and plain(other.name) == plain(name):
                raise BadInputError(
                    "animation_name_taken", value=other.name, number=other.code[0]
                )
        by_code[code] = Animation(code, name)
        self.named = [each for each in by_code.values() if each.name]
        return name

    def find(self, wanted: object) -> Animation:
        """Return the animation with this number or name."""
        number = as_number(wanted)
        if self.numbers is not None and number is not None and number in self.numbers:
            return self.numbered(number)
        for spell in (str, plain):
            for animation in self.named:
                if spell(animation.name) == spell(wanted):
                    return animation
        if (other := self._find_other(str(wanted))) is not None:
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
            limit_s=self._limit_s,
            brakes=False,
            label=found.name,
        )
