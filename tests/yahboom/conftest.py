import asyncio
import re

import pytest

MODELS = ("yahboom_arduino", "yahboom_pi", "yahboom_tank", "yahboom_pi_python")
ARDUINO, PI, TANK, PYTHON = MODELS
STOP = b"$0,0,0,0,0,0,0,0,0#"
FORWARD = b"$1,0,0,0,0,0,0,0,0#"
CAMERA_STOP = b"$0,0,0,0,8,0,0,0,0#"
MANUAL = b"$4WD,MODE10#"
DARK = b"$4WD,CLR000,CLG000,CLB000#"
FASTER = b"$0,0,0,1,0,0,0,0,0#"
SLOWER = b"$0,0,0,2,0,0,0,0,0#"
# From any speed to the lowest.
STEPS = {
    ARDUINO: [FASTER] * 5 + [SLOWER] * 4,
    PI: [SLOWER] * 5,
    TANK: [SLOWER] * 5,
    PYTHON: [SLOWER] * 4,
}
LOWEST = {ARDUINO: 55, PI: 100, TANK: 100, PYTHON: 20}
HIGHEST = {ARDUINO: 255, PI: 200, TANK: 200, PYTHON: 100}
MODES = {
    "line_tracking": "line",
    "obstacle_avoidance": "avoid",
    "colour_sweep": "colour_sweep",
    "light_seeking": "light_seek",
    "following": "ir_follow",
}
WITH_MODES = [(m, mode) for m in (ARDUINO, PI) for mode in MODES] + [
    (TANK, mode) for mode in list(MODES)[:3]
]
ARM = {"arm_fitted": True}
POSE = dict.fromkeys(range(1, 7), 90)


async def choose(bot, mode):
    await bot.use("select", "mode", "select_option", option=mode)


def frames(bot):
    """List the frames that were sent, however the link has cut or joined them."""
    return re.findall(rb"[^#]*#", b"".join(bot.sent()))


def without_steps(bot):
    """List them without the speed steps of a car that stands."""
    return [frame for frame in frames(bot) if frame not in (FASTER, SLOWER)]


@pytest.fixture
async def car(house):
    """Add cars, and in the end require that none took anything badly.

    One that is `known` has had the time to report, and so to prove its full stop.
    """

    async def add(model, *, known=False, **how):
        bot = await house.add(model, **how)
        await asyncio.sleep(20 if known else 0.5)
        bot.clear()
        return bot

    yield add
    for bot in house.bots:
        assert not bot.sim.record.violations
        assert not bot.sim.record.hazards
