"""When an Alpha 1's servos can take a command, and when they come to rest."""

from collections.abc import Callable
from dataclasses import dataclass, replace
import math

from ...channel import Channel
from ...clock import now
from ...errors import RobotError
from ...lanes import Lanes
from ...outbox import Command, Priority
from .protocol import Cmd, Report
from .requests import refusal, request

BETWEEN_S = 0.2
_JITTER_S = 0.02


@dataclass
class Bus:
    """Holds back what reaches the servos, and lets other commands pass meanwhile."""

    _channel: Channel
    _lanes: Lanes
    _free_at: float = -math.inf

    def expect_rest(self, seconds: float, *, sure: bool = True) -> None:
        """Nothing ends a move, so a later and shorter one brings rest no sooner."""
        self._lanes.expect_rest(max(self._lanes.rest_at, now() + seconds), sure=sure)

    def keep_clear(self, seconds: float) -> None:
        """Leave the servos alone for a while."""
        self._free_at = max(self._free_at, now() + seconds + _JITTER_S)
        self._channel.set_timer("bus", self._free_at - now(), self._channel.outbox.pump)

    async def send(self, command: Command) -> Report:
        """Send a command once the servos are free, and return its reply."""
        # A timer can go off a hair early.
        held = replace(command, when=lambda: now() > self._free_at - 1e-4)
        report: Report = await self._channel.send(held)
        return report

    async def move(self, encode: Callable[[], bytes], *cmds: Cmd) -> None:
        """Send a command that moves it, and so must never be sent twice."""
        ask = request(cmds[0], 0, lambda r: r.cmd in cmds or refusal(r) == "on_charger")
        reply = await self.send(replace(ask, frame=encode, priority=Priority.MOTION))
        if refusal(reply) == "on_charger":
            raise RobotError("on_charger")
