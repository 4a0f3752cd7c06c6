"""Courses, distances, turns and the head."""

import asyncio
import re

import pytest

from tests.trials import fails, meanwhile, refused, steer
from tests.v2p2.conftest import delay_replies

from .conftest import driven, keys, lose, packet


@pytest.mark.parametrize(
    ("direction", "speed", "letters", "rev_s", "spin"),
    [
        ("forward", 1, "s", 0.34, 0),
        ("forward", 50, "F", 0.44, 0),
        ("backward", 100, "t", -0.44, 0),
        ("left", 100, "fc", 0.55, 1),
        ("right", 50, "FC", 0.44, -1),
        ("spin_left", 100, "c", 0, 1),
        ("spin_right", 10, "C", 0, -1),
    ],
)
async def test_drive(bot, clock, direction, speed, letters, rev_s, spin):
    began = clock.now
    await bot.call("drive", direction=direction, speed=speed, duration=2, wait=False)
    assert (bot.sim.drive_rev_s, bot.sim.spin) == (rev_s, spin)
    await clock.until(lambda: not driven(bot), 3)
    assert clock.now - began == pytest.approx(2, abs=0.04)
    assert keys(bot) == f"{letters}x"
    assert not bot.sim.record.violations


@pytest.mark.parametrize("direction", ["forward", "left", "spin_right"])
async def test_the_shortest_drive_succeeds(bot, direction):
    await bot.call("drive", direction=direction, duration=0.01)
    assert not driven(bot)
    assert not bot.sim.record.violations


@pytest.mark.parametrize(
    ("first", "then"),
    [("spin_left", "backward"), ("forward", "backward"), ("spin_left", "left")],
)
async def test_a_course_with_no_time_for_its_key_still_ends_the_last(bot, first, then):
    old = await meanwhile(bot.call("drive", direction=first, duration=8), 0.01)
    new = await meanwhile(bot.call("drive", direction=then, duration=0.08), 0.045)
    assert keys(bot)[1:] == "x"
    await asyncio.gather(old, new)


async def test_a_course_allows_for_the_stop_of_one_that_it_replaces(bot):
    calls = [
        await meanwhile(bot.call("drive", direction=direction), seconds)
        for direction, seconds in (("left", 0.045), ("spin_left", 0.001), ("left", 0))
    ]
    await asyncio.sleep(0.5)
    assert keys(bot) in ("Fc", "FxFc")
    await asyncio.gather(*calls)


@pytest.mark.parametrize("latency_s", [0.001, 0.1])
async def test_joystick_sends_each_change_once(bot, latency_s):
    delay_replies(bot, latency_s)
    for ahead, right in ((1, 0), (1, 0.5), (1, -0.5), (1, 0), (0, -1), (-1, 0)):
        await steer(bot, ahead, right, 2)
    assert keys(bot) == "fCxfcxfxcxt"
    assert not bot.sim.record.violations


@pytest.mark.parametrize("every_s", [0.06, 0.15])
async def test_a_radio_that_is_served_in_turns(bot, every_s):
    async def serve():
        while True:
            bot.sim.path.stall()
            await asyncio.sleep(every_s)
            bot.sim.path.restore()

    radio = await meanwhile(serve())
    for direction in ("left", "right", "spin_left", "spin_right", "forward"):
        await bot.call("drive", direction=direction, duration=2, wait=False)
        await asyncio.sleep(1)
    await bot.call("drive_distance", distance=20)
    before = bot.sim.heading_deg
    await bot.call("turn", angle=90)
    assert before - bot.sim.heading_deg == pytest.approx(90, abs=10)
    assert not bot.sim.record.violations
    radio.cancel()
    bot.sim.path.restore()


@pytest.mark.parametrize(
    ("direction", "lost", "letters"),
    [("forward", "F", "FF"), ("spin_left", "c", "cxc"), ("right", "C", "FCxFC")],
)
async def test_a_lost_key_is_sent_again(bot, direction, lost, letters):
    lose(bot, lost)
    await bot.call("drive", direction=direction, duration=2, wait=False)
    assert (keys(bot), driven(bot)) == (letters, True)


@pytest.mark.parametrize("duration", [0.1, 5])
async def test_a_drive_that_is_never_heard_fails(bot, duration):
    lose(bot, "F", 99)
    with fails("no_answer"):
        await bot.call("drive", direction="forward", duration=duration)


async def test_a_short_spin_that_is_not_heard_fails(bot):
    bot.sim.jitter = False
    await asyncio.sleep(0.1)
    lose(bot, "c")
    with fails("no_answer"):
        await bot.call("drive", direction="spin_left", duration=0.3)


@pytest.mark.parametrize(
    ("first", "then", "rev_s", "spin"),
    [
        ("left", "forward", 0.44, 0),
        ("spin_left", "spin_right", 0, -1),
        ("backward", "spin_left", 0, 1),
    ],
)
async def test_a_change_of_course_outlasts_a_lost_stop(bot, first, then, rev_s, spin):
    await bot.call("drive", direction=first, duration=5, wait=False)
    await asyncio.sleep(1)
    lose(bot, "x")
    await bot.call("drive", direction=then, duration=5, wait=False)
    await asyncio.sleep(0.8)
    assert (bot.sim.drive_rev_s, bot.sim.spin) == (rev_s, spin)


@pytest.mark.parametrize("runs_ahead", [True, False])
@pytest.mark.parametrize("cm", [10, -30, 250])
async def test_distance(bot, cm, runs_ahead):
    bot.sim.runs_ahead = runs_ahead
    await bot.call("drive_distance", distance=cm, speed=100)
    assert bot.sim.travel_mm == pytest.approx(cm * 10, abs=20)
    assert not bot.sim.moving


async def test_distance_is_counted_through_lost_frames(bot):
    call = await meanwhile(bot.call("drive_distance", distance=40), 2)
    bot.sim.mute = True
    await asyncio.sleep(0.7)
    bot.sim.mute = False
    await call
    assert bot.sim.travel_mm == pytest.approx(400, abs=20)


@pytest.mark.parametrize(("angle", "start"), [(2, 0), (-45, 0), (400, 0), (-90, 32700)])
async def test_turn(bot, angle, start):
    bot.sim.heading_units = start
    before = bot.sim.heading_deg
    await asyncio.sleep(0.5)
    await bot.call("turn", angle=angle)
    assert before - bot.sim.heading_deg == pytest.approx(angle, abs=3)
    assert not driven(bot)
    assert not bot.sim.record.violations


async def test_a_turn_that_was_stopped_late_steps_back(bot):
    lose(bot, "x", 3)
    await bot.call("turn", angle=90)
    assert re.fullmatch("Cx+l+", keys(bot))
    assert bot.sim.heading_deg == pytest.approx(-90, abs=10)


async def test_nothing_is_sent_for_no_way_at_all(bot):
    await bot.call("turn", angle=0.1)
    await bot.call("drive_distance", distance=0.01)
    assert keys(bot) == ""


MOVES = [
    ("drive", {"direction": "forward", "duration": 9}),
    ("drive", {"direction": "spin_left", "duration": 9}),
    ("drive_distance", {"distance": 90}),
    ("turn", {"angle": 720}),
]


@pytest.mark.parametrize(("action", "data"), MOVES)
@pytest.mark.parametrize(
    ("mishap", "key"),
    [("block_wheels", "did_not_arrive"), ("knock_over", "not_balancing")],
)
async def test_a_move_that_cannot_go_on(bot, clock, action, data, mishap, key):
    call = await meanwhile(bot.call(action, **data), 2)
    getattr(bot.sim, mishap)()
    with fails(key):
        await asyncio.wait_for(call, 1.5)
    assert keys(bot).endswith("x")
    assert not driven(bot)


@pytest.mark.parametrize(("action", "data"), MOVES)
@pytest.mark.parametrize("trouble", ["fallen", "low_battery"])
async def test_it_is_refused_what_the_firmware_would_obey(bot, action, data, trouble):
    bot.sim.knock_over() if trouble == "fallen" else bot.sim.drain(7.1)
    await asyncio.sleep(0.6)
    assert bot.state("binary_sensor", trouble) == "on"
    with fails("not_balancing"):
        await bot.call(action, **data)
    assert set(keys(bot)) <= {"x"}


@pytest.mark.parametrize("degrees", [0, -70, 75])
async def test_head(bot, degrees):
    await bot.use("number", "joint_0", "set_value", value=degrees)
    assert bot.sent() == [packet("head tilt", degrees=degrees)]
    assert bot.sim.servo_deg[0] == float(bot.state("number", "joint_0")) == degrees


async def test_a_dragged_head_sends_its_newest_angle(bot):
    slides = [
        await meanwhile(bot.use("number", "joint_0", "set_value", value=degrees))
        for degrees in range(60)
    ]
    await asyncio.gather(*slides)
    assert (keys(bot), bot.sim.servo_deg[0]) == ("^^^", 59)


async def test_the_head_is_unknown_while_it_lies_and_reset_as_it_stands(bot):
    await bot.call("move_servo", servo="head_tilt", angle=5)
    bot.sim.knock_over()
    await asyncio.sleep(0.1)
    assert bot.state("number", "joint_0") == "unknown"
    with fails("not_balancing"):
        await bot.call("move_servo", servo="head_tilt", angle=10)
    bot.sim.stand_up()
    await asyncio.sleep(2)
    assert float(bot.state("number", "joint_0")) == bot.sim.servo_deg[0] == 20


async def test_a_head_move_over_a_dead_path_fails(bot):
    bot.sim.path.black_out()
    with fails("no_answer"):
        await bot.call("move_servo", servo="head_tilt", angle=10)
    assert bot.state("number", "joint_0") == "unknown"


@pytest.mark.parametrize(
    ("key", "action", "data"),
    [
        ("angle_out_of_range", "move_servo", {"servo": 0, "angle": -71}),
        ("unknown_joint", "move_servo", {"servo": "head_pan", "angle": 0}),
        ("not_supported", "play_sound", {"sound": 1}),
    ],
)
async def test_what_the_port_cannot_do(bot, key, action, data):
    await refused(bot, key, action, data)
