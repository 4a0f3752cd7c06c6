"""The V2P2's wheels: courses, distances and turns."""

import asyncio
import math

from ...clock import forever, now
from ...driving import Course, Direction, nearest_step
from ...errors import RobotError
from ...motion import Motion, Movement, Run
from ...outbox import Priority
from ...state import State
from ...stopping import succeeded
from . import protocol
from .line import Line
from .odometry import Approach, Standstill, counter_delta
from .protocol import Query, Status

_WATCH_EVERY_S = 0.05
_TURN_PIECE_DEGREES = 90
_NEAR_UNITS = 3
# Friction can hold a turn this far from its target.
_RESTING_UNITS = 8
# Longer than the heading stays at the far end of an overshoot.
_RESTING_S = 0.3
# Well under the nominal paces, which hold for one build on a smooth floor.
_SLOWEST_DEGREES_PER_S = 30.0
_DISTANCE_MARGIN = 1.5
_TURN_SPARE_S = 3.0
# The two top speeds need room: a stop while it still gathers pace cannot be aimed.
_CM_PER_STEP = 7
# A stop's run-out is over by then. After the shorter time, under 5 mm of it are left.
_RUN_OUT_S = 4.0
_VISIBLE_RUN_OUT_S = 2.0
# Driven wheels that stay within so many ticks for so long are blocked.
_STALL_TICKS = 3
_STALL_S = 0.7
# The firmware changes its pace only as it steps, and that can be once in a second
# during a run-out or a reversal.
_SET_OFF_S = 0.3
_LATE_SET_OFF_S = 1.3
# A balancer never stands still. In a second it sways less than this, and drives more.
_SWAY_TICKS = 35
_SWAY_UNITS = 20
# Sign of the drive and of the leftward spin.
_SIGNS = {
    Direction.FORWARD: (1, 0),
    Direction.BACKWARD: (-1, 0),
    Direction.LEFT: (1, 1),
    Direction.RIGHT: (1, -1),
    Direction.SPIN_LEFT: (0, 1),
    Direction.SPIN_RIGHT: (0, -1),
}


def _sign(number: int) -> int:
    return (number > 0) - (number < 0)


def _pieces(degrees: int) -> list[int]:
    if degrees <= protocol.MOST_TURN_DEGREES:
        return [degrees]
    whole, rest = divmod(degrees, _TURN_PIECE_DEGREES)
    return [_TURN_PIECE_DEGREES] * whole + [rest] * bool(rest)


class Drivetrain:
    """Driving and spinning are independent, and each goes on until it is changed."""

    def __init__(self, line: Line, body: Motion, state: State) -> None:
        """Take the line to send on, and the lane that the wheels move in."""
        self._line = line
        self._body = body
        self._state = state
        # What the robot has accepted; None while that is in doubt.
        self._accepted: dict[str, int | None] = {"speed": None, "spin": None}
        # The signs of the drive and the spin that it last accepted.
        self._signs = (0, 0)
        self._run_out_until = -math.inf
        self._standstill: Standstill | None = None

    async def stop(self, tries: int, priority: Priority = Priority.STOP) -> None:
        """Stop driving and turning."""
        await self._set(protocol.STOP, {"speed": 0, "spin": 0}, priority, tries=tries)

    def refuse_if_autonomous(self) -> None:
        """Refuse while it roams by itself, since it then sets off after any stop."""
        if self._state["autonomous"]:
            raise RobotError("autonomous")

    def is_stalled(self, status: Status) -> bool:
        """Take in a status, and tell whether wheels that are driven stand still.

        The wheel speed is of no use for this: it keeps its last value.
        """
        if self._standstill is None or None in self._accepted.values():
            return False
        counters = status.travel_ticks, status.heading_units
        return self._standstill.seconds(*counters) >= _STALL_S

    def _note_signs(self) -> None:
        speed, spin = (_sign(value or 0) for value in self._accepted.values())
        if (speed, spin) == self._signs:
            return
        if self._signs[0] not in (0, speed):
            self._run_out_until = now() + _RUN_OUT_S
        self._signs = speed, spin
        grace_s = _LATE_SET_OFF_S if now() < self._run_out_until else _SET_OFF_S
        self._standstill = Standstill(_STALL_TICKS, grace_s) if speed or spin else None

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
            self._note_signs()
            if run is not None:
                run.unanswered = False

        await self._line.send(
            frame, priority, on_write=written, on_accepted=accepted, tries=tries
        )

    async def comes_to_rest(self) -> bool:
        """Wait out the run-out of a stop, and tell whether the counters agree."""
        await asyncio.sleep(_VISIBLE_RUN_OUT_S / 2)
        before: Status = await self._line.ask(Query.STATUS, tries=2)
        await asyncio.sleep(_VISIBLE_RUN_OUT_S / 2)
        after: Status = await self._line.ask(Query.STATUS, tries=2)
        rolled = abs(counter_delta(before.travel_ticks, after.travel_ticks))
        turned = abs(counter_delta(before.heading_units, after.heading_units))
        # No stop holds a robot that roams, and Moving shows that by itself.
        return after.autonomous or (rolled < _SWAY_TICKS and turned < _SWAY_UNITS)

    async def _drive(self, speed: int, run: Run) -> None:
        await self._set(protocol.drive(speed), {"speed": speed}, run=run, tries=2)

    async def follow(self, course: Course, run: Run) -> None:
        """Hold a course until cancelled."""
        self.refuse_if_autonomous()
        ahead, left = _SIGNS[course.direction]
        speed = ahead * nearest_step(course.effort, len(protocol.SPEEDS_MM_S))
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

    def drive_distance(self, distance: float, speed: float) -> Movement | None:
        """Drive so many centimetres, by the wheel counter."""
        if not (ticks := round(abs(distance) * 10 / protocol.MM_PER_TICK)):
            return None
        fastest = max(2, 1 + int(abs(distance) / _CM_PER_STEP))
        step = min(nearest_step(speed / 100, len(protocol.SPEEDS_MM_S)), fastest)
        nominal_mm_s = protocol.SPEEDS_MM_S[step - 1]
        sign = 1 if distance > 0 else -1

        async def perform(run: Run) -> None:
            self.refuse_if_autonomous()
            start = (await self._status()).travel_ticks
            await self._drive(sign * step, run)
            run.under_way()
            approach = Approach(ticks, nominal_mm_s)
            while True:
                gone = sign * counter_delta(start, (await self._status()).travel_ticks)
                left_s = approach.stop_in_s(gone, self._line.round_trip_s)
                if left_s is not None:
                    break
                await asyncio.sleep(_WATCH_EVERY_S)
            await asyncio.sleep(left_s)
            await succeeded(self._body.brake())
            # It has arrived in time, so the run-out does not count against it.
            run.arm()
            await asyncio.sleep(_RUN_OUT_S)

        limit_s = abs(distance) * 10 / nominal_mm_s * _DISTANCE_MARGIN + _RUN_OUT_S
        return Movement(
            perform=perform, limit_s=limit_s, must_arrive=True, brakes=False
        )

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
            if still_s >= _STALL_S:
                raise RobotError("did_not_arrive")
            await asyncio.sleep(_WATCH_EVERY_S)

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

        limit_s = degrees / _SLOWEST_DEGREES_PER_S + _TURN_SPARE_S
        return Movement(perform=perform, limit_s=limit_s, must_arrive=True)
