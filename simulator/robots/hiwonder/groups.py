"""Action groups as the flash holds them."""

from dataclasses import dataclass
import struct


@dataclass(frozen=True)
class Frame:
    """One timed move of some servos."""

    time_ms: int
    positions: dict[int, int]

    @classmethod
    def parse(cls, data: bytes) -> Frame | None:
        """Read a count, a time and that many servos; None if the length is off."""
        if not data or len(data) != 3 + 3 * data[0]:
            return None
        return cls(
            int.from_bytes(data[1:3], "little"),
            dict(struct.iter_unpack("<BH", data[3:])),
        )


@dataclass
class Run:
    """A group being played; zero repeats is for ever."""

    group: int
    repeats: int
    index: int = 0
    passes: int = 0
    # The frames to a pass, where the firmware has taken another group's count.
    length: int | None = None


class Flash:
    """Frames and frame counts are written apart, so they can disagree."""

    def __init__(self) -> None:
        """Start erased."""
        self.frames: dict[int, dict[int, Frame]] = {}
        self.counts: dict[int, int] = {}

    def store(self, group: int, frames: list[Frame]) -> None:
        """Put in a whole group, as the PC program would."""
        self.frames[group] = dict(enumerate(frames))
        self.counts[group] = len(frames)

    def erase(self, group: int | None = None) -> None:
        """Erase one group, or all."""
        for number in list(self.frames) if group is None else [group]:
            self.frames.pop(number, None)
            self.counts.pop(number, None)

    def whole_groups(self) -> dict[int, list[Frame]]:
        """Return the groups that have every frame."""
        return {
            group: [self.frames[group][index] for index in range(count)]
            for group, count in self.counts.items()
            if all(index in self.frames[group] for index in range(count))
        }
