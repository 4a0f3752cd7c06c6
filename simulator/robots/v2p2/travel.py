"""Forward travel: the firmware steps a target, and the wheels follow it."""

import math

TICKS_PER_REV = 150
MM_PER_TICK = 0.9215
_MOST_LEAD_TICKS = 300
# Each tick that the wheels are behind delays the target's next step by this much.
_DELAY_PER_LEAD_S = 2 / 6000
_CATCH_UP_S = 0.4
# How far the wheels trail the target at a steady speed.
_TRAIL_TICKS = 3
# The moved bit needs a mean of 0.26 turns a second over its window.
_MOVED_TICKS_S = 39
_MOVED_LINGERS_S = 0.15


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
        self.moved_until = -math.inf
        self._wanted = self._pace = 0
        self._time = self._step_at = 0.0

    @property
    def speed(self) -> float:
        """The wheels' speed."""
        return 0 if self.blocked else self._pace + self.lead / _CATCH_UP_S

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

    def drive(self, rev_s: float) -> None:
        """Head for a speed."""
        self._wanted = math.trunc(rev_s * TICKS_PER_REV)
        if not self._pace:
            self._plan_step()

    def stop(self) -> None:
        """Head for rest, with the target put a quarter of a second further on."""
        if self._wanted:
            speed = self.speed
            trail = math.trunc(_TRAIL_TICKS * min(max(speed / 50, -1), 1))
            self.lead += math.trunc(speed / 4) + trail
            self._wanted = 0

    def cut_motors(self) -> None:
        """Come to rest at once, and forget the target."""
        self._wanted = self._pace = 0
        self.lead = 0.0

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
                steps += int((now - self._time) * abs(self._pace))
                self._follow(self._time + (steps - 1) / abs(self._pace))
            if not self.blocked:
                self.ticks += way * steps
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
            wait_s = 1 / abs(self._pace) + behind * _DELAY_PER_LEAD_S
            self._step_at = self._time + max(wait_s, 0.001)

    def _follow(self, now: float) -> None:
        seconds, since, self._time = now - self._time, self._time, now
        if self.blocked:
            return
        if abs(self.speed) >= _MOVED_TICKS_S:
            fast_until = now if self._pace else min(now, since + _CATCH_UP_S)
            self.moved_until = fast_until + _MOVED_LINGERS_S
        lead = self.lead * math.exp(-seconds / _CATCH_UP_S)
        lead = lead if abs(lead) >= 0.5 else 0.0
        self.ticks += self.lead - lead
        self.lead = lead
