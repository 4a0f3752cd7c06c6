"""All of a robot's motion: its body's and its head's, and what is known of them."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
import math

from .channel import Channel
from .clock import cancelled_here, happens, now, sleep_until, start
from .controls import Job
from .errors import LinkError, NoAnswerError, RobotError
from .memory import Memory
from .motion import Lane, Motion, Movement
from .numbers import as_float
from .outbox import Command
from .routine_lane import RoutineLane
from .state import State
from .stopping import Brake, Outcome, PendingStop, Stopper, any_moving, succeeded

# How long evidence is waited for, once the robot is no longer busy.
_PROOF_S = 4.0
# No joint is sent on a longer way than 30 s.
_LONGEST_COAST_S = 35.0


async def _all_succeeded(outcomes: list[Outcome]) -> None:
    for outcome in outcomes:
        await succeeded(outcome)


class Lanes:
    """Stops the lanes together, and keeps Moving and Now playing true."""

    def __init__(
        self,
        channel: Channel,
        state: State,
        memory: Memory,
        *,
        body: Stopper,
        head: Stopper,
        confirm_delivery: Callable[[], Awaitable[None]],
        moves_by_itself: Callable[[], bool | None],
    ) -> None:
        """Take the family's ways to stop each lane, and its evidence."""
        self.confirm_delivery = confirm_delivery
        self.body, self.head = self._both = tuple(
            Motion(
                ready=channel.availability.ready,
                confirm=confirm_delivery,
                brake=Brake(stopper, sent=self.note_activity, changed=self.show),
                changed=self.show,
            )
            for stopper in (body, head)
        )
        self.routine = RoutineLane(
            {Lane.BODY: self.body, Lane.HEAD: self.head},
            ready=channel.availability.ready,
            confirm=confirm_delivery,
            changed=self.show,
        )
        # A routine is ended first, so that it makes no further step.
        self._all = (self.routine, *self._both)
        # It may be moving, or hold part of a frame, without our knowing.
        self.in_doubt = True
        self.active_at = -math.inf
        # Until then it moves, or may move, whatever becomes of its movement.
        self.rest_at = -math.inf
        self._channel = channel
        self._state = state
        self._memory = memory
        self._moves_by_itself = moves_by_itself
        self._coasts: bool | None = False
        self._label: str | None = None
        # We have set the body off, and have yet to prove it stopped.
        self._set_off = False
        self._stops = 0
        self._series: set[asyncio.Task[None]] = set()

    def __getitem__(self, lane: Lane) -> Motion:
        """Return one lane."""
        if lane is Lane.ROUTINE:
            return self.routine
        return self.body if lane is Lane.BODY else self.head

    async def perform(self, movement: Movement, *, wait: bool) -> None:
        """Carry out a movement, which also ends a routine of the whole robot."""
        lane = self[movement.lane]
        void = (movement.order or math.inf) < lane.last_order
        if (routine := self.routine.run) is not None and not void:
            self.routine.end(routine)
        await lane.perform(movement, wait=wait)

    @property
    def busy(self) -> bool:
        """Whether any motion, or a stop that is not yet proven, is in hand."""
        return self._coasts is not False or any(lane.busy for lane in self._all)

    @property
    def body_may_run_on(self) -> bool:
        """Whether we have set the body off, and it has not been seen to hear a stop."""
        stop = self.body.pending_stop
        heard = self.body.run is None and stop is not None and stop.was_heard.is_set()
        return self._set_off and self.body.busy and not heard

    @property
    def _pending_stops(self) -> list[PendingStop]:
        return [stop for lane in self._both if (stop := lane.pending_stop)]

    @property
    def _owes_stop(self) -> bool:
        return any(stop.moving is not False for stop in self._pending_stops)

    def deadline(self) -> float:
        """Return when a stop is next due."""
        return min([lane.run.deadline if lane.run else math.inf for lane in self._all])

    def note_activity(self) -> None:
        """Note that something that was asked for has just ended."""
        self.active_at = now()

    def doubt(self) -> None:
        """Note that the robot may be doing anything, so it is stopped thoroughly."""
        self.in_doubt = True

    def trust(self) -> None:
        """Note that nothing has happened to the robot without our knowing."""
        self.in_doubt = False

    def link_opened(self) -> None:
        """Take up what the last link left in motion."""
        # The loop's clock outlasts a reload and a restart, though not a reboot.
        rest_at = as_float(self._memory.get("rest_at")) or -math.inf
        if rest_at > now() + _LONGEST_COAST_S:
            rest_at = -math.inf
        self.expect_rest(rest_at, sure=False)
        self.show()

    def link_closed(self, error: RobotError) -> None:
        """End what has begun, and remember what is left in motion."""
        for lane in self._all:
            lane.lose_link(error)
        coasts = self._coasts is not False
        self._memory.remember("rest_at", self.rest_at if coasts else None)
        if self._owes_stop:
            self._memory.remember("stop_owed", True)

    async def stop(self) -> None:
        """End all motion, ahead of everything that waits."""
        self._end_series()
        self.routine.abandon(None)
        await _all_succeeded([lane.stop() for lane in self._both])

    async def until_proven(self) -> None:
        """Wait for a stop's proof, so that no repeat undoes what is done next."""
        while stops := self._pending_stops:
            if self._channel.session is None:
                raise LinkError("link_lost")
            if not await happens(stops[0].over, _PROOF_S):
                raise NoAnswerError

    async def stop_first(self, *, always: bool = False) -> None:
        """Begin a link with a stop, if the robot may be in need of one."""
        unsure = self.in_doubt or self._owes_stop or self._memory.get("stop_owed")
        if unsure or always:
            moving = None if unsure else False
            await _all_succeeded([lane.brake(moving) for lane in self._both])
            self._memory.remember("stop_owed", None)

    async def stop_last(self, *, for_good: bool) -> None:
        """End a link with a stop. Unless for good, motion that waits is kept."""
        if for_good:
            self._end_series()
            self.routine.abandon(None)
        else:
            self.routine.lose_link(LinkError("link_lost"))
        stop = Motion.stop if for_good else Motion.brake
        await _all_succeeded([stop(lane) for lane in self._both])
        outbox = self._channel.outbox
        for lane in self._both:
            if (pending := lane.pending_stop) and pending.moving is not False:
                await happens(pending.over, max(outbox.ready_at - now(), 0) + _PROOF_S)
        for lane in self._both:
            lane.end_repeats()

    async def fail(self, error: RobotError, within_s: float) -> None:
        """End what has begun, and wait a while for its stop to be written."""
        for lane in self._all:
            if lane.run is not None and lane.run.live:
                lane.fail(error)
        if sent := [stop.sent for stop in self._pending_stops if not stop.sent.done()]:
            await asyncio.wait(sent, timeout=within_s)

    def withdraw(self) -> None:
        """End, without sending anything, the motion that waits for a link."""
        self._end_series()
        for lane in self._all:
            lane.abandon(None)

    def in_turn(self, steps: Iterable[tuple[Command, float]]) -> Job:
        """Return a job that sends commands, each followed by a pause, until a stop."""
        channel, stops = self._channel, self._stops

        async def send_all() -> None:
            outbox, due = channel.outbox, -math.inf
            for command, pause_s in steps:
                await sleep_until(due)
                if channel.outbox is not outbox:
                    raise LinkError("link_lost")
                await channel.send(command)
                due = now() + pause_s

        async def job() -> None:
            if self._stops != stops:
                return
            # A task of its own, so that a stop withdraws even a command that waits.
            self._series.add(series := start(send_all()))
            try:
                await series
            except asyncio.CancelledError as error:
                if cancelled_here(error):
                    raise
            finally:
                self._series.remove(series)

        return job

    def _end_series(self) -> None:
        self._stops += 1
        for series in self._series:
            series.cancel()

    def expect_rest(self, at: float, *, sure: bool = True) -> None:
        """Set `rest_at`. Until then Moving is on, or unknown if that is not sure."""
        self.rest_at = at
        if (left_s := at - now()) > 0:
            self._coasts = sure or None
            at_rest = partial(self.expect_rest, -math.inf)
            self._channel.set_timer("rest", left_s, at_rest)
        else:
            self._coasts = False
            self._channel.cancel_timer("rest")
        asyncio.get_running_loop().call_soon(self.show)

    def show(self) -> None:
        """Bring what is shown up to date with all that is known of the motion."""
        if self._channel.session is None:
            self._label = None
            return
        # A frame may have been held back for a deadline that has since moved.
        self._channel.outbox.pump()
        routine, body, head = (lane.moving for lane in self._all)
        self._set_off = body or (self._set_off and self.body.busy)
        self._state.update(
            moving=any_moving(
                routine, body, head, self._coasts, self._moves_by_itself()
            )
        )
        runs = [run for lane in self._all if (run := lane.run) and run.live]
        self._state.update(may_be_playing=not all(run.in_sight for run in runs))
        labels = (run.movement.label for run in runs if run.in_sight)
        if (label := next(filter(None, labels), None)) != self._label:
            self._label = label
            self._state.update(playing=label)
