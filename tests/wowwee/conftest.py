import asyncio

import pytest


@pytest.fixture
def toy(house):
    """Add a toy that has been asked all it is asked on connecting.

    The test fails if the toy saw a violation, or a hazard that was not taken off its
    record.
    """

    async def add(model, **how):
        bot = await house.add(model, **how)
        await asyncio.sleep(2)
        bot.clear()
        return bot

    yield add
    for bot in house.bots:
        assert not bot.sim.record.violations
        assert not bot.sim.record.hazards


@pytest.fixture(params=["miposaur", "mip"])
async def either(toy, request):
    return await toy(request.param)


@pytest.fixture
async def rex(toy):
    return await toy("miposaur")


@pytest.fixture
async def mip(toy):
    return await toy("mip")
