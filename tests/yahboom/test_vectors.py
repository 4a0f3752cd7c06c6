"""Every wire example is sent, encoded or left out for a stated reason."""

import asyncio

from hypothesis import given
import pytest

from custom_components.hobby_robots.robotkit.robots.yahboom import protocol
from simulator.robots import MODELS as SIMULATORS
from tests import trials
from tests.trials import sent, wire

from .conftest import ARDUINO, ARM, PI, POSE, PYTHON, TANK, choose

VECTORS = trials.vectors("yahboom_4wd")
REPORTS = [wire(vector) for vector in VECTORS["from_robot"]] + [
    b"$4WD,J10,J290,J3180,J45,J56,J67#",
    b"$4WD,MPUgx1,MPUgy-2,MPUgz3.5,MPUax4,MPUay5,MPUaz16384#",
]
VARIANTS = {"arduino": ARDUINO, "pi_c": PI, "pi_tank": TANK, "pi_py": PYTHON}


def call(action, **data):
    return lambda bot: bot.call(action, **data)


def use(*door, **data):
    return lambda bot: bot.use(*door, **data)


def mode(name):
    return lambda bot: choose(bot, name)


def in_turn(*steps):
    async def take(bot):
        for step in steps:
            await step(bot)

    return take


def lamp(*rgb):
    return use("light", "lamp", "turn_on", rgb_color=rgb)


OFFERED = {
    "$0,0,0,0,0,0,0,0,0#": call("stop"),
    "$1,0,0,0,0,0,0,0,0#": call("drive", direction="forward"),
    "$2,0,0,0,0,0,0,0,0#": call("drive", direction="backward"),
    "$3,0,0,0,0,0,0,0,0#": call("drive", direction="left"),
    "$4,0,0,0,0,0,0,0,0#": call("drive", direction="right"),
    "$0,1,0,0,0,0,0,0,0#": call("drive", direction="spin_left"),
    "$0,2,0,0,0,0,0,0,0#": call("drive", direction="spin_right"),
    "$0,0,1,0,0,0,0,0,0#": use("button", "horn", "press"),
    "$0,0,0,2,0,0,0,0,0#": in_turn(
        call("drive", direction="forward", speed=100),
        call("drive", direction="forward", speed=1),
    ),
    "$0,0,0,0,3,0,0,0,0#": call("nudge_camera", direction="up"),
    "$0,0,0,0,4,0,0,0,0#": call("nudge_camera", direction="down"),
    "$0,0,0,0,6,0,0,0,0#": call("nudge_camera", direction="left"),
    "$0,0,0,0,7,0,0,0,0#": call("nudge_camera", direction="right"),
    "$0,0,0,0,8,0,0,0,0#": call("nudge_camera", direction="up"),
    "$0,0,0,0,5,0,0,0,0#": use("button", "level_camera", "press"),
    "$0,0,0,0,0,0,0,1,0#": use("button", "toggle_fan", "press"),
    "$4WD,CLR255,CLG000,CLB000#": lamp(255, 0, 0),
    "$4WD,CLR018,CLG200,CLB007#": lamp(18, 200, 7),
    "$4WD,CLR000,CLG000,CLB000#": use("light", "lamp", "turn_off"),
    "$4WD,PTZ90#": use("number", "joint_0", "set_value", value=90),
    "$4WD,PTZ0#": call("move_servo", servo="front servo", angle=0),
    "$4WD,PTZ180#": call("move_servo", servo=0, position=180),
    "$4WD,MODE10#": in_turn(mode("line_tracking"), mode("manual")),
    "$4WD,MODE21#": mode("line_tracking"),
    "$4WD,MODE31#": mode("obstacle_avoidance"),
    "$4WD,MODE41#": mode("colour_sweep"),
    "$4WD,MODE51#": mode("light_seeking"),
    "$4WD,MODE61#": mode("following"),
    # Only with the option; see test_controls.py for the stock Arduino.
    "$4WD,ServoJ190,J290,J390,J490,J590,J690#": call("move_servos", angles=POSE),
}
# The horn makes the car deaf to a stop, so it waits until the car stands.
ENCODED = {"$1,0,1,0,0,0,0,0,0#": protocol.positional(protocol.Move.FORWARD, horn=True)}
# A drive speeds up as it goes, so only an Arduino is stepped up while it stands.
ON_CONNECTING = "$0,0,0,1,0,0,0,0,0#"
NEVER_SENT = {
    "$0,0,0,0,1,0,0,0,0#": "a Pi skips it by a stale memory; PTZ0 does the same",
    "$0,0,0,0,2,0,0,0,0#": "likewise; PTZ180",
    "$0,0,0,0,0,0,0,0,1#": "likewise; PTZ90",
    "$0,0,0,0,0,1,0,0,0#": "no firmware reads the sing field",
    "$0,0,0,0,0,0,2,0,0#": "presets differ by firmware; the colour frame does not",
    "$0,0,0,0,0,0,8,0,0#": "likewise",
    "$4WD,CLR255,CLG0,CLB0#": "a Pi misreads unpadded colours",
    "$4WD,MODE30#": "MODE10 leaves every mode",
    "$4WD,MODE11#": "it leaves an Arduino driving and deaf",
}


def test_every_command_is_accounted_for():
    texts = sorted(vector["text"] for vector in VECTORS["to_robot"])
    assert texts == sorted([*OFFERED, *ENCODED, ON_CONNECTING, *NEVER_SENT])
    assert all(text.encode() == frame for text, frame in ENCODED.items())


@pytest.mark.parametrize("text", OFFERED)
async def test_command(car, text):
    bot = await car(PI, sim=SIMULATORS[PI]("Rex", arm=True), options=ARM)
    await OFFERED[text](bot)
    await asyncio.sleep(1)
    assert text.encode() in sent(bot)
    assert not any(never.encode() in sent(bot) for never in NEVER_SENT)


async def test_command_on_connecting(house):
    assert ON_CONNECTING.encode() in sent(await house.add(ARDUINO))


@pytest.mark.parametrize("vector", VECTORS["from_robot"], ids=lambda v: v["what"])
async def test_report(car, vector):
    sim = SIMULATORS[model := VARIANTS[vector.get("variant", "arduino")]]("Rex")
    sim.mute = True
    bot, means = await car(model, sim=sim), dict(vector["means"])
    if means.pop("other_fields", None):
        await choose(bot, "line_tracking" if "line" in means else "following")
    for byte in wire(vector):
        sim.host.send(bytes([byte]))
    await asyncio.sleep(0.6)

    def shown(platform, key):
        known = key in bot.keys(platform) and bot.state(platform, key) != "unknown"
        return bot.state(platform, key) if known else None

    # A constant has no entity at all.
    if means.pop("pv_is_measured", None) is False and model != ARDUINO:
        del means["pv"]
    if model == TANK:
        del means["obstacle"], means["light"]
    means.pop("ignore", None)
    numbers = {"distance_cm": "distance", "pv": "reported_voltage", "grey": "grey"}
    for name, key in numbers.items():
        value = shown("sensor", key)
        assert (value and float(value)) == means.pop(name, None)
    for group in ("line", "obstacle", "light"):
        sides = ["left", "right"]
        if group == "line":
            sides = ["outer_left", "inner_left", "inner_right", "outer_right"]
        flags = [shown("binary_sensor", f"{group}_{side}") for side in sides]
        expected = ["on" if flag else "off" for flag in means.pop(group, ())]
        assert flags == (expected or [None] * len(sides))
    assert not means


@trials.SEEDED
@given(trials.streams(REPORTS), trials.CUTS)
def test_reports_do_not_depend_on_the_split(stream, cuts):
    whole = protocol.Decoder().feed(stream)
    assert trials.decode_in_pieces(protocol.Decoder(), stream, cuts) == whole
    assert trials.decode_in_pieces(protocol.Decoder(), stream, range(700)) == whole


def test_noise_is_survived_and_not_kept():
    count, kept = trials.fuzz(decoder := protocol.Decoder(), REPORTS)
    assert count > 1000
    assert kept < 30_000
    assert decoder.feed(REPORTS[0])[-1].distance_cm == 42.5
