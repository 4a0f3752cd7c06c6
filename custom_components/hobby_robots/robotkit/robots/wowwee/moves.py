"""Driving, turning and changing posture, which both toys do alike."""

import asyncio
from dataclasses import dataclass
import math

from ...channel import Channel
from ...clock import now, sleep_until
from ...driving import Course, nearest_step
from ...errors import RobotError, check_range
from ...motion import Motion, Movement, Run
from ...outbox import Command, Priority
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


@dataclass
class Moves:
    """A toy drives while packets keep coming, or makes one move by itself."""

    channel: Channel
    body: Motion
    degrees_per_unit: int
    # The last run that turned the wheels.
    _run: Run | None = None
    _packet_due = _distance_due = -math.inf

    def change_posture(self, data: bytes) -> Movement:
        """Return a change of posture, which no stop follows."""

        async def perform(run: Run) -> None:
            await self.channel.send(Command(data, GAP_S, Priority.MOTION))
            run.under_way()
            await asyncio.sleep(_POSTURE_S)

        return Movement(perform=perform, limit_s=None, brakes=False)

    def on_balance_lost(self) -> None:
        """End a drive, lest the toy set off again as someone stands it up."""
        if self._run is not None:
            self.body.end(self._run, RobotError("not_balancing"))

    async def _send(self, command: Command, run: Run) -> None:
        self._run = run
        await self.channel.send(command)
        run.under_way()

    async def follow(self, course: Course, run: Run, *, crazy: bool = False) -> None:
        """Hold a course until cancelled."""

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
            await self._send(command, run)

    async def follow_crazy(self, course: Course, run: Run) -> None:
        """Hold a course in the toy's crazy mode."""
        await self.follow(course, run, crazy=True)

    def _one_by_one(self, *moves: tuple[bytes, float]) -> Movement:
        """Return moves that the toy makes by itself, each given its seconds."""

        async def perform(run: Run) -> None:
            for data, seconds in moves:
                await self._send(Command(data, GAP_S, Priority.MOTION), run)
                await asyncio.sleep(seconds)

        return Movement(perform=perform, limit_s=None)

    def drive_timed(self, direction: str, speed: float, duration: float) -> Movement:
        """Drive straight for a time that the toy keeps itself."""
        check_range("duration", duration, 0.01, protocol.MOST_TIMED_MS / 1000)
        step = nearest_step(Course.toward(direction, speed).ahead, protocol.TIMED_STEPS)
        data = protocol.drive_timed(step, round(duration * 1000))
        return self._one_by_one((data, duration))

    def drive_distance(self, distance: float, speed: float) -> Movement | None:
        """Drive at its one speed. Legs go singly, as a stop may not empty its queue."""
        legs = _pieces(round(abs(distance)), protocol.MOST_CM)

        def written() -> None:
            self._distance_due = now() + _BETWEEN_DISTANCES_S

        async def perform(run: Run) -> None:
            for cm in legs:
                data = protocol.drive_distance(cm if distance > 0 else -cm)
                command = Command(data, GAP_S, Priority.MOTION, on_write=written)
                await sleep_until(self._distance_due)
                await self._send(command, run)
                await asyncio.sleep(cm / _CM_PER_S + _SETTLE_S)

        return Movement(perform=perform, limit_s=None) if legs else None

    def turn(self, angle: float, speed: float) -> Movement | None:
        """Turn on the spot."""
        check_range("angle", angle, -protocol.MOST_DEGREES, protocol.MOST_DEGREES)
        unit = self.degrees_per_unit
        pieces = _pieces(round(abs(angle) / unit), protocol.MOST_TURN_UNITS)
        step = nearest_step(speed / 100, protocol.TURN_STEPS)
        rate = _DEGREES_PER_S + _DEGREES_PER_S_PER_STEP * step
        turns = []
        for units in pieces:
            data = protocol.turn(math.copysign(units * unit, angle), step, unit)
            turns.append((data, units * unit / rate + _SETTLE_S))
        return self._one_by_one(*turns) if turns else None
