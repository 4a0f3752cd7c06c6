"""Where the joints are on their way, worked out from the moves that were sent."""

from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
import math

from ...clock import now

LONGEST_MOVE_S = 30.0
# The time that a joint is allowed for a way that nobody knows: a slider's.
_UNKNOWN_WAY_S = 1.0
# A joint that is sped up by less than this is not worth a frame.
_PACE_SLACK = 1.1
_TIME_SLACK_S = 0.02
# A routine's next frame comes this much before the last is sure to be over.
_ALL_BUT_OVER_S = 0.05
# What a stalled path lets go of as a new link opens takes this long over the line.
_BURST_S = 0.25


@dataclass(frozen=True, kw_only=True)
class _Leg:
    """A straight line, as the board has been told it. None is unknown."""

    start: float | None = None
    goal: int | None = None
    began_at: float
    seconds: float
    # It may have begun this much later.
    lag_s: float = 0.0
    # The joint may be as far from where we think as it goes in this time.
    error_s: float = 0.0
    # The joint is known to move.
    sure: bool = False
    # The number of its frame, until that is known to have got through.
    unconfirmed: int | None = None
    # When the joint comes to rest if that frame never does, or did so a little late.
    otherwise_ends_at: float = -math.inf

    @property
    def ends_at(self) -> float:
        return self.began_at + self.lag_s + self.seconds

    @property
    def rests_at(self) -> float:
        return max(self.ends_at, self.otherwise_ends_at)

    def position(self, at: float) -> float | None:
        if self.start is None or self.goal is None:
            return self.goal if at >= self.ends_at - _ALL_BUT_OVER_S else None
        done = min(max(at - self.began_at, 0) / self.seconds, 1)
        return self.start + (self.goal - self.start) * done

    def left_s(self, at: float) -> float:
        return min(max(self.ends_at - at, 0), self.seconds)

    def error_at(self, at: float) -> float:
        return min(self.error_s, self.left_s(at))


_NO_LEG = _Leg(began_at=-math.inf, seconds=0)


@dataclass(frozen=True)
class Hold:
    """Where to hold joints, and how far they can have gone past that."""

    positions: dict[int, int]
    # No joint was there earlier than this.
    true_at: float
    # In this time none goes back faster than it came, however late the frame is.
    longest_s: float


@dataclass(kw_only=True)
class Travel:
    """Dead reckoning for one board. Times are those at which a frame has arrived."""

    # A move retimes all the joints that travel.
    shared_timer: bool
    # How long the firmware may take to begin the next move.
    lag_s: Callable[[], float]
    # Takes when all joints stand, and whether one is sure to move until then.
    expect_rest: Callable[..., None]
    # How long a joint that stands is believed to be where it was sent.
    trusted_s: float = math.inf
    frames: int = 0
    # Until then a new frame may queue on the line behind some that were held up.
    _drained_at: float = -math.inf
    _legs: dict[int, _Leg] = field(default_factory=dict)
    # Goals beyond the end of a joint's leg, and the time from there to them.
    onward: dict[int, tuple[int, float]] = field(default_factory=dict)

    def travelling(self, at: float) -> list[int]:
        """Return the joints that may not have arrived."""
        return [servo for servo, leg in self._legs.items() if leg.ends_at > at]

    def goal_unknown(self, at: float) -> set[int]:
        """Return those of them whose goal is unknown."""
        return {s for s in self.travelling(at) if self._legs[s].goal is None}

    def knows(self, ids: Iterable[int]) -> bool:
        """Tell whether it can be worked out where all these joints are."""
        return all(self._legs.get(s, _NO_LEG).position(now()) is not None for s in ids)

    def ends_at(self, ids: Container[int]) -> float:
        """Return when the legs of these joints are over."""
        ends = (leg.ends_at for servo, leg in self._legs.items() if servo in ids)
        return max(ends, default=-math.inf)

    def show(self) -> None:
        """Tell when all joints stand, whether or not the last frames got through."""
        at = max((leg.rests_at for leg in self._legs.values()), default=-math.inf)
        sure = any(self._legs[servo].sure for servo in self.travelling(now()))
        self.expect_rest(at, sure=sure)

    def unconfirmed_s(self) -> float:
        """Return the longest move that a stalled path may still hold."""
        legs = (leg for leg in self._legs.values() if leg.unconfirmed is not None)
        return max((leg.seconds for leg in legs), default=0.0)

    def least_s(self, at: float, but: Container[int] = ()) -> float:
        """Return the shortest move that hurries none of the joints left out of it."""
        left = (leg.left_s(at) for s, leg in self._legs.items() if s not in but)
        return max(left, default=0.0) if self.shared_timer else 0.0

    def sent(
        self, positions: Mapping[int, int], seconds: float, at: float, *, sure: bool
    ) -> None:
        """Note a move, and whether its joints are sure to travel."""
        self.frames += 1
        # The next move waits behind this one, for as long as the firmware is busy.
        self._drained_at = max(self._drained_at, at + self.lag_s())
        ending = self.goal_unknown(at) - self.goal_unknown(at + _ALL_BUT_OVER_S)
        retimed = {*self.travelling(at)} - ending if self.shared_timer else ()
        for servo in {*positions, *retimed}:
            last = self._legs.get(servo, _NO_LEG)
            forgotten = at - last.ends_at > self.trusted_s
            self._legs[servo] = _Leg(
                start=last.position(at),
                goal=positions.get(servo, last.goal),
                began_at=at,
                seconds=seconds,
                lag_s=max(self.lag_s(), self._drained_at - at),
                error_s=seconds if forgotten else last.error_at(at),
                sure=sure if servo in positions else last.sure,
                unconfirmed=self.frames,
                otherwise_ends_at=last.rests_at,
            )

    def confirm(self, frames: int, late_s: float | None, burst_s: float) -> None:
        """Note that so many of the moves have got through, at most so much late."""
        self._drained_at = max(self._drained_at, now() + burst_s + self.lag_s())
        for servo, leg in self._legs.items():
            if leg.unconfirmed is not None and leg.unconfirmed <= frames:
                # A path that faltered, which None stands for, may have lost the move.
                at = leg.rests_at if late_s is None else leg.ends_at + late_s
                self._legs[servo] = replace(leg, unconfirmed=None, otherwise_ends_at=at)
        self.show()

    def doubt(self, at: float) -> None:
        """Note that the moves which are not confirmed may have been held up so far."""
        self._drained_at = max(self._drained_at, at)
        for servo, leg in self._legs.items():
            if leg.unconfirmed is not None:
                late_s = max(at - leg.began_at, leg.lag_s)
                self._legs[servo] = replace(
                    leg, lag_s=late_s, error_s=max(leg.error_s, late_s), sure=False
                )
        self.show()

    def plan(
        self, positions: Mapping[int, int], seconds: float, at: float, room: int
    ) -> tuple[dict[int, int], float]:
        """Return the other joints that a move must carry along, and its duration.

        On a shared timer, a joint that is left out would be thrown to its goal. So it
        is sent as far as it would have gone. If nobody knows where that is, the new
        move takes as long as that joint has left.
        """
        if not self.shared_timer:
            return {}, seconds
        onward = {s: way for s, way in self.onward.items() if s not in positions}
        left = {
            servo: leg.left_s(at) + (onward[servo][1] if servo in onward else 0)
            for servo, leg in self._legs.items()
            if servo not in positions
        }

        def hurried() -> list[int]:
            longest_s = seconds * _PACE_SLACK + _TIME_SLACK_S
            return [servo for servo, left_s in left.items() if left_s > longest_s]

        crowded = len({*hurried(), *onward}) > room
        for servo in hurried():
            leg = self._legs[servo]
            blind = crowded or leg.position(at) is None
            seconds = max(seconds, left[servo] if blind else leg.error_at(at))
        carried = {servo: goal for servo, (goal, _) in onward.items()}
        self.onward = {}
        for servo in hurried():
            leg = self._legs[servo]
            start, goal = leg.position(at), carried.get(servo, leg.goal)
            assert start is not None
            assert goal is not None
            carried[servo] = round(start + (goal - start) * seconds / left[servo])
            self.onward[servo] = goal, left[servo] - seconds
        return carried, min(seconds, LONGEST_MOVE_S)

    def next_onward(self, ids: Iterable[int]) -> tuple[int, int, float] | None:
        """Return the id, goal and time left of the one that has furthest to go on."""
        ways = [(s, *self.onward[s]) for s in ids if s in self.onward]
        return max(ways, key=lambda way: way[2], default=None)

    def hold(self, at: float) -> Hold:
        """Return the hold of the travelling joints whose places can be worked out."""
        positions, error_s, longest_s = {}, 0.0, 0.0
        for servo in self.travelling(at):
            leg = self._legs[servo]
            if (position := leg.position(at)) is not None:
                positions[servo] = round(position)
                error_s = max(error_s, leg.error_at(at))
                longest_s = max(longest_s, leg.seconds)
        return Hold(positions, at - error_s, longest_s)

    def lose_track(
        self, ids: Iterable[int], for_s: float = 0.0, way_s: float = _UNKNOWN_WAY_S
    ) -> None:
        """Note that joints may travel for so long yet, on ways that take `way_s`."""
        for servo in ids:
            last = self._legs.get(servo, _NO_LEG)
            # A joint that a group leaves alone goes on with the move that it had.
            seconds = max(min(for_s, way_s), last.left_s(now()))
            began_at = max(now() + for_s, last.rests_at) - seconds
            self._legs[servo] = _Leg(
                began_at=began_at, seconds=seconds, unconfirmed=last.unconfirmed
            )
            self.onward.pop(servo, None)
        self.show()

    def link_opened(self) -> None:
        """Note a new link. The board may have restarted, lost a move or just got it."""
        if self.unconfirmed_s():
            self.doubt(now() + _BURST_S)
        self.lose_track(self._legs)

    def note_at_rest(self, ids: Iterable[int]) -> None:
        """Note that joints have been seen to stand, or have no power to move."""
        for servo in self._legs.keys() & ids:
            del self._legs[servo]
            self.onward.pop(servo, None)
