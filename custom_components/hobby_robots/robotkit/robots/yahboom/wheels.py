"""A Yahboom's wheels, whose speed can be stepped but neither set nor read."""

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
from .protocol import GAP_S, Move, Speed, Spin

if TYPE_CHECKING:
    from .robot import Yahboom

# A serial link stays up while its car restarts, at another speed, and nothing tells.
_SPEED_TRUSTED_S = 30.0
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
    """Keeps what the wheels were told, which every positional frame must repeat."""

    def __init__(self, robot: Yahboom) -> None:
        """Offer driving."""
        self.speed = SpeedLadder(robot.firmware)
        self._robot = robot
        self._gait = _STILL
        self._used_at = -math.inf
        Wheels(robot, self._follow)

    @property
    def still(self) -> bool:
        """Whether the wheels were last told to stand."""
        return self._gait == _STILL

    def stopping(self) -> None:
        """Let no frame from now on turn the wheels."""
        if not self.still:
            self._gait, self._used_at = _STILL, now()

    def keeping_gait(self, **fields: Any) -> Callable[[], bytes]:
        """Return a frame that, when its turn comes, keeps the wheels as they are."""
        return lambda: protocol.positional(*self._gait, **fields)

    async def _follow(self, course: Course, run: Run) -> None:
        robot, gait = self._robot, _GAITS[course.direction]
        rung = nearest_step(course.effort, robot.firmware.speeds)

        def encode() -> bytes:
            self._used_at = now()
            if (step := self.speed.step_toward(rung)) is not Speed.SAME:
                self.speed.took(step)
            # A car that stands gets its speed first, and only then sets off.
            if step is Speed.SAME or not self.still:
                self._gait = gait
                run.start_clock()
            return protocol.positional(*self._gait, speed=step)

        idle = self.still and now() - self._used_at > _SPEED_TRUSTED_S
        if idle and robot.link.kind is not LinkKind.BLE:
            self.speed.forget()
        if not robot.modes.manual:
            await robot.modes.leave()
        command = Command(
            encode, GAP_S, Priority.MOTION, when=lambda: not robot.camera.levelling
        )
        while self._gait != gait or self.speed.step_toward(rung) is not Speed.SAME:
            await robot.send(command)
        run.under_way()
        await forever()
