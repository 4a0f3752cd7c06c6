"""Driving, turning and changing posture, which both toys do alike."""

import asyncio
from dataclasses import replace
from functools import partial
import math

from ...clock import now, sleep_until
from ...driving import Course, Wheels, nearest_step
from ...errors import RobotError, check_range
from ...motion import Movement, Run
from ...outbox import Command, Priority
from ...robot import Robot
from . import protocol
from .commands import GAP_S

_PACKET_PERIOD_S = 0.05
# Half a period, so that another command fits between two drive packets.
_PACKET_GAP_S = 0.025
_BETWEEN_DISTANCES_S = 0.5
# Neither toy reports the end of a move, and no source gives its pace. These are slow
# guesses, so that the stop which follows does not cut the move short.
_CM_PER_S = 20.0
_DEGREES_PER_S = 60.0
_DEGREES_PER_S_PER_STEP = 5.0
_SETTLE_S = 1.0
_POSTURE_S = 3.0


def _pieces(total: int, most: int) -> list[int]:
    whole, rest = divmod(total, most)
    return [most] * whole + [rest] * bool(rest)


class Moves:
    """A toy drives while packets keep coming, or makes one move by itself."""

    def __init__(self, robot: Robot, degrees_per_unit: int) -> None:
        """Declare the ways to drive."""
        self._degrees_per_unit = degrees_per_unit
        self._robot = robot
        self._wheels = Wheels(robot, self._follow, proportional=True)
        self._rolling: Run | None = None
        self._packet_due = self._distance_due = -math.inf
        robot.can.actions.update(
            drive_crazy=self._drive_crazy,
            drive_timed=self._drive_timed,
            drive_distance=self._drive_distance,
            turn=self._turn,
        )

    def change_posture(self, data: bytes) -> Movement:
        """Return a change of posture, which no stop follows."""

        async def perform(run: Run) -> None:
            await self._robot.send(Command(data, GAP_S, Priority.MOTION))
            run.under_way()
            await asyncio.sleep(_POSTURE_S)

        return Movement(perform=perform, limit_s=None, brakes=False)

    def lost_footing(self) -> None:
        """End a drive, lest the toy set off again as someone stands it up."""
        if self._rolling is not None:
            self._robot.body.end(self._rolling, RobotError("not_balancing"))

    async def _roll(self, command: Command, run: Run) -> None:
        self._rolling = run
        await self._robot.send(command)
        run.under_way()

    async def _follow(self, course: Course, run: Run, *, crazy: bool = False) -> None:
        def written() -> None:
            self._packet_due = now() + _PACKET_PERIOD_S

        packet = protocol.drive(
            nearest_step(course.ahead, protocol.DRIVE_STEPS),
            nearest_step(course.right, protocol.DRIVE_STEPS),
            crazy=crazy,
        )
        command = Command(packet, _PACKET_GAP_S, Priority.MOTION, on_write=written)
        while True:
            await sleep_until(self._packet_due)
            await self._roll(command, run)

    def _drive_crazy(self, direction: str, speed: float, duration: float) -> Movement:
        return replace(
            self._wheels.drive(direction, speed, duration),
            perform=partial(self._follow, Course.toward(direction, speed), crazy=True),
        )

    def _one_by_one(self, *moves: tuple[bytes, float]) -> Movement:
        """Return moves that the toy makes by itself, each given its seconds."""

        async def perform(run: Run) -> None:
            for data, seconds in moves:
                await self._roll(Command(data, GAP_S, Priority.MOTION), run)
                await asyncio.sleep(seconds)

        return Movement(perform=perform, limit_s=None)

    def _drive_timed(self, direction: str, speed: float, duration: float) -> Movement:
        check_range("duration", duration, 0.01, protocol.MOST_TIMED_MS / 1000)
        step = nearest_step(Course.toward(direction, speed).ahead, protocol.TIMED_STEPS)
        return self._one_by_one(
            (protocol.drive_timed(step, round(duration * 1000)), duration)
        )

    def _drive_distance(self, distance: float, speed: float) -> Movement | None:
        # The command has no speed. Legs go singly, as a stop may not empty its queue.
        legs = _pieces(round(abs(distance)), protocol.MOST_CM)

        def written() -> None:
            self._distance_due = now() + _BETWEEN_DISTANCES_S

        async def perform(run: Run) -> None:
            for cm in legs:
                data = protocol.drive_distance(cm if distance > 0 else -cm)
                await sleep_until(self._distance_due)
                await self._roll(
                    Command(data, GAP_S, Priority.MOTION, on_write=written), run
                )
                await asyncio.sleep(cm / _CM_PER_S + _SETTLE_S)

        return Movement(perform=perform, limit_s=None) if legs else None

    def _turn(self, angle: float, speed: float) -> Movement | None:
        check_range("angle", angle, -protocol.MOST_DEGREES, protocol.MOST_DEGREES)
        unit = self._degrees_per_unit
        pieces = _pieces(round(abs(angle) / unit), protocol.MOST_TURN_UNITS)
        step = nearest_step(speed / 100, protocol.TURN_STEPS)
        rate = _DEGREES_PER_S + _DEGREES_PER_S_PER_STEP * step
        turns = [
            (
                protocol.turn(math.copysign(units * unit, angle), step, unit),
                units * unit / rate + _SETTLE_S,
            )
            for units in pieces
        ]
        return self._one_by_one(*turns) if turns else None
