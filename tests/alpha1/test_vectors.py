"""Every wire example is sent, encoded or left out for a stated reason."""

import asyncio
from datetime import UTC, datetime

from hypothesis import given
import pytest

from custom_components.hobby_robots.robotkit.motion import JointMove
from custom_components.hobby_robots.robotkit.robots.alpha1 import protocol
from custom_components.hobby_robots.robotkit.robots.alpha1.protocol import Cmd
from homeassistant.helpers import device_registry as dr
from tests import trials
from tests.trials import fails, meanwhile, sent, wire

from .conftest import STANDING, animation, hazards

VECTORS = trials.vectors("alpha1")
COMMANDS = {vector["what"]: wire(vector) for vector in VECTORS["to_robot"]}
REPORTS = {vector["what"]: vector for vector in VECTORS["from_robot"]}
FRAMES = [wire(vector) for vector in VECTORS["from_robot"]]


def call(action, **data):
    return lambda bot: bot.call(action, **data)


def use(*door, **data):
    return lambda bot: bot.use(*door, **data)


def joint_move(positions, duration_s):
    """Send a frame of a routine, which another follows."""

    def send(bot):
        joints = bot.entry.runtime_data.robot.can.joints
        return joints.send(JointMove(positions, duration_s, followed=True))

    return send


def sync_clock(bot):
    then = datetime(2025, 12, 31, 23, 45, 30, tzinfo=UTC)
    bot.entry.runtime_data.robot.local_time = lambda: then
    return bot.use("button", "sync_clock", "press")


ON_CONNECTING = {
    "handshake",
    "list actions",
    "heartbeat",
    "read state",
    "read firmware version",
    "read battery",
    "read hardware version",
    "read serial number",
    "read chip id",
    "stop playback",
}
HARMLESS = {
    "read alarm": call("read_alarm"),
    "play action by bare name": call("play_animation", animation="Turn Left"),
    "play action by path": call("drive", direction="forward"),
    "play action with a Chinese name (GBK)": use(
        "button", animation("初始化"), "press"
    ),
    "mute": use("switch", "mute", "turn_on"),
    "pause": use("button", "pause", "press"),
    "set volume": use("number", "volume", "set_value", value=127),
    "servo LEDs on": use("light", "servo_lights", "turn_on"),
    "set clock": sync_clock,
    "move all servos to the standing pose": joint_move(
        dict(enumerate(STANDING, 1)), 1.2
    ),
    "read one offset": call("read_offsets", servos=2),
    "read one servo version": call("read_servo_versions", servos=1),
    "allow playing while charging": use("switch", "play_while_charging", "turn_on"),
}
HAZARDOUS = {
    "power off all servos (robot goes limp)": call("release_servos", confirm=True),
    "read all angles (robot goes limp)": call("read_angles", confirm=True),
    "read one angle (that servo goes limp)": call(
        "read_angles", servos=1, confirm=True
    ),
    "set one offset": call("write_offsets", offsets={4: -3}, confirm=True),
    "set alarm": call("set_alarm", time="07:30", animation="Default", daily=True),
}
# No move of ours has this hold.
ENCODED = {"move one servo": protocol.move_one(3, 45, 400, 320)}
NEVER_SENT = {
    "skip the reset pose before actions": "undocumented, and a lost link leaves it set"
}


def test_every_command_is_accounted_for():
    known = [*ON_CONNECTING, *HARMLESS, *HAZARDOUS, *ENCODED, *NEVER_SENT]
    assert sorted(vector["what"] for vector in VECTORS["to_robot"]) == sorted(known)
    assert all(COMMANDS[what] == frame for what, frame in ENCODED.items())


async def test_connecting_polling_and_unloading_send_nothing_else(house, hass):
    bot = await house.add("alpha1")
    await asyncio.sleep(100)
    assert await hass.config_entries.async_unload(bot.entry.entry_id)
    assert set(bot.sent()) == {COMMANDS[what] for what in ON_CONNECTING}
    assert bot.sent().count(COMMANDS["handshake"]) == 1


@pytest.mark.parametrize("what", HARMLESS | HAZARDOUS)
async def test_command(bot, what):
    await (HARMLESS | HAZARDOUS)[what](bot)
    assert sent(bot).count(COMMANDS[what]) == 1
    assert len(hazards(bot)) == (what in HAZARDOUS)


def shown(platform, key):
    return lambda bot: bot.state(platform, key)


def device(fact):
    return lambda bot: getattr(dr.async_get(bot.hass).async_get(bot.device_id), fact)


# Reports that need no request, and what each must put on show.
SHOWN = {
    "state: five frames": [
        (shown("switch", "mute"), "off"),
        (shown("binary_sensor", "paused"), "off"),
        (shown("number", "volume"), "255"),
        (shown("light", "servo_lights"), "on"),
        (shown("binary_sensor", "card"), "on"),
    ],
    "LED command ack, then an unrequested state frame": [
        (shown("light", "servo_lights"), "on")
    ],
    "firmware version": [(device("sw_version"), "2016070416")],
    "hardware version": [(device("hw_version"), "Alpha1_V2.0")],
    "serial number: selector 00, then text": [
        (device("serial_number"), "A1S0000000001")
    ],
    "battery (an ED byte inside the payload)": [
        (shown("sensor", "voltage"), "7.92"),
        (shown("sensor", "battery"), "62"),
        (shown("binary_sensor", "charging"), "off"),
    ],
    "low-voltage alarm (unrequested)": [(shown("binary_sensor", "low_battery"), "on")],
}
# Replies, the call that each answers, and its response or its error.
ANSWERS = {
    "play refused: low battery": (
        call("play_animation", animation="Default"),
        "battery_too_low",
    ),
    "motion refused because the charger is connected (unrequested)": (
        call("play_animation", animation="Default"),
        "on_charger",
    ),
    "stop acknowledged (01 is success), then action finished": (call("stop"), None),
    "one servo moved": (call("move_servo", servo=3, angle=45), None),
    "all servos moved": (use("button", "stand", "press"), None),
    "alarm": (
        call("read_alarm"),
        {"enabled": True, "daily": False, "time": "06:05:00", "animation": "Default"},
    ),
    "one offset": (
        call("read_offsets", servos=2),
        {"offsets": {"right_shoulder_roll": -6}},
    ),
    "servo version: no reply from the servo": (
        call("read_servo_versions", servos=4),
        {"versions": {"left_shoulder_pitch": None}},
    ),
}
DECODED = {
    "handshake reply": lambda r: {"name": protocol.as_text(r[0].params)},
    "heartbeat reply": lambda r: {"heartbeat": r[0].cmd is Cmd.HEARTBEAT},
    "chip id (binary)": lambda r: {"uid_hex": r[0].params.hex()},
    "all angles, servo 5 silent": lambda r: {"angles": protocol.angles(r[0].params)},
    "action list: ack, three names, end": lambda r: {
        "actions": [protocol.as_text(name.params) for name in r[1:-1]],
        "ok": r[-1] == protocol.Report(Cmd.LIST_END, b"\0"),
    },
}


def test_every_report_is_accounted_for():
    known = sorted([*SHOWN, *ANSWERS, *DECODED])
    assert sorted(vector["what"] for vector in VECTORS["from_robot"]) == known


@pytest.mark.parametrize("what", DECODED)
def test_report_is_decoded(what):
    reports = protocol.Decoder().feed(wire(REPORTS[what]))
    assert DECODED[what](reports) == REPORTS[what]["means"]


@pytest.mark.parametrize("what", SHOWN)
async def test_report_is_shown(house, what):
    bot = await house.add("alpha1", powered=False)
    sim = bot.sim
    sim.firmware = sim.hardware = sim.serial_number = "other"
    sim.sound_on = sim.leds_on = sim.card_inserted = False
    sim.charging = True
    sim.power_on()
    await asyncio.sleep(3)
    await bot.use("button", "pause", "press")
    await asyncio.sleep(1)
    assert all(read(bot) != value for read, value in SHOWN[what])
    sim.send(wire(REPORTS[what]))
    await asyncio.sleep(0.6)
    assert [read(bot) for read, _ in SHOWN[what]] == [v for _, v in SHOWN[what]]


@pytest.mark.parametrize("what", ANSWERS)
async def test_report_answers(bot, what):
    ask, outcome = ANSWERS[what]
    bot.sim.lose_next_reply()
    asked = await meanwhile(ask(bot), 0.1)
    assert not asked.done()
    bot.sim.send(wire(REPORTS[what]))
    if isinstance(outcome, str):
        with fails(outcome):
            await asked
    else:
        assert await asyncio.wait_for(asked, 1.1) == (
            outcome and {bot.device_id: outcome}
        )


@trials.SEEDED
@given(trials.streams(FRAMES), trials.CUTS)
def test_reports_do_not_depend_on_the_split(stream, cuts):
    whole = protocol.Decoder().feed(stream)
    assert trials.decode_in_pieces(protocol.Decoder(), stream, cuts) == whole
    assert trials.decode_in_pieces(protocol.Decoder(), stream, range(700)) == whole


def test_noise_is_survived_and_not_kept():
    count, kept = trials.fuzz(decoder := protocol.Decoder(), FRAMES)
    assert count > 1000
    assert kept < 30_000
    assert decoder.feed(FRAMES[0])[-1].params == b"Alpha1_E983"
