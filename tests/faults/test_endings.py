"""Reload, unload, removal, shutdown and a crash, whatever the robot is doing."""

import asyncio
from copy import deepcopy
import errno
from threading import Event
from unittest.mock import patch

import pytest

from tests.harness.air import HANG

from .rigs import (
    ALL,
    BLE,
    ON_DEMAND,
    YAHBOOM_FULL_STOP,
    YAHBOOM_MODE_STOP,
    YAHBOOM_PI_STOP,
    YAHBOOM_STOP,
    YAHBOOM_STOPS,
    add,
    comes_to_rest,
    heard,
    long_motion,
    nothing_left,
    obeys,
    outcome,
    rigs,
    set_off,
    stays_still,
    switch,
)

FIRST_WORDS = {
    "miposaur": b"\x77",
    "yahboom_arduino": YAHBOOM_FULL_STOP,
    "alpha1": bytes.fromhex("fbbf0605000bed"),
    "learm": bytes.fromhex("55550207"),
    "v2p2": b"X0000\n",
}


async def unload(bot):
    assert await bot.hass.config_entries.async_unload(bot.entry.entry_id)
    await bot.clock.settle()


async def load(bot):
    assert await bot.hass.config_entries.async_setup(bot.entry.entry_id)


async def crash(bot, storage):
    """End the entry with no last word to the robot or to the disk."""
    on_disk = deepcopy(storage)
    bot.sim.drop()
    await unload(bot)
    storage.clear()
    storage.update(on_disk)
    bot.clear()


@rigs(*ALL)
async def test_reload_and_removal_in_mid_motion(hass, hass_storage, house, rig):
    with nothing_left(house):
        bot = await add(house, rig)
        for end in (hass.config_entries.async_reload, hass.config_entries.async_remove):
            # This Pi has yet to prove its first full stop, so it gets another.
            await bot.until_connected(9 if rig == "yahboom_pi-bridge" else 5)
            call = await set_off(bot)
            ending = asyncio.create_task(end(bot.entry.entry_id))
            await comes_to_rest(bot)
            assert await outcome(call) is None
            await ending
    assert not [key for key in hass_storage if bot.entry.entry_id in key]
    assert not bot.sim.record.violations


async def test_shutdown_in_mid_motion(hass, house):
    house.scanner.slots = len(ALL)
    bots = [await add(house, rig) for rig in ALL]
    calls = await asyncio.gather(*map(set_off, bots))
    await hass.async_stop()
    await asyncio.gather(*map(comes_to_rest, bots))
    assert [await outcome(call) for call in calls] == [None] * len(bots)
    assert [bot.sim.host for bot in bots] == [None] * len(bots)


@rigs(*BLE, "yahboom_pi-bridge", "v2p2-cable")
async def test_unload_at_any_moment_of_connecting(house, rig):
    with nothing_left(house):
        bot = await add(house, rig)
        await unload(bot)
        for turns in range(8):
            await load(bot)
            for _ in range(turns):
                await asyncio.sleep(0)
            await unload(bot)
        for seconds in (0.05, 0.1, 0.11, 0.2, 0.31, 0.6, 0.62, 0.7, 1):
            await asyncio.sleep(1)
            await load(bot)
            await asyncio.sleep(seconds)
            await unload(bot)
            assert house.slots_in_use == 0
        await stays_still(bot)


async def test_unload_while_a_missing_port_is_being_opened(house):
    bot = await add(house, "learm-cable")
    await unload(bot)
    await bot.bridge.stop()
    loop, opening, go_on = asyncio.get_running_loop(), asyncio.Event(), Event()

    def slow_open(*_):
        loop.call_soon_threadsafe(opening.set)
        go_on.wait(5)
        raise FileNotFoundError(errno.ENOENT, "No such file")

    with patch("serialx.descriptor_transport.os", open=slow_open):
        await load(bot)
        await opening.wait()
        ending = asyncio.create_task(unload(bot))
        for _ in range(10):
            await asyncio.sleep(0)
        go_on.set()
        await ending
    await bot.bridge.start()
    await load(bot)
    assert await bot.until_connected() < 2


@pytest.mark.parametrize("step", ["connect", "subscribe", "write"])
async def test_unload_while_a_step_hangs(house, step):
    with nothing_left(house):
        bot = await add(house, "v2p2-ble", powered=False)
        setattr(bot.faults, step, HANG)
        bot.sim.power_on()
        await asyncio.sleep(2)
        assert house.slots_in_use == 1
        async with asyncio.timeout(3):
            await unload(bot)


async def test_unload_just_as_a_wait_runs_out(house):
    """A timeout cancels the same task, and must not be mistaken for the unload."""
    with nothing_left(house):
        bot = await add(house, "v2p2-ble", options=ON_DEMAND)
        await bot.call("drive", direction="forward", duration=1)
        due = house.clock.now + ON_DEMAND["idle_time"]
        await asyncio.sleep(9)
        done = asyncio.get_running_loop().create_future()
        house.hass.loop.call_at(
            due, lambda: done.set_result(house.hass.async_create_task(unload(bot)))
        )
        async with asyncio.timeout(5):
            await (await done)


async def test_unload_while_a_command_waits_for_the_link(house):
    with nothing_left(house):
        bot = await add(house, "v2p2-ble", options=ON_DEMAND)
        await bot.until_disconnected()
        await asyncio.sleep(1)
        call = asyncio.create_task(long_motion(bot, wait=True))
        await asyncio.sleep(0.15)
        await unload(bot)
        assert await outcome(call) == "released"
        await stays_still(bot)


async def test_the_switch_cannot_reopen_a_robot_that_is_being_unloaded(house):
    with nothing_left(house):
        bot = await add(house, "alpha1-ble")
        ending = asyncio.create_task(unload(bot))
        await asyncio.sleep(0.01)
        await switch(bot, "on")
        await ending
        await asyncio.sleep(3)


@rigs(*BLE)
async def test_after_a_crash_the_robot_is_stopped_first(hass_storage, house, rig):
    bot = await add(house, rig)
    await unload(bot)
    await load(bot)
    await bot.until_connected()
    call = await set_off(bot)
    await crash(bot, hass_storage)
    await outcome(call)
    await load(bot)
    await comes_to_rest(bot, 2)
    await bot.until_connected()
    assert heard(bot).startswith(FIRST_WORDS[bot.sim.model])
    await obeys(bot)


@rigs("yahboom_arduino-ble", "yahboom_pi-bridge", "yahboom_tank-ble")
@pytest.mark.parametrize("mode", ["line_tracking", "obstacle_avoidance"])
async def test_a_crash_during_a_mode(hass_storage, house, rig, mode):
    bot = await add(house, rig)
    await bot.use("select", "mode", "select_option", option=mode)
    await house.clock.until(lambda: bot.sim.moving, 5)
    await crash(bot, hass_storage)
    await asyncio.sleep(20)
    assert bot.sim.mode != "manual"
    await load(bot)
    await bot.until_connected(9)
    full_stop = YAHBOOM_MODE_STOP if "arduino" in rig else YAHBOOM_PI_STOP
    assert heard(bot).startswith(full_stop)
    assert bot.sim.mode == "manual"
    await stays_still(bot)


@pytest.mark.parametrize("how", ["idle", "driving", "after a mode", "off", "going"])
async def test_a_clean_reload_spares_yahboom_the_full_stop(house, how):
    bot = await add(house, "yahboom_arduino-ble")
    assert heard(bot) == YAHBOOM_FULL_STOP
    await asyncio.sleep(10)
    if how == "after a mode":
        await bot.use("select", "mode", "select_option", option="line_tracking")
        await bot.call("stop")
        await asyncio.sleep(15)
    elif how == "driving":
        await long_motion(bot, wait=False)
    elif how == "off":
        bot.sim.power_off()
    elif how == "going":
        bot.faults.write = EOFError
    await unload(bot)
    assert not bot.sim.moving
    bot.faults.clear()
    bot.sim.power_on()
    bot.clear()
    await load(bot)
    assert await bot.until_connected() < 2
    assert heard(bot) == YAHBOOM_STOPS


@pytest.mark.parametrize("driving", [True, False])
async def test_unload_does_not_cut_a_frame_that_was_waiting(house, driving):
    bot = await add(house, "yahboom_arduino-ble")
    if driving:
        await long_motion(bot, wait=False)
    lamps = [
        asyncio.create_task(bot.use("light", "lamp", "turn_on", rgb_color=(255, n, 0)))
        for n in range(2)
    ]
    await asyncio.sleep(0.01)
    await unload(bot)
    assert heard(bot).endswith(YAHBOOM_STOP)
    assert await asyncio.gather(*map(outcome, lamps)) == [None, None]
    await load(bot)
    await bot.until_connected()
    await obeys(bot)


async def test_a_stop_that_went_unanswered_is_sent_again_on_the_next_start(house):
    bot = await add(house, "alpha1-ble")
    bot.sim.mute = True
    await unload(bot)
    bot.sim.mute = False
    bot.clear()
    await load(bot)
    await bot.until_connected()
    assert heard(bot).startswith(FIRST_WORDS["alpha1"])


@pytest.mark.parametrize("change", [{"unique_id": "another"}, {"model": "mip"}])
async def test_what_was_noted_of_another_robot_is_not_trusted(
    hass_storage, house, change
):
    bot = await add(house, "yahboom_arduino-ble")
    await unload(bot)
    hass_storage[f"hobby_robots.{bot.entry.entry_id}"]["data"].update(change)
    bot.clear()
    await load(bot)
    await bot.until_connected()
    assert heard(bot) == YAHBOOM_FULL_STOP
