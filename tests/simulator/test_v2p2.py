"""The simulated V2P2 against the vectors and the reference."""

from asyncio import sleep

import pytest

from simulator.robots.v2p2 import V2p2
from tests.simulator.wire import vectors

VECTORS = vectors("balancer")
OK, NO = b"OK\n", b"NO\n"


@pytest.fixture
async def v2p2(plug):
    robot, wire = plug(V2p2("Balancer", baudrate=57600))
    robot.jitter = False
    assert await wire.send("GR000\n", wait=1.2) == NO
    return robot, wire


@pytest.mark.parametrize(
    "vector",
    [vector for vector in VECTORS["to_robot"] if "reply_when_balancing" in vector],
    ids=lambda vector: vector["text"].strip(),
)
async def test_commands(v2p2, vector):
    robot, wire = v2p2
    reply = await wire.send(vector["text"], wait=2)
    assert reply == vector["reply_when_balancing"].encode()
    assert bool(robot.record.violations) == ("invalid" in vector["args"])
    pulses = [
        0 if degrees is None else centre + 10 * degrees
        for degrees, centre in zip(
            robot.servo_deg, (1500, 1500, 1400, 1400), strict=True
        )
    ]
    effects = {
        "wheel speed set to": f"{robot.drive_rev_s} rev/s",
        "heading target moved by": f"{robot.heading_units} units",
        "spin rate set to": robot.spin,
        "pulse widths": pulses,
        "tones and volume stored:": [*robot.tones, robot.volume],
    }
    for words, value in effects.items():
        if words in vector["evidence"]:
            assert f"{words} {value}" in vector["evidence"]


@pytest.mark.parametrize(
    "vector",
    [vector for vector in VECTORS["from_robot"] if "port" not in vector],
    ids=lambda vector: vector["what"],
)
async def test_replies(v2p2, vector):
    robot, wire = v2p2
    means = vector["means"]
    if means.get("moved"):
        await wire.send("F+100\n", "X0000\n")
    if speed := {0.65: "F+400\n", -0.4: "F-200\n"}.get(means.get("rev_per_s")):
        await wire.send(speed)
    if means.get("collision"):
        robot.collide()
    robot.lean(78 if "lying" in vector["what"] else means.get("tilt_deg", 0))
    robot.drain(means.get("volts", 7 if "battery low" in vector["what"] else 8))
    robot.autonomous = means.get("auto", False)
    robot.front_mm = means.get("front_mm", means.get("approx_mm"))
    robot.heading_units = means.get("heading_units", 0)
    robot.travel_ticks = means.get("travel_ticks", 0)
    expected = bytes.fromhex(vector.get("hex", "")) or vector["text"].encode()
    assert await wire.send(vector["in_reply_to"]) == expected


async def test_bursts(v2p2):
    robot, wire = v2p2
    await wire.send("F+100\n")
    reply = await wire.send("X0000\nGb000\n")
    assert (reply[:4], len(reply), robot.moving) == (b"NO\nb", 11, True)
    await wire.send("X0000\n")
    await wire.send("T+180\n", wait=60)
    assert (robot.spin, len(robot.record.hazards)) == (1, 1)
    assert await wire.send("F+100\nT+005\n") == OK * 2
    assert robot.drive_rev_s == 0


async def test_only_silence_mends_a_stray_byte(v2p2):
    _, wire = v2p2
    assert await wire.send("\n", *["GR000\n"] * 10) == b""
    await sleep(0.2)
    assert await wire.send("GR", "000\n") == OK
    assert await wire.send("GR000\r\n", wait=0.2) == b""
    assert await wire.send("GR", "000\n", wait=0.11) == b""


@pytest.mark.parametrize(("baudrate", "reply"), [(57600, b""), (115200, b"FV1.2\n")])
async def test_baudrate(plug, baudrate, reply):
    _, wire = plug(V2p2("Balancer"), baudrate=baudrate)
    assert await wire.send("GF000\n") == reply


async def test_no_watchdog_and_a_low_battery(v2p2):
    robot, wire = v2p2
    await wire.send("F+400\n", wait=0.01)
    robot.drain(7.1)
    assert await wire.send("F+100\n", "T+010\n", wait=300) == NO * 2
    assert robot.travel_mm == pytest.approx(90 * 600, rel=0.01)
    assert await wire.send("X0000\n") == OK
    first, second = await wire.send("Gb000\n"), await wire.send("Gb000\n")
    assert (first[1], second[1]) == (0x44, 0x04)
    assert int.from_bytes(second[6:], signed=True) == robot.travel_ticks - 65536


async def test_fall_and_restart(v2p2):
    robot, wire = v2p2
    await wire.send("F+100\n", "T+090\n", "T+090\n", wait=2)
    assert robot.heading_units == 272
    robot.knock_over()
    assert (robot.moving, robot.servo_deg[:2]) == (False, [None, None])
    robot.stand_up()
    await sleep(0.9)
    assert robot.mode == 0
    await sleep(0.3)
    assert await wire.send("Gb000\n") == bytes.fromhex("62427f0000ff0000")


async def test_autonomous_sets_off_again(v2p2):
    robot, wire = v2p2
    robot.set_autonomous()
    assert (await wire.send("X0000\n"), robot.moving) == (OK, False)
    await sleep(0.1)
    assert robot.moving


async def test_servo_memory_and_a_lost_reply(v2p2):
    robot, wire = v2p2
    robot.lose_next_reply()
    assert await wire.send("M0+99\n", "D0-90\n", "D2+50\n", "D2+50\n") == OK * 3
    assert robot.servo_deg == [75, 0, 5, None]
