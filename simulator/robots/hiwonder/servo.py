"""A servo whose position is worked out only when someone asks."""

from collections.abc import Callable
import math

# Absorbs the rounding of a clock that is a float.
SLACK_S = 1e-6


class Servo:
    """Travels to its target in a straight line, in the board's units.

    A PWM output takes equal steps at the ticks of the board's timer. A bus servo
    has no tick, and travels smoothly.
    """

    def __init__(
        self, clock: Callable[[], float], position: int, tick_ms: int = 0
    ) -> None:
        """Rest at a position, without torque."""
        self.target = position
        self.torque = False
        self.tick_ms = tick_ms
        self.ticks_from = 0.0
        self.arrives_at = -math.inf
        self._clock = clock
        self._origin = position
        self._start = self._seconds = 0.0

    @property
    def moving(self) -> bool:
        """Whether it has yet to arrive."""
        return self._origin != self.target and self._clock() < self.arrives_at - SLACK_S

    @property
    def speed(self) -> float:
        """How fast it travels in either direction, in units a second."""
        return abs(self.target - self._origin) / self._seconds if self.moving else 0.0

    @property
    def position(self) -> int:
        """Where it is now."""
        if not self.moving:
            return self.target
        way = self.target - self._origin
        if not self.tick_ms:
            done = (self._clock() - self._start) / self._seconds
            return round(self._origin + way * done)
        steps = round(self._seconds * 1000 / self.tick_ms)
        left = steps - self._ticks_since(self._start)
        return self.target - math.trunc(way * left / steps)

    def move(self, target: int, seconds: float) -> None:
        """Set out from the present position; with no time, be there at once."""
        self._origin, self.target = self.position, target
        self._start, self._seconds = self._clock(), seconds
        self.arrives_at = self._start + seconds
        self.torque = True
        if self._origin == target:
            self.arrives_at = self._start
        elif self.tick_ms and seconds:
            tick_s = self.tick_ms / 1000
            steps = max(round(seconds * 1000) // self.tick_ms, 1)
            self._start = self.ticks_from + self._ticks_since(self.ticks_from) * tick_s
            self._seconds = steps * tick_s
            # What is left to go is cut to whole units, so a short way ends early.
            idle_steps = (steps - 1) // abs(target - self._origin)
            self.arrives_at = self._start + (steps - idle_steps) * tick_s

    def freeze(self) -> None:
        """Stay at the present position."""
        self._origin = self.target = self.position
        self.arrives_at = -math.inf

    def release(self) -> None:
        """Go limp."""
        self.freeze()
        self.torque = False

    def _ticks_since(self, moment: float) -> int:
        return math.floor((self._clock() - moment + SLACK_S) * 1000 / self.tick_ms)
