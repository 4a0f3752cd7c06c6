"""What is left behind by reconnecting and reloading."""

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial

from demo.client import Json
from demo.waiting import until

from ..figure import Figure
from ..fleet import fill, mixed
from ..lab import SETTLE_S, Lab, Twin, open_lab

_SIZE = 50
_RECONNECTS = 1000
_RELOADS = 100
# By key: what it is called, its unit, and the share by which it may grow and be flat.
_VITALS = {
    "resident_mb": ("Memory", " MB", 0.02),
    "heap_mb": ("The C heap in use", " MB", 0.02),
    "blocks": ("Python's allocations", "", 0.01),
    "tasks": ("Tasks", "", 0.0),
    "descriptors": ("Descriptors", "", 0.0),
}


async def leaks() -> list[Figure]:
    """Growth over 1,000 reconnects and 100 reloads, shared among 50 robots."""
    async with open_lab() as lab, open_lab() as bare_lab:
        await fill(lab, _SIZE)
        # The recorder's queue and page cache would grow with all that it is told.
        await lab.client.call("recorder.disable")
        twins = await asyncio.gather(*(bare_lab.twin(*kind) for kind in mixed(_SIZE)))
        reopen = partial(_reopen, twins)
        ours, bare = await asyncio.gather(
            _churn(lab, partial(_reconnect, lab), partial(_reload, lab)),
            _churn(bare_lab, reopen, reopen),
        )
    return [
        Figure(
            name=f"{name} after {_RECONNECTS:,} reconnects and {_RELOADS} reloads",
            measured=_growth(*ours, key, unit),
            baseline=_growth(*bare, key, unit),
            target=f"flat: +{share * 100:.0f} %" if share else "flat: +0",
            met=ours[1][key] <= ours[0][key] * (1 + share),
        )
        for key, (name, unit, share) in _VITALS.items()
    ]


def _growth(before: Json, after: Json, key: str, unit: str) -> str:
    digits = 1 if unit else 0
    return f"{before[key]:,.0f} {after[key] - before[key]:+,.{digits}f}{unit}"


async def _churn(
    lab: Lab,
    reconnect: Callable[[], Awaitable[None]],
    reload: Callable[[], Awaitable[None]],
) -> tuple[Json, Json]:
    """Read the vitals before and after, both times in the same circumstances."""
    # The first of each fills caches, and starts the executor's threads.
    await reconnect()
    await reload()
    before = await _vitals(lab)
    for _ in range(_RELOADS // _SIZE):
        for _ in range(_RECONNECTS // _RELOADS):
            await reconnect()
        await reload()
    return before, await _vitals(lab)


async def _vitals(lab: Lab) -> Json:
    """Take the least of three readings, since a poll in flight holds a few things."""
    await asyncio.sleep(SETTLE_S)
    readings = []
    for _ in range(3):
        readings.append(await lab.gauge("vitals"))
        await asyncio.sleep(0.3)
    return {key: min(each[key] for each in readings) for key in _VITALS}


async def _reconnect(lab: Lab) -> None:
    bodies = [robot.body for robot in lab.robots.values()]
    for body in bodies:
        body.drop()
    await until(lambda: all(body.host for body in bodies), "every link to be back")
    await lab.all_connected()


async def _reload(lab: Lab) -> None:
    await asyncio.gather(
        *(
            lab.client.call("homeassistant.reload_config_entry", entry_id=r.entry_id)
            for r in lab.robots.values()
        )
    )
    await lab.all_connected()


async def _reopen(twins: list[Twin]) -> None:
    for twin in twins:
        twin.body.drop()
    await asyncio.gather(*(twin.connect() for twin in twins))
