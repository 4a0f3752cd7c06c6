"""Finds out whether frames get through, since a write returns before they do."""

import asyncio
from collections.abc import Awaitable, Callable

from .clock import cancelled_here, now, start
from .errors import LinkError, NoAnswerError, RobotError
from .links import Link
from .outbox import Outbox
from .stopping import Outcome, succeeded

_ANSWER_S = 3.0
# With that, and a last stop, silence is noticed within 5 s and within 10 s.
_QUIET_MOVING_S = 1.25
_QUIET_STANDING_S = 6.25


class PathCheck:
    """Makes one round trip at a time over one link, for all who want one."""

    def __init__(
        self, link: Link, outbox: Outbox, dead: Callable[[RobotError], Awaitable[None]]
    ) -> None:
        """Take a link, its writer, and what to do when the far end does not answer."""
        self.alive_at = now()
        self._link = link
        self._outbox = outbox
        self._dead = dead
        self._confirmed = 0
        self._closed = False
        self._outcome: Outcome | None = None
        self._task: asyncio.Task[None] | None = None

    async def confirm(self) -> None:
        """Wait until every frame written so far has reached the far end, or raise."""
        written = self._outbox.written
        while self._link.can_check and (
            max(self._confirmed, self._outbox.answered) < written
        ):
            await succeeded(self._check())

    async def watch(self, moving: Callable[[], bool]) -> None:
        """Check the path whenever it has been quiet, until it is found dead."""
        while self._link.can_check:
            quiet_s = _QUIET_MOVING_S if moving() else _QUIET_STANDING_S
            if (left_s := self.alive_at + quiet_s - now()) > 0.001:
                await asyncio.sleep(min(left_s, _QUIET_MOVING_S))
            elif await asyncio.shield(self._check()):
                return

    def close(self, error: RobotError) -> None:
        """Fail whoever waits, and whoever asks later."""
        self._closed = True
        if self._outcome is None or self._outcome.done():
            self._outcome = asyncio.get_running_loop().create_future()
        self._outcome.set_result(error)
        if self._task is not None and self._task is not asyncio.current_task():
            self._task.cancel()

    def _check(self) -> Outcome:
        if self._outcome is None or (self._outcome.done() and not self._closed):
            outcome = self._outcome = asyncio.get_running_loop().create_future()
            self._task = start(self._round_trip(outcome))
        return self._outcome

    async def _round_trip(self, outcome: Outcome) -> None:
        written, failure = self._outbox.written, None
        try:
            async with asyncio.timeout(_ANSWER_S):
                await self._link.check()
        except (Exception, asyncio.CancelledError) as error:
            if cancelled_here(error):
                raise
            silent = isinstance(error, TimeoutError)
            failure = NoAnswerError() if silent else LinkError("link_lost")
            failure.__cause__ = error
            await self._dead(failure)
        else:
            self._confirmed, self.alive_at = written, now()
        if not outcome.done():
            outcome.set_result(failure)
