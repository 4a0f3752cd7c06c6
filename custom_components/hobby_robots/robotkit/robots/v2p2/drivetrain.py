"""The V2P2's wheels through its auxiliary port: courses, distances and turns."""

import asyncio
from typing import override

from ...clock import forever
from ...driving import Course, nearest_step
from ...errors import RobotError
from ...motion import Motion, Movement, Run
from ...outbox import Priority
from ...state import State
from . import protocol
from .line import Line
from .odometry import STALL_S, SWAY_TICKS, VISIBLE_RUN_OUT_S, Standstill, counter_delta
from .protocol import Query, Status
from .wheels import SIGNS, WATCH_EVERY_S, BaseDrivetrain, turn_limit_s

_TURN_PIECE_DEGREES = 90
_NEAR_UNITS = 3
# Friction can hold a turn this far from its target.
_RESTING_UNITS = 8
# Longer than the heading stays at the far end of an overshoot.
_RESTING_S = 0.3
# In a second a robot that stands sways less than this, and one that spins turns more.
_SWAY_UNITS = 20


def _pieces(degrees: int) -> list[int]:
    if degrees <= protocol.MOST_TURN_DEGREES:
        return [degrees]
    whole, rest = divmod(degrees, _TURN_PIECE_DEGREES)
    return [_TURN_PIECE_DEGREES] * whole + [rest] * bool(rest)


class Drivetrain(BaseDrivetrain):
    """Driving and spinning are independent, and each goes on until it is changed."""

    def __init__(self, line: Line, body: Motion, state: State) -> None:
        """Take the line to send on, and the lane that the wheels move in."""
        super().__init__(body)
        self._line = line
        self._state = state
        # What the robot has accepted; None while that is in doubt.
        self._accepted: dict[str, int | None] = {"speed": None, "spin": None}

    @property
    @override
    def _round_trip_s(self) -> float:
        return self._line.round_trip_s

    async def stop(self, tries: int, priority: Priority = Priority.STOP) -> None:
        """Stop driving and turning."""
        await self._set(protocol.STOP, {"speed": 0, "spin": 0}, priority, tries=tries)

    def refuse_if_autonomous(self) -> None:
        """Refuse while it roams by itself, since it then sets off after any stop."""
        if self._state["autonomous"]:
            raise RobotError("autonomous")

    @override
    def _check_fit(self) -> None:
        self.refuse_if_autonomous()

    @override
    def _nearest_speed(self, effort: float) -> int:
        return nearest_step(effort, len(protocol.SPEEDS_MM_S))

    def is_stalled(self, status: Status) -> bool:
        """Take in a status, and tell whether wheels that are driven stand still."""
        return None not in self._accepted.values() and self._stall.is_stalled(
            status.travel_ticks, status.heading_units
        )

    async def _set(
        self,
        frame: bytes,
        values: dict[str, int],
        priority: Priority = Priority.MOTION,
        *,
        run: Run | None = None,
        tries: int = 1,
    ) -> None:
        def written() -> None:
            self._accepted.update(dict.fromkeys(values))
            if run is not None:
                run.start_clock()
                run.unanswered = True

        def accepted() -> None:
            self._accepted.update(values)
            self._stall.expect(*(value or 0 for value in self._accepted.values()))
            if run is not None:
                run.unanswered = False

        await self._line.send(
            frame, priority, on_write=written, on_accepted=accepted, tries=tries
        )

    async def comes_to_rest(self) -> bool:
        """Wait out the run-out of a stop, and tell whether the counters agree."""
        await asyncio.sleep(VISIBLE_RUN_OUT_S / 2)
        before: Status = await self._line.ask(Query.STATUS, tries=2)
        await asyncio.sleep(VISIBLE_RUN_OUT_S / 2)
        after: Status = await self._line.ask(Query.STATUS, tries=2)
        rolled = abs(counter_delta(before.travel_ticks, after.travel_ticks))
        turned = abs(counter_delta(before.heading_units, after.heading_units))
        # No stop holds a robot that roams, and Moving shows that by itself.
        return after.autonomous or (rolled < SWAY_TICKS and turned < _SWAY_UNITS)

    @override
    async def _drive(self, speed: int, run: Run) -> None:
        await self._set(protocol.drive(speed), {"speed": speed}, run=run, tries=2)

    async def follow(self, course: Course, run: Run) -> None:
        """Hold a course until cancelled."""
        self.refuse_if_autonomous()
        ahead, left = SIGNS[course.direction]
        speed = self._nearest_speed(ahead * course.effort)
        spin = left * (1 if ahead else nearest_step(course.effort, 2))
        if None in self._accepted.values():
            # On a slow link, a course is renewed before its command is answered.
            await self._line.until_answered()
        if speed != self._accepted["speed"]:
            # A speed of zero is refused: only the stop ends driving.
            await (self._drive(speed, run) if speed else self.stop(2, Priority.MOTION))
        if spin != self._accepted["spin"]:
            await self._set(protocol.spin(spin), {"spin": spin}, run=run, tries=2)
        run.under_way()
        await forever()

    async def _status(self) -> Status:
        """Return the next status that passes its one check, that of the mode."""
        for _ in range(2):
            status: Status = await self._line.ask(
                Query.STATUS, Priority.MOTION, tries=2
            )
            if status.mode is not None:
                return status
        raise RobotError("not_balancing")

    @override
    async def _travel_ticks(self) -> int:
        return (await self._status()).travel_ticks

    async def _until_turned(
        self, start: int, left: int, units: int, *, to_rest: bool
    ) -> None:
        """Wait until the heading has come so far from its start, or rests there."""
        standstill = Standstill(1)
        slack = min(max(units // 2, _NEAR_UNITS), _RESTING_UNITS)
        while True:
            heading = (await self._status()).heading_units
            short = units - left * counter_delta(start, heading)
            still_s = standstill.seconds(heading)
            if to_rest:
                if abs(short) <= slack and still_s >= _RESTING_S:
                    return
            elif short <= _RESTING_UNITS:
                return
            if still_s >= STALL_S:
                raise RobotError("did_not_arrive")
            await asyncio.sleep(WATCH_EVERY_S)

    def turn(self, angle: float, speed: float) -> Movement | None:
        """Turn at the firmware's one speed. Pieces add up, so none is retried."""
        if not (degrees := round(abs(angle))):
            return None
        left = -1 if angle > 0 else 1

        async def perform(run: Run) -> None:
            self.refuse_if_autonomous()
            start, units = (await self._status()).heading_units, 0
            for piece in _pieces(degrees):
                frame = protocol.turn(left * piece)
                await self._line.send(frame, on_write=run.start_clock)
                run.under_way()
                if units:
                    # One piece is kept in hand, so a lost link leaves little to turn.
                    await self._until_turned(start, left, units, to_rest=False)
                units += piece * 100 // 66
            # A stop makes the heading of the moment its target, overshoot and all.
            await self._until_turned(start, left, units, to_rest=True)

        limit_s = turn_limit_s(degrees)
        return Movement(perform=perform, limit_s=limit_s, must_arrive=True)
