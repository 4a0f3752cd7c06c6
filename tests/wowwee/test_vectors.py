"""Every wire example. One that is in none of these tables fails its test."""

import asyncio
import json
from pathlib import Path

import pytest

from custom_components.hobby_robots.robotkit.robots.wowwee import protocol
from homeassistant.helpers import device_registry as dr

from .steps import says, sent, watch_events

VECTORS = json.loads((Path(__file__).parents[1] / "vectors/miposaur.json").read_text())


def call(action, **data):
    return lambda bot: bot.call(action, **data)


def use(*entity_and_action, **data):
    return lambda bot: bot.use(*entity_and_action, **data)


async def reconnect(bot):
    await bot.use("switch", "connection", "turn_off")
    await bot.use("switch", "connection", "turn_on")
    await asyncio.sleep(3)


async def set_head(bot):
    await bot.use("light", "head_2", "turn_off")
    await bot.use("light", "head_3", "turn_on", effect="blink_slow")
    await bot.use("light", "head_4", "turn_on", effect="blink_fast")


DOORS = {
    "700032000000": call("drive_distance", distance=50),
    "711464": call("drive_timed", direction="forward", speed=67, duration=0.7),
    "720a8e": call("drive_timed", direction="backward", speed=33, duration=1),
    "73120c": call("turn", angle=-90, speed=50),
    "742418": call("turn", angle=180, speed=100),
    "781000": call("drive", direction="forward", speed=50),
    "77": call("stop"),
    "760300": call("play_animation", animation=3),
    "064500": call("play_sound", sound="roar_1"),
    "0802": use("button", "stand", "press"),
    "0800": use("button", "sit", "press"),
    "0b02": use("select", "mood", "select_option", option="excited"),
    "79": reconnect,
    "84ffff0001": use("light", "chest", "turn_on", rgb_color=[255, 255, 0]),
    "89ff0000190a": call(
        "blink_lamp", rgb_color=[255, 0, 0], on_time=0.5, off_time=0.2
    ),
    "8a193203": call("blink_eyes", on_time=0.2, off_time=0.4, count=3),
    "0c01": use("select", "sensing", "select_option", option="off"),
    "0e073c": call("detect_robots", own_id=7, power=60),
    "8c00001234103c": call("send_ir_code", code=4660, bits=16, power=60),
    "1804": use("number", "volume", "set_value", value=4),
    "1220ab": call("write_user_byte", address=32, value=171),
    "14": reconnect,
    "fe": use("switch", "connection", "turn_off"),
    "1504": use("number", "volume", "set_value", value=4),
    "8a01000203": set_head,
    "84ff0080": use("light", "chest", "turn_on", rgb_color=[255, 0, 128]),
    "7604": use("select", "mode", "select_option", option="dance"),
}
# No named direction curves backward; only the card's joystick does.
BY_ENCODER = {"782845": lambda args: protocol.drive(args["linear"], args["spin_right"])}
STORES = {"1804", "1504", "1220ab"}


@pytest.mark.parametrize("vector", VECTORS["to_robot"], ids=lambda v: v["hex"])
async def test_to_robot(toy, vector):
    wire = vector["hex"]
    if wire in BY_ENCODER:
        assert BY_ENCODER[wire](vector["args"]).hex() == wire
        return
    bot = await toy(vector["model"])

    await DOORS[wire](bot)

    assert wire in sent(bot)
    assert len(bot.sim.record.hazards) == (wire in STORES)
    bot.sim.record.hazards.clear()


def sensors(**states):
    return lambda bot, _: ({key: bot.state("sensor", key) for key in states}, states)


def status(volts, percent, posture, mood, battery_type):
    keys = ("voltage", "battery", "posture", "battery_type")
    return lambda bot, _: (
        [*(bot.state("sensor", key) for key in keys), bot.state("select", "mood")],
        [volts, percent, posture, battery_type, mood],
    )


def events(*expected):
    return lambda _, seen: (seen, list(expected))


def chest(rgb, effect):
    return lambda bot, _: (
        [bot.attributes("light", "chest")[key] for key in ("rgb_color", "effect")],
        [rgb, effect],
    )


def device(field, value):
    return lambda bot, _: (
        getattr(dr.async_get(bot.hass).async_get(bot.device_id), field),
        value,
    )


SHOWN = {
    "796A020100": status("5.48", "62", "upright", "curious", "normal"),
    "7958030001": status("4.56", "23", "on_back", "annoyed", "rechargeable"),
    "7603": events(("animation", "finished", {"animation": "3"})),
    "83FFFF0001": chest((255, 255, 0), "off"),
    "83FF0000190A": chest((255, 0, 0), "blink_slow"),
    "0A08": events(("gesture", "pulled", {"code": 8})),
    "09040000010202": events(
        ("clap", "clapped", {"count": 2}),
        ("ball", "close", {"while": "standing"}),
        ("ball", "object_centre", {}),
    ),
    "1528011E": sensors(ball_range="40", ball_angle="-30"),
    "03021234": events(("ir_code", "received", {"byte_count": 2, "code": 4660})),
    "1420150327": device("sw_version", "2015-03-27"),
    "190A01": device("hw_version", "1 (voice chip 1)"),
    "1604": lambda bot, _: (bot.state("number", "volume"), "4"),
    "1A": events(("shake", "shaken", {})),
    "FA": lambda bot, _: (bot.connected, False),
    "140E021B07": device("sw_version", "2014-02-27.7"),
    "796A02": sensors(voltage="5.48", battery="62", posture="upright"),
    "85000012F2": sensors(odometer="1.0"),
    "0C03": sensors(radar="under_10_cm"),
}


@pytest.mark.usefixtures("all_entities")
@pytest.mark.parametrize(
    "vector", VECTORS["from_robot"], ids=lambda v: v.get("text") or v["hex"][:4]
)
async def test_from_robot(hass, house, toy, vector):
    if vector.get("kind") == "advertisement":
        bot = await house.place(vector["model"])
        await asyncio.sleep(1)
        assert bot.sim.radio.manufacturer_field.hex() == vector["hex"]
        (flow,) = hass.config_entries.flow.async_progress()
        result = await hass.config_entries.flow.async_configure(flow["flow_id"], {})
        assert result["data"]["model"] == vector["model"]
        return
    bot, text = await toy(vector["model"]), vector["text"]
    if text == "8B193203":
        bot.sim.commands[0x8B].handler = lambda: bot.sim.send(text.encode())
        (settings,) = (await bot.call("read_settings")).values()
        assert settings["eyes"] == vector["means"]
        return
    # Other values first, so that only the vector can have caused what is then shown.
    for other in ("7950070202", "795007", "1401010101", "190000", "1600"):
        await says(bot, other)
    seen = watch_events(bot)

    bot.sim.send(text.encode())
    await asyncio.sleep(0.1)

    shown, expected = SHOWN[text](bot, seen())
    assert shown == expected
