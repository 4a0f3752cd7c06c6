import asyncio

import pytest

MODELS = ("yahboom_arduino", "yahboom_pi", "yahboom_tank", "yahboom_pi_python")
ARDUINO, PI, TANK, PYTHON = MODELS
STOP = b"$0,0,0,0,0,0,0,0,0#"
FORWARD = b"$1,0,0,0,0,0,0,0,0#"
CAMERA_STOP = b"$0,0,0,0,8,0,0,0,0#"
MANUAL = b"$4WD,MODE10#"
DARK = b"$4WD,CLR000,CLG000,CLB000#"
FULL_STOP = DARK + STOP + MANUAL + STOP
ARM = {"arm_fitted": True}
POSE = dict.fromkeys(range(1, 7), 90)


async def choose(bot, mode):
    await bot.use("select", "mode", "select_option", option=mode)


@pytest.fixture
async def car(house):
    """Add cars, and in the end require that none took anything badly."""

    async def add(model, **how):
        bot = await house.add(model, **how)
        await asyncio.sleep(0.5)
        bot.clear()
        return bot

    yield add
    for bot in house.bots:
        assert not bot.sim.record.violations
        assert not bot.sim.record.hazards
