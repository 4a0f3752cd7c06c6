"""What the wheels do alike, whichever port they are told through."""

from abc import ABC, abstractmethod
import asyncio

from ...driving import Direction
from ...motion import Motion, Movement, Run
from ...stopping import succeeded
from .odometry import RUN_OUT_S, Approach, StallWatch, counter_delta
from .protocol import MM_PER_TICK, SPEEDS_MM_S

WATCH_EVERY_S = 0.05
# Sign of the drive and of the leftward spin.
SIGNS = {
    Direction.FORWARD: (1, 0),
    Direction.BACKWARD: (-1, 0),
    Direction.LEFT: (1, 1),
    Direction.RIGHT: (1, -1),
    Direction.SPIN_LEFT: (0, 1),
    Direction.SPIN_RIGHT: (0, -1),
}
# Well under the nominal paces, which hold for one build on a smooth floor.
_SLOWEST_DEGREES_PER_S = 30.0
_DISTANCE_MARGIN = 1.5
_TURN_SPARE_S = 3.0
# The two top speeds need room: a stop while it still gathers pace cannot be aimed.
_CM_PER_STEP = 7


def turn_limit_s(degrees: float) -> float:
    """Return how long a turn may take."""
    return degrees / _SLOWEST_DEGREES_PER_S + _TURN_SPARE_S


class BaseDrivetrain(ABC):
    """Drives a distance, by a port's ways to set off and to read the wheel counter."""

    def __init__(self, body: Motion) -> None:
        """Take the lane that the wheels move in."""
        self._body = body
        self._stall = StallWatch()

    @property
    def _mm_per_tick(self) -> float:
        return MM_PER_TICK

    @property
    @abstractmethod
    def _round_trip_s(self) -> float:
        """The time from the robot's taking a reading to its hearing our answer."""

    @abstractmethod
    def _check_fit(self) -> None:
        """Raise if the robot must not be set off."""

    @abstractmethod
    def _nearest_speed(self, effort: float) -> int:
        """Return the port's speed step for an effort from -1 to 1."""

    @abstractmethod
    async def _drive(self, speed: int, run: Run) -> None:
        """Have the robot take a speed."""

    @abstractmethod
    async def _travel_ticks(self) -> int:
        """Return a fresh reading of the wheel counter."""

    def drive_distance(self, distance: float, speed: float) -> Movement | None:
        """Drive so many centimetres, by the wheel counter."""
        if not (ticks := round(abs(distance) * 10 / self._mm_per_tick)):
            return None
        sign = 1 if distance > 0 else -1
        fastest = max(2, 1 + int(abs(distance) / _CM_PER_STEP))
        step = min(abs(self._nearest_speed(sign * speed / 100)), fastest)
        nominal_mm_s = SPEEDS_MM_S[step - 1]

        async def perform(run: Run) -> None:
            self._check_fit()
            start = await self._travel_ticks()
            await self._drive(sign * step, run)
            run.under_way()
            approach = Approach(ticks, nominal_mm_s)
            while True:
                gone = sign * counter_delta(start, await self._travel_ticks())
                if (left_s := approach.stop_in_s(gone, self._round_trip_s)) is not None:
                    break
                await asyncio.sleep(WATCH_EVERY_S)
            await asyncio.sleep(left_s)
            await succeeded(self._body.brake())
            # It has arrived in time, so the run-out does not count against it.
            run.arm()
            await asyncio.sleep(RUN_OUT_S)

        nominal_s = abs(distance) * 10 / nominal_mm_s * MM_PER_TICK / self._mm_per_tick
        limit_s = nominal_s * _DISTANCE_MARGIN + RUN_OUT_S
        return Movement(
            perform=perform, limit_s=limit_s, must_arrive=True, brakes=False
        )
