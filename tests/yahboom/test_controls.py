"""The entities, the lamp, horn, fan, servos and camera, and the readings."""

import asyncio

import pytest

from homeassistant.helpers import issue_registry as ir
from simulator.robots import MODELS as SIMULATORS
from tests.trials import meanwhile, probed, refused, reload, sent

from .conftest import (
    ARDUINO,
    ARM,
    DARK,
    MODELS,
    PI,
    POSE,
    PYTHON,
    STOP,
    TANK,
    choose,
    without_steps,
)

ARM_FRAME = b"$4WD,ServoJ190,J290,J390,J490,J590,J690#"


@pytest.mark.parametrize(
    ("model", "sensors", "buttons", "modes"),
    [
        (ARDUINO, ["grey", "reported_voltage"], ["toggle_fan"], 6),
        (PI, [], ["level_camera", "toggle_fan"], 6),
        (TANK, [], ["level_camera"], 4),
        (PYTHON, [], ["toggle_fan"], 0),
    ],
)
async def test_only_what_the_firmware_has(car, model, sensors, buttons, modes):
    bot = await car(model, connection="serial")
    assert set(bot.keys("sensor")) == {"distance", "playing", *sensors}
    built_in = [f"built_in_{name}" for name in ("dance", "spin", "wiggle")]
    assert bot.keys("button") == sorted(["horn", "stop", *built_in, *buttons])
    assert bot.keys("number") == ["joint_0"]
    assert len(bot.keys("binary_sensor")) == (6 if model == TANK else 10)
    options = bot.keys("select") and bot.attributes("select", "mode")["options"]
    assert len(options) == modes


@pytest.mark.parametrize("model", MODELS)
async def test_lamp_horn_servo_and_readings(car, model):
    bot = await car(model)
    await bot.use("light", "lamp", "turn_on", rgb_color=(255, 0, 0))
    await bot.use("button", "horn", "press")
    await bot.call("play_sound", sound=["horn", 1], repeat=2, pause=0.2)
    await bot.use("number", "joint_0", "set_value", value=30)
    bot.sim.distance_cm, bot.sim.line = 57, (True, False, False, False)
    await asyncio.sleep(9)
    assert (bot.sim.lamp, bot.state("light", "lamp")) == ((255, 0, 0), "on")
    assert bot.sim.honks == 5
    degrees = 36 if model == PYTHON else 30
    assert bot.sim.front_servo_deg == 180 - degrees
    assert float(bot.state("number", "joint_0")) == degrees
    assert float(bot.state("sensor", "distance")) == 57
    assert bot.state("binary_sensor", "line_outer_left") == "on"
    await bot.use("light", "lamp", "turn_off")
    assert bot.sim.lamp == (0, 0, 0)


@pytest.mark.parametrize(
    ("asked", "reached"), [(92, 90), (98, 90), (100, 108), (8, 0), (172, 180)]
)
async def test_python_servo_takes_the_nearest_step_and_shows_it(car, asked, reached):
    bot = await car(PYTHON)
    await bot.use("number", "joint_0", "set_value", value=asked)
    assert 180 - bot.sim.front_servo_deg == reached
    assert float(bot.state("number", "joint_0")) == reached


@pytest.mark.parametrize(
    ("model", "mode", "group", "others", "seen", "shown"),
    [
        (ARDUINO, "light_seeking", "light", "obstacle", (True, False), ["on", "off"]),
        (PI, "light_seeking", "light", "obstacle", (True, False), ["on", "off"]),
        (ARDUINO, "following", "obstacle", "light", (True, False), ["on", "off"]),
        (PI, "following", "obstacle", "light", (True, True), ["on", "on"]),
        # Each turn of its loop then takes 0.2 s, and a report is 100,000 turns away.
        (PI, "following", "obstacle", "light", (True, False), ["unknown"] * 2),
    ],
)
async def test_modes_report_one_group(car, model, mode, group, others, seen, shown):
    bot = await car(model)
    setattr(bot.sim, group, seen)
    await choose(bot, mode)
    await asyncio.sleep(13)
    sides = (f"{group}_left", f"{group}_right")
    assert [bot.state("binary_sensor", side) for side in sides] == shown
    assert bot.state("binary_sensor", f"{others}_left") == "unknown"
    assert bot.state("sensor", "distance") == "unknown"


@pytest.mark.parametrize("model", [ARDUINO, PI, PYTHON])
async def test_fan_toggles_and_silence_is_not_absence(car, model):
    bot = await car(model)
    await bot.use("button", "toggle_fan", "press")
    await asyncio.sleep(120)
    assert bot.sim.fan
    assert bot.connected
    assert (bot.state("sensor", "distance") == "unknown") == (model == ARDUINO)
    await bot.use("button", "toggle_fan", "press")
    assert not bot.sim.fan


@pytest.mark.parametrize("stall_s", [0, 2.5])
async def test_report_that_crosses_the_fans_frame_does_not_fail_drives(car, stall_s):
    bot = await car(ARDUINO, connection="serial", known=True)
    bot.sim.distance_cm = 400
    bot.sim.report_in(0)
    bot.sim.path.stall()
    await asyncio.sleep(0.001)
    fan = await meanwhile(bot.use("button", "toggle_fan", "press"), stall_s)
    bot.sim.path.restore()
    await asyncio.gather(fan, asyncio.sleep(10))
    assert bot.sim.fan
    await bot.call("drive", direction="forward")
    assert bot.sim.pose[0] > 10


@pytest.mark.parametrize(
    ("model", "at_once"),
    [(ARDUINO, {"fan"}), (PI, {"fan", "lamp"}), (PYTHON, {"servo"})],
)
async def test_what_would_delay_a_stop_waits_for_it(car, clock, model, at_once):
    bot = await car(model)
    await bot.call("drive", direction="forward", duration=3, wait=False)
    calls = {
        "fan": await meanwhile(bot.use("button", "toggle_fan", "press")),
        "lamp": await meanwhile(bot.use("light", "lamp", "turn_on")),
        "horn": await meanwhile(bot.use("button", "horn", "press")),
        "servo": await meanwhile(bot.use("number", "joint_0", "set_value", value=9), 2),
    }
    # A lamp's call returns at once, whether or not its colour has to wait.
    assert {name for name, call in calls.items() if call.done()} == at_once | {"lamp"}
    assert any(bot.sim.lamp) == ("lamp" in at_once)
    assert bot.sim.wheels == (1, 1)
    assert await clock.until(lambda: not bot.sim.moving) < 1.01
    await asyncio.gather(*calls.values())
    assert bot.sim.wheels == (0, 0)
    degrees = 180 if model == PYTHON else 171
    assert (bot.sim.fan, bot.sim.honks, bot.sim.front_servo_deg) == (True, 1, degrees)
    await clock.until(lambda: bot.sim.lamp == (255, 255, 255), 1)


async def test_drive_does_not_push_out_a_servo_move_that_waits_for_a_report(car):
    bot = await car(PYTHON, known=True)
    bot.sim.distance_cm = 400
    bot.sim.report_in(0)
    await asyncio.sleep(0.001)
    servo = await meanwhile(bot.call("move_servo", servo=0, angle=108))
    await bot.call("drive", direction="forward")
    await servo
    assert bot.sim.front_servo_deg == 72


async def test_stop_ends_the_horn_and_withdraws_a_servo_move(car):
    bot = await car(ARDUINO)
    horn = await meanwhile(bot.call("play_sound", sound="horn", repeat=50), 0.5)
    servo = await meanwhile(bot.call("move_servo", servo=0, angle=0))
    await bot.use("button", "stop", "press")
    await asyncio.gather(horn, servo, asyncio.sleep(5))
    assert (bot.sim.honks, bot.sim.front_servo_deg) == (2, 90)
    assert bot.sent()[-1] == STOP


async def test_stop_withdraws_a_horn_that_waits_behind_a_drive(car):
    bot = await car(ARDUINO)
    await bot.call("drive", direction="forward", duration=9, wait=False)
    horn = await meanwhile(bot.use("button", "horn", "press"))
    await bot.call("stop")
    await asyncio.gather(horn, asyncio.sleep(5))
    assert (bot.sim.honks, without_steps(bot)[-1]) == (0, STOP)


async def test_lamp_that_waited_is_not_sent_into_a_mode(car):
    bot = await car(ARDUINO)
    await bot.call("drive", direction="forward", duration=9, wait=False)
    lamp = await meanwhile(bot.use("light", "lamp", "turn_on"))
    await choose(bot, "line_tracking")
    await asyncio.gather(lamp, asyncio.sleep(10))
    assert (bot.sent()[-1], bot.sim.lamp) == (b"$4WD,MODE21#", (255, 255, 255))


@pytest.mark.parametrize("model", [ARDUINO, PI, TANK])
@pytest.mark.parametrize("mode", ["line_tracking", "obstacle_avoidance"])
async def test_all_lights_go_off_while_a_mode_runs(car, hass, clock, model, mode):
    bot = await car(model)
    await bot.use("light", "lamp", "turn_on")
    await choose(bot, mode)
    await asyncio.sleep(5)
    bot.clear()
    called_at = clock.now
    await bot.use("light", "lamp", "turn_on", rgb_color=(0, 0, 255))
    await hass.services.async_call(
        "light", "turn_off", {"entity_id": "all"}, blocking=True
    )
    assert clock.now - called_at < 0.01
    assert bot.sent() == []
    await bot.call("stop")
    await asyncio.sleep(7)
    assert (bot.sim.lamp, bot.state("light", "lamp")) == ((0, 0, 0), "off")
    assert [frame for frame in without_steps(bot) if b"CLR" in frame] == [DARK]


async def test_dragged_controls_send_their_newest_values(car):
    bot = await car(ARDUINO)
    calls = []
    for value in range(1, 51):
        for work in (
            bot.use("light", "lamp", "turn_on", rgb_color=(value, 0, 255)),
            bot.use("number", "joint_0", "set_value", value=value),
        ):
            calls.append(await meanwhile(work, 0.01))  # noqa: PERF401
    await asyncio.gather(*calls)
    # The lamp's calls have not waited for the servo, as their colour does.
    await bot.clock.until(lambda: bot.sim.lamp == (50, 0, 255), 0.76)
    assert (bot.sim.lamp, bot.sim.front_servo_deg) == ((50, 0, 255), 130)
    assert sent(bot).count(b"#") <= 6


@pytest.mark.parametrize("model", [PI, TANK])
async def test_camera_is_nudged_while_it_drives(car, model):
    bot = await car(model)
    await bot.call("drive", direction="forward", duration=9, wait=False)
    await bot.call("nudge_camera", direction="left", duration=1)
    await bot.call("nudge_camera", direction="down", duration=0.4)
    assert (bot.sim.camera, bot.sim.wheels) == ("idle", (1, 1))
    assert (bot.sim.camera_pan_deg, bot.sim.camera_tilt_deg) == pytest.approx((140, 70))
    await bot.call("nudge_camera", direction="up", duration=4, wait=False)
    await bot.call("stop")
    assert not bot.sim.moving


@pytest.mark.parametrize("after_s", [0.05, 0.33, 0.45])
async def test_levelling_loses_no_frame(car, after_s):
    bot = await car(PI)
    await bot.call("nudge_camera", direction="down")
    await bot.use("button", "level_camera", "press")
    fan = await meanwhile(bot.use("button", "toggle_fan", "press"))
    await bot.call("drive", direction="forward", speed=100)
    await fan
    assert (bot.sim.camera_tilt_deg, bot.sim.speed, bot.sim.fan) == (90, 200, True)
    await bot.use("button", "level_camera", "press")
    await asyncio.sleep(after_s)
    await bot.call("stop")
    await asyncio.sleep(0.3)
    assert not bot.sim.moving


async def test_camera_whose_stop_was_lost_is_stopped_on_the_next_link(car):
    bot = await car(PI)
    await bot.call("nudge_camera", direction="left")
    bot.sim.on_bytes(b"$0,0,0,0,6,0,0,0,0#")
    bot.sim.drop()
    await bot.until_connected()
    assert bot.sim.camera == "idle"


@pytest.mark.parametrize("model", MODELS)
async def test_arm_and_gyro(car, model):
    sim = SIMULATORS[model]("Rex", arm=True, gyro=True)
    bot = await car(model, sim=sim, options=ARM)
    await asyncio.sleep(9)
    await bot.use("light", "lamp", "turn_on", rgb_color=(0, 0, 255))
    await bot.use("number", "joint_2", "set_value", value=5)
    await bot.call("move_servos", angles={6: 180, "front_servo": 0})
    await asyncio.sleep(9)
    assert sim.arm_deg == [90, 5, 90, 90, 90, 180]
    assert (sim.lamp, sim.front_servo_deg) == ((0, 0, 255), 180)
    assert bot.state("sensor", "arm_angle_2") == "5"
    assert float(bot.state("sensor", "acceleration_z")) == 16384
    sim.send(b"$4WD,J1999,J20,J30,J40,J50,J60#")
    await asyncio.sleep(0.01)
    assert float(bot.state("number", "joint_2")) == 5
    sim.power_off()
    await reload(bot)
    assert {"arm_angle_6", "rotation_x"} <= set(bot.keys("sensor"))


@pytest.mark.parametrize("after_s", [0.001, 0.03, 0.1])
async def test_stop_during_an_arm_frame_follows_the_colour(car, after_s):
    bot = await car(ARDUINO, options=ARM)
    move = await meanwhile(bot.call("move_servos", angles=POSE), after_s)
    await bot.call("stop")
    await move
    assert sent(bot) == ARM_FRAME + DARK + STOP
    assert not bot.sim.jammed
    assert bot.sim.record.hazards.pop().startswith("jams on")


async def test_wrong_board_raises_an_issue(car, hass):
    bot = await car(ARDUINO, sim=SIMULATORS[PI]("Rex"))
    await asyncio.sleep(9)
    (issue,) = (
        i for i in ir.async_get(hass).issues.values() if i.domain == "hobby_robots"
    )
    assert issue.translation_placeholders["found"] == "Raspberry Pi"
    assert bot.connected


@pytest.mark.parametrize(
    ("model", "options", "key", "action", "data"),
    [
        (PI, {}, "out_of_range", "drive", {"direction": "left", "speed": 500}),
        (PI, {}, "angle_out_of_range", "move_servo", {"servo": 0, "angle": 181}),
        (PI, {}, "unknown_joint", "move_servos", {"angles": POSE}),
        (PI, ARM, "pose_incomplete", "move_servo", {"servo": 1, "angle": 9}),
        (PI, {}, "unknown_sound", "play_sound", {"sound": "sing"}),
        (PI, {}, "out_of_range", "nudge_camera", {"direction": "up", "duration": 5}),
        (ARDUINO, {}, "not_supported", "nudge_camera", {"direction": "up"}),
        (TANK, {}, "not_supported", "turn", {"angle": 90}),
    ],
)
async def test_bad_input(car, model, options, key, action, data):
    await refused(await car(model, options=options), key, action, data)


@pytest.mark.parametrize(("model", "heard"), [(ARDUINO, True), (PI, False)])
async def test_probe_only_listens(house, model, heard):
    assert await probed(await house.place(model, connection="serial")) is heard
    assert house.bots[0].sent() == []
