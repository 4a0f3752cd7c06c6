"""What robots cost Home Assistant: CPU, memory, and time on its event loop."""

import asyncio
from collections.abc import Awaitable
from contextlib import AsyncExitStack
import json
from pathlib import Path
from typing import Any

from demo.client import Json

from ..figure import Figure, at_worst, ms
from ..fleet import fill, jittering, mixed
from ..lab import SETTLE_S, Lab, open_lab

_FEW, _MANY = 5, 50
# The slowest poll comes this often.
_WINDOW_S = 30
_MOST_CPU_PERCENT = 5
_MOST_MB = 50
_LONGEST_HOLD_S = 0.02
_LINEAR_WITHIN = 1.25
_LONGEST_ROUTINE = 5000


async def fleet() -> list[Figure]:
    """CPU, memory and the event loop with 0, 5 and 50 robots, side by side."""
    async with AsyncExitStack() as stack:
        labs = [await stack.enter_async_context(open_lab()) for _ in range(3)]
        await asyncio.gather(*map(fill, labs, (0, _FEW, _MANY), strict=True))
        bodies = (robot.body for lab in labs for robot in lab.robots.values())
        async with jittering(bodies):
            await asyncio.sleep(5 * SETTLE_S)
            work = await _read(labs, "watch_writes", seconds=_WINDOW_S)
            holds = await _read(labs, "watch_loop", seconds=_WINDOW_S)
            vitals = await _read(labs, "vitals")
        await asyncio.gather(*(lab.all_connected() for lab in labs))
    cpu = [each["cpu_s"] / _WINDOW_S * 100 for each in work]
    memory = [each["resident_mb"] for each in vitals]
    without, few, many = (each["longest_s"] for each in holds)
    per_s = sum(map(len, work[-1]["writes"].values())) / _WINDOW_S
    return [
        *_added(
            f"CPU, at {per_s:.0f} state writes a second,",
            cpu,
            "%",
            _MOST_CPU_PERCENT,
        ),
        *_added("Memory", memory, "MB", _MOST_MB),
        Figure(
            name=f"Longest hold of the event loop, {_FEW} and {_MANY} robots",
            measured=f"{ms(few)}, {ms(many)}",
            baseline=ms(without),
            target=f"{_LONGEST_HOLD_S * 1000:.0f} ms",
            met=max(few, many) <= _LONGEST_HOLD_S,
        ),
    ]


async def _read(labs: list[Lab], gauge: str, **fields: object) -> list[Json]:
    return list(await asyncio.gather(*(lab.gauge(gauge, **fields) for lab in labs)))


def _added(what: str, totals: list[float], unit: str, limit: float) -> list[Figure]:
    without = totals[0]
    few, many = totals[1] - without, totals[2] - without
    baseline = f"{without:.{2 if without < 10 else 0}f} {unit}"
    return [
        Figure(
            name=f"{what} added by {_MANY} robots",
            measured=f"+{many:.1f} {unit}",
            baseline=baseline,
            target=f"+{limit} {unit}",
            met=many <= limit,
        ),
        Figure(
            name=f"The same for each robot, among {_FEW} and among {_MANY}",
            measured=f"{few / _FEW:.2g} {unit}, {many / _MANY:.2g} {unit}",
            baseline=baseline,
            target=f"linear: the second {_LINEAR_WITHIN} x the first",
            met=many / _MANY <= _LINEAR_WITHIN * few / _FEW,
        ),
    ]


async def memory() -> list[Figure]:
    """Whose memory 50 robots add, by where Python allocates it."""
    async with open_lab() as lab:
        await asyncio.gather(*(lab.robot(*kind) for kind in mixed(_MANY)))
        entries = [robot.entry_id for robot in lab.robots.values()]

        async def disable(by: str | None) -> None:
            for entry_id in entries:
                await lab.client.command(
                    "config_entries/disable", entry_id=entry_id, disabled_by=by
                )

        await disable("user")
        await lab.home_assistant.stop()
        await lab.home_assistant.start()
        await lab.gauge("trace_memory")
        await disable(None)
        await lab.all_connected()
        await asyncio.sleep(SETTLE_S)
        sizes = await lab.gauge("traced_memory")
    ours, theirs, code = (sizes[key] / 1e6 for key in ("ours", "theirs", "imports"))
    return [
        Figure(
            name=f"Python's memory for {_MANY} robots, by whose code asks for it",
            measured=f"{ours:.1f} MB",
            baseline=f"{theirs:.1f} MB by Home Assistant, {code:.1f} MB by imports",
            target="",
            met=None,
        )
    ]


async def hold() -> list[Figure]:
    """Longest hold of the event loop by a routine of the largest size."""
    async with open_lab() as lab:
        arm = await lab.robot("learm", "serial")
        _write_routine(lab.home_assistant.folder / "hobby_robots" / "long.json")
        await asyncio.sleep(SETTLE_S)

        async def longest(work: Awaitable[object]) -> float:
            watching = asyncio.create_task(lab.gauge("watch_loop", seconds=0.6))
            await asyncio.sleep(0.05)
            await work
            if watching.done():
                raise TimeoutError("The action outlasted the watch on the loop")
            return float((await watching)["longest_s"])

        figures = []
        steps: dict[str, dict[str, Any]] = {
            "import_routine": {"file": "long.json", "name": "Long", "overwrite": True},
            "play_routine": {"routine": "Long", "wait": False},
        }
        for action, fields in steps.items():
            ours, bare = [], []
            for _ in range(3):
                bare.append(await longest(asyncio.sleep(0)))
                acting = lab.client.call(f"hobby_robots.{action}", arm.target, **fields)
                ours.append(await longest(acting))
                await lab.client.call("hobby_robots.stop")
            name = f"Longest hold by `{action}`, {_LONGEST_ROUTINE:,} frames"
            figures.append(at_worst(name, ours, bare, _LONGEST_HOLD_S))
    return figures


def _write_routine(path: Path) -> None:
    frames = [
        {"duration": 0.1, "positions": dict.fromkeys(range(1, 7), 1500 + number % 500)}
        for number in range(_LONGEST_ROUTINE)
    ]
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(frames))
