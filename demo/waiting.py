"""Waiting for something that another process does in its own time."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import overload

POLL_INTERVAL_S = 0.02


@overload
async def until[T](
    look: Callable[[], Awaitable[T | None]], what: str, timeout: float = ...
) -> T: ...
@overload
async def until[T](
    look: Callable[[], T | None], what: str, timeout: float = ...
) -> T: ...
async def until(look: Callable[[], object], what: str, timeout: float = 30) -> object:
    """Return the first true value that `look` gives; `what` names it on failure."""
    loop = asyncio.get_running_loop()
    deadline = loop.time() + timeout
    while True:
        seen = look()
        if isinstance(seen, Awaitable):
            seen = await seen
        if seen:
            return seen
        if loop.time() > deadline:
            raise TimeoutError(f"Waited {timeout:g} s for {what}")
        await asyncio.sleep(POLL_INTERVAL_S)
