"""The simulated Alpha 1 against the vectors and the reference."""

from asyncio import sleep

import pytest

from simulator.robots.alpha1 import Alpha1
from tests.simulator.wire import vectors

VECTORS = vectors("alpha1")
ASK, SAY = (
    {vector["what"]: bytes.fromhex(vector["hex"]) for vector in VECTORS[way]}
    for way in ("to_robot", "from_robot")
)
PLAY, MOVE = ASK["play action by bare name"], ASK["move one servo"]
STAND = ASK["move all servos to the standing pose"]
ON_CHARGER = SAY["motion refused because the charger is connected (unrequested)"]


def frame(command, params=b"\0"):
    body = bytes([len(params) + 5, command, *params])
    return b"\xfb\xbf" + body + bytes([sum(body) & 0xFF, 0xED])


@pytest.fixture
async def alpha(plug):
    return plug(Alpha1("Alpha"), "rfcomm")


@pytest.mark.parametrize("vector", VECTORS["to_robot"], ids=lambda v: v["what"])
async def test_every_command_is_answered(alpha, vector):
    robot, wire = alpha
    command = vector["args"]["command"]
    reply = await wire.send(*(bytes([b]) for b in ASK[vector["what"]]), wait=0.03)
    assert (reply[:2], reply[3]) == (b"\xfb\xbf", command)
    assert bool(robot.record.hazards) == (command in (0x0C, 0x10, 0x24, 0x25, 0x26))
    assert not robot.record.violations
    if command == 0x03:
        assert reply == frame(0x03)
        assert robot.playing in vector["args"]["name"]


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        (ASK["handshake"], "handshake reply"),
        (ASK["list actions"], "action list"),
        (ASK["heartbeat"], "heartbeat reply"),
        (ASK["read state"], "state"),
        (ASK["servo LEDs on"], "LED command"),
        (ASK["read firmware version"], "firmware version"),
        (ASK["read hardware version"], "hardware version"),
        (ASK["read battery"], "battery"),
        (MOVE, "one servo moved"),
        (STAND, "all servos moved"),
        (ASK["read all angles (robot goes limp)"], "all angles"),
        (ASK["read one offset"], "one offset"),
        (frame(0x2A, [4]), "servo version"),
        (ASK["read serial number"], "serial number"),
        (ASK["read chip id"], "chip id"),
    ],
)
async def test_replies(alpha, question, answer):
    robot, wire = alpha
    robot.card = dict.fromkeys(("Default", "初始化", "turn left", "walk/back_mid"), 1)
    robot.volume = 255
    robot.joints[2].offset = -6
    robot.joints[4].answers = answer != "servo version"
    robot.joints[5].answers = answer != "all angles"
    (expected,) = (data for what, data in SAY.items() if what.startswith(answer))
    assert await wire.send(question) == expected


async def test_action_pauses_ends_and_stops(alpha):
    robot, wire = alpha
    assert frame(0x31, b"action/default.hts") in await wire.send(PLAY, wait=1)
    await wire.send(ASK["pause"], wait=60)
    assert (robot.playing, robot.moving) == ("turn left", False)
    await wire.send(frame(0x07, [1]))
    assert await wire.send(ASK["read battery"]) == b""
    assert await wire.listen(3) == frame(0x31, b"action/turn left.hts")
    robot.ends_with_path = False
    await wire.send(PLAY)
    stopped = SAY["stop acknowledged (01 is success), then action finished"]
    assert await wire.send(ASK["stop playback"]) == stopped
    assert not robot.moving


async def test_refusals(alpha):
    robot, wire = alpha
    for name in (b"\0", b"forward_mid", "初始化".encode()):
        assert await wire.send(frame(0x03, name)) == frame(0x03, [1])
    robot.drain(5)
    assert await wire.send(PLAY) == (
        SAY["low-voltage alarm (unrequested)"] + SAY["play refused: low battery"]
    )
    robot.plug_charger()
    assert await wire.send(PLAY, STAND) == ON_CHARGER * 2
    assert not robot.moving
    await wire.send(ASK["allow playing while charging"], PLAY)
    assert robot.moving
    robot.remove_card()
    assert (await wire.send(ASK["list actions"])).endswith(frame(0x81, [1]))


async def test_servos_need_their_time(alpha):
    robot, wire = alpha
    assert (await wire.send(ASK["handshake"], MOVE)).endswith(frame(0x22, [3, 3]))
    await sleep(1)
    await wire.send(MOVE, wait=0.2)
    assert robot.angles[2] == pytest.approx(67.5, abs=1)
    await wire.send(STAND, wait=2)
    assert (robot.angles[2], len(robot.record.violations)) == (45, 2)


async def test_limp_only_when_idle(alpha):
    robot, wire = alpha
    release = ASK["power off all servos (robot goes limp)"]
    await wire.send(PLAY, release, wait=2)
    assert not robot.limp
    await wire.send(release)
    assert (len(robot.limp), robot.fallen) == (16, True)
    await wire.send(MOVE)
    assert 3 not in robot.limp


async def test_alarm_rings_daily(alpha):
    robot, wire = alpha
    await wire.send(ASK["set clock"], ASK["set alarm"])
    assert await wire.send(ASK["read alarm"]) == frame(0x0F, ASK["set alarm"][4:-2])
    await sleep(7 * 3600 + 44 * 60)
    assert not robot.played
    await sleep(86_400 + 60)
    assert list(robot.played) == ["Default"] * 2


async def test_bad_frames_and_lost_replies(alpha):
    robot, wire = alpha
    beat = ASK["heartbeat"]
    assert await wire.send(beat[:-2] + b"\0\xed", frame(0xB7), PLAY[:-3], beat) == beat
    robot.lose_next_reply()
    assert await wire.send(PLAY) == b""
    assert robot.moving


@pytest.mark.parametrize(
    "data",
    [
        frame(0x33, b"\x01X"),
        frame(0x09, b"Bob"),
        frame(0x12, b"x"),
        frame(0x27, bytes(32)),
        frame(0x23, [90] * 16 + [100, 0, 100]),
    ],
)
async def test_hazards(alpha, data):
    robot, wire = alpha
    await wire.send(data)
    assert len(robot.record.hazards) == 1
