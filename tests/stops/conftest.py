import asyncio

import pytest

from simulator.robots import MODELS
from tests.faults.rigs import LINKS
from tests.promises.trial import FAMILIES


def moving(bot):
    return bot.state("binary_sensor", "moving")


@pytest.fixture
async def robot(house):
    """Add a robot such as "mip-ble". Its Moving may never be off while it moves."""
    lies, watchers = [], []

    async def watch(bot, body):
        while True:
            await asyncio.sleep(0.047)
            if body.moves and moving(bot) == "off":
                lies.append(house.clock.now)

    async def add(rig, *, made=None, facts=None, options=None):
        model, link = rig.split("-")
        sim = MODELS[model]("Rex", **made or {})
        for name, value in (facts or {}).items():
            setattr(sim, name, value)
        bot = await house.add(model, sim=sim, options=options, **LINKS[link])
        await asyncio.sleep(20)
        bot.clear()
        (family,) = (each for each in FAMILIES.values() if model in each.models)
        watchers.append(asyncio.create_task(watch(bot, family.body(sim, link))))
        return bot

    yield add
    for watcher in watchers:
        watcher.cancel()
    for bot in house.bots:
        bot.sim.path.restore()
    assert not lies, f"Moving was off at {lies[0]:.2f}, and {len(lies) - 1} times more"
