"""The V2P2's wheels: courses, distances and turns."""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING

from ...clock import forever, now
from ...driving import Course, Direction, Wheels, nearest_step
from ...errors import RobotError
from ...motion import Movement, Run
from ...outbox import Priority
from . import protocol
from .protocol import Query, Status

if TYPE_CHECKING:
    from .robot import V2p2

_WATCH_EVERY_S = 0.05
_TURN_PIECE_DEGREES = 90
_NEAR_UNITS = 3
# A turn that friction holds this near its target for this long is over too.
_RESTING_UNITS = 8
_RESTING_S = 0.5
# Well under the nominal paces, which hold for one build on a smooth floor.
_SLOWEST_DEGREES_PER_S = 30.0
_DISTANCE_MARGIN = 1.5
_SETTLE_S = 3.0
# After this long, less than 5 mm of a stop's run-out are left.
_RUN_OUT_S = 2.0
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


def _gained(start: int, end: int) -> int:
    """Return how far a 16-bit counter has moved, across its wrap."""
    return (end - start + 0x8000) % 0x10000 - 0x8000


def _pieces(degrees: int) -> list[int]:
    if degrees <= protocol.MOST_TURN_DEGREES:
        return [degrees]
    whole, rest = divmod(degrees, _TURN_PIECE_DEGREES)
    return [_TURN_PIECE_DEGREES] * whole + [rest] * bool(rest)


def _turned(start: int, left: int, units: int) -> Callable[[Status], bool]:
    """Return a test of whether the heading has come so far from its start."""
    nearest, since = units, now()

    def arrived(status: Status) -> bool:
        nonlocal nearest, since
        short = units - left * _gained(start, status.heading_units)
        if short < nearest:
            nearest, since = short, now()
        resting = short <= _RESTING_UNITS and now() - since >= _RESTING_S
        return resting or short <= min(_NEAR_UNITS, units // 4)

    return arrived


class Drivetrain:
    """Driving and spinning are independent, and each goes on until it is changed."""

    def __init__(self, robot: V2p2) -> None:
        """Offer driving, distances and turns."""
        self._robot = robot
        self._line = robot.line
        # What the robot has accepted; None while that is in doubt.
        self._accepted: dict[str, int | None] = {"speed": None, "spin": None}
        Wheels(robot, self._follow)
        robot.can.actions.update(drive_distance=self._drive_distance, turn=self._turn)

    async def stop(self, tries: int, priority: Priority = Priority.STOP) -> None:
        """Stop driving and turning."""
        await self._set(protocol.STOP, {"speed": 0, "spin": 0}, priority, tries=tries)

    def require_obedience(self) -> None:
        """Refuse while it roams by itself, since it then sets off after any stop."""
        if self._robot.state["autonomous"]:
            raise RobotError("autonomous")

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
            if run is not None:
                run.unanswered = False

        await self._line.tell(
            frame, priority, on_write=written, on_accepted=accepted, tries=tries
        )

    async def comes_to_rest(self) -> bool:
        """Wait out the run-out of a stop, and tell whether the counters agree."""
        await asyncio.sleep(_RUN_OUT_S / 2)
        before: Status = await self._line.ask(Query.STATUS, tries=2)
        await asyncio.sleep(_RUN_OUT_S / 2)
        after: Status = await self._line.ask(Query.STATUS, tries=2)
        rolled = abs(_gained(before.travel_ticks, after.travel_ticks))
        turned = abs(_gained(before.heading_units, after.heading_units))
        # No stop holds a robot that roams, and Moving shows that by itself.
        return after.autonomous or (rolled < _SWAY_TICKS and turned < _SWAY_UNITS)

    async def _drive(self, speed: int, run: Run) -> None:
        await self._set(protocol.drive(speed), {"speed": speed}, run=run, tries=2)

    async def _follow(self, course: Course, run: Run) -> None:
        self.require_obedience()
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

    async def _watch(self, arrived: Callable[[Status], bool]) -> None:
        while not arrived(await self._status()):  # noqa: ASYNC110 - it must be asked
            await asyncio.sleep(_WATCH_EVERY_S)

    def _drive_distance(self, distance: float, speed: float) -> Movement | None:
        if not (ticks := round(abs(distance) * 10 / protocol.MM_PER_TICK)):
            return None
        step = nearest_step(speed / 100, len(protocol.SPEEDS_MM_S))
        sign = 1 if distance > 0 else -1

        async def perform(run: Run) -> None:
            self.require_obedience()
            start = (await self._status()).travel_ticks
            await self._drive(sign * step, run)
            run.under_way()
            await self._watch(
                lambda status: sign * _gained(start, status.travel_ticks) >= ticks
            )

        nominal_s = abs(distance) * 10 / protocol.SPEEDS_MM_S[step - 1]
        limit_s = nominal_s * _DISTANCE_MARGIN + _SETTLE_S
        return Movement(perform=perform, limit_s=limit_s, must_arrive=True)

    def _turn(self, angle: float, speed: float) -> Movement | None:
        # A fixed turn has no speed. Pieces add up, and so would a retried one.
        if not (degrees := round(abs(angle))):
            return None
        left = -1 if angle > 0 else 1

        async def perform(run: Run) -> None:
            self.require_obedience()
            start, units = (await self._status()).heading_units, 0
            for piece in _pieces(degrees):
                frame = protocol.turn(left * piece)
                await self._line.tell(frame, on_write=run.start_clock)
                run.under_way()
                if units:
                    # One piece is kept in hand, so a lost link leaves little to turn.
                    await self._watch(_turned(start, left, units))
                units += piece * 100 // 66
            await self._watch(_turned(start, left, units))

        limit_s = degrees / _SLOWEST_DEGREES_PER_S + _SETTLE_S
        return Movement(perform=perform, limit_s=limit_s, must_arrive=True)
