"""Forward travel: the firmware steps a target, and the wheels follow it."""

from collections import deque
import math

TICKS_PER_REV = 150
MM_PER_TICK = 0.9215
_MOST_LEAD_TICKS = 300
# Each tick that the wheels are behind delays the target's next step by this much.
_DELAY_PER_LEAD_S = 2 / 6000
_CATCH_UP_S = 0.4
# How far the wheels trail the target at a steady speed.
_TRAIL_TICKS = 3
# How far a body that runs ahead leads its target, and how that hurries the target.
_AHEAD_TICKS = 15
_HURRY_FROM_TICKS_S, _HURRY_PER_TICK_S = 24, 0.011
# The moved bit is set by so much travel within its window, and never by a spin.
_MOVED_TICKS, _MOVED_WINDOW_S = 31, 1.2
_CATCH_UP_STEP_S = 0.1


def _next_pace(pace: int, wanted: int) -> int:
    """Close an eighth of the gap, as the firmware does once for each tick."""
    gap = wanted - pace
    return pace + (int(math.copysign(max(abs(gap) // 8, 1), gap)) if gap else 0)


class Travel:
    """The pace changes only as a tick is stepped, so a slow pace changes slowly.

    That is why a stop runs out for seconds, and why a drive that follows it can be
    a second late. Paces are in ticks a second.
    """

    def __init__(self) -> None:
        """Stand at zero."""
        self.ticks = 0.0
        self.blocked = False
        # How far the target is ahead of the wheels.
        self.lead = 0.0
        self.runs_ahead = False
        self.moved = False
        # The encoders time the last two edges, so held wheels keep their last speed.
        self._held_speed = 0.0
        self._rolled = 0.0
        # Recent times, each with what had been rolled by then.
        self._history = deque([(0.0, 0.0)])
        self._wanted = self._pace = 0
        self._time = self._step_at = 0.0

    @property
    def speed(self) -> float:
        """The wheels' speed, as the encoders have it."""
        if self.blocked:
            return self._held_speed
        return self._rate + self.lead / _CATCH_UP_S

    @property
    def _rate(self) -> float:
        hurry = max(abs(self._pace) - _HURRY_FROM_TICKS_S, 0) * _HURRY_PER_TICK_S
        return self._pace * (1 + hurry * (self.runs_ahead and not self.blocked))

    @property
    def rolling(self) -> bool:
        """Whether the wheels have yet to come to rest."""
        return not self.blocked and bool(self._pace or self.lead)

    @property
    def ticks_to_rest(self) -> float:
        """How much further free wheels go, once the robot has been stopped."""
        ticks, pace = self.lead, self._pace
        while pace:
            ticks += math.copysign(1, pace)
            pace = _next_pace(pace, 0)
        return ticks

    def block(self, blocked: bool) -> None:
        """Hold the wheels fast, or let them go."""
        self._held_speed, self.blocked = self.speed, blocked

    def drive(self, rev_s: float) -> None:
        """Head for a speed."""
        self._wanted = math.trunc(rev_s * TICKS_PER_REV)
        if not self._pace:
            self._plan_step()

    def stop(self) -> None:
        """Head for rest, with the target put a quarter of a second further on."""
        if self._wanted:
            speed = self.speed
            behind = -_AHEAD_TICKS if self.runs_ahead else _TRAIL_TICKS
            trail = math.trunc(behind * min(max(speed / 50, -1), 1))
            self.lead += math.trunc(speed / 4) + trail
            self._wanted = 0

    def cut_motors(self) -> None:
        """Come to rest at once, and forget the target."""
        self._wanted = self._pace = 0
        self.lead = self._held_speed = 0.0

    def advance(self, now: float) -> None:
        """Work out what has happened up to a time."""
        while self._pace and self._step_at <= now:
            self._follow(self._step_at)
            way, steps = math.copysign(1, self._pace), 1
            at_limit = way * self.lead >= _MOST_LEAD_TICKS
            if self._pace == self._wanted and (
                at_limit if self.blocked else not self.lead
            ):
                # Nothing changes from one step to the next, so take them together.
                # Those in the moved bit's window are left to be taken one by one.
                spare_s = max(now - self._time - _MOVED_WINDOW_S, 0)
                steps += int(spare_s * abs(self._rate))
                self._time += (steps - 1) / abs(self._rate)
            if not self.blocked:
                self._roll(way * steps)
            elif not at_limit:
                self.lead += way
            self._plan_step()
        self._follow(now)

    def _plan_step(self) -> None:
        self._pace = _next_pace(self._pace, self._wanted)
        if not self._pace:
            self._pace = _next_pace(0, self._wanted)
        if self._pace:
            behind = math.copysign(1, self._pace) * self.lead
            wait_s = 1 / abs(self._rate) + behind * _DELAY_PER_LEAD_S
            self._step_at = self._time + max(wait_s, 0.001)

    def _follow(self, now: float) -> None:
        while self.lead and not self.blocked and self._time < now:
            until = min(self._time + _CATCH_UP_STEP_S, now)
            lead = self.lead * math.exp((self._time - until) / _CATCH_UP_S)
            lead = lead if abs(lead) >= 0.5 else 0.0
            self._time = until
            self._roll(self.lead - lead)
            self.lead = lead
        self._time = now

    def _roll(self, ticks: float) -> None:
        self.ticks += ticks
        self._rolled += ticks
        history = self._history
        while len(history) > 1 and history[1][0] <= self._time - _MOVED_WINDOW_S:
            history.popleft()
        self.moved |= abs(self._rolled - history[0][1]) >= _MOVED_TICKS
        history.append((self._time, self._rolled))
