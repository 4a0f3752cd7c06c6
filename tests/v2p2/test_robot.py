"""Driving, turning, servos, tones and readings."""

import asyncio

import pytest

from homeassistant.helpers import device_registry as dr
from tests.trials import fails, meanwhile, probed, refused, reload, steer

from .conftest import delay_replies, driven, orders


@pytest.mark.parametrize("connection", ["serial", "ble"])
@pytest.mark.parametrize(
    ("direction", "speed", "rev_s", "spin"),
    [
        ("forward", 1, 0.34, 0),
        ("backward", 75, -0.55, 0),
        ("left", 100, 0.65, 1),
        ("right", 50, 0.44, -1),
        ("spin_left", 100, 0, 2),
        ("spin_right", 50, 0, -1),
    ],
)
async def test_drive(bot, clock, direction, speed, rev_s, spin):
    await bot.call("drive", direction=direction, speed=speed, duration=2, wait=False)
    assert (bot.sim.drive_rev_s, bot.sim.spin) == (rev_s, spin)
    assert await clock.until(lambda: not driven(bot)) == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("latency_s", [0.001, 0.3, 0.6])
async def test_joystick_sends_each_change_once(bot, clock, latency_s):
    delay_replies(bot, latency_s)
    for ahead, right in ((1, 0.5), (1, 0), (0, -1), (-0.5, 0)):
        await steer(bot, ahead, right, 3)
    assert orders(bot) == [
        "F+400",
        "T-100",
        "T+000",
        "X0000",
        "T+200",
        "F-200",
        "T+000",
    ]
    assert await clock.until(lambda: not driven(bot)) < 0.55 + latency_s


@pytest.mark.parametrize(("cm", "start"), [(30, 0), (-30, 0), (50, 32700), (1000, 0)])
async def test_distance_is_counted_across_the_wrap(bot, cm, start):
    bot.sim.travel_ticks = start
    before = bot.sim.travel_mm
    await bot.call("drive_distance", distance=cm, speed=100)
    assert bot.sim.travel_mm - before == pytest.approx(cm * 10, abs=10)
    assert not bot.sim.moving


@pytest.mark.parametrize(
    ("angle", "frames"),
    [
        (1, ["T-001"]),
        (-99, ["T+099"]),
        (100, ["T-090", "T-010"]),
        (-360, ["T+090"] * 4),
    ],
)
async def test_turn_is_split_below_a_hundred(bot, angle, frames):
    await bot.call("turn", angle=angle)
    assert orders(bot) == [*frames, "X0000"]
    assert bot.sim.heading_deg == pytest.approx(-angle, abs=3)


async def test_nothing_to_do_sends_nothing(bot):
    await bot.call("turn", angle=0.2)
    await bot.call("drive_distance", distance=0)
    assert orders(bot) == []


async def test_turn_after_a_spin_stops_first(bot):
    await bot.call("drive", direction="spin_left", duration=9, wait=False)
    await bot.call("turn", angle=20)
    assert orders(bot) == ["T+100", "X0000", "T-020", "X0000"]


async def test_lost_link_leaves_little_of_a_long_turn(bot):
    await bot.call("turn", angle=3600, wait=False)
    await asyncio.sleep(0.5)
    await bot.bridge.stop()
    assert -180 < bot.sim.heading_deg < -90
    await asyncio.sleep(60)
    assert bot.sim.heading_deg == pytest.approx(-270, abs=1)


@pytest.mark.parametrize(
    ("action", "data"), [("turn", {"angle": 45}), ("drive_distance", {"distance": 9})]
)
async def test_blocked_wheels_fail(bot, action, data):
    bot.sim.block_wheels()
    with fails("did_not_arrive"):
        await bot.call(action, **data)
    assert not bot.sim.moving


async def test_turn_that_rests_just_short_has_arrived(bot, clock):
    turn = await meanwhile(bot.call("turn", angle=-45))
    await clock.until(lambda: bot.sim.heading_deg > 41)
    bot.sim.block_wheels()
    assert await clock.until(turn.done) < 0.8
    await turn


async def test_fall_ends_a_drive_and_frees_the_servos(bot):
    await bot.use("number", "joint_1", "set_value", value=30)
    drive = await meanwhile(bot.call("drive", direction="forward", duration=9), 1)
    bot.sim.knock_over()
    with fails("not_balancing"):
        await drive
    await asyncio.sleep(0.6)
    assert bot.state("binary_sensor", "fallen") == "on"
    assert bot.state("number", "joint_1") == "unknown"
    with fails("not_balancing"):
        await bot.call("drive", direction="forward")
    bot.sim.stand_up()
    await asyncio.sleep(3)
    assert (bot.state("binary_sensor", "fallen"), bot.sim.moving) == ("off", False)


async def test_low_battery_refuses_motion_and_keeps_the_servos(bot):
    assert [bot.state("sensor", key) for key in ("voltage", "battery")] == [
        "7.83",
        "62",
    ]
    await bot.use("number", "joint_0", "set_value", value=-20)
    bot.sim.drain(7.03)
    await asyncio.sleep(200)
    assert [bot.state("sensor", key) for key in ("voltage", "battery")] == ["7.03", "0"]
    assert bot.state("binary_sensor", "low_battery") == "on"
    assert float(bot.state("number", "joint_0")) == -20
    with fails("not_balancing"):
        await bot.call("turn", angle=10)


async def test_roaming_robot_is_not_said_to_be_stopped(bot):
    bot.sim.set_autonomous()
    await asyncio.sleep(1)
    for work in (bot.call("stop"), bot.call("drive", direction="backward")):
        with fails("autonomous"):
            await work
    assert set(orders(bot)) == {"X0000"}


async def test_readings(bot, hass):
    bot.sim.front_mm = 150
    await bot.call("drive", direction="forward", speed=100, duration=3, wait=False)
    await asyncio.sleep(2)
    assert float(bot.state("sensor", "speed")) == 90
    assert float(bot.state("sensor", "distance")) == 15
    bot.sim.front_mm = None
    await asyncio.sleep(3)
    assert float(bot.state("sensor", "speed")) == 0
    # 27 cm at full speed, less the time to gather it, and with the run-out.
    assert float(bot.state("sensor", "travel")) == pytest.approx(29.4, abs=0.3)
    assert bot.state("sensor", "distance") == "unknown"
    assert dr.async_get(hass).async_get(bot.device_id).sw_version == "V1.2"


async def test_only_a_fresh_collision_is_an_event(bot):
    await bot.use("switch", "connection", "turn_off")
    bot.sim.collide()
    await bot.use("switch", "connection", "turn_on")
    await asyncio.sleep(3)
    assert bot.state("event", "collision") == "unknown"
    bot.sim.collide()
    await asyncio.sleep(0.6)
    assert bot.attributes("event", "collision")["event_type"] == "collided"


async def test_servos_move_while_it_drives(bot):
    await bot.call("drive", direction="forward", duration=9, wait=False)
    await bot.call("move_servos", angles={"head_pan": -75, "head_tilt": 5, 2: 1})
    assert bot.sim.servo_deg == [5, -75, 1, None]
    assert bot.sim.moving


@pytest.mark.parametrize("phase_s", [0, 0.03, 0.06, 0.09])
@pytest.mark.parametrize(
    ("calls", "pause"),
    [
        ([[1, 2, 3, 4, 5, 6, 7, 8, 9]], 0),
        ([[1, 2, 3, 4, 5, 6, 7, 8, 9]], 0.03),
        ([[1], [2, 3], [4, 5, 6, 7], [8, 9]], 0),
    ],
)
async def test_every_tone_sounds(bot, calls, pause, phase_s):
    await asyncio.sleep(phase_s)
    for tones in calls:
        await bot.call("play_sound", sound=tones, pause=pause)
    await asyncio.sleep(1)
    assert bot.sim.heard_tones == [1, 2, 3, 4, 5, 6, 7, 8, 9]


async def test_tunes_wait_for_each_other_and_end_at_a_stop(bot):
    await bot.use("number", "volume", "set_value", value=2)
    await reload(bot)
    await bot.until_connected()
    bot.clear()
    await bot.call("play_sound", sound=[1, 2], repeat=2)
    first, second = (at for at, data in bot.sent_at() if data[:1] == b"S")
    assert second - first >= 4 * 0.117
    tune = await meanwhile(bot.call("play_sound", sound=[8, 9, 7], pause=1), 1.5)
    await bot.call("stop")
    await tune
    assert orders(bot) == ["S1212", "S2002", "S8002", "S9002", "X0000"]


@pytest.mark.parametrize(
    ("key", "action", "data"),
    [
        ("angle_out_of_range", "move_servo", {"servo": 0, "angle": 76}),
        ("unknown_joint", "move_servo", {"servo": 3, "angle": 0}),
        ("unknown_sound", "play_sound", {"sound": [1, 0]}),
        ("out_of_range", "turn", {"angle": 4000}),
        ("out_of_range", "drive_distance", {"distance": 5, "speed": 0}),
        ("not_supported", "play_animation", {"animation": 1}),
    ],
)
async def test_bad_input(bot, key, action, data):
    await refused(bot, key, action, data)


async def test_probe_tells_the_baud_rates_apart(house):
    bot = await house.place("v2p2", pty=True)
    with pytest.raises(Exception, match="no_answer"):
        await probed(bot, 57600)
    bot.clear()
    assert await probed(bot, 115200)
    assert bot.sent() == [b"GF000\n", b"Gb000\n"]
