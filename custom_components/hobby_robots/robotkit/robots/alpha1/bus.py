"""When an Alpha 1's servos can take a command."""

from dataclasses import replace
import math

from ...clock import now
from ...outbox import Command, Priority
from ...robot import Robot
from .protocol import Report

BETWEEN_S = 0.2
_JITTER_S = 0.02


class Bus:
    """Holds back what reaches the servos, and lets other commands pass meanwhile."""

    def __init__(self, robot: Robot) -> None:
        """Start closed: the greeting opens it."""
        # How many motions and stops have been asked for.
        self.orders = 0
        self._robot = robot
        self._free = False
        self._free_at = -math.inf

    def keep_clear(self, seconds: float) -> None:
        """Leave the servos alone for a while."""
        self._free = False
        self._free_at = max(self._free_at, now() + seconds + _JITTER_S)
        self._robot.later("bus", self._free_at - now(), self._open)

    def _open(self) -> None:
        self._free = True
        self._robot.outbox.pump()

    async def send(self, command: Command) -> Report:
        """Send a command once the servos are free, and return its reply."""
        self.orders += command.priority is Priority.MOTION
        report: Report = await self._robot.send(
            replace(command, when=lambda: self._free)
        )
        return report
