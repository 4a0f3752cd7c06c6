"""The simulated V2P2's HC-05 port against the vectors and the reference."""

from asyncio import sleep
from itertools import batched

import pytest

from simulator.robots.v2p2 import V2p2Hc05
from tests.simulator.wire import vectors

VECTORS = vectors("balancer_hc05")
HELLO, PHONE, END = map(bytes.fromhex, ("0155100000", "0155100100", "0155000000"))
REPLY = bytes.fromhex("0155110803000000")


def key(letter):
    return b"\x01\xaa" + letter.encode() + b"\0\0"


def frames(stream):
    return [bytes(frame) for frame in batched(stream, 64, strict=True)]


def recorded(what):
    return next(
        bytes.fromhex(v["hex"]) for v in VECTORS["from_robot"] if what in v["what"]
    )


@pytest.fixture
async def idle(plug):
    robot, wire = plug(V2p2Hc05("Balancer"))
    robot.jitter, robot.reset_drops_link, robot.battery_v = False, False, 7.738
    assert await wire.send(HELLO, wait=1.7) == b""
    return robot, wire


@pytest.fixture
async def pc(idle):
    await idle[1].send(HELLO, wait=4.2)
    return idle


async def test_a_pcs_session(idle):
    _, wire = idle
    assert await wire.send(HELLO, wait=0.015) == REPLY
    setup = frames(await wire.listen(4))
    assert len(setup) == 11
    assert (setup[0], setup[-1]) == (recorded("frame 1 of"), recorded("last set-up"))
    data = frames(await wire.listen(1.1))
    assert len(data) in (25, 26)
    still = recorded("standing still")
    for at in (0, 1, 2, 5, 9, 11, *range(13, 20), *range(22, 27), *range(35, 64)):
        assert data[-1][at] == still[at]
    assert REPLY not in await wire.send(HELLO)


async def test_a_phones_session_is_silent_and_outlasts_a_hello(idle):
    robot, wire = idle
    assert await wire.send(PHONE, HELLO, key("f"), wait=5) == REPLY
    assert robot.drive_rev_s == 0.55
    await wire.send(END, key("x"), wait=0.25)
    assert (robot.session, robot.drive_rev_s) == (None, 0.55)
    assert await wire.send(HELLO) == REPLY


async def test_set_up_frames_outlast_their_session_and_leave_the_stream_on(idle):
    _, wire = idle
    await wire.send(HELLO, END, wait=0.6)
    assert frames(await wire.listen(4))[-1][2] == 0x13
    assert (await wire.send(PHONE, wait=0.5))[:10] == REPLY + b"\x01\xab"


@pytest.mark.parametrize(
    "vector",
    [v for v in VECTORS["to_robot"] if v["what"].split()[0] not in ("hello", "stop")],
    ids=lambda vector: vector["hex"],
)
async def test_packets(pc, vector):
    robot, wire = pc
    await wire.send(bytes.fromhex(vector["hex"]), wait=1)
    effects = {
        "wheel speed set to": f"{robot.drive_rev_s} rev/s",
        "of the data frames became": wire.heard[-53:-52].hex(),
        "heading target moved by": f"{robot.heading_units} units",
        "spin rate set to": robot.spin,
        "servo 0 pulse": 1500 + 10 * robot.servo_deg[0],
    }
    for words, value in effects.items():
        if words in vector["evidence"]:
            assert f"{words} {value}" in vector["evidence"]
    assert (robot.session is None) == (vector["what"] == "end the session")
    assert not robot.record.violations


async def test_a_spin_gathers_pace_and_either_key_ends_it(pc):
    robot, wire = pc
    await wire.send(key("F"), key("c"), wait=1)
    # The firmware on a modelled pendulum: 56 to 64 units in the first second.
    assert 56 <= robot.heading_units <= 64
    await wire.send(key("C"))
    assert (robot.spin, robot.drive_rev_s) == (0, 0.44)


async def test_a_key_waits_for_the_session_and_a_second_is_lost(idle):
    robot, wire = idle
    await wire.send(HELLO, key("f"), key("x"), wait=0.1)
    assert not robot.drive_rev_s
    await sleep(0.1)
    assert robot.drive_rev_s == 0.55


@pytest.mark.parametrize("count", [1, 2, 3, 4])
async def test_stray_bytes_never_time_out(pc, count):
    robot, wire = pc
    await wire.send(key("f"), bytes(count), wait=5)
    await wire.send(key("x"))
    assert robot.drive_rev_s
    await wire.send(*[key("x")] * 4)
    assert not robot.drive_rev_s


async def test_stray_bytes_clear_before_a_session(idle):
    _, wire = idle
    assert await wire.send(b"\0", HELLO) == b""
    assert await wire.send(b"\0", HELLO, wait=0.7) == REPLY


@pytest.mark.parametrize(
    "packets", [*([key(k)] for k in "mNETDnSR"), [b"\x01\x55\x02", key("x")]]
)
async def test_hazards(pc, packets):
    robot, wire = pc
    await wire.send(*packets)
    assert len(robot.record.hazards) == 1


@pytest.mark.parametrize(
    "packets", [[key("?")], [key("c"), key("l")], [b"\x01\x55\x02\x09\xff"]]
)
async def test_violations(pc, packets):
    robot, wire = pc
    await wire.send(*packets)
    assert len(robot.record.violations) == 1


async def test_a_fall_freezes_the_effort_and_keeps_the_speed(pc):
    robot, wire = pc
    await wire.send(key("F"))
    robot.knock_over()
    lying = frames(await wire.send(key("c"), b"\x01\x55\x02\x09\x00", wait=1))
    assert len({frame[20:22] for frame in lying}) == 1
    assert (lying[-1][11], robot.moving) == (recorded("fallen")[11], False)
    robot.stand_up()
    standing = frames(await wire.listen(1))
    assert recorded("to balance")[:8] in [frame[:8] for frame in standing]
    assert (standing[-1][11], robot.servo_deg[0]) == (0x7F, 20)


async def test_a_low_battery_takes_seven_frames_a_second_and_refuses_nothing(pc):
    robot, wire = pc
    robot.drain(7.17)
    heard = await wire.send(key("F"), wait=1)
    assert heard.count(recorded("text: low")[:14]) in (7, 8)
    assert robot.drive_rev_s == 0.44
