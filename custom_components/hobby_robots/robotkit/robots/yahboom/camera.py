"""The camera of the Pi programs in C, which turns until it is told to stop."""

from dataclasses import dataclass
from functools import partial

from ...channel import Channel
from ...clock import forever
from ...motion import Lane, Movement, Run
from ...outbox import Command, Priority
from .car import LEVELLING_GAP_S, Car
from .protocol import GAP_S, Camera

_LEVELLING_S = 0.6


@dataclass
class CameraMount:
    """Moves the camera in nudges, since it has no positions."""

    car: Car
    channel: Channel

    def nudge(self, direction: str, duration: float) -> Movement:
        """Turn for a number of seconds."""
        return self._move(Camera[direction.upper()], duration)

    def level(self) -> Movement:
        """Look straight ahead."""
        return self._move(Camera.LEVEL, _LEVELLING_S)

    async def halt(self) -> None:
        """Stop the camera if it may be moving."""
        car = self.car
        if car.camera_stopping or not car.camera_still:
            car.camera_stopping = True
            frame = partial(self._encode, Camera.STOP)
            # A repeat does not hold up a new course, whose frame says the same.
            urgent = not car.camera_still or car.wheels_still
            priority = Priority.STOP if urgent else Priority.ORDINARY
            await self.channel.send(Command(frame, car.gap_s, priority, key="camera"))

    def _encode(self, way: Camera) -> bytes:
        self.car.camera, self.car.camera_stopping = way, way is Camera.STOP
        return self.car.frame(camera=way)

    def _move(self, way: Camera, duration_s: float) -> Movement:
        gap_s, when = GAP_S, self.car.takes_frames
        if way is Camera.LEVEL:
            gap_s, when = LEVELLING_GAP_S, self.car.standing
        command = self.car.manual_command(partial(self._encode, way), gap_s, when)

        async def perform(run: Run) -> None:
            await self.channel.send(command)
            # It makes no reports meanwhile.
            self.car.reports.put_off(duration_s)
            run.under_way()
            await forever()

        return Movement(lane=Lane.HEAD, perform=perform, limit_s=duration_s)
