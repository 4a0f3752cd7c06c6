"""Callers that give up, fight, or come by the hundred."""

import asyncio
from collections import Counter

import pytest

from homeassistant.core import Context
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script

from .rigs import (
    ALL,
    BLE,
    add,
    comes_to_rest,
    long_motion,
    outcome,
    rigs,
    set_off,
    stays_still,
)


@rigs(*ALL)
async def test_a_cancelled_call_stops_its_motion(house, rig):
    bot = await add(house, rig)
    (await set_off(bot)).cancel()
    await comes_to_rest(bot)


async def test_a_script_is_stopped_while_it_waits(hass, house):
    bot = await add(house, "yahboom_arduino-ble")
    step = {
        "action": "hobby_robots.drive",
        "target": {"device_id": bot.device_id},
        "data": {"direction": "spin_left", "duration": 30},
    }
    script = Script(hass, cv.SCRIPT_SCHEMA([step, step]), "Patrol", "script")
    run = asyncio.create_task(script.async_run(context=Context()))
    await house.clock.until(lambda: bot.sim.moving, 5)
    await script.async_stop()
    await asyncio.wait([run])
    await comes_to_rest(bot)


@rigs("miposaur-ble", "yahboom_arduino-ble", "alpha1-ble", "v2p2-cable")
async def test_two_automations_fight_over_one_robot(house, rig):
    bot = await add(house, rig)

    async def insist(direction, every_s):
        calls = []
        for _ in range(40):
            drive = bot.call("drive", direction=direction, duration=2)
            calls.append(asyncio.create_task(outcome(drive)))
            await asyncio.sleep(every_s)
        return calls

    left, right = await asyncio.gather(
        insist("spin_left", 0.13), insist("spin_right", 0.2)
    )
    assert bot.sim.moving
    await asyncio.sleep(2)
    if rig == "alpha1-ble":
        # A walker finishes the pass in hand.
        await house.clock.until(lambda: not bot.sim.moving, 6)
    await stays_still(bot)
    assert set(await asyncio.gather(*left, *right)) == {None}
    assert not bot.sim.record.violations


@rigs(*BLE)
async def test_500_motions_at_once_leave_one_and_a_stop_ends_that(house, rig):
    bot = await add(house, rig)
    bot.clear()
    calls = [asyncio.create_task(long_motion(bot, wait=True)) for _ in range(500)]
    await asyncio.sleep(3)
    assert (sum(not call.done() for call in calls), bot.sim.moving) == (1, True)
    assert len(bot.sent()) < 70
    await bot.call("stop")
    await comes_to_rest(bot)
    assert set(await asyncio.gather(*calls)) == {None}


@pytest.mark.parametrize(
    ("rig", "action", "data"),
    [
        ("miposaur-ble", "play_sound", {"sound": 1}),
        ("yahboom_pi-bridge", "play_sound", {"sound": "horn"}),
        ("alpha1-ble", "read_alarm", {}),
        ("xarm-bridge", "read_positions", {}),
    ],
)
async def test_500_commands_at_once(house, rig, action, data):
    bot = await add(house, rig)
    motion = await set_off(bot)
    calls = [asyncio.create_task(bot.call(action, **data)) for _ in range(500)]
    await house.clock.settle()
    await house.clock.settle()
    await bot.call("stop")
    await comes_to_rest(bot, 0.06)
    await asyncio.wait([motion, *calls], timeout=200)
    outcomes = Counter([await outcome(call) for call in calls])
    assert outcomes.keys() == {None, "too_many_commands"}
    assert 255 <= outcomes[None] <= 258
    assert bot.connected


async def test_commands_that_were_given_up_make_room(house):
    bot = await add(house, "miposaur-ble")
    calls = [asyncio.create_task(bot.call("play_sound", sound=1)) for _ in range(257)]
    await house.clock.settle()
    for call in calls:
        call.cancel()
    bot.clear()
    await bot.call("play_sound", sound=2)
    assert len(bot.sent()) == 1


async def test_the_latest_colour_wins(house):
    bot = await add(house, "yahboom_pi-bridge")
    bot.clear()
    await asyncio.gather(
        *(
            bot.use("light", "lamp", "turn_on", rgb_color=(255, n, 0))
            for n in range(200)
        )
    )
    assert bot.sent() == [b"$4WD,CLR255,CLG000,CLB000#", b"$4WD,CLR255,CLG199,CLB000#"]
