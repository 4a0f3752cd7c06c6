"""Settings, the battery, the alarm, and telling whether it is there."""

import asyncio

import pytest

from custom_components.hobby_robots.robotkit.model import Advertisement
from custom_components.hobby_robots.robotkit.robots import MODELS
from homeassistant.util import dt as dt_util
from tests.trials import fails, meanwhile, probed

from .conftest import STOP, commands, frames, hazards


@pytest.mark.parametrize(
    ("platform", "key", "setting", "when_on"),
    [
        ("switch", "mute", "sound_on", False),
        ("switch", "play_while_charging", "play_while_charging", True),
        ("light", "servo_lights", "leds_on", True),
    ],
)
async def test_setting(bot, platform, key, setting, when_on):
    for state, value in (("on", when_on), ("off", not when_on)):
        await bot.use(platform, key, f"turn_{state}")
        await asyncio.sleep(1)
        assert getattr(bot.sim, setting) is value
        assert bot.state(platform, key) == state


async def test_dragged_volume_sends_its_newest_value(bot):
    calls = [
        await meanwhile(bot.use("number", "volume", "set_value", value=n))
        for n in range(100)
    ]
    await asyncio.gather(*calls, asyncio.sleep(1))
    assert (bot.sim.volume, bot.state("number", "volume")) == (99, "99")
    assert len(commands(bot)) < 8


async def test_unanswered_setting_is_unknown(bot):
    bot.sim.lose_next_reply()
    with fails("no_answer"):
        await bot.use("switch", "mute", "turn_on")
    assert bot.state("switch", "mute") == "unknown"


async def test_low_battery_lasts_until_it_is_fuller(bot):
    for percent, low in ((9, "on"), (12, "on"), (40, "off")):
        bot.sim.drain(percent)
        await asyncio.sleep(35)
        assert bot.state("sensor", "battery") == str(percent)
        assert bot.state("binary_sensor", "low_battery") == low
    bot.sim.battery_fitted = False
    await asyncio.sleep(35)
    assert bot.state("sensor", "battery") == "unknown"


async def test_alarm(bot):
    at = dt_util.now().replace(tzinfo=None)
    minute = (at.hour * 60 + at.minute + 2) % 1440
    time = f"{minute // 60:02}:{minute % 60:02}:00"
    await bot.call("set_alarm", time=time, animation="小苹果", daily=True)
    assert len(hazards(bot)) == 1
    assert abs(bot.sim.clock.replace(tzinfo=None) - at).total_seconds() < 5
    alarm = {"enabled": True, "daily": True, "time": time, "animation": "小苹果"}
    assert await bot.call("read_alarm") == {bot.device_id: alarm}
    # It does not answer for its battery while it dances, and has not gone for that.
    await asyncio.sleep(170)
    assert list(bot.sim.played) == ["#小苹果"]
    assert commands(bot) == [0x0E, 0x10, 0x0F]
    await bot.call("set_alarm", time="00:00", enabled=False)
    assert frames(bot)[-1] == (0x10, bytes(7))
    assert (await bot.call("read_alarm"))[bot.device_id]["animation"] is None


async def test_alarm_is_not_set_on_a_wrong_clock(bot):
    bot.sim.emit(0x0E, b"\x01")
    with fails("refused"):
        await bot.call("set_alarm", time="07:00", animation="Wave")
    assert commands(bot) == [0x0E]


async def test_odd_reports_change_nothing(bot):
    for command, params in (
        (0x0A, b"\x09\x01"),
        (0x18, b"\x01"),
        (0x0F, b"\x01"),
        (0x80, b"stray"),
        (0x33, b"\0"),
        (0xB7, b"\0"),
    ):
        bot.sim.emit(command, params)
    await asyncio.sleep(1)
    bot.sim.noise(b"\xfb\xbf\xff\x80")
    await asyncio.sleep(20)
    assert commands(bot) == []
    assert bot.state("sensor", "battery") == "62"


async def test_silent_robot_has_gone_and_is_stopped_on_its_return(bot):
    await bot.call("play_animation", animation="三只小猪", wait=False)
    bot.sim.mute = True
    assert await bot.until_disconnected() < 15
    bot.clear()
    bot.sim.mute = False
    await bot.until_connected()
    assert commands(bot)[0] == STOP
    assert not bot.sim.moving


async def test_probe_does_not_shake_hands(house):
    bot = await house.place("alpha1", connection="serial")
    assert await probed(bot)
    assert bot.sent() == [bytes.fromhex("fb bf 06 08 00 0e ed")]


@pytest.mark.parametrize(
    ("name", "offered"),
    [("ALPHA 1S", True), ("Alpha1_E983", True), ("ALPHA1E_1", False)],
)
def test_names_that_are_offered(name, offered):
    seen = Advertisement(name=name, manufacturer_data={}, service_uuids=[])
    assert MODELS["alpha1"].advertises(seen) is offered
