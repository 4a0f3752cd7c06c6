"""The buzzer, which plays one stored tone in each of its free-running slots."""

from collections.abc import Sequence
import math

SLOT_S = 700 / 6000
_ALARM = (2, 7, 2, 5)
_MOST_HEARD = 1_000


class Buzzer:
    """Storing a tune does not rewind it, and the slot after a tune erases one."""

    def __init__(self) -> None:
        """Be silent."""
        self.volume = 5
        # The host's tones that have sounded; the firmware's own are left out.
        self.heard: list[int] = []
        # Each tone, and whether the host asked for it.
        self._stored = [(0, False)] * 9
        self._index = 0
        self._slot = 0

    def store(self, tones: Sequence[int], *, asked: bool = False) -> None:
        """Write a tune and its end over the start of what is stored."""
        self._stored[: len(tones) + 1] = [(tone, asked) for tone in (*tones, 0)]

    def reset(self) -> None:
        """Forget the tune."""
        self._stored, self._index = [(0, False)] * 9, 0

    def advance(self, now: float, *, alarm: bool) -> None:
        """Play the slots that have begun by a time."""
        last = math.floor(now / SLOT_S)
        if alarm and self._slot < last:
            # The alarm is stored anew every 170 ms, over whatever the host has sent.
            self.store(_ALARM)
            self._slot = max(self._slot, last - len(_ALARM))
        while self._slot < last and (self._index or self._stored[0][0]):
            self._slot += 1
            tone, asked = self._stored[self._index]
            if tone:
                self._index += 1
                if asked and self.volume:
                    self.heard.append(tone)
            else:
                self._index, self._stored[0] = 0, (0, False)
        self._slot = last
        del self.heard[:-_MOST_HEARD]
