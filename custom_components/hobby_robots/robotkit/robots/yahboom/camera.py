"""The camera of the Pi programs in C, which turns until it is told to stop."""

from functools import partial
from typing import TYPE_CHECKING

from ...clock import forever
from ...motion import Lane, Movement, Run
from ...outbox import Command, Priority
from .protocol import GAP_S, Camera

if TYPE_CHECKING:
    from .robot import Yahboom

# While it levels the camera, the program reads its input only every 200 ms.
_LEVELLING_GAP_S = 0.3
_LEVELLING_S = 0.6


class CameraMount:
    """Moves the camera in nudges, since it has no positions."""

    def __init__(self, robot: Yahboom) -> None:
        """Offer the nudges, if the firmware has them."""
        self._robot = robot
        self._way = Camera.STOP
        # It has been told to stop, and that is not yet proven.
        self.stopping = False
        if robot.firmware.has_camera:
            robot.can.actions["nudge_camera"] = lambda direction, duration: self._move(
                Camera[direction.upper()], duration
            )
            robot.can.buttons["level_camera"] = partial(
                self._move, Camera.LEVEL, _LEVELLING_S
            )

    @property
    def still(self) -> bool:
        """Whether the camera was last told to stop."""
        return self._way is Camera.STOP

    @property
    def levelling(self) -> bool:
        """Whether frames at the usual pace would push each other out."""
        return self._way is Camera.LEVEL

    @property
    def gap_s(self) -> float:
        """The wait after a frame that is sent just now."""
        return _LEVELLING_GAP_S if self.levelling else GAP_S

    def doubt(self) -> None:
        """Assume the worst, so that the next halt stops it."""
        if self._robot.firmware.has_camera:
            self._way = Camera.LEVEL

    async def halt(self) -> None:
        """Stop the camera if it may be moving."""
        if self.stopping or not self.still:
            self.stopping = True
            frame = partial(self._encode, Camera.STOP)
            # A repeat does not hold up a new course, whose frame says the same.
            urgent = not self.still or self._robot.wheels.still
            priority = Priority.STOP if urgent else Priority.ORDINARY
            await self._robot.send(Command(frame, self.gap_s, priority, key="camera"))

    def _encode(self, way: Camera) -> bytes:
        self._way, self.stopping = way, way is Camera.STOP
        return self._robot.wheels.keeping_gait(camera=way)()

    def _move(self, way: Camera, duration_s: float) -> Movement:
        robot = self._robot
        gap_s, when = GAP_S, None
        if way is Camera.LEVEL:
            gap_s, when = _LEVELLING_GAP_S, robot.standing
        command = robot.in_manual(
            Command(partial(self._encode, way), gap_s, Priority.MOTION, when=when)
        )

        async def perform(run: Run) -> None:
            await robot.send(command)
            # It makes no reports meanwhile.
            robot.reports.put_off(duration_s)
            run.under_way()
            await forever()

        return Movement(lane=Lane.HEAD, perform=perform, limit_s=duration_s)
