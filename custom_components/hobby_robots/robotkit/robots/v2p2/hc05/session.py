"""A session, outside which the robot ignores everything, the stop too."""

import asyncio
from collections.abc import Callable
import math

from ....channel import Channel
from ....clock import now
from ....errors import LinkError, NoAnswerError
from ....outbox import Command, Priority
from .. import hc05_protocol as protocol
from .keys import Keys
from .telemetry import Telemetry

# Keys are read from 0.38 s after a hello, and only one can wait for that.
_HELLO_S = 0.5
# Data frames begin 4.1 s after it. A phone's session shows only by such a silence.
_SILENCE_S = 5.0
# Stray bytes can spoil one hello, so there is time for two.
_SECOND_CALL_S = 2 * _HELLO_S
# The module's reset, after which a hello works again.
_RESET_S = 0.3
_END_TRIES = 4
# Frames that were on their way have come by then.
_LAST_FRAME_S = 0.15


class Session:
    """It outlives a link, so the robot may be in none, a PC's or a phone's."""

    def __init__(self, channel: Channel, keys: Keys, telemetry: Telemetry) -> None:
        """Take the channel, the way to stop, and the telemetry that shows a session."""
        self._channel = channel
        self._keys = keys
        self._telemetry = telemetry
        self._answered_at = -math.inf
        # It is being ended on a robot that stands, so the link is expected to drop.
        self.ending = False

    def note_hello(self) -> None:
        """Note the reply to a hello."""
        self._answered_at = now()

    async def open(self, *, may_move: bool) -> bool:
        """Begin a session or join one, stop the robot, and tell whether data flows."""
        self.ending = False

        def answered() -> bool:
            return self._sets_up or self._telemetry.flowing

        if not await self._call(answered, _SILENCE_S):
            await self._send_end()
            await self._call(answered, _SECOND_CALL_S)
        await self.until_set_up(may_move=may_move)
        return self._telemetry.flowing

    @property
    def _sets_up(self) -> bool:
        """Whether a hello has been answered, and its data frames are still to come."""
        return self._telemetry.arrived_at < self._answered_at > now() - _SILENCE_S

    async def until_set_up(self, *, may_move: bool) -> None:
        """Wait out the seconds of a new session in which nothing confirms a stop."""
        while self._sets_up:
            if not await self._telemetry.comes_within(_HELLO_S) and may_move:
                await self._keys.stop()

    async def probe(self) -> bool:
        """Tell whether the robot answers, and leave it stopped and with no session."""
        asked_at = now()

        def answered() -> bool:
            return self._channel.heard_at >= asked_at

        if not await self._call(answered, _SILENCE_S):
            await self._send_end()
            try:
                if not await self._call(answered, _SECOND_CALL_S):
                    return False
            except LinkError:
                # Only this firmware restarts its radio at that packet.
                return True
        await self._send_end()
        return True

    async def end(self) -> None:
        """End the session, as the phone app gets no answer within one."""
        self.ending = True
        for _ in range(_END_TRIES):
            await self._send_end()
            await asyncio.sleep(_RESET_S)
            if now() - self._telemetry.arrived_at > _LAST_FRAME_S:
                return
        # Nothing gets through, so earlier keys may yet be on their way.
        self.ending = False
        raise NoAnswerError

    async def _call(self, answered: Callable[[], bool], patience_s: float) -> bool:
        """Send hellos, each between two stops, and tell whether the robot answers."""
        self._answered_at, until = -math.inf, now() + patience_s
        await self._keys.stop()
        while now() < until:
            await self._channel.send(Command(protocol.HELLO, _HELLO_S))
            await self._keys.stop()
            if answered():
                return True
        return False

    async def _send_end(self) -> None:
        await self._channel.send(Command(protocol.END_SESSION, _RESET_S, Priority.STOP))
