"""What can be measured only from within Home Assistant."""

import asyncio
from collections import defaultdict
import ctypes
import gc
import mmap
from pathlib import Path
import sys
import time
from typing import Any

from homeassistant.const import EVENT_STATE_CHANGED, EVENT_STATE_REPORTED
from homeassistant.core import (
    Event,
    HomeAssistant,
    ServiceCall,
    SupportsResponse,
    callback,
)

from .const import DOMAIN

_BEAT_S = 0.001


@callback
def async_setup_gauges(hass: HomeAssistant) -> None:
    """Register the gauges, which cost nothing until they are called."""
    for name, gauge in (
        ("vitals", _vitals),
        ("watch_loop", _watch_loop),
        ("watch_writes", _watch_writes),
    ):
        hass.services.async_register(
            DOMAIN, name, gauge, supports_response=SupportsResponse.ONLY
        )


async def _vitals(call: ServiceCall) -> dict[str, Any]:
    """Count what is held, once the garbage has gone."""
    gc.collect()
    counts = {"blocks": sys.getallocatedblocks(), "tasks": len(asyncio.all_tasks())}
    return counts | await call.hass.async_add_executor_job(_ask_linux)


class _HeapInfo(ctypes.Structure):
    """What glibc's `mallinfo2` returns."""

    _fields_ = (("sizes", ctypes.c_size_t * 10),)


def _heap_in_use() -> int:
    """Count the bytes that `malloc` has handed out, and not those that it hoards."""
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = _HeapInfo
    sizes = mallinfo().sizes
    mapped, in_arenas = sizes[4], sizes[7]
    return int(mapped + in_arenas)


def _ask_linux() -> dict[str, float]:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return {
        "resident_mb": pages * mmap.PAGESIZE / 1e6,
        "heap_mb": _heap_in_use() / 1e6,
        "descriptors": len(list(Path("/proc/self/fd").iterdir())),
    }


async def _watch_loop(call: ServiceCall) -> dict[str, Any]:
    """Find the longest that a timer has to wait, whoever is in its way."""
    longest_s = 0.0
    for _ in range(round(call.data["seconds"] / _BEAT_S)):
        before = time.monotonic()
        await asyncio.sleep(_BEAT_S)
        longest_s = max(longest_s, time.monotonic() - before - _BEAT_S)
    return {"longest_s": longest_s}


async def _watch_writes(call: ServiceCall) -> dict[str, Any]:
    """Time each entity's writes, changed or not, and the CPU of all threads."""
    writes = defaultdict[str, list[float]](list)

    @callback
    def note(event: Event[Any]) -> None:
        writes[event.data["entity_id"]].append(time.monotonic())

    listeners = [
        call.hass.bus.async_listen(EVENT_STATE_CHANGED, note),
        call.hass.bus.async_listen(
            EVENT_STATE_REPORTED, note, callback(lambda _: True)
        ),
    ]
    cpu_s = time.process_time()
    try:
        await asyncio.sleep(call.data["seconds"])
    finally:
        for stop_listening in listeners:
            stop_listening()
    return {"writes": writes, "cpu_s": time.process_time() - cpu_s}
