"""The V2P2's wheels through its own Bluetooth: courses, distances and turns."""

from collections.abc import Callable
from typing import override

from ....clock import now
from ....driving import Course, nearest_step
from ....errors import NoAnswerError, RobotError
from ....motion import Motion, Movement, Run
from ....stopping import succeeded
from .. import hc05_protocol as protocol
from ..hc05_protocol import Data, Scales
from ..odometry import counter_delta
from ..wheels import SIGNS, BaseDrivetrain, turn_limit_s
from .keys import GAP_S, Keys
from .stop_proof import CONFIRMED_S, StopProof
from .telemetry import Telemetry

# The heading of a robot that stands wavers by less. A spin takes a while to show so.
_BEGUN_UNITS, _BEGUN_S = 3, 0.15
# How far it spins while a frame comes and the stop goes.
_STOPPING_UNITS = 3


class Drivetrain(BaseDrivetrain):
    """Compares each frame with the course, and sends the key that is missing."""

    def __init__(
        self,
        keys: Keys,
        telemetry: Telemetry,
        proof: StopProof,
        body: Motion,
        scales: Callable[[], Scales],
    ) -> None:
        """Take the keys, what shows their effect, and the wheels' lane and scales."""
        super().__init__(body)
        self._keys = keys
        self._telemetry = telemetry
        self._proof = proof
        self._scales = scales
        # The run whose last key has yet to show, and how it would. A short run ends
        # before that, and its caller is told once the stop has been confirmed.
        self._awaited: tuple[Run, Callable[[Data], bool]] | None = None

    @property
    @override
    def _mm_per_tick(self) -> float:
        return self._scales().mm_per_tick

    @property
    @override
    def _round_trip_s(self) -> float:
        return protocol.FRAME_S

    @override
    def _check_fit(self) -> None:
        self._proof.refuse_if_roaming()
        # On this port the firmware refuses nothing.
        if self._telemetry.fallen or self._telemetry.battery_low:
            raise RobotError("not_balancing")

    @override
    def _nearest_speed(self, effort: float) -> int:
        if effort < 0:
            return protocol.BACKWARD_SPEED
        return nearest_step(effort, protocol.TOP_SPEED)

    async def stop(self) -> None:
        """Stop driving and turning."""
        self._stall.expect(0, 0)
        await self._keys.stop()

    def note_frame(self, data: Data) -> None:
        """Take in a frame, which may show the last key."""
        if self._awaited is not None and self._awaited[1](data):
            self._awaited[0].unanswered, self._awaited = False, None

    def _await(self, run: Run, shows: Callable[[Data], bool]) -> None:
        run.start_clock()
        run.unanswered, self._awaited = True, (run, shows)

    async def _next_frame(self) -> Data:
        data = await self._telemetry.next()
        if self._stall.is_stalled(self._telemetry.travel_ticks, data.heading_units):
            unheard = not self._keys.speed_shows
            raise NoAnswerError() if unheard else RobotError("did_not_arrive")
        return data

    async def _steer(self, speed: int, spin: int, run: Run) -> bool:
        """Send one key, or else wait for a frame. Tell whether it has the course."""
        keys = self._keys
        while keys.in_flight:
            await self._telemetry.next()
        heading = (await self._telemetry.fresh()).heading_units
        self._stall.expect(speed, spin)
        too_short = min(run.deadline - now(), run.movement.limit_s or 0) < _BEGUN_S

        def drives(data: Data) -> bool:
            return data.speed_code == protocol.speed_code(speed)

        def spins(data: Data) -> bool:
            turned = spin * counter_delta(heading, data.heading_units)
            return too_short or turned >= _BEGUN_UNITS

        wrong_spin = keys.spin.value not in (0, spin) or keys.spin_missed
        wrong_speed = keys.speed.value != speed or keys.speed_missed
        # No key may leave just before the deadline, and the old course must not go on.
        too_late = run.deadline - now() <= 2 * GAP_S
        must_stop = not speed or (too_late and (keys.speed.value or keys.spin.value))
        if wrong_spin or (wrong_speed and must_stop):
            # A toggle would also end a spin, but begins one if that has been missed.
            run.start_clock()
            await keys.stop()
        elif wrong_speed:
            await keys.drive(speed, lambda: self._await(run, drives))
        elif keys.spin.value != spin and keys.speed_shows:
            await keys.start_spin(spin, lambda: self._await(run, spins))
        else:
            if self._awaited is not None:
                # A renewed lease takes over the key of the one before.
                self._await(run, self._awaited[1])
            await self._next_frame()
            return keys.spin.value == spin and not run.unanswered
        return False

    async def follow(self, course: Course, run: Run) -> None:
        """Hold a course until cancelled."""
        self._check_fit()
        ahead, spin = SIGNS[course.direction]
        speed = self._nearest_speed(ahead * course.effort)
        while True:
            if await self._steer(speed, spin, run):
                run.under_way()

    @override
    async def _drive(self, speed: int, run: Run) -> None:
        while not await self._steer(speed, 0, run):
            pass

    @override
    async def _travel_ticks(self) -> int:
        await self._next_frame()
        return self._telemetry.travel_ticks

    def turn(self, angle: float, speed: float) -> Movement | None:
        """Spin at the port's one rate, and stop by the heading."""
        if not (units := round(abs(angle) / self._scales().degrees_per_unit)):
            return None
        left, seen = -1 if angle > 0 else 1, self._telemetry

        async def perform(run: Run) -> None:
            self._check_fit()
            start = (await seen.fresh()).heading_units

            def short() -> int:
                return units - left * counter_delta(start, seen.latest.heading_units)

            while True:
                if await self._steer(0, left, run):
                    run.under_way()
                    if short() <= _STOPPING_UNITS:
                        break
            await succeeded(self._body.brake())
            # A stop that was heard late has let it go too far.
            while abs(short()) > protocol.STEP_UNITS / 2 + _STOPPING_UNITS:
                await self._step(left * short())

        limit_s = turn_limit_s(abs(angle))
        return Movement(
            perform=perform, limit_s=limit_s, must_arrive=True, brakes=False
        )

    async def _step(self, left: int) -> None:
        await self._keys.step(left)
        mark = self._telemetry.count
        while not self._telemetry.stands(CONFIRMED_S, mark):
            await self._telemetry.next()
