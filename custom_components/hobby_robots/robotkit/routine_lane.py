"""The lane of routines that use the whole robot, by steps in the other two lanes.

A step is an ordinary movement, so it has its own deadline and its own proven stop.
While a routine is in hand, all that moves in the other lanes is one of its steps.
"""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, override

from .clock import happens, now, start
from .errors import RobotError
from .motion import Kind, Lane, Motion, Movement, Run, next_order
from .stopping import Brake, Outcome

# Some proofs wait for a report that is ten seconds off. By this time the stop has been
# repeated on both sides of the longest spell in which any robot is deaf.
_STOP_STANDS_S = 1.25


def _end_all(lanes: Iterable[Motion]) -> None:
    for lane in lanes:
        if lane.run is not None:
            lane.end(lane.run)


async def _first_error(outcomes: list[Outcome]) -> Exception | None:
    errors = [await asyncio.shield(outcome) for outcome in outcomes]
    return next(filter(None, errors), None)


class _StepsBrake(Brake):
    """Has no stop of its own: it ends the steps, whose lanes prove their stops."""

    def __init__(self, lanes: list[Motion]) -> None:
        self.pending = None
        self._lanes = lanes

    @override
    def apply(self, moving: bool | None) -> Outcome:
        _end_all(self._lanes)
        stops = (lane.pending_stop for lane in self._lanes)
        return start(_first_error([stop.outcome for stop in stops if stop]))

    @override
    def suspend(self, error: RobotError, *, moving: bool | None) -> None:
        """Owe nothing, since the steps' lanes do."""


class RoutineLane(Motion):
    """A movement here takes the place of whatever the body and the head are doing."""

    def __init__(
        self,
        lanes: Mapping[Lane, Motion],
        *,
        ready: Callable[[], Awaitable[None]],
        confirm: Callable[[], Awaitable[None]],
        changed: Callable[[], None],
    ) -> None:
        """Take the lanes that steps are made in."""
        brake = _StepsBrake([*lanes.values()])
        super().__init__(ready=ready, confirm=confirm, brake=brake, changed=changed)
        self._lanes = lanes

    @override
    def begin(self, movement: Movement, *, wait: bool) -> Run | None:
        order, lanes = movement.order or next_order(), self._lanes.values()
        if any(order < lane.last_order for lane in lanes):
            return None
        for lane in lanes:
            lane.check_replaceable()
        for lane in lanes:
            lane.last_order = order
        _end_all(lanes)
        self.last_order = order
        return self._replace(movement, wait=wait)

    def steps(self, run: Run) -> Steps:
        """Return the way for the movement in hand to make its steps."""
        return Steps(self._lanes, run, self.last_order)


class Steps:
    """One routine's steps. Any wait raises what a step has failed with."""

    def __init__(self, lanes: Mapping[Lane, Motion], routine: Run, order: int) -> None:
        """Take the routine's run, and its place among movements and stops."""
        self._lanes = lanes
        self._routine = routine
        self._order = order
        self._latest: dict[Lane, Run] = {}

    async def begin(self, movement: Movement) -> Run:
        """Make a step, and return once the robot has the command.

        It follows a step of its own kind without a stop, and waits for any other.
        """
        lane = self._lanes[movement.lane]
        if (last := self._latest.get(movement.lane)) is not None:
            alike = last.movement.kind is movement.kind is not Kind.OTHER
            if not (alike and lane.run is last):
                await self.finish(last)
        self._check()
        step = lane.begin(replace(movement, order=self._order), wait=True)
        assert step is not None
        # The routine may be over by the time a step's stop fails.
        step.caller.add_done_callback(asyncio.Future.exception)
        self._latest[movement.lane] = step
        await self._wait(step.begun, step.caller)
        return step

    async def finish(self, step: Run) -> None:
        """Wait for the end of a step, and for its stop to reach the robot."""
        await self._wait(step.caller)

    async def finish_all(self) -> None:
        """Wait for the end of every step."""
        for step in self._latest.values():
            await self.finish(step)

    async def until_stop_heard(self) -> None:
        """Leave the last step's stop in force until it is proven, within reason.

        A drive would override it at once, so that a lost stop lost the pause too.
        """
        body, last = self._lanes[Lane.BODY], self._latest.get(Lane.BODY)
        if last is not None and body.run is None and (stop := body.pending_stop):
            await happens(
                stop.was_heard, _STOP_STANDS_S - max(now() - last.deadline, 0)
            )

    async def sleep_until(self, when: float) -> None:
        """Wait for a moment."""
        loop = asyncio.get_running_loop()
        alarm: asyncio.Future[None] = loop.create_future()
        timer = loop.call_at(when, alarm.set_result, None)
        try:
            await self._wait(alarm)
        finally:
            timer.cancel()

    async def _wait(self, *futures: asyncio.Future[Any]) -> None:
        self._check()
        while not any(future.done() for future in futures):
            ends = (s.caller for s in self._latest.values() if not s.caller.done())
            await asyncio.wait({*futures, *ends}, return_when=asyncio.FIRST_COMPLETED)
            self._check()

    def _check(self) -> None:
        for step in self._latest.values():
            if step.caller.done():
                step.caller.result()
        if any(lane.last_order != self._order for lane in self._lanes.values()):
            # One lane alone was stopped, as by a button on the robot.
            self._routine.expire()
            raise asyncio.CancelledError
