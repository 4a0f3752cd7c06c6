"""Waiting for something that another process does in its own time."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import cast

POLL_INTERVAL_S = 0.02


async def until[T](
    look: Callable[[], Awaitable[T | None] | T | None], what: str, timeout: float = 30
) -> T:
    """Return the first true value that `look` gives; `what` names it on failure."""
    loop = asyncio.get_running_loop()
    deadline = loop.time() + timeout
    while True:
        seen = look()
        if isinstance(seen, Awaitable):
            seen = await seen
        if seen:
            return cast(T, seen)
        if loop.time() > deadline:
            raise TimeoutError(f"Waited {timeout:g} s for {what}")
        await asyncio.sleep(POLL_INTERVAL_S)
