"""Writing a routine to a board's group."""

import asyncio

import pytest

from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized
from simulator.robots.hiwonder.groups import Frame
from tests.simulator.wire import vectors

from .owner import NOD, fails, refused, save

DOWNLOADS = [
    vector
    for group in vectors("hiwonder_lsc").values()
    if isinstance(group, list)
    for vector in group
    if vector["what"].startswith("download group 5")
]
LONG = [{"positions": {6: 600 + 10 * n}} for n in range(100)]


def store(bot, group=5, **more):
    return bot.call("store_routine", routine="Nod", group=group, confirm=True, **more)


async def halfway(house, model="hiwonder_open"):
    bot = await house.add(model)
    await save(bot, LONG)
    storing = asyncio.create_task(store(bot))
    await house.clock.until(lambda: len(bot.sent()) > 50, 60)
    return bot, storing


async def test_writes_the_references_bytes(house, all_entities):
    bot = await house.add("learm_ai")
    frames = [
        {
            "duration": each["args"]["time_ms"] / 1000,
            "positions": {s["id"]: s["position"] for s in each["args"]["servos"]},
        }
        for each in DOWNLOADS
    ]
    await save(bot, frames)
    await store(bot)
    # Stops, and two questions whose answers tell which core board it has.
    stop, identify = "55 55 02 07", "55 55 02 01"
    expected = (stop + identify) * 2 + stop * 2
    expected += "".join(each["hex"] for each in DOWNLOADS)
    assert b"".join(bot.sent()) == bytes.fromhex(expected)
    await asyncio.sleep(1)
    assert bot.state("sensor", "store_progress") == "100"
    assert not bot.sim.record.violations


async def test_waits_become_frames(house):
    bot = await house.add("hiwonder_open")
    at = {6: 600}
    frames = [{"duration": 0, "positions": at}, {"duration": 2}, {"duration": 70}]
    await save(bot, frames)
    await store(bot)
    assert bot.sim.groups[5] == [
        Frame(ms, at) for ms in (20, 2000, 30000, 30000, 10000)
    ]


async def test_a_silent_board(house):
    bot = await house.add("learm")
    await save(bot)
    with fails("store_unsupported", "not supported; play it from Home Assistant"):
        await store(bot)


async def test_what_cannot_be_stored_sends_nothing(house):
    bot = await house.add("lsc")
    await house.hass.auth.async_create_user("The first user is the owner")
    user = await house.hass.auth.async_create_user("Kid", group_ids=["system-users"])
    await save(bot, LONG)
    with pytest.raises(Unauthorized):
        await store(bot, context=Context(user_id=user.id))
    with refused("not_confirmed"):
        await bot.call("store_routine", routine="Nod", group=5)
    with refused("out_of_range", "231", "230"):
        await store(bot, 231)
    for key, frames in {
        "store_too_many_frames": LONG * 3,
        "store_too_many_servos": [{"positions": dict.fromkeys(range(19), 1500)}],
        "store_starts_with_pause": [{"duration": 1}, *LONG],
    }.items():
        await bot.call("save_routine", name="Nod", frames=frames, overwrite=True)
        with refused(key):
            await store(bot)
    assert bot.sent() == []


async def test_only_boards_store(house):
    bot = await house.add("alpha1")
    with refused("not_supported"):
        await store(bot)


async def test_a_robot_that_is_off_is_not_waited_for(house):
    bot = await house.add("learm", powered=False)
    await save(bot, NOD)
    with fails("not_in_range"):
        await store(bot)


async def test_starts_again_after_a_lost_link(house):
    bot, storing = await halfway(house)
    bot.sim.power_off()
    await asyncio.sleep(10)
    bot.clear()
    bot.sim.power_on()
    await storing
    assert [data[6] for data in bot.sent() if data[3:4] == b"\x19"] == list(range(100))
    assert bot.sim.groups[5] == [Frame(1000, {6: 600 + 10 * n}) for n in range(100)]


async def test_gives_up_on_a_robot_that_stays_away(house):
    bot, storing = await halfway(house)
    bot.sim.power_off()
    began = house.clock.now
    with fails("store_link_lost", "Group 5"):
        await storing
    assert house.clock.now - began == pytest.approx(30, abs=1)


async def test_gives_up_on_a_link_that_keeps_dropping(house):
    bot, storing = await halfway(house)
    for _ in range(3):
        await house.clock.until(lambda: len(bot.sent()) > 50, 60)
        bot.clear()
        bot.sim.drop()
    with fails("store_link_lost"):
        await storing


async def test_unloading_ends_the_wait(house):
    bot, storing = await halfway(house)
    bot.sim.power_off()
    await asyncio.sleep(1)
    await house.hass.config_entries.async_unload(bot.entry.entry_id)
    with fails("store_link_lost"):
        await asyncio.wait_for(storing, 1)


async def test_stop_ends_it(house):
    bot, storing = await halfway(house)
    await bot.call("stop")
    with fails("storing_interrupted"):
        await storing
    await asyncio.sleep(40)
    assert 5 not in bot.sim.groups


async def test_an_arm_that_returns_with_other_servos_is_not_written(house):
    bot, storing = await halfway(house, "learm_ai")
    bot.sim.power_off()
    bot.sim.commands[1] = (lambda _: bot.sim.reply(1, b"\2\1"), 0)
    bot.clear()
    bot.sim.power_on()
    with fails("servos_changed"):
        await storing
    assert not [data for data in bot.sent() if data[3:4] == b"\x19"]
