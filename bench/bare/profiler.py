"""Finds out whose time and whose memory a figure is made of."""

from array import array
from collections import Counter
import gc
import math
import signal
import time
import tracemalloc
from types import FrameType
from typing import Any

from homeassistant.core import HomeAssistant, ServiceCall, SupportsResponse, callback

from .const import DOMAIN

_SAMPLE_S = 0.0004
# Deep enough to get from a helper of the standard library back to its caller.
_TRACED_FRAMES = 4


def _is_ours(filename: str) -> bool | None:
    """Tell our code from Home Assistant's. Python's own counts for its caller."""
    if "/custom_components/hobby_robots/" in filename:
        return True
    return False if "/site-packages/" in filename else None


class Sampler:
    """Looks at the event loop's thread at each tick of a timer."""

    def __init__(self) -> None:
        """Start with no samples. An array gives the garbage collector no work."""
        self._samples = array("d")
        # The seconds of all collections that are over, and when the next one began.
        self._collected = 0.0, math.inf

    async def start(self, call: ServiceCall) -> dict[str, Any]:
        """Begin to sample."""
        gc.callbacks.append(self._time_collection)
        signal.signal(signal.SIGALRM, self._sample)
        signal.setitimer(signal.ITIMER_REAL, _SAMPLE_S, _SAMPLE_S)
        return {}

    async def stop(self, call: ServiceCall) -> dict[str, Any]:
        """Return the samples, five numbers each."""
        signal.setitimer(signal.ITIMER_REAL, 0)
        gc.callbacks.remove(self._time_collection)
        return {"samples": self._samples.tolist()}

    def _time_collection(self, phase: str, _: dict[str, int]) -> None:
        now = time.monotonic()
        self._collected = self._collected_by(now), now if phase == "start" else math.inf

    def _collected_by(self, now: float) -> float:
        seconds, began_at = self._collected
        return seconds + max(now - began_at, 0)

    def _sample(self, _: int, frame: FrameType | None) -> None:
        ours = None
        while frame is not None and ours is None:
            ours, frame = _is_ours(frame.f_code.co_filename), frame.f_back
        clocks = time.monotonic(), time.thread_time(), time.process_time()
        self._samples.extend((*clocks, self._collected_by(clocks[0]), bool(ours)))


async def _trace_memory(call: ServiceCall) -> dict[str, Any]:
    tracemalloc.start(_TRACED_FRAMES)
    return {}


async def _traced_memory(call: ServiceCall) -> dict[str, Any]:
    """Add up what has been allocated since tracing began, and is still held."""
    gc.collect()
    sizes = Counter[str]()
    for each in tracemalloc.take_snapshot().statistics("traceback"):
        files = [frame.filename for frame in reversed(each.traceback)]
        ours = next((o for file in files if (o := _is_ours(file)) is not None), False)
        imported = "importlib" in files[0]
        sizes["imports" if imported else "ours" if ours else "theirs"] += each.size
    tracemalloc.stop()
    return dict(sizes)


@callback
def async_setup_profiler(hass: HomeAssistant) -> None:
    """Register the profiler's actions, which cost nothing until they are called."""
    sampler = Sampler()
    for name, action in (
        ("start_sampling", sampler.start),
        ("stop_sampling", sampler.stop),
        ("trace_memory", _trace_memory),
        ("traced_memory", _traced_memory),
    ):
        hass.services.async_register(
            DOMAIN, name, action, supports_response=SupportsResponse.ONLY
        )
