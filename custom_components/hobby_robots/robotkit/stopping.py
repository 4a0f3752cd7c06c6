"""A stop is pending until the robot's family has evidence that it was heard."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from dataclasses import dataclass
import logging
from typing import Any

from .clock import happens, start
from .errors import LinkError, RobotError

_LOGGER = logging.getLogger(__name__)

# Between a stop and its repeat, so that the two are not lost together.
REPEAT_AFTER_S = 0.15
_RETRY_S = 0.5
# After this long a new movement goes ahead, and the stop is taken up again after it.
_PATIENCE_S = 3.0

# What went wrong, if anything. It is a result, as nobody may be left to ask for it.
type Outcome = asyncio.Future[Exception | None]


def _outcome() -> Outcome:
    return asyncio.get_running_loop().create_future()


def _settle(outcome: Outcome, error: Exception | None) -> None:
    if not outcome.done():
        outcome.set_result(error)


async def succeeded(outcome: Outcome) -> None:
    """Wait for an outcome that others may share, and raise what went wrong."""
    if error := await asyncio.shield(outcome):
        raise error


class PendingStop:
    """One stop, as the family that gathers its evidence sees it."""

    def __init__(
        self,
        moving: bool | None,
        repeat: Callable[[], Awaitable[None]],
        changed: Callable[[], None],
    ) -> None:
        """Take whether there is motion to end, and the way to send the stop again."""
        self.moving = moving
        self.repeat = repeat
        self.sent = _outcome()
        self.outcome = _outcome()
        self.was_heard = asyncio.Event()
        # It is proven, or its link has gone.
        self.over = asyncio.Event()
        self._changed = changed

    async def repeat_until(self, evidence: Coroutine[Any, Any, object]) -> None:
        """Repeat it while evidence is awaited, as a brief outage can take both."""
        task = start(evidence)
        try:
            while not (await asyncio.wait([task], timeout=REPEAT_AFTER_S))[0]:
                await self.repeat()
            await task
        finally:
            task.cancel()

    def delivered(self) -> None:
        """Note that it has reached the robot, so that whoever asked can return."""
        _settle(self.outcome, None)

    def heard(self) -> None:
        """Note that a new movement may follow, though the robot may yet roll on."""
        self.delivered()
        self.was_heard.set()

    def lose_sight(self) -> None:
        """Note that the evidence is overdue, so nobody knows whether it moves."""
        if self.moving:
            self.moving = None
            self._changed()

    def fail(self, error: Exception) -> None:
        """Tell whoever waits that it has not got through so far."""
        _settle(self.sent, error)
        _settle(self.outcome, error)
        self.lose_sight()


@dataclass(frozen=True)
class Stopper:
    """A family's ways to send one lane its stop, and to wait for the evidence."""

    halt: Callable[[], Awaitable[None]]
    prove: Callable[[PendingStop], Awaitable[None]]


class Brake:
    """Stops one lane, and goes on until that is proven, across links if need be."""

    def __init__(
        self, stopper: Stopper, *, sent: Callable[[], None], changed: Callable[[], None]
    ) -> None:
        """Take whom to tell that a stop has been sent, and that `moving` changed."""
        self.pending: PendingStop | None = None
        self._stopper = stopper
        self._sent = sent
        self._changed = changed
        self._task: asyncio.Task[None] | None = None

    @property
    def moving(self) -> bool | None:
        """Whether the lane moves on, as far as a stop's evidence has yet to tell."""
        return self.pending is not None and self.pending.moving

    @property
    def working(self) -> bool:
        """Whether a stop is being sent or proven just now."""
        return self._task is not None and not self._task.done()

    def apply(self, moving: bool | None) -> Outcome:
        """Send a stop. The outcome comes once that has reached the robot, or failed."""
        earlier = self.pending
        if earlier is not None:
            moving = any_moving(moving, earlier.moving)
            # No movement starts while a stop is being sent, so that one serves again.
            if self.working and not (earlier.sent.done() or earlier.outcome.done()):
                earlier.moving = moving
                return earlier.outcome
        self._cancel()
        stop = self.pending = PendingStop(moving, self._stopper.halt, self._changed)
        if earlier is not None:
            stop.outcome.add_done_callback(
                lambda outcome: _settle(earlier.outcome, outcome.result())
            )
            stop.sent.add_done_callback(
                lambda sent: _settle(earlier.sent, sent.result())
            )
        self._task = start(self._see_through(stop))
        return stop.outcome

    async def give_way(self, *, at_once: bool) -> None:
        """Wait until a new movement may start, and send no more stops after that."""
        while (stop := self.pending) is not None and self.working:
            await succeeded(stop.sent)
            if not (at_once or stop.moving is False):
                await happens(stop.was_heard, _PATIENCE_S)
            if self.pending is stop:
                self._cancel()
                stop.delivered()
                if stop.moving is False or stop.was_heard.is_set():
                    self.pending = None
                return

    def suspend(self, error: RobotError, *, moving: bool | None) -> None:
        """Note that the link has gone. Whatever may be moving is owed a stop."""
        self._cancel()
        if (stop := self.pending) is not None:
            stop.fail(error)
            stop.over.set()
            moving = any_moving(moving, stop.moving)
        owed = PendingStop(None, self._stopper.halt, self._changed)
        self.pending = None if moving is False else owed

    def _cancel(self) -> None:
        task, self._task = self._task, None
        if task is not None:
            task.cancel()

    async def _see_through(self, stop: PendingStop) -> None:
        while self.pending is stop:
            try:
                try:
                    await self._stopper.halt()
                finally:
                    self._sent()
                _settle(stop.sent, None)
                await self._stopper.prove(stop)
            except LinkError as error:
                stop.fail(error)
                return
            except Exception as error:  # A stop is never given up, even for a bug.
                _LOGGER.debug("A stop is not proven", exc_info=True)
                stop.fail(error)
                stop.sent = _outcome()
                await asyncio.sleep(_RETRY_S)
            else:
                stop.heard()
                stop.over.set()
                if self.pending is stop:
                    self.pending = None
                asyncio.get_running_loop().call_soon(self._changed)


def any_moving(*parts: bool | None) -> bool | None:
    """Tell whether any part moves; None if none is known to, but one may."""
    return True in parts or (None if None in parts else False)
