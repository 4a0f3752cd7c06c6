"""What the wheel counters tell: how far to go on, and when the wheels stand."""

from collections import deque
import math

from ...clock import now
from . import protocol

# A stop moves the firmware's target on by a quarter of a second of the wheels' speed,
# and by the steps in which it slows down.
_RUN_ON_S = 0.25
_SLOWING_TICKS = 30
# A body that outruns its nominal speed leads that target, and has less left to go.
_LEAD_S = 1.0
_MOST_LEAD_TICKS = 18
_SPEED_WINDOW_S = 0.25
# A stop that comes sooner can find the robot yet to set off.
_FEWEST_TICKS = 3


def counter_delta(start: int, end: int) -> int:
    """Return how far a 16-bit counter has moved, across its wrap."""
    return (end - start + 0x8000) % 0x10000 - 0x8000


class Standstill:
    """Times how long some counters have stayed where they are."""

    def __init__(self, slack: int, grace_s: float = 0.0) -> None:
        """Take how far they may waver, and a while from now that does not count."""
        self._slack = slack
        self._since = now() + grace_s
        self._place: tuple[int, ...] = ()

    def seconds(self, *counters: int) -> float:
        """Take in a reading, and return the time."""
        moves = map(counter_delta, self._place, counters, strict=False)
        if max(map(abs, moves), default=math.inf) > self._slack:
            self._place, self._since = counters, max(self._since, now())
        return now() - self._since


class Approach:
    """Finds the moment for a stop whose run-out ends at a distance."""

    def __init__(self, ticks: int, nominal_mm_s: float) -> None:
        """Take the distance, and the speed that was asked for."""
        self._ticks = ticks
        self._nominal = nominal_mm_s / protocol.MM_PER_TICK
        self._readings = deque([(now(), 0)])

    def stop_in_s(self, gone: int, delay_s: float) -> float | None:
        """Return when to stop, or None if the next reading will still be in time.

        The delay is from the robot's taking a reading to its hearing our answer.
        """
        readings = self._readings
        period_s = now() - readings[-1][0]
        while len(readings) > 1 and now() - readings[1][0] >= _SPEED_WINDOW_S:
            readings.popleft()
        then, gone_then = readings[0]
        readings.append((now(), gone))
        if gone < min(_FEWEST_TICKS, self._ticks):
            return None
        speed = max(gone - gone_then, 1) / max(now() - then, _SPEED_WINDOW_S)
        lead = min(max(speed - self._nominal, 0) * _LEAD_S, _MOST_LEAD_TICKS)
        run_out = _SLOWING_TICKS + speed * _RUN_ON_S - lead
        left_s = (self._ticks - gone - run_out) / speed - delay_s
        return max(left_s, 0) if left_s < period_s else None
