"""A stop is repeated until the telemetry confirms it."""

import asyncio
from itertools import product

import pytest

from tests.trials import fails, meanwhile

from .conftest import MODEL, driven, keys, left_by, lose, moving, packet

DIRECTIONS = pytest.mark.parametrize("direction", ["backward", "left", "spin_right"])


async def set_off(bot, direction):
    await bot.call("drive", direction=direction, duration=30, wait=False)
    await asyncio.sleep(1)
    bot.clear()


async def test_a_stop_that_is_heard_beeps_once_and_runs_out(bot, clock):
    await set_off(bot, "forward")
    await bot.call("stop")
    assert moving(bot) == "on"
    await clock.until(lambda: moving(bot) == "off", 2)
    assert keys(bot) == "x"
    assert bot.sim.run_out_mm <= 5


async def test_moving_stays_on_while_the_counter_runs(bot, clock):
    await set_off(bot, "forward")
    await bot.call("stop")
    for _ in range(30):
        bot.sim.travel_ticks += 6
        await asyncio.sleep(0.1)
    assert moving(bot) == "on"
    await clock.until(lambda: moving(bot) == "off", 2)


@DIRECTIONS
async def test_lost_stops(bot, direction):
    await set_off(bot, direction)
    lose(bot, "x", 6)
    await bot.call("stop")
    assert not driven(bot)


@DIRECTIONS
@pytest.mark.parametrize("count", [1, 2, 3, 4])
async def test_a_receiver_that_has_lost_count(bot, clock, direction, count):
    await set_off(bot, direction)
    bot.sim.stray_bytes(count)
    call = await meanwhile(bot.call("stop"))
    await clock.until(lambda: not driven(bot), 0.35)
    assert any("has lost count" in words for words in bot.sim.record.words)
    await call


@pytest.mark.parametrize("second_s", [0.08, 0.12, 0.2])
async def test_a_second_stop_does_not_keep_a_receiver_lost(bot, clock, second_s):
    for phase_ms, count in product(range(0, 40, 5), (1, 4)):
        await set_off(bot, "spin_right")
        await asyncio.sleep(0.8 + phase_ms / 1000)
        bot.sim.stray_bytes(count)
        first = await meanwhile(bot.call("stop"))
        await asyncio.sleep(second_s)
        second = await meanwhile(bot.call("stop"))
        await clock.until(lambda: not driven(bot), 0.35 - second_s)
        await asyncio.gather(first, second)


async def test_a_spin_on_held_wheels_does_not_pass_for_stopped(bot):
    await set_off(bot, "spin_left")
    bot.sim.block_wheels()
    lose(bot, "x", 2)
    await bot.call("stop")
    assert not driven(bot)


@DIRECTIONS
async def test_a_stop_that_is_never_heard_fails_and_goes_on(bot, clock, direction):
    await set_off(bot, direction)
    lose(bot, "x", 40)
    with fails("no_answer"):
        await bot.call("stop")
    assert moving(bot) == "unknown"
    await clock.until(lambda: moving(bot) == "off", 6)
    assert not driven(bot)


@pytest.mark.parametrize("stall_s", [0.5, 1.5, 3, 9])
async def test_old_frames_in_a_burst_confirm_nothing(bot, clock, stall_s):
    bot.sim.path.stall()
    call = await meanwhile(bot.call("drive", direction="forward", duration=0.2))
    await asyncio.sleep(stall_s)
    bot.sim.path.restore()
    for _ in range(100):
        await asyncio.sleep(0.01)
        assert moving(bot) != "off" or not driven(bot)
    assert not driven(bot)
    await asyncio.gather(call, return_exceptions=True)


@pytest.mark.parametrize("key", [packet("drive", speed=1), packet("toggle a spin")])
async def test_a_key_that_is_heard_after_its_stop(bot, clock, key):
    bot.sim.on_bytes(key)
    await clock.until(lambda: moving(bot) == "on", 0.3)
    await clock.until(lambda: not driven(bot), 0.1)


async def test_a_robot_that_roams(house):
    sim = await left_by()
    sim.set_autonomous()
    bot = await house.add(MODEL, sim=sim)
    bot.clear()
    await asyncio.sleep(5)
    assert (moving(bot), keys(bot)) == ("on", "")
    for action, data in (("stop", {}), ("drive", {"direction": "forward"})):
        with fails("autonomous"):
            await bot.call(action, **data)
    assert set(keys(bot)) == {"x"}
    sim.collide()
    await house.clock.until(lambda: moving(bot) == "off", 5)
    await bot.call("drive", direction="forward")
