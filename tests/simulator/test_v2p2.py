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
        await wire.send("F+100\n", "X0000\n", wait=5)
    if speed := {0.65: "F+400\n", -0.4: "F-200\n"}.get(means.get("rev_per_s")):
        await wire.send(speed, wait=3)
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
    await sleep(5)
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
    assert (await wire.send("X0000\n"), robot.drive_rev_s) == (OK, 0)
    await sleep(0.1)
    assert robot.drive_rev_s


async def test_servo_memory_and_a_lost_reply(v2p2):
    robot, wire = v2p2
    robot.lose_next_reply()
    assert await wire.send("M0+99\n", "D0-90\n", "D2+50\n", "D2+50\n") == OK * 3
    assert robot.servo_deg == [75, 0, 5, None]


@pytest.mark.parametrize("baudrate", [57600, 115200])
async def test_a_stop_that_is_third_in_a_burst_is_dropped(v2p2, baudrate):
    robot, wire = v2p2
    robot.baudrate = baudrate
    assert await wire.send("F+200\nF+200\nX0000\n", wait=5) == OK * 2
    assert robot.drive_rev_s == 0.44


async def test_writes_at_one_instant_are_a_burst(v2p2):
    robot, wire = v2p2
    for command in (b"F+200\n", b"F+200\n", b"X0000\n"):
        robot.receive(command)
    assert (await wire.listen(1), robot.drive_rev_s) == (OK * 2, 0.44)


async def test_a_fast_burst_may_lose_both_commands(v2p2):
    robot, wire = v2p2
    robot.baudrate, robot.tick_phase = 115200, None
    replies = {await wire.send("X0000\nX0000\n", wait=0.3) for _ in range(20)}
    assert replies == {b"", OK * 2}


async def test_a_long_burst_overflows_the_buffer(v2p2):
    robot, wire = v2p2
    robot.baudrate = 115200
    await wire.send("F+100\n")
    reply = await wire.send("Gb000\nGb000\nX0000\nX0000\nX0000\n", wait=0.3)
    assert (len(reply), robot.drive_rev_s) == (8, 0.34)


@pytest.mark.parametrize("sign", ["+", "-"])
@pytest.mark.parametrize(("speed", "mm"), [(1, 37), (2, 42), (3, 48), (4, 52)])
async def test_a_stop_runs_out(v2p2, sign, speed, mm):
    robot, wire = v2p2
    mm = int(f"{sign}{mm}")
    await wire.send(f"F{sign}{speed}00\n", wait=3)
    start = robot.travel_mm
    await wire.send("X0000\n", "Gb000\n", wait=0.01)
    assert (robot.wheels, robot.moving, robot.running_out) == ((0, 0), True, True)
    assert robot.run_out_mm == pytest.approx(mm, abs=3)
    assert (await wire.send("GV000\n", wait=0.1))[:4] != b"V+00"
    assert (await wire.send("Gb000\n", wait=2))[1] == 0x42
    # The last millimetres are too slow for either the speed or the moved bit.
    await wire.send("Gb000\n")
    assert (await wire.send("GV000\n", "Gb000\n"))[:7] == b"V+00\nb\x02"
    assert robot.running_out
    await sleep(2)
    assert not robot.moving
    assert robot.travel_mm - start == pytest.approx(mm, abs=1.5)


async def test_a_drive_waits_for_the_last_tick_of_a_run_out(v2p2):
    robot, wire = v2p2
    await wire.send("F+100\n", "X0000\n", wait=2.9)
    start = robot.travel_ticks
    await wire.send("F+400\n", wait=0.6)
    assert robot.travel_ticks == start
    await sleep(1)
    assert robot.travel_ticks > start + 20


@pytest.mark.parametrize(("seconds", "low", "high"), [(2, 50, 130), (600, 275, 280)])
async def test_blocked_wheels_lunge_when_freed(v2p2, seconds, low, high):
    robot, wire = v2p2
    robot.block_wheels()
    await wire.send("F+200\n", wait=seconds)
    await wire.send("X0000\n", wait=10)
    assert await wire.send("GV000\n", "Gb000\n") == b"V+00\nb\x02\x7f\0\0\xff\0\0"
    assert not robot.moving
    robot.block_wheels(False)
    assert robot.running_out
    await sleep(5)
    assert not robot.moving
    assert low < robot.travel_mm < high


@pytest.mark.parametrize("stopped", [False, True])
async def test_a_stop_keeps_the_overshoot_of_a_turn(v2p2, stopped):
    robot, wire = v2p2
    await wire.send("T+090\n")
    for _ in range(300):
        await sleep(0.01)
        if stopped and robot.heading_units > 140:
            await wire.send("X0000\n", wait=3)
            break
    assert not robot.moving
    assert robot.heading_units > 140 if stopped else robot.heading_units == 136


@pytest.mark.parametrize(
    ("slots", "heard"),
    [
        (2, [1, 2, 6, 7, 8, 9]),
        (3, [1, 2, 3, 7, 8, 9]),
        (4, [1, 2, 3, 4, 5, 6, 7, 8, 9]),
    ],
)
async def test_tone_slots(v2p2, slots, heard):
    robot, wire = v2p2
    await sleep(1)
    await wire.send("S1235\n", "S4565\n", "S7895\n", wait=slots * 700 / 6000)
    await sleep(1)
    assert robot.heard_tones == heard


async def test_a_muted_tune_is_not_heard(v2p2):
    robot, wire = v2p2
    await wire.send("S1230\n", wait=1)
    assert (robot.tones, robot.heard_tones) == ([1, 2, 3], [])


async def test_a_collision_ends_roaming_and_a_fall_does_not(v2p2):
    robot, _ = v2p2
    robot.set_autonomous()
    robot.knock_over()
    assert (robot.autonomous, robot.moving) == (True, False)
    robot.stand_up()
    await sleep(3)
    assert robot.drive_rev_s > 0
    robot.collide()
    await sleep(0.75)
    assert robot.drive_rev_s < 0
    await sleep(6)
    assert (robot.autonomous, robot.moving) == (False, False)


@pytest.mark.parametrize(
    ("speed", "mm_s", "mm"), [(1, 61, 25), (2, 90, 32), (3, 126, 43), (4, 162, 55)]
)
async def test_a_body_that_runs_ahead_is_faster(v2p2, speed, mm_s, mm):
    robot, wire = v2p2
    robot.runs_ahead = True
    await wire.send(f"F+{speed}00\n", wait=3)
    start = robot.travel_mm
    await sleep(10)
    stopped = robot.travel_mm
    await wire.send("X0000\n", wait=5)
    assert (stopped - start) / 10 == pytest.approx(mm_s, rel=0.03)
    assert robot.travel_mm - stopped == pytest.approx(mm, abs=3)


async def test_the_readings_sway_while_it_stands(v2p2):
    robot, wire = v2p2
    robot.jitter = True
    statuses = [await wire.send("Gb000\n", wait=0.1) for _ in range(30)]
    travels = [int.from_bytes(status[6:], signed=True) for status in statuses]
    speeds = [int((await wire.send("GV000\n", wait=0.1))[1:]) for _ in range(30)]
    assert (min(travels), max(travels)) == (-7, 7)
    assert min(speeds) < -1 < 1 < max(speeds)
    assert {status[1] for status in statuses} == {0x02}
    assert (robot.moving, robot.travel_mm) == (False, 0)


async def test_the_moved_bit_is_late_and_blind_to_spins(v2p2):
    _, wire = v2p2
    await wire.send("T+200\n", "X0000\n", wait=2)
    await wire.send("F+200\n", wait=0.4)
    assert (await wire.send("Gb000\n", wait=3))[1] == 0x02
    await wire.send("X0000\n", "Gb000\n", wait=0.4)
    assert (await wire.send("Gb000\n"))[1] == 0x42


async def test_blocked_wheels_keep_their_last_speed_reading(v2p2):
    robot, wire = v2p2
    await wire.send("F+200\n", wait=3)
    robot.block_wheels()
    await sleep(3)
    assert await wire.send("GV000\n") == b"V+08\n"


async def test_a_turn_is_much_faster_than_a_spin(v2p2):
    robot, wire = v2p2
    await wire.send("T+090\n", wait=0.39)
    assert robot.heading_units == pytest.approx(156, abs=2)
    await sleep(0.4)
    assert (robot.heading_units, robot.moving) == (136, False)
    await wire.send("T-100\n", wait=10)
    assert robot.heading_units == pytest.approx(136 - 923, abs=1)


async def test_the_battery_alarm_drowns_a_tune(v2p2):
    robot, wire = v2p2
    robot.drain(7)
    await wire.send("S1395\n", wait=600)
    assert robot.heard_tones == []
