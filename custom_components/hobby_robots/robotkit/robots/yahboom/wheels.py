"""A Yahboom's wheels, whose speed can be stepped but neither set nor read."""

import asyncio
from collections.abc import Callable
import math
from typing import TYPE_CHECKING, Any

from ...clock import forever, now
from ...driving import Course, Direction, Wheels, nearest_step
from ...links import LinkKind
from ...motion import Run
from ...outbox import Command, Priority
from . import protocol
from .firmware import Firmware
from .protocol import GAP_S, Camera, Move, Speed, Spin

if TYPE_CHECKING:
    from .robot import Yahboom

# A serial link stays up while its car restarts, at another speed. Only a break in the
# rhythm of its reports tells, so without them the speed is believed for this long.
_SPEED_TRUSTED_S = 30.0
# A Pi that is booting loses its steps, so only those just sent are believed.
_BOOTING_SPEED_TRUSTED_S = 1.0
# A script's next drive is likely to want the speed that its last one had.
_SLOW_DOWN_AFTER_S = 5.0
_RESTATE_AFTER_S = 0.3
_STILL = (Move.STOP, Spin.NONE)
_GAITS = {
    Direction.FORWARD: (Move.FORWARD, Spin.NONE),
    Direction.BACKWARD: (Move.BACKWARD, Spin.NONE),
    Direction.LEFT: (Move.LEFT, Spin.NONE),
    Direction.RIGHT: (Move.RIGHT, Spin.NONE),
    Direction.SPIN_LEFT: (Move.STOP, Spin.LEFT),
    Direction.SPIN_RIGHT: (Move.STOP, Spin.RIGHT),
}


class SpeedLadder:
    """Works out the speed from the steps that have been sent."""

    def __init__(self, firmware: Firmware) -> None:
        """Start not knowing it."""
        self._firmware = firmware
        self.forget()

    def forget(self) -> None:
        """Note that the speed may be anything."""
        firmware = self._firmware
        self._steps_left = firmware.steps_to_end
        self._rung = firmware.speeds if firmware.speed_end is Speed.UP else 1

    @property
    def known(self) -> bool:
        """Whether an end has been reached, from which steps can be counted."""
        return not self._steps_left

    def at_most(self, rung: int) -> bool:
        """Tell whether the speed is known to be no higher than this."""
        return self.known and self._rung <= rung

    def step_toward(self, rung: int) -> Speed:
        """Return the next step on the way to a speed, counted from 1."""
        if self._steps_left:
            return self._firmware.speed_end
        if rung == self._rung:
            return Speed.SAME
        return Speed.UP if rung > self._rung else Speed.DOWN

    def took(self, step: Speed) -> None:
        """Note a step that was sent."""
        if self._steps_left:
            self._steps_left -= 1
        else:
            self._rung += 1 if step is Speed.UP else -1


class Drivetrain:
    """Keeps what the wheels were told, which every positional frame must repeat.

    A car that stands idle is stepped to its lowest speed, so that any drive can set off
    at once, and is never faster than was asked.
    """

    def __init__(self, robot: Yahboom) -> None:
        """Offer driving."""
        self.speed = SpeedLadder(robot.firmware)
        # It has been stepped down since it last drove, by frames that each said stop.
        self.slowed = asyncio.Event()
        self.stopped_at = -math.inf
        self._robot = robot
        self._gait = _STILL
        self._used_at = -math.inf
        self._speed_in_doubt = False
        Wheels(robot, self._follow)

    @property
    def still(self) -> bool:
        """Whether the wheels were last told to stand."""
        return self._gait == _STILL

    def stopping(self) -> None:
        """Let no frame from now on turn the wheels."""
        if not self.still:
            self._gait, self._used_at, self.stopped_at = _STILL, now(), now()
            self._robot.later("slow_down", _SLOW_DOWN_AFTER_S, self._robot.show_motion)
            if self._speed_in_doubt:
                self.doubt_speed()

    def doubt_speed(self) -> None:
        """Have the speed stepped afresh, once that cannot make a driving car lurch."""
        self._speed_in_doubt = not self.still
        if self.still:
            self.speed.forget()

    @property
    def _speed_is_stale(self) -> bool:
        """Whether the car may have started afresh, unseen, since the last step."""
        robot = self._robot
        silent_s = now() - max(self._used_at, robot.reports.last_at)
        if robot.reports.pi_may_be_booting:
            return silent_s > _BOOTING_SPEED_TRUSTED_S
        return silent_s > _SPEED_TRUSTED_S and robot.link.kind is not LinkKind.BLE

    def keeping_gait(self, **fields: Any) -> Callable[[], bytes]:
        """Return a frame that, when its turn comes, keeps the wheels as they are."""
        return lambda: self._frame(**fields)

    def _frame(self, **fields: Any) -> bytes:
        # A frame can push a waiting one out, so each carries the camera's stop too.
        if self._robot.camera.stopping:
            fields.setdefault("camera", Camera.STOP)
        return protocol.positional(*self._gait, **fields)

    def restate(self) -> None:
        """Send the gait again, in case its frame was lost."""
        robot = self._robot
        robot.outbox.post(
            Command(
                self._frame,
                GAP_S,
                Priority.MOTION,
                key="gait",
                when=lambda: not (self.still or robot.camera.levelling),
            )
        )

    def slow_down_when_idle(self) -> None:
        """Keep a step toward the lowest speed waiting, while the link lasts."""
        robot = self._robot

        def wanted() -> bool:
            idle = robot.body.run is None and robot.modes.manual and robot.standing()
            lately = self.speed.known and robot.is_due("slow_down")
            return idle and not (lately or self.speed.at_most(1))

        def encode() -> bytes:
            self.speed.took(step := self.speed.step_toward(1))
            self._used_at = now()
            robot.call_off("slow_down")
            if self.speed.at_most(1):
                self.slowed.set()
            robot.later("step", 0, self.slow_down_when_idle)
            return self._frame(speed=step)

        robot.outbox.post(Command(encode, GAP_S, key="step", when=wanted))

    async def _follow(self, course: Course, run: Run) -> None:
        robot, gait, speed = self._robot, _GAITS[course.direction], self.speed
        rung = nearest_step(course.effort, robot.firmware.speeds)

        def encode() -> bytes:
            self._used_at = now()
            if (step := speed.step_toward(rung)) is not Speed.SAME:
                speed.took(step)
            if speed.at_most(rung) or not self.still:
                robot.later("restate", _RESTATE_AFTER_S, self.restate)
                self._gait = gait
                self.slowed.clear()
                run.start_clock()
            return self._frame(speed=step)

        if self.still and self._speed_is_stale:
            speed.forget()
        if not robot.modes.manual:
            await robot.modes.leave()
        command = Command(encode, GAP_S, Priority.MOTION, when=robot.takes_frames)
        while self._gait != gait or speed.step_toward(rung) is not Speed.SAME:
            await robot.send(command)
            if self._gait == gait:
                run.under_way()
        run.under_way()
        await forever()
