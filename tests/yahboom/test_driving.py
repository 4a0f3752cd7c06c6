"""Driving, modes, and a stop at the worst moments."""

import asyncio

import pytest

from tests.trials import fails, meanwhile, steer

from .conftest import (
    ARDUINO,
    CAMERA_STOP,
    FORWARD,
    HIGHEST,
    MANUAL,
    MODELS,
    MODES,
    PI,
    STEPS,
    STOP,
    TANK,
    WITH_MODES,
    choose,
    frames,
    without_steps,
)


@pytest.mark.parametrize("connection", ["ble", "serial"])
@pytest.mark.parametrize("model", MODELS)
async def test_each_direction_lasts_its_time(car, clock, model, connection):
    bot, inner = await car(model, connection=connection), -1 if model == TANK else 0
    for direction, wheels in {
        "forward": (1, 1),
        "backward": (-1, -1),
        "left": (inner, 1),
        "right": (1, inner),
        "spin_left": (-1, 1),
        "spin_right": (1, -1),
    }.items():
        await bot.call("drive", direction=direction, duration=2, wait=False)
        # Only the making of a report keeps a frame waiting.
        deaf_s = await clock.until(lambda: not bot.sim.busy, 0.14)
        assert bot.sim.wheels == wheels
        assert bot.state("binary_sensor", "moving") == "on"
        took = await clock.until(lambda: bot.sent()[-1] == STOP)
        assert deaf_s + took == pytest.approx(2, abs=0.02)
        await clock.until(lambda: not bot.sim.busy, 0.14)
        assert not bot.sim.moving


@pytest.mark.parametrize("model", MODELS)
async def test_joystick_neither_stutters_nor_repeats(car, clock, model):
    bot = await car(model, known=True)
    await steer(bot, 1, 0, 4)
    # Each course is said once more, in case its frame was lost.
    steps = 5 if model in (PI, TANK) else 4
    assert bot.sent() == [b"$1,0,0,1,0,0,0,0,0#"] * steps + [FORWARD]
    bot.clear()
    await steer(bot, -0.8, 0, 2)
    assert bot.sent() == [b"$2,0,0,2,0,0,0,0,0#", b"$2,0,0,0,0,0,0,0,0#"]
    assert await clock.until(lambda: not bot.sim.moving) < 0.52


@pytest.mark.parametrize("model", MODELS)
async def test_short_drive_in_place_of_one_that_calibrates_lasts_its_time(
    car, clock, model
):
    bot = await car(model)
    first = await meanwhile(bot.call("drive", direction="forward", duration=9), 0.05)
    await bot.call("drive", direction="backward", duration=0.2, wait=False)
    await first
    assert bot.sim.wheels == (-1, -1)
    assert await clock.until(lambda: not bot.sim.moving) == pytest.approx(0.2, abs=0.02)


async def test_newer_drive_takes_over(car):
    bot = await car(PI)
    first = await meanwhile(bot.call("drive", direction="forward", duration=9), 2)
    bot.clear()
    await bot.call("drive", direction="spin_left")
    assert first.done()
    assert bot.sent() == [b"$0,1,0,0,0,0,0,0,0#"] * 2 + [STOP]


@pytest.mark.parametrize(("model", "mode"), WITH_MODES)
async def test_mode_runs_until_its_limit(car, model, mode):
    bot = await car(model, options={"motion_limit": 1})
    await bot.call("drive", direction="forward", duration=9, wait=False)
    await choose(bot, mode)
    assert bot.sim.wheels == (0, 0)
    await asyncio.sleep(55)
    assert (bot.sim.mode, bot.state("select", "mode")) == (MODES[mode], mode)
    assert bot.state("light", "lamp") == bot.state("sensor", "distance") == "unknown"
    await asyncio.sleep(11)
    assert bot.sim.mode == bot.state("select", "mode") == "manual"
    assert not bot.sim.moving


@pytest.mark.parametrize(("model", "mode"), WITH_MODES)
async def test_stop_during_the_opening_beeps_never_sets_off(car, model, mode):
    bot = await car(model)
    await choose(bot, mode)
    await asyncio.sleep(1)
    await bot.call("stop")
    await bot.call("stop")
    await asyncio.sleep(10)
    _, leave, *stops = without_steps(bot)
    assert (leave, set(stops)) == (MANUAL, {STOP})
    assert [f for f in frames(bot) if f in STEPS[model]][: len(STEPS[model])] == STEPS[
        model
    ]
    assert (bot.sim.mode, bot.sim.pose) == ("manual", (0, 0, 0))


@pytest.mark.parametrize("model", [ARDUINO, PI])
async def test_mode_gives_way_to_a_mode_and_to_a_drive(car, model):
    bot = await car(model)
    await bot.call("drive", direction="forward", speed=100)
    await choose(bot, "obstacle_avoidance")
    await asyncio.sleep(4)
    await choose(bot, "line_tracking")
    await asyncio.sleep(4)
    assert bot.sim.mode == "line"
    await bot.call("drive", direction="backward", speed=100, wait=False)
    assert (bot.sim.mode, bot.sim.wheels) == ("manual", (-1, -1))
    await asyncio.sleep(0.55)
    assert bot.sim.speed == HIGHEST[model]
    await choose(bot, "manual")
    assert bot.sent()[-1] == STOP


async def test_commands_are_refused_in_a_mode(car):
    bot = await car(PI)
    await choose(bot, "line_tracking")
    bot.clear()
    for work in (
        bot.use("button", "toggle_fan", "press"),
        bot.call("play_sound", sound="horn"),
        bot.call("move_servo", servo=0, angle=10),
        bot.call("nudge_camera", direction="up"),
    ):
        with fails("in_mode"):
            await work
    assert bot.sent() == []


async def test_will_not_roam_without_an_echo(car):
    bot = await car(PI)
    bot.sim.distance_cm = None
    await asyncio.sleep(9)
    bot.clear()
    with fails("no_echo"):
        await choose(bot, "obstacle_avoidance")
    assert bot.sent() == []


@pytest.mark.parametrize("model", [ARDUINO, PI])
@pytest.mark.parametrize(
    "end",
    [
        lambda bot: bot.call("stop"),
        lambda bot: bot.call("drive", direction="forward"),
        lambda bot: choose(bot, "colour_sweep"),
    ],
)
async def test_mode_of_somebody_else_is_noticed_and_ended(car, model, end):
    bot = await car(model, known=True)
    bot.sim.on_bytes(b"$4WD,MODE21#")
    await asyncio.sleep(12)
    assert bot.state("select", "mode") == "unknown"
    await end(bot)
    assert bot.sent()[0] == MANUAL
    assert bot.sim.wheels == (0, 0)


async def test_manual_ends_a_silent_mode_of_somebody_else(car):
    bot = await car(PI, known=True)
    bot.sim.on_bytes(b"$4WD,MODE31#")
    await asyncio.sleep(14)
    await choose(bot, "manual")
    await bot.call("drive", direction="backward", wait=False)
    assert (bot.sim.mode, bot.sim.wheels) == ("manual", (-1, -1))


async def test_manual_stops_the_camera(car, clock):
    bot = await car(PI)
    await bot.call("nudge_camera", direction="left", duration=4, wait=False)
    manual = await meanwhile(choose(bot, "manual"), 0)
    assert await clock.until(lambda: bot.sim.camera == "idle") < 0.15
    await manual
    assert set(bot.sent()[1:]) == {CAMERA_STOP}


@pytest.mark.parametrize("connection", ["ble", "serial"])
@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("model", [ARDUINO, PI, TANK])
async def test_manual_in_manual_does_not_beep(car, clock, model, known, connection):
    bot = await car(model, known=known, connection=connection)
    called_at = clock.now
    await choose(bot, "manual")
    await bot.call("drive", direction="forward", wait=False)
    assert bot.sim.wheels == (1, 1)
    assert clock.now - called_at < 0.31
    await asyncio.sleep(30)
    assert MANUAL not in frames(bot)


async def test_commands_are_refused_while_a_mode_waits_to_start(car):
    bot = await car(PI)
    await bot.call("drive", direction="forward", duration=9, wait=False)
    mode = await meanwhile(choose(bot, "line_tracking"))
    with fails("in_mode"):
        await bot.call("move_servo", servo=0, angle=10)
    await mode
    assert bot.sim.front_servo_deg == 90


async def test_will_not_roam_without_an_echo_on_a_new_link(car):
    bot = await car(ARDUINO, options={"connection_mode": "on_demand", "idle_time": 1})
    await bot.until_disconnected()
    bot.sim.distance_cm = 655
    with fails("no_echo"):
        await choose(bot, "obstacle_avoidance")
    assert b"$4WD,MODE31#" not in frames(bot)
    bot.sim.distance_cm = 100
    await bot.until_disconnected()
    await choose(bot, "obstacle_avoidance")
    assert frames(bot)[-1] == b"$4WD,MODE31#"


async def test_drive_that_a_mode_overrides_fails_and_ends_the_mode(car):
    bot = await car(PI, known=True)
    drive = await meanwhile(bot.call("drive", direction="forward", duration=30), 1)
    bot.sim.on_bytes(b"$4WD,MODE21#")
    with fails("in_mode"):
        await drive
    assert (bot.sim.mode, bot.sim.wheels) == ("manual", (0, 0))
    await bot.call("drive", direction="forward", wait=False)
    assert (bot.sim.mode, bot.sim.wheels) == ("manual", (1, 1))
