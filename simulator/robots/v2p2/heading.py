"""The heading: a turn swings past its target and comes back."""

import math

DEG_PER_UNIT = 0.66
# One unit in each round of the turning loop, which takes 65 ticks of 1/6000 s.
_SPIN_UNITS_PER_S = 6000 / 65
# A fixed turn has no speed: it goes as fast as the motors' share for turning allows.
_TURN_UNITS_PER_S = 400
_SHORTEST_TURN_S = 0.2
_OVERSHOOT = 0.15
_MOST_OVERSHOOT_UNITS = 20
_RETURN_S = 0.35
# A spin begins this far short of its rate, and makes that up over seconds.
_SPIN_SHORTFALL, _SPIN_UP_S = 0.42, 2.0


class Heading:
    """Units are the right wheel's ticks less the left one's, so positive is left."""

    def __init__(self) -> None:
        """Face straight ahead."""
        self.units = self.target = 0.0
        self.spin = 0
        self.blocked = False
        # What is left of a turn: where each swing ends, and how fast it goes.
        self._swings: list[tuple[float, float]] = []
        self._time = 0.0
        self._shortfall = 0.0

    @property
    def rate(self) -> float:
        """The units a second that the motors are driven at."""
        if self.spin or not self._swings:
            return self.spin * _SPIN_UNITS_PER_S
        end, rate = self._swings[0]
        return math.copysign(rate, end - self.units)

    def spin_up(self, spin: int) -> None:
        """Begin a spin that has yet to gather its pace."""
        self.spin, self._shortfall = spin, _SPIN_SHORTFALL

    def turn(self, units: int) -> None:
        """Add to the target, which a spin has left where it was."""
        self.spin = 0
        self.target += units
        gap = self.target - self.units
        over = min(abs(gap) * _OVERSHOOT, _MOST_OVERSHOOT_UNITS)
        rate = min(abs(gap) / _SHORTEST_TURN_S, _TURN_UNITS_PER_S)
        self._swings = [
            (self.target + math.copysign(over, gap), rate),
            (self.target, over / _RETURN_S),
        ][: 2 if gap else 0]

    def hold(self) -> None:
        """Make the present heading the target, overshoot and all."""
        self.spin, self.target, self._swings = 0, self.units, []

    def advance(self, now: float) -> None:
        """Work out what has happened up to a time."""
        seconds, self._time = now - self._time, now
        if self.blocked:
            return
        while self._swings and not self.spin:
            end, rate = self._swings[0]
            if (needs_s := abs(end - self.units) / rate) > seconds:
                break
            self.units, seconds = end, seconds - needs_s
            del self._swings[0]
        shortfall = self._shortfall if self.spin else 0.0
        self._shortfall = shortfall * math.exp(-seconds / _SPIN_UP_S)
        seconds -= (shortfall - self._shortfall) * _SPIN_UP_S
        self.units += self.rate * seconds
