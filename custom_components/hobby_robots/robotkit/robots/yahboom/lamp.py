"""The lamp, whose colour waits here for as long as it is not safe to send."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from ...capabilities import BLACK, Glow, Job, Lamp, LampChange
from ...outbox import Command, Priority
from . import protocol

if TYPE_CHECKING:
    from .robot import Yahboom

_GAP_S = 0.2


class FrontLamp:
    """A mode discards a colour, and a cut one leaves a car driving and deaf."""

    def __init__(self, robot: Yahboom) -> None:
        """Offer the lamp."""
        self._robot = robot
        self._last = Glow(BLACK)
        robot.can.lamps["lamp"] = Lamp(show=self._show, colour=True)
        robot.can.assumed.add("lamp")

    def command(self, glow: Glow, priority: Priority = Priority.STOP) -> Command:
        """Return the command that sets a colour, whatever the car is doing."""
        show: Callable[[], None] = self._robot.showing("lamp", glow)

        def written() -> None:
            self._last = glow
            show()

        return Command(protocol.colour(*glow.rgb), _GAP_S, priority, on_write=written)

    def again(self) -> None:
        """Send the last colour ahead of any stop. It also clears an Arduino's jam."""
        self._robot.outbox.post(replace(self.command(self._last), key="lamp"))

    def _is_safe(self) -> bool:
        robot = self._robot
        return robot.modes.manual and (
            robot.standing() if robot.firmware.jams else robot.takes_frames()
        )

    def _show(self, change: LampChange) -> Job:
        robot = self._robot
        command = robot.watching_for_cuts(self.command(change.glow, Priority.ORDINARY))
        command = replace(command, key="lamp", when=self._is_safe)

        async def job() -> None:
            if robot.body.run is None or self._is_safe():
                await robot.send(command)
            else:
                robot.outbox.post(command)

        return job
