"""A servo whose position is worked out only when someone asks."""

from collections.abc import Callable


class Servo:
    """Travels to its target at a steady rate, in the board's units."""

    def __init__(self, clock: Callable[[], float], position: int) -> None:
        """Rest at a position, without torque."""
        self.target = position
        self.torque = False
        self._clock = clock
        self._origin = position
        self._start = self._end = 0.0

    @property
    def moving(self) -> bool:
        """Whether it has yet to arrive."""
        return self._origin != self.target and self._clock() < self._end - 1e-6

    @property
    def position(self) -> int:
        """Where it is now."""
        if not self.moving:
            return self.target
        done = (self._clock() - self._start) / (self._end - self._start)
        return round(self._origin + (self.target - self._origin) * done)

    def move(self, target: int, seconds: float) -> None:
        """Set out from the present position."""
        self._origin, self.target = self.position, target
        self._start = self._clock()
        self._end = self._start + seconds
        self.torque = True

    def freeze(self) -> None:
        """Stay at the present position."""
        self._origin = self.target = self.position

    def release(self) -> None:
        """Go limp."""
        self.freeze()
        self.torque = False
