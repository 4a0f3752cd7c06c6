"""A hand on a limp arm, and what must be true when it lets go."""

import asyncio
from itertools import pairwise

import pytest

from tests.hiwonder.steps import take

SERVOS = range(1, 7)
# Where the hand takes the base and the elbow: two strokes with a pause between them.
CORNERS = [(0, 500, 500), (2, 800, 500), (3, 800, 500), (4, 700, 300)]


def limp(bot):
    return [number for number, servo in bot.sim.servos.items() if not servo.torque]


def phase(bot):
    return bot.state("sensor", "recording")


async def begin(bot, name="Pour", **data):
    """Call the action, and return its task once the servos are limp."""
    call = asyncio.create_task(
        bot.call(
            "record_routine", return_response=True, name=name, confirm=True, **data
        )
    )
    await released(bot)
    return call


async def released(bot):
    await bot.clock.until(lambda: limp(bot), 35)
    await asyncio.sleep(0.5)
    assert all("go limp" in hazard for hazard in take(bot.sim.record.hazards))


def on_path(seconds):
    """Return the base and the elbow at a time."""
    for (t0, *start), (t1, *end) in pairwise(CORNERS):
        if seconds <= t1:
            done = (seconds - t0) / (t1 - t0)
            return [round(a + (b - a) * done) for a, b in zip(start, end, strict=True)]
    return list(CORNERS[-1][1:])


async def guide(bot, seconds=4.5):
    for step in range(round(seconds / 0.02)):
        for servo, position in zip((6, 4), on_path(step * 0.02), strict=True):
            bot.sim.push_servo(servo, position)
        await asyncio.sleep(0.02)


async def is_held(bot, within_s=1):
    """Wait for every servo to stiffen, and see that none of them moves for it."""
    pose = bot.sim.positions
    await bot.clock.until(lambda: not limp(bot), within_s)
    for _ in range(40):
        assert bot.sim.targets == pytest.approx(pose, abs=0)
        await asyncio.sleep(0.1)


def excuse_burst(bot):
    """Frames that a stalled path has held arrive together."""
    assert all("too soon" in each for each in take(bot.sim.record.violations))
