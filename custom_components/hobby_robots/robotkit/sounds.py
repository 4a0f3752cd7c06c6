"""Sounds that are stored on the robot."""

from collections.abc import Callable, Mapping, Sequence

from .controls import Operation
from .errors import BadInputError
from .names import plain
from .numbers import as_number


class Sounds:
    """A robot's sounds, by name and number."""

    def __init__(
        self,
        numbers: Mapping[str, int],
        play: Callable[[list[int], float, int], Operation],
        *,
        favourites: Sequence[str] | None = None,
    ) -> None:
        """Take the family's way to play numbers, with a pause and a repeat count.

        With favourites, every sound gets a button, and theirs are on from the start.
        """
        self.numbers = numbers
        self.favourites = favourites
        self._play = play
        self._by_name = {plain(name): number for name, number in numbers.items()}

    @staticmethod
    def key(number: int) -> str:
        """Return the key of a sound's button."""
        return f"sound_{number}"

    def find(self, sound: object) -> int:
        """Return a sound's number. "roar" stands for "roar_1"."""
        number = as_number(sound)
        if number is not None and number in self.numbers.values():
            return number
        for name in (plain(sound), f"{plain(sound)} 1"):
            if name in self._by_name:
                return self._by_name[name]
        known = range(min(self.numbers.values()), max(self.numbers.values()) + 1)
        raise BadInputError(
            "unknown_sound", value=sound, allowed=[known, *self.numbers]
        )

    def play(
        self, sound: Sequence[object], pause: float = 0, repeat: int = 1
    ) -> Operation:
        """Play sounds one after another."""
        return self._play([self.find(each) for each in sound], pause, repeat)
