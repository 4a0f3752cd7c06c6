"""Where the joints are on their way, worked out from the moves that were sent."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
import math

LONGEST_MOVE_S = 30.0
HOLD_S = 0.1
# A joint that is sped up by less than this is not worth a frame.
_PACE_SLACK = 1.1
_TIME_SLACK_S = 0.05


@dataclass(frozen=True, kw_only=True)
class _Leg:
    """A straight line, as the board has been told it. None is unknown."""

    start: float | None
    goal: int | None
    began_at: float
    ends_at: float
    # Its start may be elsewhere.
    sure_start: bool = True
    # Its frame may have been late, or lost.
    on_time: bool = True

    def position(self, at: float) -> float | None:
        if at >= self.ends_at:
            return self.goal
        if self.start is None or self.goal is None:
            return None
        done = max(at - self.began_at, 0) / (self.ends_at - self.began_at)
        return self.start + (self.goal - self.start) * done

    def sure(self, at: float) -> bool:
        return self.on_time and (self.sure_start or at >= self.ends_at)


class Travel:
    """Dead reckoning for one board. Times are those at which a frame has arrived."""

    def __init__(self, *, shared_timer: bool, latency_s: float) -> None:
        """Take whether a move retimes all that travel, and how late it may start."""
        # The last hold, for as long as nothing else has moved its joints.
        self.held: dict[int, int] = {}
        self._latency_s = latency_s
        # How long a joint that stands is believed to be where it was sent.
        self.trusted_s = math.inf
        self._shared_timer = shared_timer
        self._legs: dict[int, _Leg] = {}
        # Goals, and when they are due, that lie beyond the end of a joint's leg.
        self._onward: dict[int, tuple[int, float]] = {}

    def travelling(self, at: float) -> list[int]:
        """Return the joints that may not have arrived."""
        return [
            s for s, leg in self._legs.items() if leg.ends_at + self._latency_s > at
        ]

    def ends_at(self, ids: Iterable[int] | None = None) -> float:
        """Return when the legs of these joints, or of all, are over."""
        wanted = self._legs.keys() if ids is None else self._legs.keys() & ids
        return max(
            (self._legs[s].ends_at + self._latency_s for s in wanted), default=-math.inf
        )

    def surely_moving(self, at: float) -> bool:
        """Tell whether a joint is known to be on its way."""
        legs = (self._legs[servo] for servo in self.travelling(at))
        return any(leg.goal is not None and leg.on_time for leg in legs)

    def sent(self, positions: Mapping[int, int], seconds: float, at: float) -> None:
        """Note a move."""
        self.held = {}
        goals: dict[int, int | None] = dict(positions)
        if self._shared_timer:
            goals = {s: self._legs[s].goal for s in self.travelling(at)} | goals
        for servo, goal in goals.items():
            leg = _Leg(start=None, goal=goal, began_at=at, ends_at=at + seconds)
            if (last := self._legs.get(servo)) is not None:
                leg = replace(
                    leg,
                    start=last.position(at),
                    sure_start=last.sure(at) and at - last.ends_at < self.trusted_s,
                    on_time=last.on_time or servo in positions,
                )
            self._legs[servo] = leg

    def plan(
        self, positions: Mapping[int, int], seconds: float, at: float, room: int
    ) -> tuple[dict[int, int], float]:
        """Return the other joints that a move must carry along, and its duration.

        On a shared timer, a joint that is left out would be thrown to its goal. So it
        is sent as far as it would have gone. If nobody knows where that is, the new
        move takes as long as that joint has left.
        """
        for servo in positions:
            self._onward.pop(servo, None)
        if not self._shared_timer:
            return {}, seconds
        goals = {
            servo: (goal, self._legs[servo].ends_at)
            for servo in self.travelling(at)
            if (goal := self._legs[servo].goal) is not None and servo not in positions
        } | self._onward

        def hurried() -> list[int]:
            longest_s = seconds * _PACE_SLACK + _TIME_SLACK_S
            return [s for s, (_, due) in goals.items() if due - at > longest_s]

        crowded = len(hurried()) > room
        for servo in hurried():
            leg = self._legs[servo]
            if crowded or leg.position(at) is None or not leg.sure(at):
                seconds = max(seconds, min(goals[servo][1] - at, LONGEST_MOVE_S))
        carried = {servo: goal for servo, (goal, _) in self._onward.items()}
        self._onward = {servo: goals[servo] for servo in hurried()}
        for servo, (goal, due) in self._onward.items():
            start = self._legs[servo].position(at)
            assert start is not None
            carried[servo] = round(start + (goal - start) * seconds / (due - at))
        return carried, seconds

    def onward(self) -> tuple[int, int, float, float] | None:
        """Return a joint that has further to go: id, goal, and from when until when."""
        if not self._onward:
            return None
        servo = max(self._onward, key=lambda each: self._onward[each][1])
        goal, due = self._onward[servo]
        return servo, goal, self._legs[servo].ends_at, due

    def give_up_onward(self) -> None:
        """Let every joint end with the leg that it is on."""
        self._onward = {}

    def hold(self, at: float) -> tuple[dict[int, int], float, bool]:
        """Return where travelling joints are, the time to hold them in, and if sure.

        Any time holds a joint that is where we think. So the time is what is safe for
        the others: those that may be elsewhere, and those that cannot be held.
        """
        positions, seconds, sure = {}, HOLD_S, True
        for servo in self.travelling(at):
            leg = self._legs[servo]
            if (position := leg.position(at)) is None:
                if self._shared_timer and leg.goal is not None:
                    seconds = max(seconds, leg.ends_at - at)
                continue
            positions[servo] = round(position)
            if not leg.sure(at):
                seconds, sure = max(seconds, leg.ends_at - leg.began_at), False
        return positions, min(seconds, LONGEST_MOVE_S), sure

    def doubt(self, since: float, late_s: float = 0.0) -> None:
        """Note that the frames of legs not over by then may have come so much late."""
        for servo in self.travelling(since):
            leg = self._legs[servo]
            self._legs[servo] = replace(
                leg, on_time=False, ends_at=leg.ends_at + late_s
            )

    def lose(self, ids: Iterable[int], until: float = -math.inf) -> None:
        """Note that these joints may be anywhere, and may travel until then."""
        self.held = {}
        for servo in tuple(ids):
            self._onward.pop(servo, None)
            last = self._legs.get(servo)
            ends_at = until if last is None else max(until, last.ends_at)
            began_at = min(ends_at, until if last is None else last.began_at)
            self._legs[servo] = _Leg(
                start=None, goal=None, began_at=began_at, ends_at=ends_at
            )

    def start_afresh(self, lost_at: float, at: float) -> None:
        """Note a new link. What was on its way as the last went may have begun late."""
        late = {s: self._legs[s] for s in self.travelling(lost_at)}
        self._legs, self._onward, self.held = {}, {}, {}
        for servo, leg in late.items():
            self.lose([servo], at + min(leg.ends_at - leg.began_at, LONGEST_MOVE_S))

    def rests(self, ids: Iterable[int]) -> None:
        """Note that joints have been seen to stand, or have no power to move."""
        for servo in self._legs.keys() & ids:
            del self._legs[servo]
            self._onward.pop(servo, None)
