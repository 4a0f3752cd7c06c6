"""A car confirms nothing, so a stop at unload may have gone into a dead bridge."""

import asyncio

import pytest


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
