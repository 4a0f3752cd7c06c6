"""A car confirms nothing, so a stop at unload may have gone into a dead bridge."""

import asyncio
from contextlib import suppress

import pytest

from homeassistant.exceptions import HomeAssistantError


@pytest.mark.parametrize("moves", ["camera", "mode"])
async def test_the_next_start_ends_what_that_stop_was_for(hass, house, moves):
    bot = await house.add("yahboom_tank", connection="serial")
    if moves == "camera":
        await bot.call("nudge_camera", direction="left", duration=4, wait=False)
    else:
        await bot.use("select", "mode", "select_option", option="line_tracking")
        await asyncio.sleep(5)
    bot.bridge.silent = True
    await hass.config_entries.async_unload(bot.entry.entry_id)
    bot.bridge.silent = False
    bot.sim.drop()
    assert (bot.sim.camera, bot.sim.mode) != ("idle", "manual")

    await hass.config_entries.async_setup(bot.entry.entry_id)
    await bot.until_connected()

    assert (bot.sim.camera, bot.sim.mode) == ("idle", "manual")


async def test_a_servo_does_not_push_out_a_stop(house):
    bot = await house.add("yahboom_pi_python")
    await asyncio.sleep(20)
    await bot.call("drive", direction="forward", duration=5, wait=False)
    await asyncio.sleep(1)
    bot.sim.report_in(0)
    await bot.call("stop")
    await bot.call("move_servos", angles={0: 36}, wait=False)
    await asyncio.sleep(0.1)

    assert bot.sim.wheels == (0, 0)


async def test_a_busy_servo_does_not_hide_a_mode_that_goes_on(house):
    bot = await house.add("yahboom_tank", connection="serial")
    await asyncio.sleep(20)
    await bot.use("select", "mode", "select_option", option="line_tracking")
    await asyncio.sleep(5)
    bot.sim.lose_next_frame()
    await bot.call("stop")
    until = bot.clock.now + 16
    while bot.clock.now < until and bot.sim.mode != "manual":
        with suppress(HomeAssistantError):
            await bot.call("move_servos", angles={0: int(bot.clock.now * 9) % 180})
        await asyncio.sleep(0.05)

    assert bot.sim.mode == "manual"


async def test_nothing_keeps_a_car_busy_behind_a_stalled_stop(house):
    bot = await house.add("yahboom_arduino")
    await asyncio.sleep(20)
    await bot.call("drive", direction="forward", duration=0.3, wait=False)
    bot.sim.path.stall()
    await asyncio.sleep(0.4)
    horn = asyncio.create_task(bot.call("play_sound", sound="horn"))
    await asyncio.sleep(2)
    bot.clear()
    bot.sim.path.restore()
    await asyncio.sleep(0)

    assert b"$0,0,1," not in b"".join(bot.sent())
    await horn
    assert b"$0,0,1," in b"".join(bot.sent())
