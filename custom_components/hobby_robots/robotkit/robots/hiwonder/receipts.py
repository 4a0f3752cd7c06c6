"""Finds out whether frames have reached a board, and whether they were held up."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass

from ...channel import Channel
from ...clock import now, start
from ...errors import NoAnswerError, RobotError
from ...stopping import succeeded
from .pacing import gap_s
from .travel import Travel

# A frame whose delivery takes longer to confirm may have been held up on its way.
_USUAL_S = 0.125
# How long a hold waits to learn that the path works.
_PATIENCE_S = 0.35


@dataclass
class Receipts:
    """One round trip at a time over one link, which outlasts a caller that leaves."""

    channel: Channel
    travel: Travel
    ask_for_receipt: Callable[[], Awaitable[None]]
    # It starts below 0 by the frames of earlier links that a path may still hold.
    _confirmed: int = 0
    _task: asyncio.Task[Exception | None] | None = None
    # When the first round trip since the last good one began.
    _asked_at: float | None = None

    @property
    def _unvouched(self) -> int:
        outbox = self.channel.outbox
        return outbox.written - max(self._confirmed, outbox.answered or self._confirmed)

    def link_closing(self) -> None:
        """Start again, behind the frames that nothing vouches for."""
        self._confirmed, self._task, self._asked_at = -self._unvouched, None, None

    def note_delay(self) -> bool:
        """Tell whether frames may be held up just now, and reckon with it."""
        if self._asked_at is None or (late_s := now() - self._asked_at) < _USUAL_S:
            return False
        # A burst passes the board's line frame by frame, and old answers come first.
        burst_s = (self.channel.outbox.written - self._confirmed) * gap_s(0)
        self.travel.doubt(now() + min(burst_s, late_s) + self.travel.lag_s())
        return True

    async def confirm(self) -> None:
        """Wait until all that was written has got through, or raise."""
        written = self.channel.outbox.written
        while self._confirmed < written:
            await succeeded(self.ask())

    def ask(self) -> asyncio.Task[Exception | None]:
        """Return the round trip that is under way, or a new one."""
        if self._task is None or self._task.done():
            self._task = start(self._round_trip())
        return self._task

    async def confirm_promptly(self) -> bool:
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
        link, outbox = self.channel.link, self.channel.outbox
        written, moves = outbox.written, self.travel.frames
        if self._asked_at is None:
            # A question waits its turn behind the last frame.
            self._asked_at = max(now(), 0 if link.proves_delivery else outbox.ready_at)
        asked_at = self._asked_at
        try:
            await self.channel.path.confirm()
            if not link.proves_delivery and outbox.answered < written:
                await self.ask_for_receipt()
            reckoned = self.note_delay()
            # This raises too if the link has gone since the answer.
            burst_s = min(self._unvouched * gap_s(0), _USUAL_S)
        except RobotError as error:
            return error
        # A short stall cannot be told from the usual time of a round trip.
        late_s = max(now() - asked_at, 0) + max(burst_s - gap_s(0), 0)
        self.travel.confirm(moves, None if reckoned else late_s, burst_s)
        self._confirmed, self._asked_at = max(written, outbox.answered), None
        return None
