"""One movement at a time, each with an end."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from enum import Enum, auto
import logging
import math

from .clock import now, start
from .errors import RobotError

_LOGGER = logging.getLogger(__name__)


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


@dataclass
class Stride:
    """Joint positions, by servo id, that have yet to reach the wire."""

    positions: dict[int, int]
    duration_s: float
    # Another stride is due the moment this one ends.
    followed: bool = False

    def absorb(self, older: Stride) -> None:
        """Take on what an older stride had not sent, at the slower of the two paces."""
        if older.positions.keys() - self.positions.keys():
            self.positions = older.positions | self.positions
            self.duration_s = max(self.duration_s, older.duration_s)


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
    # The name of what is playing.
    label: str | None = None
    stride: Stride | None = None


class Run:
    """A movement in progress, as its `perform` sees it."""

    def __init__(self, motion: Motion, movement: Movement, *, wait: bool) -> None:
        """Prepare a run that has sent nothing."""
        self.movement = movement
        self.caller: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.deadline = math.inf
        # The robot may be moving because of this run.
        self.live = False
        # The robot has been told to set off, by this run or by one that it follows.
        self.set_off = False
        self.in_sight = True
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
        if not self._wait:
            self.settle(None)

    def lose_sight(self) -> None:
        """Note that the robot will not tell when it is done. The deadline stands."""
        self.in_sight = False
        self.settle(None)
        self._motion.changed()

    def expire(self) -> None:
        """End now, with a stop, as at the deadline."""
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
        halt: Callable[[], Awaitable[None]],
        changed: Callable[[], None],
    ) -> None:
        """Take ways to wait for the link, to stop the lane, and to tell of changes."""
        self.run: Run | None = None
        self.changed = changed
        self._ready = ready
        self._halt = halt
        self._halting: asyncio.Task[RobotError | None] | None = None
        self._after_movement = False

    @property
    def busy(self) -> bool:
        """Whether a movement, or the stop after one, is in hand."""
        return self.run is not None or self._halting is not None

    @property
    def moving(self) -> bool | None:
        """Whether the lane moves at our bidding, if that is known."""
        run = self.run
        if run is None or not run.live:
            return self._after_movement
        if run.movement.kind is Kind.STORAGE:
            return False
        return True if run.in_sight else None

    async def perform(self, movement: Movement, *, wait: bool) -> None:
        """Start a movement in place of the current one."""
        run = Run(self, movement, wait=wait)
        if (previous := self.run) is not None:
            self._hand_over(previous, run)
        self.run = run
        if run.set_off or movement.leased:
            run.arm()
        run.task = start(self._carry_out(run))
        try:
            await run.caller
        except asyncio.CancelledError:
            self.end(run)
            raise

    def _hand_over(self, previous: Run, run: Run) -> None:
        old, new = previous.movement, run.movement
        if old.kind is Kind.STORAGE:
            raise RobotError("busy_storing")
        previous.cancel()
        previous.settle(None)
        if old.kind is new.kind and new.kind in (Kind.DRIVE, Kind.JOINTS):
            run.live, run.set_off = previous.live, previous.set_off
            if old.stride is not None and new.stride is not None:
                new.stride.absorb(old.stride)
        elif previous.live and old.kind is not Kind.JOINTS:
            self._after_movement = True
            self.brake()

    async def _carry_out(self, run: Run) -> None:
        run.task = asyncio.current_task()
        try:
            await self._ready()
            if self._halting is not None and (
                error := await asyncio.shield(self._halting)
            ):
                raise error
            run.live = True
            # Listeners hear of it once the first frame has had its chance to leave.
            asyncio.get_running_loop().call_soon(self.changed)
            await run.movement.perform(run)
        except Exception as error:  # noqa: BLE001 - the caller gets it, after the stop
            self.end(run, error)
        else:
            self.end(run, brake=run.movement.brakes)

    def end(
        self, run: Run, error: Exception | None = None, *, brake: bool = True
    ) -> None:
        """End a run, and let its caller return once the robot has been stopped."""
        if self.run is not run:
            return
        self.run = None
        run.cancel()
        if brake and run.live:
            self._after_movement = run.movement.kind is not Kind.STORAGE
            self.brake().add_done_callback(
                lambda halting: run.settle(error or _failure(halting))
            )
        else:
            run.settle(error)
        self.changed()

    def fail(self, error: RobotError) -> None:
        """End whatever runs, because of something that the robot reported."""
        if self.run is not None:
            self.end(self.run, error)

    def abandon(self, error: RobotError | None) -> None:
        """End whatever runs without sending anything."""
        if (run := self.run) is not None:
            if error is None and run.movement.kind is Kind.STORAGE:
                error = RobotError("storing_interrupted")
            self.end(run, error, brake=False)

    def stop(self) -> asyncio.Task[RobotError | None]:
        """End whatever runs and stop the lane. The task's result is what went wrong."""
        if (run := self.run) is not None:
            run.cancel()
        halting = self.brake()
        if run is not None:
            self._after_movement = bool(self.moving) and not halting.done()
            self.abandon(None)
        return halting

    def brake(self) -> asyncio.Task[RobotError | None]:
        """Stop the lane, leaving alone a movement that has yet to start."""
        # No movement starts during a stop, so one in progress serves again.
        if self._halting is not None:
            return self._halting
        halting = start(self._try_halt())
        if not halting.done():
            self._halting = halting
        return halting

    async def _try_halt(self) -> RobotError | None:
        try:
            await self._halt()
        except RobotError as error:
            return error
        finally:
            self._halting, self._after_movement = None, False
            asyncio.get_running_loop().call_soon(self.changed)
        return None


def _failure(halting: asyncio.Task[RobotError | None]) -> BaseException | None:
    return halting.exception() or halting.result()
