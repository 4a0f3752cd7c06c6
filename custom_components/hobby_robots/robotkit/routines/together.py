"""Lets several robots start in the same instant."""

import asyncio
from collections.abc import Iterable
from dataclasses import replace

from ..channel import Channel
from ..clock import happens, sleep_until
from ..motion import Movement, Run

# Time enough to connect on demand. A robot that takes longer starts when it can.
_LONGEST_WAIT_S = 5.0


class StartingLine:
    """Holds each robot, connected and stopped, until the others are too."""

    def __init__(self, starters: Iterable[Channel]) -> None:
        """Take the robots' channels."""
        self._awaited = set(starters)
        self._go = asyncio.Event()

    def hold(self, starter: Channel, movement: Movement) -> Movement:
        """Return a movement that waits at the line first."""

        async def perform(run: Run) -> None:
            # The pause after a poll or a stop would hold back this one alone.
            await sleep_until(starter.outbox.ready_at)
            # Soon, so that the last to arrive wakes with the others and not before.
            asyncio.get_running_loop().call_soon(self.excuse, starter)
            await happens(self._go, _LONGEST_WAIT_S)
            self._go.set()
            await movement.perform(run)

        return replace(movement, perform=perform)

    def excuse(self, starter: Channel) -> None:
        """Wait no longer for a robot."""
        self._awaited.discard(starter)
        if not self._awaited:
            self._go.set()
