"""An Alpha 1's clock, and the alarm at which it plays an action by itself."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time

from ...animations import Animations
from ...channel import Channel
from ...controls import Job, Response
from ...errors import BadInputError, RobotError
from . import protocol
from .protocol import Cmd
from .requests import request


@dataclass
class AlarmClock:
    """Sets the clock, and sets and reads the alarm."""

    _channel: Channel
    _animations: Animations
    _local_time: Callable[[], datetime]

    async def sync_clock(self) -> None:
        """Send the time as it is when the frame leaves."""
        command = request(
            Cmd.SET_CLOCK, frame=lambda: protocol.set_clock(self._local_time())
        )
        if (await self._channel.send(command, tries=2)).params[0]:
            raise RobotError("refused")

    def set_alarm(
        self, time: time, enabled: bool, daily: bool, animation: object = None
    ) -> Job:
        """Return the job that sets the alarm."""
        if animation is None and enabled:
            raise BadInputError("field_missing", field="animation")
        name = b"" if animation is None else self._animations.find(animation).code
        data = protocol.set_alarm(time, name, enabled=enabled, daily=daily)

        async def job() -> None:
            # An alarm by a wrong clock would set it moving at some other hour.
            if enabled:
                await self.sync_clock()
            await self._channel.send(request(Cmd.SET_ALARM, frame=data), tries=2)

        return job

    async def read_alarm(self) -> Response:
        """Return the alarm, with its action under the name that the owner knows."""
        reply = await self._channel.send(request(Cmd.ALARM), tries=2)
        alarm = protocol.alarm(reply.params)
        names = (a.name for a in self._animations.named if a.code == alarm.name)
        return {
            "enabled": alarm.enabled,
            "daily": alarm.daily,
            "time": alarm.time,
            "animation": next(names, protocol.as_text(alarm.name)) or None,
        }
