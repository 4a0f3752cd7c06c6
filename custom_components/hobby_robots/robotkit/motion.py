"""One movement at a time, each with an end."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum, auto
import itertools
import logging
import math

from .clock import now, start
from .errors import LinkError, NoAnswerError, RobotError
from .former_names import former_field
from .stopping import Brake, Outcome, PendingStop, any_moving

_LOGGER = logging.getLogger(__name__)

# Numbers movements and stops in the order in which they were asked for.
next_order = itertools.count(1).__next__


class Kind(Enum):
    """What a movement is, which decides how it takes over from another."""

    # These two follow their own kind without a stop between.
    DRIVE = auto()
    JOINTS = auto()
    OTHER = auto()
    # Writes the robot's storage: it moves nothing, and only a stop may cut it short.
    STORAGE = auto()


class Lane(Enum):
    """Parts of a robot that move without regard to each other."""

    BODY = auto()
    HEAD = auto()
    # All of the robot: a movement here makes its steps in the other two.
    ROUTINE = auto()


@dataclass
class JointMove:
    """Joint positions, by servo id, that have yet to reach the wire."""

    positions: dict[int, int]
    duration_s: float
    # Another move is due the moment this one ends.
    followed: bool = False

    def absorb(self, older: JointMove) -> None:
        """Take on what an older move had not sent, at the slower of the two paces."""
        if older.positions.keys() - self.positions.keys():
            self.positions = older.positions | self.positions
            self.duration_s = max(self.duration_s, older.duration_s)


# A former name.
Stride = JointMove


@former_field("stride", "joint_move")
@dataclass(frozen=True, kw_only=True)
class Movement:
    """Something that a robot does over time."""

    perform: Callable[[Run], Awaitable[None]]
    # The deadline, from the start of the run's clock. Only a movement whose
    # `perform` ends by itself after a known time may go without.
    limit_s: float | None
    kind: Kind = Kind.OTHER
    lane: Lane = Lane.BODY
    # Whether a stop follows when `perform` ends by itself.
    brakes: bool = True
    # The deadline counts from the request, however late the robot starts.
    leased: bool = False
    # Reaching the deadline is a failure, not the usual end.
    must_arrive: bool = False
    # False for one that only sounds and lights.
    moves: bool = True
    # The name of what is playing.
    label: str | None = None
    joint_move: JointMove | None = None
    # Set if it was asked for a while ago: a stop or a movement since then voids it.
    order: int | None = None
    # The error of a newer movement, if only a stop may end this one.
    refuses_with: str | None = None


class Run:
    """A movement in progress, as its `perform` sees it."""

    def __init__(self, motion: Motion, movement: Movement, *, wait: bool) -> None:
        """Prepare a run that has sent nothing."""
        self.movement = movement
        self.caller: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.begun: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.deadline = math.inf
        # It no longer waits for a link, so it ends with the one that it has.
        self.has_link = False
        # The robot may be moving because of this run.
        self.live = False
        # The robot has been told to set off, by this run or by one that it follows.
        self.set_off = False
        self.in_sight = True
        # A command that sets it off is still to be accepted.
        self.unanswered = False
        # The caller was let go with the run still in hand.
        self.returned_early = False
        self.task: asyncio.Task[None] | None = None
        self._motion = motion
        self._wait = wait
        self._clock_started = False
        self._timer: asyncio.TimerHandle | None = None

    def start_clock(self) -> None:
        """Count the deadline from now; call it as the first frame leaves."""
        self.set_off = True
        if not (self._clock_started or self.movement.leased):
            self._clock_started = True
            self.arm()

    def under_way(self) -> None:
        """Note that the robot has the command: a caller that does not wait returns."""
        self.start_clock()
        if not self.begun.done():
            self.begun.set_result(None)
        if not self._wait:
            self.let_caller_return()

    def let_caller_return(self) -> None:
        """Go on alone; the caller waits only until its frames have got through."""
        self.returned_early |= not self.caller.done()
        self.settle(None)

    def lose_sight(self) -> None:
        """Note that the robot will not tell when it is done. The deadline stands."""
        self.in_sight = False
        self.let_caller_return()
        self._motion.changed()

    def expire(self) -> None:
        """End now, with a stop. A routine that this is a step of ends too."""
        self._motion.last_order = next_order()
        self._motion.end(self)

    def arm(self) -> None:
        """Set the deadline afresh."""
        if self.movement.limit_s is None:
            return
        if self._timer is not None:
            self._timer.cancel()
        self.deadline = now() + self.movement.limit_s
        error = RobotError("did_not_arrive") if self.movement.must_arrive else None
        self._timer = asyncio.get_running_loop().call_at(
            self.deadline, self._motion.end, self, error
        )

    def cancel(self) -> None:
        """Send nothing more: what the run has queued is withdrawn with its task."""
        if self._timer is not None:
            self._timer.cancel()
        if self.task is not None and self.task is not asyncio.current_task():
            self.task.cancel()

    def settle(self, error: BaseException | None) -> None:
        """Let the caller return."""
        if self.caller.done():
            if error is not None:
                _LOGGER.debug("A movement ended early: %r", error)
        elif error is None:
            self.caller.set_result(None)
        else:
            self.caller.set_exception(error)


class Motion:
    """Runs the movements of one lane, and stops the robot after them."""

    def __init__(
        self,
        *,
        ready: Callable[[], Awaitable[None]],
        confirm: Callable[[], Awaitable[None]],
        brake: Brake,
        changed: Callable[[], None],
    ) -> None:
        """Take ways to wait for the link and for delivery, and the lane's brake."""
        self.run: Run | None = None
        self.changed = changed
        self._ready = ready
        self._confirm = confirm
        self._brake = brake
        self._last_kind: Kind | None = None
        # Changes with each movement and each stop that is asked for, link or no link.
        self.last_order = 0

    @property
    def busy(self) -> bool:
        """Whether a movement, or a stop that is not yet proven, is in hand."""
        return self.run is not None or self._brake.moving is not False

    @property
    def moving(self) -> bool | None:
        """Whether the lane moves at our bidding, if that is known."""
        return any_moving(self._run_moves, self._brake.moving)

    @property
    def _run_moves(self) -> bool | None:
        run = self.run
        if run is None or not run.live or run.movement.kind is Kind.STORAGE:
            return False
        return run.movement.moves and (run.in_sight or None)

    async def perform(self, movement: Movement, *, wait: bool) -> None:
        """Start a movement in place of the current one, and see it through."""
        if (run := self.begin(movement, wait=wait)) is None:
            return
        try:
            await run.caller
            if run.returned_early:
                await self._confirm()
        except asyncio.CancelledError, RobotError:
            # What has failed for its caller does not go on behind that one's back.
            self.end(run)
            raise

    def begin(self, movement: Movement, *, wait: bool) -> Run | None:
        """Start a movement in place of the current one, unless it has been voided."""
        if (order := movement.order or next_order()) < self.last_order:
            return None
        self.last_order = order
        return self._replace(movement, wait=wait)

    def check_replaceable(self) -> None:
        """Refuse a new movement while the current one may not be cut short."""
        if (run := self.run) is None:
            return
        if run.movement.kind is Kind.STORAGE:
            raise RobotError("busy_storing")
        if run.movement.refuses_with is not None:
            raise RobotError(run.movement.refuses_with)

    def _replace(self, movement: Movement, *, wait: bool) -> Run:
        self.check_replaceable()
        run = Run(self, movement, wait=wait)
        if (previous := self.run) is not None:
            self._hand_over(previous, run)
        self.run = run
        if run.set_off or movement.leased:
            run.arm()
        run.task = start(self._carry_out(run))
        return run

    def _hand_over(self, previous: Run, run: Run) -> None:
        old, new = previous.movement, run.movement
        previous.cancel()
        previous.settle(None)
        if old.kind is new.kind and new.kind in (Kind.DRIVE, Kind.JOINTS):
            run.live, run.set_off = previous.live, previous.set_off
            if old.joint_move is not None and new.joint_move is not None:
                new.joint_move.absorb(old.joint_move)
        elif previous.live and old.kind is not Kind.JOINTS:
            self.brake()

    async def _carry_out(self, run: Run) -> None:
        run.task = asyncio.current_task()
        try:
            await self._ready()
            run.has_link = True
            # A drive overrides a drive, heard or not, and ends in a stop of its own.
            kind = run.movement.kind
            await self._brake.give_way(at_once=kind is self._last_kind is Kind.DRIVE)
            run.live, self._last_kind = True, kind
            # Listeners hear of it once the first frame has had its chance to leave.
            asyncio.get_running_loop().call_soon(self.changed)
            await run.movement.perform(run)
            if not run.movement.brakes:
                await self._confirm()
        except Exception as error:  # noqa: BLE001 - the caller gets it, after the stop
            self.end(run, error)
        else:
            # It may have gone ahead of a stop that is still to be proven.
            self.end(run, brake=run.movement.brakes or self._brake.pending is not None)

    def end(
        self, run: Run, error: Exception | None = None, *, brake: bool = True
    ) -> None:
        """End a run, and let its caller return once the robot has been stopped."""
        if self.run is not run:
            return
        moving, self.run = self._run_moves, None
        run.cancel()

        def stopped(outcome: Outcome) -> None:
            unheard = NoAnswerError() if run.unanswered else None
            run.settle(error or outcome.result() or unheard)

        if brake and run.live:
            self._brake.apply(moving).add_done_callback(stopped)
        else:
            run.settle(error)
        self.changed()

    def fail(self, error: RobotError) -> None:
        """End whatever runs, because of something that the robot reported."""
        if self.run is not None:
            self.end(self.run, error)

    def abandon(self, error: RobotError | None) -> None:
        """End whatever runs without sending anything."""
        self.last_order = next_order()
        if (run := self.run) is not None:
            if error is None and run.movement.kind is Kind.STORAGE:
                error = RobotError("storing_interrupted")
            self.end(run, error, brake=False)

    def lose_link(self, error: RobotError) -> None:
        """End what has begun. A movement that waits for the next link is kept."""
        self._brake.suspend(error, moving=self._run_moves)
        if self.run is not None and (self.run.live or self.run.has_link):
            self.abandon(error)

    def stop(self) -> Outcome:
        """End whatever runs and stop the lane."""
        if (run := self.run) is not None:
            run.cancel()
        outcome = self.brake()
        self.abandon(None)
        return outcome

    def brake(self, moving: bool | None = False) -> Outcome:
        """Stop the lane, leaving alone a movement that has yet to start."""
        return self._brake.apply(any_moving(moving, self._run_moves))

    def end_repeats(self) -> None:
        """Send the stop no more on this link. If it is not proven, it stays owed."""
        self._brake.suspend(LinkError("link_lost"), moving=False)

    @property
    def pending_stop(self) -> PendingStop | None:
        """The stop that is still to be proven."""
        return self._brake.pending
