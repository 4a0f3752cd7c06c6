"""Off is normal: robots that are off, silent, taken or out of reach."""

import asyncio

import pytest

from homeassistant.setup import async_setup_component

from .rigs import (
    ANSWERING,
    BLE,
    add,
    available,
    comes_to_rest,
    long_motion,
    obeys,
    outcome,
    rigs,
    said,
    set_off,
    stays_still,
)

# What a reference requires on top of the two seconds: Yahboom's full stop, and the
# LeArm AI's start.
FIRST_WAIT_S = {"yahboom_arduino-ble": 6.4, "learm_ai-ble": 2.2}


@rigs(*dict.fromkeys((*BLE, *ANSWERING, *FIRST_WAIT_S)))
async def test_off_at_start_up(house, rig, caplog):
    bot = await add(house, rig, powered=False)
    await asyncio.sleep(5)
    assert not available(bot)
    asked_at = house.clock.now
    assert await outcome(long_motion(bot, wait=True)) in ("not_in_range", "no_answer")
    assert await outcome(bot.call("stop")) in ("not_in_range", "no_answer")
    assert house.clock.now - asked_at < 0.01
    assert len(said(caplog, "hobby_robots")) == 1
    caplog.clear()
    await asyncio.sleep(300)
    assert (said(caplog), house.slots_in_use) == ([], 0)
    bot.sim.power_on()
    assert await bot.until_connected() < 2 + FIRST_WAIT_S.get(rig, 0)
    assert said(caplog, "hobby_robots") == ["Rex is available again"]
    await stays_still(bot)


@rigs(*dict.fromkeys((*BLE, *ANSWERING)))
async def test_back_within_two_seconds_however_long_it_was_off(house, rig):
    bot = await add(house, rig)
    for off_s in (1, 1.3, 2.6, 3.9, 8.2, 9.7, 60.4, 65.2, 400):
        bot.sim.power_off()
        await bot.until_disconnected()
        await asyncio.sleep(off_s)
        bot.sim.power_on()
        assert await bot.until_connected() < 2, off_s
        await asyncio.sleep(11)
    await obeys(bot)


async def test_a_robot_that_is_off_hardly_takes_a_slot_or_a_line(house, caplog):
    bot = await add(house, "miposaur-ble")
    caplog.clear()
    bot.sim.power_off()
    taken_s = 0
    for _ in range(1800):
        await asyncio.sleep(1)
        taken_s += house.slots_in_use
    assert taken_s <= 15
    assert said(caplog, "hobby_robots") == ["Rex is unavailable (link lost)"]
    assert len(said(caplog)) <= 4
    assert bot.state("sensor", "battery") == "unavailable"


@rigs(*ANSWERING)
async def test_holds_the_link_but_answers_nothing(house, rig, caplog):
    bot = await add(house, rig)
    caplog.clear()
    bot.sim.mute = True
    await bot.until_disconnected(40)
    await asyncio.sleep(30)
    bot.sim.mute = False
    await bot.until_connected(10)
    assert said(caplog, "hobby_robots") == [
        "Rex is unavailable (no answer)",
        "Rex is available again",
    ]
    await obeys(bot)


@rigs("v2p2-ble", "v2p2-bridge", "v2p2-cable", "learm-cable", "learm-ble")
async def test_one_that_falls_silent_is_stopped_before_we_hang_up(house, rig):
    bot = await add(house, rig)
    call = await set_off(bot)
    bot.sim.mute = True
    await bot.until_disconnected(25)
    await comes_to_rest(bot, 0)
    assert await outcome(call) == "no_answer"


async def test_one_that_never_answers_is_tried_less_until_switched_on(house):
    bot = await add(house, "miposaur-ble")
    bot.sim.mute = True
    await asyncio.sleep(300)
    attempts = bot.attempts
    await asyncio.sleep(600)
    assert bot.attempts - attempts <= 10
    await house.clock.until(lambda: not house.slots_in_use)
    bot.sim.power_off()
    await asyncio.sleep(4)
    bot.sim.mute = False
    bot.sim.power_on()
    assert await bot.until_connected() < 2


@rigs(*BLE)
async def test_the_phone_app_has_it(house, rig):
    bot = await add(house, rig)
    bot.phone_connects()
    await asyncio.sleep(30)
    assert await outcome(long_motion(bot, wait=True)) == "switched_off"
    assert house.slots_in_use == 0
    bot.phone_leaves()
    assert await bot.until_connected() < 2
    await obeys(bot)


async def test_a_robot_at_the_edge_of_range_does_not_fill_the_log(house, caplog):
    bot = await add(house, "v2p2-ble")
    caplog.clear()
    for _ in range(30):
        bot.sim.drop()
        assert await bot.until_connected() < 2
    assert len(said(caplog, "hobby_robots")) == 10
    await asyncio.sleep(601)
    bot.sim.power_off()
    await bot.until_disconnected()
    assert len(said(caplog, "hobby_robots")) == 11


@pytest.mark.parametrize("powered", [True, False])
async def test_update_entity_polls_if_it_can(hass, house, powered):
    assert await async_setup_component(hass, "homeassistant", {})
    bot = await add(house, "miposaur-ble", powered=powered)
    target = {"entity_id": bot.entity_id("sensor", "posture")}
    bot.sim.pick_up()
    bot.clear()
    await hass.services.async_call("homeassistant", "update_entity", target, True)
    assert bot.sent()[:1] == [b"\x79"] * powered
    assert bot.state("sensor", "posture") == ("picked_up" if powered else "unavailable")


async def test_a_setting_that_is_kept_here_outlasts_being_off(hass, house):
    bot = await add(house, "v2p2-ble")
    for _ in range(2):
        await bot.use("number", "volume", "set_value", value=2)
    bot.sim.power_off()
    assert await hass.config_entries.async_reload(bot.entry.entry_id)
    bot.sim.power_on()
    await bot.until_connected()
    await bot.call("play_sound", sound=1)
    assert bot.sim.volume == 2
