"""The connection switch, used at awkward moments."""

import asyncio

from tests.trials import meanwhile


async def test_turns_on_again_after_turning_off_was_cancelled_twice(house):
    bot = await house.add("yahboom_arduino")
    # Leaving a mode takes seconds.
    await bot.use("select", "mode", "select_option", option="obstacle_avoidance")
    await asyncio.sleep(5)
    turning_off = await meanwhile(bot.use("switch", "connection", "turn_off"))
    for _ in range(2):
        assert turning_off.cancel()
        await asyncio.sleep(0.1)
    await asyncio.wait([turning_off])
    assert turning_off.cancelled()
    assert (bot.sim.mode, bot.sim.host) == ("manual", None)
    await bot.use("switch", "connection", "turn_on")
    await bot.until_connected()


async def test_setting_answered_as_the_link_goes_leaves_no_timer(hass, house, caplog):
    bot = await house.add("alpha1")
    await asyncio.sleep(2)
    calls = (
        bot.call("stop"),
        bot.use("light", "servo_lights", "turn_off"),
        bot.use("switch", "connection", "turn_off"),
    )
    await asyncio.gather(*(hass.async_create_task(call) for call in calls))
    await asyncio.sleep(1)
    assert not bot.sim.leds_on
    assert [each for each in caplog.records if each.levelname == "ERROR"] == []


async def test_turning_on_holds_though_it_is_cancelled_behind_turning_off(house):
    bot = await house.add("yahboom_arduino")
    await bot.use("select", "mode", "select_option", option="obstacle_avoidance")
    await asyncio.sleep(5)
    turning_off = await meanwhile(bot.use("switch", "connection", "turn_off"))
    turning_on = await meanwhile(bot.use("switch", "connection", "turn_on"))
    assert turning_on.cancel()
    await asyncio.wait([turning_off, turning_on])
    assert bot.state("switch", "connection") == "on"
    await bot.until_connected()
