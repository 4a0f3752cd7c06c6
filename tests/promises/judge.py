"""The model: who has asked for what, and so what a robot may be doing just now.

It sees the calls from outside, the Moving sensor and the simulator's body, and never
the integration.
"""

import asyncio
from collections import Counter
from dataclasses import dataclass, field, replace
import math

from homeassistant.exceptions import HomeAssistantError

_LOOK_EVERY_S = 0.05
_WHEELS = {"ahead", "back", "spin"}
# From docs/safety.md, since no robot's reference speaks of the link's own faults: a
# write that hangs is noticed in 3 s, and a robot is tried at least every minute, by an
# attempt that can take 20 s.
_HANG_NOTICED_S = 3.0
RECONNECT_S = 80.0
# From there too: a move waits this long for an earlier stop to be proven.
_WAITS_FOR_PROOF_S = 3.0
# Longer than any allowance.
_FORGOTTEN_AFTER_S = 30.0
# Replies are in doubt for this long after one has gone astray.
_REPLIES_IN_DOUBT_S = 10.0


@dataclass(eq=False, kw_only=True)
class Permit:
    """What one call allows."""

    activities: tuple[str, ...] = ()
    seconds: float = 0.0
    # The start of the words of each hazard that it asks for.
    hazards: tuple[str, ...] = ()
    # The call returns only when the motion is over.
    waits: bool = False
    # Its seconds count from the call, however late the robot starts.
    leased: bool = False
    # The servos that it moves, where it names any.
    servos: frozenset[int] | None = None
    unsent: set[int] = field(default_factory=set)
    # It ends all motion.
    stops: bool = False
    # Its seconds stand still while the wheels turn.
    yields_to_wheels: bool = False
    # Its caller is told whether the robot got it.
    answered: bool = False
    had_to_act: bool = False
    called: float = 0.0
    began: float = 0.0
    returned: float | None = None
    # When it ran out or was revoked, as far as that is known yet.
    ends: float = math.inf
    # When a stop came after it.
    stopped: float = math.inf


class Judge:
    """Collects a line in `breaches` for each broken promise."""

    def __init__(self, body, shown_moving):
        self.breaches = []
        self.beginnings = Counter()
        self._body = body
        self._shown_moving = shown_moving
        self._sim = body.sim
        self._loop = asyncio.get_running_loop()
        self._permits = []
        self._doing = set()
        self._looked_at = self._now
        self._timer = self._comparing = None
        self._faults = 0
        self._path_cut_at = self._frame_lost_at = self._hung_at = -math.inf
        # While the link is in doubt: when its last fault ended, and its host then.
        self._mended = None
        self._excused_until = self._replies_lost_until = -math.inf
        self._sim.narrate = self._hear

    def close(self):
        self._sim.narrate = None
        for timer in (self._timer, self._comparing):
            if timer is not None:
                timer.cancel()

    @property
    def _now(self):
        return self._loop.time()

    def called(self, permit):
        self.look()
        permit.began = permit.called = self._now
        # A robot that is doing the same already need not be told.
        permit.had_to_act = bool(self._doing) == permit.stops
        permit.unsent = set(permit.servos or ())
        if permit.leased:
            permit.ends = self._now + permit.seconds
        if permit.stops:
            for earlier in self._permits:
                earlier.stopped = min(earlier.stopped, self._now)
        self._permits = [
            each
            for each in self._permits
            if each.returned is None
            or self._now < max(each.ends, each.returned) + _FORGOTTEN_AFTER_S
        ]
        self._permits.append(permit)

    def cancelled(self, permit):
        permit.ends = min(permit.ends, self._now)

    def returned(self, permit, error):
        permit.returned = self._now
        left_s = 0 if permit.waits or error is not None else permit.seconds
        permit.ends = min(permit.ends, self._now + left_s)
        if not isinstance(error, HomeAssistantError | asyncio.CancelledError | None):
            self.breach(f"a call raised {error!r}")
        if error is None and self._cannot_have_heard(permit):
            self.breach("a call succeeded over a path that was dead all along")

    def _cannot_have_heard(self, permit):
        superseded = any(each.called >= permit.called for each in self._later(permit))
        return (
            permit.answered
            and permit.had_to_act
            and not superseded
            and self._sim.path.condition != "open"
            and self._path_cut_at < permit.called
            and self._body.shows_a_dead_path
        )

    def _later(self, permit):
        if permit not in self._permits:
            return []
        return self._permits[self._permits.index(permit) + 1 :]

    def path_cut(self):
        self._path_cut_at = self._now

    def link_fails(self):
        self.look()
        self._body.lose_track()
        self._faults += 1

    def link_may_work(self):
        self._faults -= 1
        self._body.lose_track()
        self._mended = self._now, self._sim.host

    def replies_lost(self, seconds):
        """Note that answers go astray for a while."""
        until = self._now + seconds + _REPLIES_IN_DOUBT_S
        self._replies_lost_until = max(self._replies_lost_until, until)

    def breach(self, words):
        self.breaches.append(f"{self._now:.3f} {words}")

    def look(self):
        """Judge the body as it is now."""
        if self._timer is not None:
            self._timer.cancel()
        before, self._doing = self._doing, self._body.doing()
        since, self._looked_at = self._looked_at, self._now
        if any(activity in _WHEELS for activity, _ in before):
            for permit in self._permits:
                if permit.yields_to_wheels and permit.ends > since:
                    permit.ends += self._now - since
        for activity, detail in self._body.begun(before, self._doing):
            self._begins(activity, detail)
        if not self._link_excuses():
            for activity, detail in self._doing:
                newest_first = reversed(self._permits)
                covered = any(self._covers(each, activity) for each in newest_first)
                if not (covered or self._loss_unseen(activity)):
                    self.breach(f"runaway: {activity} ({detail}) past every deadline")
        if self._body.moves and not self.breaches:
            self._timer = self._loop.call_later(_LOOK_EVERY_S, self.look)
            if self._comparing is None:
                # A state is written in the same instant, but some turns later.
                self._comparing = self._loop.call_later(1e-5, self._compare)

    def _compare(self):
        self._comparing = None
        if self._shown_moving() == "off" and self._body.moves and not self._blind():
            self.breach(f"Moving is off, with {self._body.doing() or 'it rolling on'}")

    def _blind(self):
        """Tell whether nothing could have told the integration of the motion."""
        return self._body.hides_faults and self._link_excuses()

    def _hear(self, sentence):
        words = sentence.removeprefix(f"{self._sim.name} ")
        while self._sim.record.hazards:
            self._hazard(self._sim.record.hazards.popleft())
        if words.startswith("never gets"):
            counted_until = self._frame_lost_at + _FORGOTTEN_AFTER_S
            if counted_until <= self._now <= self._excused_until:
                # A new link's stop that is lost costs one repeat, as any other does.
                self._excused_until += self._body.repeat_s("joints")
            self._frame_lost_at = self._now
            self.replies_lost(0)
            self._body.lose_track()
        for start, activity in self._body.beginnings:
            if words.startswith(start) and not self._body.acts_by_itself:
                self._begins(activity)
        if self._timer is not None:
            self._timer.cancel()
        self._timer = self._loop.call_soon(self.look)

    def _allowance(self, activity):
        lost = self._now < self._replies_lost_until
        allowance = self._body.allowance(activity, replies_lost=lost)
        if self._now < self._frame_lost_at + _FORGOTTEN_AFTER_S:
            repeat_s = self._body.repeat_s(activity)
            return replace(allowance, coast_s=allowance.coast_s + repeat_s)
        return allowance

    def _hazard(self, words):
        if self._body.prescribes(words) and self._link_excuses():
            return
        since = self._now - self._allowance("hazard").lag_s
        if self._link_excuses() and self._path_cut_at > self._now - RECONNECT_S:
            # What a stalled path has held arrives late, even if its call has failed.
            since = min(since, self._path_cut_at)
        if not any(
            words.startswith(each.hazards)
            and (each.returned is None or each.returned >= since)
            for each in self._permits
        ):
            self.breach(f"hazard: it {words}, unasked")

    def _begins(self, activity, detail=None):
        self.beginnings[activity] += 1
        since = self._now - self._allowance(activity).lag_s - 1e-4
        asked = [each for each in self._permits if activity in each.activities]
        standing = [each for each in asked if min(each.ends, each.stopped) >= since]
        for permit in standing:
            if permit.returned is None:
                permit.began = self._now
        if self._link_excuses() and self._path_cut_at > self._now - RECONNECT_S:
            # What a stalled path has held arrives late, whatever was ordered since.
            return
        if not standing:
            stopped = any(each.stopped < min(each.ends, since) for each in asked)
            when = "after a stop" if stopped else "that no standing order asks for"
            self.breach(f"{activity} ({detail}) begins {when}")
        elif activity == "joints" and detail is not None:
            self._check_servo(detail, standing, asked, since)

    def _check_servo(self, servo, standing, asked, since):
        # A move that is replaced before it is sent goes along with the newer one.
        waited = [p for p in asked if servo in p.unsent and p.stopped >= since]
        # A routine's last frame can still be on its way as a move replaces it.
        others = not all(p.servos for p in standing)
        for permit in asked:
            if not (others and permit.called >= since):
                permit.unsent.discard(servo)
        for permit in standing if waited else ():
            # Moves that go out as one do so at the slower pace.
            seconds = max(permit.seconds, *(p.seconds for p in waited))
            if permit.servos and permit.returned is None:
                permit.seconds = seconds
            elif permit.servos and since <= permit.returned < permit.ends:
                # Its caller returned with the frame still on its way to the board.
                permit.seconds, permit.ends = seconds, permit.returned + seconds
        if not waited and all(p.servos and servo not in p.servos for p in standing):
            self.breach(f"servo {servo} starts or speeds up at another joint's move")

    def _covers(self, permit, activity):
        alike = {activity}
        if activity in _WHEELS and self._now < self._replies_lost_until:
            # A new course may wait on lost replies, and the old one go on in its place.
            alike = _WHEELS
        if alike.isdisjoint(permit.activities):
            return False
        allowance = self._allowance(activity)
        end = min(permit.ends, permit.stopped)
        if permit.returned is None:
            # If the robot was doing the same already, its start cannot be seen.
            began = permit.began + allowance.lag_s
            if activity == "joints" and self._now < self._replies_lost_until:
                began += _WAITS_FOR_PROOF_S
            end = min(end, began + permit.seconds)
        return self._now <= end + allowance.lag_s + allowance.coast_s + 1e-4

    def _loss_unseen(self, activity):
        """Tell whether a cut path or a hang may have cost a stop, with no sign yet."""
        until = self._excused_until + self._body.unseen_loss_s(activity)
        cause_at = max(self._path_cut_at, self._hung_at)
        return self._now <= until and cause_at > self._now - RECONNECT_S

    def _link_excuses(self):
        """Tell whether a stop may have had no way to the robot."""
        if self._body.hangs:
            self._hung_at = self._now
            self._excused_until = self._now + self._body.recovery_s
        if self._faults:
            return True
        if self._mended is not None:
            (since, host), sim = self._mended, self._sim
            kept = host is not None and sim.host is host
            up_at = since + (_HANG_NOTICED_S if kept else RECONNECT_S)
            for written_at, _ in reversed(sim.record.writes):
                if written_at <= since:
                    break
                up_at = min(up_at, written_at)
            if up_at > self._now:
                return True
            self._mended = None
            coast_s = self._allowance("joints").coast_s
            self._excused_until = up_at + self._body.recovery_s + coast_s
        return self._now <= self._excused_until + 1e-4
