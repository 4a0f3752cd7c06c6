"""Lets several robots start in the same instant."""

import asyncio
from collections.abc import Hashable, Iterable
from dataclasses import replace

from ..clock import happens
from ..motion import Movement, Run

# Time enough to connect on demand. A robot that takes longer starts when it can.
_LONGEST_WAIT_S = 5.0


class StartingLine:
    """Holds each robot, connected and stopped, until the others are too."""

    def __init__(self, starters: Iterable[Hashable]) -> None:
        """Take something that stands for each robot."""
        self._awaited = set(starters)
        self._go = asyncio.Event()

    def hold(self, starter: Hashable, movement: Movement) -> Movement:
        """Return a movement that waits at the line first."""

        async def perform(run: Run) -> None:
            self.excuse(starter)
            await happens(self._go, _LONGEST_WAIT_S)
            self._go.set()
            await movement.perform(run)

        return replace(movement, perform=perform)

    def excuse(self, starter: Hashable) -> None:
        """Wait no longer for a robot."""
        self._awaited.discard(starter)
        if not self._awaited:
            self._go.set()
