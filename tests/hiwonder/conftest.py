import asyncio

import pytest

from simulator.robots import MODELS


@pytest.fixture
def board(house):
    """Add a board that has booted; `made` goes to its simulator.

    The test fails if the board saw a violation or a hazard that was not taken off its
    record.
    """

    async def add(model, connection="serial", *, made=None, **how):
        sim = MODELS[model]("Arm", **made or {})
        sim.power_on()
        await asyncio.sleep(3)
        bot = await house.add(model, sim=sim, connection=connection, **how)
        await asyncio.sleep(0.5)
        bot.clear()
        return bot

    yield add
    for bot in house.bots:
        assert not bot.sim.record.violations
        assert not bot.sim.record.hazards


@pytest.fixture(params=["serial", "ble"])
def connection(request):
    return request.param
