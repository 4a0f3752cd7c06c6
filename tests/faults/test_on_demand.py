"""Robots that are connected only for a command, and that share a proxy's slots."""

import asyncio

import pytest

from tests.harness.air import HANG

from .rigs import (
    BLE,
    ON_DEMAND,
    YAHBOOM_STOPS,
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
)

SIX = (*BLE, "mip-ble")


async def resting(house, rig):
    bot = await add(house, rig, options=ON_DEMAND)
    await house.clock.until(lambda: bot.sim.host is None, 12)
    await asyncio.sleep(1)
    bot.clear()
    return bot


@rigs(*BLE, "v2p2-bridge", "learm-cable")
async def test_rests_when_idle_and_never_while_it_moves(house, rig, caplog):
    bot = await resting(house, rig)
    caplog.clear()
    await asyncio.sleep(600)
    await bot.call("stop")
    assert (available(bot), bot.connected, bot.sent()) == (True, False, [])
    call = await set_off(bot)
    await asyncio.sleep(25)
    assert (bot.connected, bot.sim.moving) == (True, True)
    assert await outcome(call) is None
    assert await bot.until_disconnected() == pytest.approx(10, abs=0.1)
    await asyncio.sleep(1)
    assert (bot.sim.host, bot.sim.moving, available(bot)) == (None, False, True)
    assert said(caplog, "hobby_robots") == []


async def test_yahboom_wakes_with_a_plain_stop(house):
    bot = await resting(house, "yahboom_arduino-ble")
    await bot.call("play_sound", sound="horn")
    assert heard(bot) == YAHBOOM_STOPS + b"$0,0,1,0,0,0,0,0,0#"


@rigs(*BLE)
async def test_a_stop_at_any_moment_of_connecting(house, rig):
    bot = await resting(house, rig)
    for seconds in (1e-6, 0.05, 0.1, 0.11, 0.2, 0.31, 0.6, 0.62, 0.7):
        call = asyncio.create_task(long_motion(bot, wait=True))
        await asyncio.sleep(seconds)
        moved = bot.sim.moving
        await bot.call("stop")
        await (comes_to_rest if moved else stays_still)(bot)
        assert await outcome(call) is None
        # It is kept for as long as the last frame of a group may be travelling.
        await house.clock.until(
            lambda: bot.state("binary_sensor", "moving") == "off", 30
        )
        await asyncio.sleep(8)
        assert house.slots_in_use == 0


async def test_a_stop_ends_a_sequence_that_waits_for_the_link(house):
    bot = await resting(house, "yahboom_arduino-ble")
    call = asyncio.create_task(bot.call("play_sound", sound="horn", repeat=5))
    await asyncio.sleep(0.05)
    await bot.call("stop")
    assert await outcome(call) is None
    assert heard(bot) == YAHBOOM_STOPS


@rigs(*BLE)
@pytest.mark.parametrize("then", ["nothing", "stop", "drop"])
async def test_a_command_while_it_is_leaving(house, rig, then):
    bot = await add(house, rig, options=ON_DEMAND)
    await bot.until_disconnected()
    assert bot.sim.host is not None
    call = asyncio.create_task(long_motion(bot, wait=False))
    await house.clock.settle()
    if then == "stop":
        await bot.call("stop")
        await stays_still(bot)
    elif then == "drop":
        bot.sim.drop()
    assert await outcome(call) is None
    await asyncio.sleep(1.5)
    assert bot.sim.moving is (then != "stop")


async def test_switched_off_while_it_rests(house, caplog):
    bot = await resting(house, "miposaur-ble")
    caplog.clear()
    bot.sim.power_off()
    await house.clock.until(lambda: not available(bot), 71, step=0.5)
    await asyncio.sleep(600)
    assert len(said(caplog, "hobby_robots")) == 1
    bot.sim.power_on()
    assert await bot.until_connected() < 2
    await obeys(bot)


@pytest.mark.parametrize(
    ("rig", "off_s", "reason", "within"),
    [
        ("miposaur-ble", 0, "cannot_connect", 30.1),
        ("miposaur-ble", 11, "not_in_range", 5.1),
        ("v2p2-bridge", 0, "no_answer", 2),
    ],
)
async def test_a_command_for_one_that_was_switched_off(
    house, rig, off_s, reason, within
):
    bot = await resting(house, rig)
    bot.sim.power_off()
    await asyncio.sleep(off_s)
    async with asyncio.timeout(within):
        assert await outcome(long_motion(bot, wait=False)) == reason
    bot.sim.power_on()
    await stays_still(bot)
    assert available(bot)


async def test_one_that_is_on_but_unheard_stays_available(house):
    bot = await resting(house, "v2p2-ble")
    house.scanner.listen = lambda: None
    await bot.until_connected(70)
    await obeys(bot)


async def test_a_cancelled_command_is_not_sent_when_the_link_comes(house):
    bot = await resting(house, "v2p2-ble")
    bot.faults.subscribe = HANG
    call = asyncio.create_task(long_motion(bot, wait=True))
    await asyncio.sleep(1)
    call.cancel()
    bot.faults.clear()
    await stays_still(bot, 5)
    assert bot.connected
    await stays_still(bot, 10)


async def test_no_slot_is_taken_from_a_robot_that_is_always_connected(house):
    house.scanner.slots = 1
    bot = await resting(house, "mip-ble")
    holder = await add(house, "miposaur-ble")
    assert await outcome(long_motion(bot, wait=False)) == "no_slots"
    await asyncio.sleep(5)
    assert (holder.connected, holder.attempts, available(bot)) == (True, 1, True)
    holder.sim.power_off()
    await stays_still(bot)
    await obeys(bot)


async def test_six_robots_over_two_proxies_of_two_slots(hass, house, caplog):
    house.scanner.slots = 2
    house.add_scanner(slots=2, rssi=-75)
    options = ON_DEMAND | {"idle_time": 300}
    bots = await asyncio.gather(
        *(house.add(rig[:-4], name=rig, options=options, wait=False) for rig in SIX)
    )
    await house.clock.until(lambda: all(map(available, bots)), 15)
    caplog.clear()

    for bot in bots * 2:
        async with asyncio.timeout(4):
            await long_motion(bot, wait=False)
            await house.clock.until(lambda bot=bot: bot.sim.moving)
        await bot.call("stop")
        await comes_to_rest(bot)
    assert all(bot.state("sensor", "battery").isdigit() for bot in bots[::5])

    # Four move at once, and keep their slots; the other two follow them.
    calls = [asyncio.create_task(long_motion(bot, wait=False)) for bot in bots]
    await asyncio.sleep(10)
    first = [bot for bot in bots if bot.sim.moving]
    assert (len(first), house.slots_in_use) == (4, 4)
    for bot in first:
        await bot.call("stop")
    await asyncio.sleep(5)
    assert [bot.sim.moving for bot in bots] == [bot not in first for bot in bots]
    assert [await outcome(call) for call in calls] == [None] * 6

    await asyncio.sleep(340)
    assert house.slots_in_use == 0
    assert all(available(bot) and not bot.sim.moving for bot in bots)
    assert said(caplog, "hobby_robots") == []
