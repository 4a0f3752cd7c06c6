"""When an Alpha 1's servos can take a command, and when they come to rest."""

from dataclasses import dataclass, replace
import math

from ...channel import Channel
from ...clock import now
from ...lanes import Lanes
from ...outbox import Command, Priority
from .protocol import Report

BETWEEN_S = 0.2
_JITTER_S = 0.02


@dataclass
class Bus:
    """Holds back what reaches the servos, and lets other commands pass meanwhile."""

    _channel: Channel
    _lanes: Lanes
    # How many motions and stops have been asked for.
    orders: int = 0
    # What has been sent travels until then, whatever happens.
    still_at: float = -math.inf
    # The greeting opens it.
    _free: bool = False
    _free_at: float = -math.inf

    def expect_rest(self, at: float, *, sure: bool = True) -> None:
        """Nothing ends a move, so a later and shorter one brings rest no sooner."""
        if at > now():
            at = self.still_at = max(self.still_at, at)
        self._lanes.expect_rest(at, sure=sure)

    def keep_clear(self, seconds: float) -> None:
        """Leave the servos alone for a while."""
        self._free = False
        self._free_at = max(self._free_at, now() + seconds + _JITTER_S)
        self._channel.set_timer("bus", self._free_at - now(), self._open)

    def _open(self) -> None:
        self._free = True
        self._channel.outbox.pump()

    async def send(self, command: Command) -> Report:
        """Send a command once the servos are free, and return its reply."""
        self.orders += command.priority is Priority.MOTION
        held = replace(command, when=lambda: self._free)
        report: Report = await self._channel.send(held)
        return report
