"""What the wheel counters tell: how far to go on, and when the wheels stand."""

from collections import deque
import math

from ...clock import now
from . import protocol

# A stop's run-out is over by then. After the shorter time, under 5 mm of it are left.
RUN_OUT_S = 4.0
VISIBLE_RUN_OUT_S = 2.0
# A balancer never stands still. In a second it sways less than this, and drives more.
SWAY_TICKS = 35
# Driven wheels that stay within so many ticks for so long are blocked.
_STALL_TICKS = 3
STALL_S = 0.7
# The firmware changes its pace only as it steps, and that can be once in a second
# during a run-out or a reversal.
_SET_OFF_S = 0.3
_LATE_SET_OFF_S = 1.3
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


def _sign(number: int) -> int:
    return (number > 0) - (number < 0)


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


class StallWatch:
    """Tells whether wheels that are driven stand still.

    The wheel speed is of no use for this: it keeps its last value.
    """

    def __init__(self) -> None:
        """Start with wheels that are not driven."""
        self._signs = (0, 0)
        self._run_out_until = -math.inf
        self._standstill: Standstill | None = None

    def expect(self, speed: int, spin: int) -> None:
        """Note how the wheels are driven."""
        if (signs := (_sign(speed), _sign(spin))) == self._signs:
            return
        if self._signs[0] not in (0, signs[0]):
            self._run_out_until = now() + RUN_OUT_S
        self._signs = signs
        grace_s = _LATE_SET_OFF_S if now() < self._run_out_until else _SET_OFF_S
        self._standstill = Standstill(_STALL_TICKS, grace_s) if speed or spin else None

    def is_stalled(self, travel_ticks: int, heading_units: int) -> bool:
        """Take in a reading, and tell."""
        still = self._standstill
        return still is not None and (
            still.seconds(travel_ticks, heading_units) >= STALL_S
        )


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
