"""Time and tasks, all by the event loop."""

import asyncio
from collections.abc import Coroutine
from typing import Any


def now() -> float:
    """Return the time, in seconds."""
    return asyncio.get_running_loop().time()


async def sleep_until(when: float) -> None:
    """Wait for a moment, without yielding if it has passed."""
    if (delay := when - now()) > 0:
        await asyncio.sleep(delay)


async def forever() -> None:
    """Wait to be cancelled."""
    await asyncio.get_running_loop().create_future()


async def happens(event: asyncio.Event, within_s: float) -> bool:
    """Wait a while for an event, and tell whether it came."""
    try:
        async with asyncio.timeout(within_s):
            return await event.wait()
    except TimeoutError:
        return False


def start[T](work: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
    """Run work up to its first wait at once, so that a frame leaves in this turn."""
    return asyncio.Task(work, loop=asyncio.get_running_loop(), eager_start=True)


async def uninterrupted[T](work: Coroutine[Any, Any, T]) -> T:
    """See work through even if we are cancelled meanwhile, however often."""
    task, cancellation = start(work), None
    while not task.done():
        try:
            # A shield would log the work's error if we were cancelled.
            await asyncio.wait([task])
        except asyncio.CancelledError as error:
            cancellation = error
    try:
        return task.result()
    finally:
        if cancellation is not None:
            raise cancellation


def cancelled_here(error: BaseException) -> bool:
    """Tell a cancellation of this task from one that a library let out."""
    task = asyncio.current_task()
    return isinstance(error, asyncio.CancelledError) and bool(
        task and task.cancelling()
    )
