"""Robots that say too much, too little, too late, or nonsense."""

import asyncio
import tracemalloc
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.helpers import entity_registry as er

from .rigs import ANSWERING, add, comes_to_rest, obeys, outcome, rigs, set_off

TALKING = (*ANSWERING, "yahboom_arduino-ble", "yahboom_arduino-cable")
STREAMS = ("yahboom_arduino-bridge", "alpha1-bridge", "xarm-bridge", "v2p2-bridge")


async def is_understood(bot):
    """Check that a change in the robot shows in Home Assistant."""
    sim = bot.sim
    if hasattr(sim, "distance_cm"):
        sim.distance_cm, key, shown = 37.0, "distance", 37
    elif hasattr(sim, "front_mm"):
        sim.front_mm, key, shown = 200, "distance", 20
    elif hasattr(sim, "battery_percent"):
        sim.battery_percent, key, shown = 41, "battery", 41
    elif hasattr(sim, "millivolts"):
        sim.millivolts, key, shown = 7000, "voltage", 7
    else:
        sim.pick_up()
        await bot.clock.until(lambda: bot.state("sensor", "posture") == "picked_up")
        return sim.stand_up()
    wanted = {str(shown), f"{shown}.0"}
    return await bot.clock.until(lambda: bot.state("sensor", key) in wanted, step=0.1)


def garble(bot, way):
    """Change how the robot's bytes arrive, on the link that it has now."""
    send, loop, held = bot.sim.host.send, asyncio.get_running_loop(), bytearray()

    def flush():
        if held:
            send(bytes(held))
            held.clear()

    def merged(data):
        held.extend(data)
        loop.call_later(0.1, flush)

    def bytewise(data):
        for byte in data:
            send(bytes([byte]))

    ways = {
        "cut": lambda data: send(data[: len(data) // 2 or 1]),
        "bytewise": bytewise,
        "merged": merged,
        "late": lambda data: loop.call_later(1.7, send, data),
        "repeated": lambda data: (send(data), loop.call_later(0.01, send, data)),
        "noisy": lambda data: send(b"\x55\x55\xfb\xbf$4WD," + data),
    }
    return patch.object(bot.sim, "send", ways[way])


@rigs("miposaur-ble", "yahboom_arduino-ble", "alpha1-ble", "learm-ble", "v2p2-ble")
async def test_garbled_reports_do_not_keep_a_stop_from_the_robot(house, rig):
    bot = await add(house, rig)
    for way in ("cut", "bytewise", "merged", "late", "repeated", "noisy"):
        call = await set_off(bot)
        with garble(bot, way):
            await asyncio.sleep(1)
            stop = asyncio.create_task(bot.call("stop"))
            await comes_to_rest(bot, 1.5)
        assert {await outcome(call), await outcome(stop)} <= {None, "no_answer"}, way
        await asyncio.sleep(5)
        await bot.until_connected(10)
    await is_understood(bot)


@rigs(*TALKING)
async def test_noise_and_unsolicited_frames(house, rig):
    bot = await add(house, rig)
    with patch.object(bot.sim, "send", wraps=bot.sim.send) as send:
        await asyncio.sleep(31)
        said = [call.args[0] for call in send.mock_calls]
    for frame in said[:20]:
        bot.sim.noise(64)
        bot.sim.send(frame)
        await asyncio.sleep(0.37)
        assert not bot.sim.moving
    await bot.until_connected(10)
    await is_understood(bot)
    await obeys(bot)


@pytest.mark.parametrize(
    ("rig", "opening"),
    list(
        zip(STREAMS, (b"$4WD,CSB", b"\xfb\xbf\xff", b"\x55\x55\xff", b""), strict=True)
    ),
)
async def test_a_megabyte_with_no_terminator(house, rig, opening):
    bot = await add(house, rig)
    bot.sim.send(opening)
    tracemalloc.start()
    for _ in range(256):
        bot.sim.send(b"1" * 4096)
        await house.clock.settle()
    kept = tracemalloc.take_snapshot().filter_traces(
        [tracemalloc.Filter(True, "*/hobby_robots/*")]
    )
    tracemalloc.stop()
    assert sum(trace.size for trace in kept.traces) < 100_000
    await is_understood(bot)
    assert bot.connected


async def test_a_flood_of_readings_is_thinned_and_ends_on_the_last(hass, house):
    bot = await add(house, "yahboom_arduino-ble")
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)
    for cm in range(1, 401):
        bot.sim.distance_cm = cm
        bot.sim.send(b"$4WD,CSB%d.00,PV8.40,GS0,LF0000,HW00,GM00#" % cm)
        await asyncio.sleep(0.01)
    await asyncio.sleep(0.5)
    distance = bot.entity_id("sensor", "distance")
    assert sum(each.data["entity_id"] == distance for each in changes) <= 9
    assert float(bot.state("sensor", "distance")) == 400


async def test_a_reading_goes_on_after_it_is_renamed_in_mid_flood(hass, house):
    bot = await add(house, "yahboom_arduino-ble")
    for cm in (10, 20):
        bot.sim.send(b"$4WD,CSB%d.00,PV8.40,GS0,LF0000,HW00,GM00#" % cm)
    await house.clock.settle()
    er.async_get(hass).async_update_entity(
        bot.entity_id("sensor", "distance"), new_entity_id="sensor.nose"
    )
    await is_understood(bot)


async def test_a_flood_of_events_is_thinned(hass, house):
    bot = await add(house, "mip-ble")
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)
    for code in range(400):
        bot.sim.ir_code(code)
        await asyncio.sleep(0.01)
    codes = [each.data["new_state"].attributes["code"] for each in changes]
    assert codes[:5] == [0, 1, 2, 3, 4]
    assert len(codes) <= 5 + 8


async def test_ten_thousand_actions(house):
    bot = await add(house, "alpha1-ble", powered=False)
    bot.sim.card |= {f"dance {number}": 1.0 for number in range(10_000)}
    bot.sim.power_on()
    await bot.until_connected()
    await asyncio.sleep(120)
    assert len(bot.keys("button")) < 520
    assert bot.connected
    await obeys(bot)


async def test_a_report_that_cannot_be_handled_is_logged_once(house, expected_warnings):
    expected_warnings.append("Unexpected error with a MiP")
    bot = await add(house, "mip-ble")
    with patch(
        "homeassistant.components.event.EventEntity._trigger_event",
        side_effect=ValueError,
    ):
        for code in range(3):
            bot.sim.ir_code(code)
            await asyncio.sleep(1)
    await is_understood(bot)
