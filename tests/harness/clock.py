"""A fake clock for the running event loop."""

# asyncio has no public way to its selector and its timers.
# ruff: noqa: SLF001

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
import select
from unittest.mock import patch

# The same start in every run gives the same rounding in every run.
START = 1000.0


class Clock:
    """Virtual loop time, which jumps to the next timer when all else is idle."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self.now = START
        # Blocks until another process has done all that it was asked.
        self.catch_up: Callable[[], None] | None = None
        self._loop = loop
        self._jobs = 0
        self._selector = loop._selector
        self._real_select = loop._selector.select
        self._real_run_in_executor = loop.run_in_executor

    def time(self) -> float:
        return self.now

    async def settle(self) -> None:
        """Let everything that is due happen; a microsecond passes."""
        await asyncio.sleep(1e-6)

    async def until(
        self, condition: Callable[[], object], timeout: float = 60, step: float = 0.01
    ) -> float:
        """Wait for a condition, and return the seconds that it took."""
        start = self.now
        while not condition():
            assert self.now - start < timeout, f"still not so after {timeout} s"
            await asyncio.sleep(step)
        return self.now - start

    @contextmanager
    def installed(self) -> Iterator[None]:
        loop = self._loop
        self._shift_timers(self.now - loop.time())
        try:
            with (
                patch.object(loop, "time", self.time),
                patch.object(loop, "run_in_executor", self._run_in_executor),
                # A nanosecond is lost to rounding after some virtual months.
                patch.object(loop, "_clock_resolution", 1e-7),
                patch.object(self._selector, "select", self._select),
                # It would warn of a slow entity whenever the machine is busy.
                patch("homeassistant.helpers.entity.timer", self.time),
            ):
                yield
        finally:
            self._shift_timers(loop.time() - self.now)

    def _shift_timers(self, seconds: float) -> None:
        for timer in self._loop._scheduled:
            timer._when += seconds

    def _run_in_executor(self, executor, func, *args):
        future = self._real_run_in_executor(executor, func, *args)
        self._jobs += 1
        future.add_done_callback(self._job_done)
        return future

    def _job_done(self, _future) -> None:
        self._jobs -= 1

    def _select(self, timeout: float | None):
        if not timeout:
            return self._real_select(timeout)
        if self._jobs:
            return self._real_select(None)
        if events := self._real_select(0) or self._flush_terminals():
            return events
        if self.catch_up is not None:
            self.catch_up()
            if events := self._real_select(0):
                return events
        self.now = self._loop._scheduled[0].when()
        return []

    def _flush_terminals(self):
        # A kernel worker carries bytes across a pty. epoll does not wait for it,
        # but select does.
        watched = self._selector.get_map()
        if len(watched) > 1 and select.select(list(watched), (), (), 0)[0]:
            return self._real_select(0)
        return []
