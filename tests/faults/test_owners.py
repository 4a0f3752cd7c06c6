"""The connection switch, and the repair issues."""

import asyncio
import errno
import os
from unittest.mock import patch

from homeassistant.helpers import issue_registry as ir
from simulator.robots import MODELS

from .rigs import (
    ALL,
    YAHBOOM_FULL_STOP,
    YAHBOOM_MODE_STOP,
    YAHBOOM_STOP,
    add,
    available,
    comes_to_rest,
    heard,
    long_motion,
    obeys,
    outcome,
    rigs,
    said,
    set_off,
    stays_still,
    switch,
)


def issues(hass):
    return {
        issue.translation_key: issue.translation_placeholders
        for issue in ir.async_get(hass).issues.values()
        if issue.domain == "hobby_robots"
    }


@rigs(*ALL)
async def test_the_switch_stops_and_releases_the_robot(house, rig, caplog):
    bot = await add(house, rig)
    call = await set_off(bot)
    caplog.clear()
    await switch(bot, "off")
    await comes_to_rest(bot)
    assert await outcome(call) is None
    assert (bot.sim.host, available(bot), said(caplog)) == (None, False, [])
    assert bot.state("switch", "connection") == "off"
    assert await outcome(long_motion(bot, wait=False)) == "released"
    await switch(bot, "on")
    await switch(bot, "on")
    await bot.until_connected(10)
    await obeys(bot)


async def test_release_outlasts_a_restart_and_the_app_s_mode_is_ended(hass, house):
    bot = await add(house, "yahboom_arduino-ble")
    await switch(bot, "off")
    assert await hass.config_entries.async_reload(bot.entry.entry_id)
    await asyncio.sleep(100)
    assert (bot.state("switch", "connection"), bot.attempts) == ("off", 1)
    bot.phone_connects()
    bot.sim.receive(b"$4WD,MODE21#")
    await house.clock.until(lambda: bot.sim.moving, 5)
    bot.phone_leaves()
    bot.clear()
    await switch(bot, "on")
    await bot.until_connected(9)
    assert heard(bot) == YAHBOOM_MODE_STOP + YAHBOOM_STOP
    await stays_still(bot)


async def test_a_script_that_is_stopped_while_it_releases_the_robot(house):
    bot = await add(house, "yahboom_arduino-ble")
    call = await set_off(bot)
    releasing = asyncio.create_task(switch(bot, "off"))
    await asyncio.sleep(0.01)
    releasing.cancel()
    await comes_to_rest(bot)
    assert (await outcome(call), bot.sim.host) == (None, None)
    bot.clear()
    await switch(bot, "on")
    await bot.until_connected(9)
    assert heard(bot) == YAHBOOM_FULL_STOP


async def test_the_last_flick_of_the_switch_wins(house):
    bot = await add(house, "miposaur-ble")
    for ways in (("off", "on", "off"), ("on", "off", "on")):
        await asyncio.gather(*(switch(bot, way) for way in ways))
        await asyncio.sleep(2)
        assert bot.state("switch", "connection") == ways[-1]
        assert house.slots_in_use == bot.connected == (ways[-1] == "on")


async def test_no_permission_on_the_port(hass, house):
    real_open = os.open

    def refuse(path, flags, *args, **kwargs):
        if "ttyUSB" in str(path) and flags & os.O_NONBLOCK:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, flags, *args, **kwargs)

    with patch("os.open", refuse):
        bot = await add(house, "learm-cable", wait=False)
        assert await outcome(long_motion(bot, wait=False)) == "no_permission"
    assert issues(hass)["no_permission"]["port"] == bot.device
    assert await bot.until_connected() < 2
    assert issues(hass) == {}


async def test_a_toy_that_answers_as_another_is_left_alone(hass, house):
    bot = await add(house, "miposaur-ble", sim=MODELS["mip"]("Rex"), wait=False)
    await asyncio.sleep(50)
    assert issues(hass)["wrong_model"]["found"] == "MiP"
    assert await outcome(long_motion(bot, wait=False)) == "wrong_model"
    assert (bot.attempts, house.slots_in_use) == (1, 0)
    await hass.config_entries.async_remove(bot.entry.entry_id)
    assert issues(hass) == {}


async def test_reconfiguring_withdraws_the_issue_and_the_other_model_s_entities(
    hass, house
):
    bot = await add(house, "miposaur-ble", sim=MODELS["mip"]("Rex"), wait=False)
    assert "ball" in bot.keys("event")
    data = {**bot.entry.data, "model": "mip"}
    hass.config_entries.async_update_entry(bot.entry, data=data)
    assert await hass.config_entries.async_reload(bot.entry.entry_id)
    assert await bot.until_connected() < 2
    assert "ball" not in bot.keys("event")
    assert issues(hass) == {}


async def test_a_car_that_reports_as_another_stays_ignored(hass, house):
    bot = await add(house, "yahboom_pi-ble", sim=MODELS["yahboom_arduino"]("Rex"))
    assert issues(hass)["wrong_model"]["found"] == "Arduino"
    issue_id = f"wrong_model_{bot.entry.entry_id}"
    ir.async_ignore_issue(hass, "hobby_robots", issue_id, True)
    await asyncio.sleep(10)
    bot.sim.drop()
    await asyncio.sleep(10)
    assert bot.connected
    assert (
        ir.async_get(hass).async_get_issue("hobby_robots", issue_id).dismissed_version
    )

    bot.sim.mute = True
    bot.sim.host.send(b"$4WD,CSB12,PV8.4,GS0,LF0000,HW00,GM00#")
    await house.clock.settle()
    assert issues(hass) == {}
