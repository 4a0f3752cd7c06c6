"""What the frames show."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_STATE_CHANGED
from tests.trials import wire

from .conftest import HELLO, MODEL, VECTORS, keys, left_by


def number(bot, key):
    return float(bot.state("sensor", key))


async def test_the_firmwares_own_frame(bot):
    (vector,) = (v for v in VECTORS["from_robot"] if "turned right" in v["what"])
    bot.sim.send = lambda _: type(bot.sim).send(bot.sim, wire(vector))
    await asyncio.sleep(11)
    shown = {key: number(bot, key) for key in ("heading", "distance", "voltage")}
    assert shown == {"heading": 176.2, "distance": 6, "voltage": 7.74}


async def test_readings(bot):
    bot.sim.jitter = False
    assert number(bot, "battery") == pytest.approx(62, abs=1)
    assert bot.state("sensor", "distance") == "unknown"
    await bot.call("drive", direction="backward", duration=9, wait=False)
    bot.sim.lean(-7)
    await asyncio.sleep(5)
    assert (number(bot, "tilt"), number(bot, "speed")) == (-7, pytest.approx(-55, 0.1))
    await asyncio.sleep(9)
    assert number(bot, "travel") == pytest.approx(bot.sim.travel_mm / 10, abs=1.5)


async def test_the_latched_flags_are_not_shown(bot, hass):
    bot.sim.jitter = False
    await asyncio.sleep(1)
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)
    bot.sim.collide()
    await asyncio.sleep(2)
    assert (changes, bot.keys("event")) == ([], ["routine"])


async def test_states_are_written_twice_a_second_at_most(bot, hass):
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)
    await asyncio.sleep(5)
    tilt = bot.entity_id("sensor", "tilt")
    assert 0 < sum(change.data["entity_id"] == tilt for change in changes) <= 10


async def test_travel_begins_with_the_link_and_again_as_it_stands_up(house):
    sim = await left_by(HELLO)
    sim.jitter, sim.travel_ticks = False, 5000
    bot = await house.add(MODEL, sim=sim)
    assert number(bot, "travel") == 0
    await bot.call("drive_distance", distance=20)
    sim.knock_over()
    await asyncio.sleep(1)
    assert number(bot, "travel") == pytest.approx(20, abs=2)
    sim.stand_up()
    await asyncio.sleep(2)
    assert number(bot, "travel") == 0


async def test_fallen_lasts_until_it_balances(bot):
    bot.sim.knock_over()
    await asyncio.sleep(0.6)
    bot.sim.lean(10)
    await asyncio.sleep(2)
    assert bot.state("binary_sensor", "fallen") == "on"
    # The text that says so goes missing.
    bot.sim.mute = True
    bot.sim.stand_up()
    await asyncio.sleep(0.5)
    bot.sim.mute = False
    await asyncio.sleep(1)
    assert bot.state("binary_sensor", "fallen") == "off"


async def test_a_robot_that_leans_on_something_is_fallen(house):
    sim = await left_by()
    sim.knock_over()
    sim.lean(20)
    bot = await house.add(MODEL, sim=sim)
    assert bot.state("binary_sensor", "fallen") == "unknown"
    await asyncio.sleep(1.1)
    assert bot.state("binary_sensor", "fallen") == "on"


async def test_a_low_battery_starts_the_frames_early_and_passes(house):
    sim = await left_by()
    sim.drain(7.1)
    bot = await house.add(MODEL, sim=sim, wait=False)
    await bot.until_connected(2)
    assert bot.state("binary_sensor", "low_battery") == "on"
    sim.drain(7.5)
    await asyncio.sleep(1.6)
    assert bot.state("binary_sensor", "low_battery") == "off"


async def test_noise_and_other_texts_change_nothing(bot):
    bot.sim.noise(b"\1\xaaEngaging Test Mode 2\r".ljust(64, b"\0"))
    for size in range(1, 200):
        bot.sim.noise(size)
        await asyncio.sleep(0.03)
        assert abs(number(bot, "tilt")) <= 1
    assert (bot.connected, keys(bot)) == (True, "")
