"""Finds out whether frames have reached a board, and whether they were held up."""

import asyncio
from contextlib import suppress
from typing import TYPE_CHECKING

from ...clock import now, start
from ...errors import NoAnswerError, RobotError
from ...stopping import succeeded
from .pacing import gap_s

if TYPE_CHECKING:
    from .robot import Hiwonder

# A frame whose delivery takes longer to confirm may have been held up on its way.
_USUAL_S = 0.125
# How long a hold waits to learn that the path works.
_PATIENCE_S = 0.35


class Receipts:
    """One round trip at a time over one link, which outlasts a caller that leaves."""

    def __init__(self, robot: Hiwonder) -> None:
        """Start with nothing confirmed."""
        self._robot = robot
        self._confirmed = 0
        self._task: asyncio.Task[Exception | None] | None = None
        # When the first round trip since the last good one began.
        self._asked_at: float | None = None

    def note_delay(self) -> bool:
        """Tell whether frames may be held up just now, and reckon with it."""
        if self._asked_at is None or (late_s := now() - self._asked_at) < _USUAL_S:
            return False
        robot = self._robot
        # Frames that come in a burst still pass the board's line one by one.
        burst_s = min((robot.outbox.written - self._confirmed) * gap_s(0), late_s)
        robot.mover.travel.doubt(now() + burst_s + robot.lag_s)
        return True

    async def confirm(self) -> None:
        """Wait until all that was written has got through, or raise."""
        written = self._robot.outbox.written
        while self._confirmed < written:
            if self._task is None or self._task.done():
                self._task = start(self._round_trip())
            await succeeded(self._task)

    async def come_promptly(self) -> bool:
        """Tell whether all that was written is confirmed without a long wait."""
        if not self.note_delay():
            with suppress(TimeoutError, NoAnswerError):
                async with asyncio.timeout(_PATIENCE_S):
                    await self.confirm()
                    return True
            self.note_delay()
        return False

    async def finish(self) -> None:
        """Wait until no question is out, however it ends."""
        if self._task is not None and not self._task.done():
            await asyncio.wait([self._task])

    async def _round_trip(self) -> Exception | None:
        robot = self._robot
        link, outbox, travel = robot.link, robot.outbox, robot.mover.travel
        written, moves = outbox.written, travel.frames
        if self._asked_at is None:
            # A question waits its turn behind the last frame.
            self._asked_at = max(now(), 0 if link.proves_delivery else outbox.ready_at)
        try:
            await robot.path.confirm()
            if not link.proves_delivery and outbox.answered < written:
                await robot.ask_for_receipt()
            self.note_delay()
        except RobotError as error:
            return error
        travel.confirm(moves)
        self._confirmed, self._asked_at = max(written, outbox.answered), None
        robot.mover.show()
        return None
