"""The measurements, by name. Each starts a Home Assistant of its own."""

from collections.abc import Callable, Coroutine
from typing import Any

from ..figure import Figure
from .backlog import slider, stop
from .cost import fleet, hold, memory
from .latency import action, power_on, report
from .leaks import leaks
from .timing import deadlines, spread
from .writes import writes
from .yahboom import yahboom

ROWS: dict[str, Callable[[], Coroutine[Any, Any, list[Figure]]]] = {
    row.__name__: row
    for row in (
        action,
        report,
        stop,
        slider,
        deadlines,
        spread,
        power_on,
        yahboom,
        fleet,
        memory,
        hold,
        writes,
        leaks,
    )
}
# The rows whose samples are times on the wire.
PROFILED = ("action", "stop", "slider", "spread")
