"""A Yahboom's wheels, whose speed can be stepped but neither set nor read."""

import asyncio
from dataclasses import dataclass
import math

from ...channel import Channel
from ...clock import forever, now
from ...driving import Course, Direction, nearest_step
from ...lanes import Lanes
from ...motion import Run
from ...outbox import Command, Priority
from .car import STILL, Car
from .firmware import Firmware
from .protocol import GAP_S, Camera, Move, Speed, Spin

# A serial link stays up while its car restarts, at another speed. Only a break in the
# rhythm of its reports tells, so without them the speed is believed for this long.
_TRUSTED_S = 30.0
# A Pi that is booting loses its steps, so only those just sent are believed.
_BOOTING_TRUSTED_S = 1.0
# A script's next drive is likely to want the speed that its last one had.
_SLOW_DOWN_AFTER_S = 5.0
_RESEND_AFTER_S = 0.3
_GAITS = {
    Direction.FORWARD: (Move.FORWARD, Spin.NONE),
    Direction.BACKWARD: (Move.BACKWARD, Spin.NONE),
    Direction.LEFT: (Move.LEFT, Spin.NONE),
    Direction.RIGHT: (Move.RIGHT, Spin.NONE),
    Direction.SPIN_LEFT: (Move.STOP, Spin.LEFT),
    Direction.SPIN_RIGHT: (Move.STOP, Spin.RIGHT),
}


class SpeedTracker:
    """Works out the speed from the steps that have been sent."""

    def __init__(self, firmware: Firmware) -> None:
        """Start not knowing it."""
        self._firmware = firmware
        self.forget()

    def forget(self) -> None:
        """Note that the speed may be anything."""
        firmware = self._firmware
        self._steps_left = firmware.steps_to_end
        self._level = firmware.speeds if firmware.speed_end is Speed.UP else 1

    @property
    def level(self) -> float:
        """The speed, from 1. It is infinite until steps have reached an end."""
        return math.inf if self._steps_left else self._level

    def step_toward(self, level: int) -> Speed:
        """Return the next step on the way to a speed, which is taken to be sent."""
        if self._steps_left:
            self._steps_left -= 1
            return self._firmware.speed_end
        way = (level > self._level) - (level < self._level)
        self._level += way
        return {1: Speed.UP, 0: Speed.SAME, -1: Speed.DOWN}[way]


@dataclass
class Drivetrain:
    """Sets the gait and steps the speed.

    A car that stands idle is stepped to its lowest speed, so that any drive can set off
    at once, and is never faster than was asked.
    """

    car: Car
    channel: Channel
    lanes: Lanes
    _used_at = -math.inf
    _speed_in_doubt = False

    def __post_init__(self) -> None:
        """Start not knowing the speed."""
        self.speed = SpeedTracker(self.car.firmware)
        # It has been stepped down since it last drove, by frames that each said stop.
        self.slowed = asyncio.Event()

    def stopping(self) -> None:
        """Let no frame from now on turn the wheels."""
        if not self.car.wheels_still:
            self.car.gait = self.car.gait_sent = STILL
            self._used_at = self.car.stopped_at = now()
            self.channel.set_timer("slow_down", _SLOW_DOWN_AFTER_S, self.lanes.show)
            if self._speed_in_doubt:
                self.doubt_speed()

    def doubt_speed(self) -> None:
        """Have the speed stepped afresh, once that cannot make a driving car lurch."""
        self._speed_in_doubt = not self.car.wheels_still
        if self.car.wheels_still:
            self.speed.forget()

    def forget_stale_speed(self) -> None:
        """Forget the speed of a car that may have restarted, unseen, as it stood."""
        trusted_s = math.inf if self.car.on_ble else _TRUSTED_S
        if self.car.reports.pi_may_be_booting:
            trusted_s = _BOOTING_TRUSTED_S
        silent_s = now() - max(self._used_at, self.car.reports.last_at)
        if self.car.wheels_still and silent_s > trusted_s:
            self.speed.forget()

    async def send_stop(self, gap_s: float = GAP_S) -> None:
        """Send the stop frame, once `stopping` has been called."""
        gap_s = max(gap_s, self.car.gap_s)
        await self.channel.send(Command(self.car.frame, gap_s, Priority.STOP))

    def resend_gait(self) -> None:
        """Send the gait again, in case its frame was lost."""

        def wanted() -> bool:
            return not self.car.wheels_still and self.car.camera is not Camera.LEVEL

        self.channel.outbox.post(
            Command(self.car.frame, GAP_S, Priority.MOTION, key="gait", when=wanted)
        )

    def slow_down_when_idle(self) -> None:
        """Keep a step toward the lowest speed waiting, while the link lasts."""

        def wanted() -> bool:
            free = self.lanes.body.run is None and self.car.manual
            # In a mode that goes on, steps would fill an Arduino's small buffer.
            free &= not (self.car.firmware.is_arduino and self.car.unsettled)
            idle = free and self.car.standing()
            lately = self.speed.level < math.inf and self.channel.has_timer("slow_down")
            return idle and not (lately or self.speed.level == 1)

        def encode() -> bytes:
            step = self.speed.step_toward(1)
            self._used_at = now()
            self.channel.cancel_timer("slow_down")
            if self.speed.level == 1:
                self.slowed.set()
            self.channel.set_timer("step", 0, self.slow_down_when_idle)
            return self.car.frame(speed=step)

        self.channel.outbox.post(Command(encode, GAP_S, key="step", when=wanted))

    async def follow(self, course: Course, run: Run) -> None:
        """Hold a course, in manual, until cancelled."""
        gait, speed = _GAITS[course.direction], self.speed
        level = nearest_step(course.effort, self.car.firmware.speeds)

        def encode() -> bytes:
            self._used_at = now()
            step = speed.step_toward(level)
            if speed.level <= level or not self.car.wheels_still:
                self.channel.set_timer("resend", _RESEND_AFTER_S, self.resend_gait)
                self.car.gait = gait
                self.slowed.clear()
                run.start_clock()
            return self.car.frame(speed=step)

        command = Command(encode, GAP_S, Priority.MOTION, when=self.car.takes_frames)
        if self.car.gait not in (STILL, gait):
            # The camera's frames may go first, and must not keep up the old course.
            self.car.gait = gait
            if not (self.car.takes_frames() or self.car.reports.no_echo):
                # Nor must a wait for a car that may well be listening.
                self.resend_gait()
        while self.car.gait_sent != gait or speed.level != level:
            await self.channel.send(command)
            if self.car.gait_sent == gait:
                run.under_way()
        run.under_way()
        await forever()
