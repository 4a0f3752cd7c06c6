"""Driving, modes, and a stop at the worst moments."""

import asyncio

import pytest

from tests.trials import fails, meanwhile, reload, sent, steer

from .conftest import (
    ARDUINO,
    CAMERA_STOP,
    FORWARD,
    FULL_STOP,
    MANUAL,
    MODELS,
    PI,
    PYTHON,
    STOP,
    TANK,
    choose,
)

MODES = {
    "line_tracking": "line",
    "obstacle_avoidance": "avoid",
    "colour_sweep": "colour_sweep",
    "light_seeking": "light_seek",
    "following": "ir_follow",
}
WITH_MODES = [(m, mode) for m in (ARDUINO, PI) for mode in MODES] + [
    (TANK, mode) for mode in list(MODES)[:3]
]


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
        assert bot.sim.wheels == wheels
        assert bot.state("binary_sensor", "moving") == "on"
        took = await clock.until(lambda: not bot.sim.moving)
        assert took == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize(
    ("model", "start", "speeds"),
    [
        (ARDUINO, 50, [55, 255, 155, 105]),
        (PI, 200, [100, 200, 140, 120]),
        (TANK, 150, [100, 200, 140, 120]),
        (PYTHON, 100, [20, 100, 60, 40]),
    ],
)
async def test_speed_is_set_before_it_moves(car, model, start, speeds):
    bot = await car(model)
    bot.sim.speed = start
    for percent, speed in zip((1, 100, 50, 35), speeds, strict=True):
        place = bot.sim.pose
        await bot.call("drive", direction="forward", speed=percent, wait=False)
        assert bot.sim.speed == speed
        assert bot.sim.pose == pytest.approx(place, abs=0.01)
        await bot.call("stop")


@pytest.mark.parametrize("model", MODELS)
async def test_stop_during_calibration(car, model):
    bot = await car(model)
    drive = await meanwhile(bot.call("drive", direction="forward", speed=1), 0.25)
    await bot.call("stop")
    await drive
    await asyncio.sleep(2)
    assert bot.sent()[3:] == [STOP]
    assert bot.sim.pose == (0, 0, 0)
    await bot.call("drive", direction="forward", speed=100)
    assert bot.sim.speed == {ARDUINO: 255, PYTHON: 100}.get(model, 200)


@pytest.mark.parametrize("model", MODELS)
async def test_joystick_neither_stutters_nor_repeats(car, clock, model):
    bot = await car(model)
    await steer(bot, 1, 0, 4)
    assert bot.sent()[-1] == FORWARD
    assert (bot.sent().count(FORWARD), bot.sent().count(STOP)) == (1, 0)
    bot.clear()
    await steer(bot, -0.8, 0, 2)
    assert bot.sent() == [b"$2,0,0,2,0,0,0,0,0#"]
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


@pytest.mark.parametrize("model", MODELS)
async def test_speed_is_set_afresh_after_a_restart_behind_a_serial_link(car, model):
    bot = await car(model, connection="serial")
    await bot.call("drive", direction="forward", speed=100, duration=30)
    top = bot.sim.speed
    bot.clear()
    await asyncio.sleep(5)
    await bot.call("drive", direction="forward", speed=100)
    assert sent(bot) == FORWARD + STOP
    bot.sim.power_off()
    await asyncio.sleep(31)
    bot.sim.power_on()
    assert bot.sim.speed != top
    await bot.call("drive", direction="forward", speed=100)
    assert bot.sim.speed == top


async def test_newer_drive_takes_over(car):
    bot = await car(PI)
    first = await meanwhile(bot.call("drive", direction="forward", duration=9), 2)
    bot.clear()
    await bot.call("drive", direction="spin_left")
    assert first.done()
    assert bot.sent() == [b"$0,1,0,0,0,0,0,0,0#", STOP]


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
    assert bot.sent()[1:] == [MANUAL, STOP]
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
    assert bot.sim.speed == (255 if model == ARDUINO else 200)
    await choose(bot, "manual")
    assert bot.sent()[-1] == STOP


async def test_commands_are_refused_in_a_mode(car):
    bot = await car(PI)
    await choose(bot, "line_tracking")
    bot.clear()
    for work in (
        bot.use("light", "lamp", "turn_on"),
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
    bot = await car(model)
    bot.sim.on_bytes(b"$4WD,MODE21#")
    await asyncio.sleep(12)
    assert bot.state("select", "mode") == "unknown"
    await end(bot)
    assert bot.sent()[0] == MANUAL
    assert bot.sim.wheels == (0, 0)


async def test_manual_ends_a_silent_mode_of_somebody_else(car):
    bot = await car(PI)
    bot.sim.on_bytes(b"$4WD,MODE31#")
    await asyncio.sleep(14)
    await choose(bot, "manual")
    await bot.call("drive", direction="backward", wait=False)
    assert (bot.sim.mode, bot.sim.wheels) == ("manual", (-1, -1))


async def test_camera_is_stopped_before_the_silence_that_ends_a_mode(car, clock):
    bot = await car(PI)
    await bot.call("nudge_camera", direction="left", duration=4, wait=False)
    manual = await meanwhile(choose(bot, "manual"), 0)
    assert await clock.until(lambda: bot.sim.camera == "idle") < 0.15
    await manual
    assert bot.sent()[1:] == [CAMERA_STOP, MANUAL]


@pytest.mark.parametrize("model", MODELS)
async def test_unknown_state_gets_the_full_stop_and_a_known_one_a_stop(house, model):
    bot = await house.add(model)
    first, last = b"LB000#" * (model == PYTHON), CAMERA_STOP * (model in (PI, TANK))
    assert sent(bot) == first + FULL_STOP + last
    bot.clear()
    await reload(bot)
    await bot.until_connected()
    assert bot.sent() == [STOP, STOP]


@pytest.mark.parametrize("model", MODELS)
async def test_link_lost_while_driving(car, model):
    bot = await car(model)
    await bot.call("drive", direction="forward", duration=30, wait=False)
    bot.clear()
    bot.sim.drop()
    assert await bot.until_connected() < 2
    assert bot.sent()[0] == STOP
    assert not bot.sim.moving


@pytest.mark.parametrize(("model", "mode"), WITH_MODES)
@pytest.mark.parametrize("after_s", [0.5, 5])
async def test_link_lost_in_a_mode(car, model, mode, after_s):
    bot = await car(model)
    await choose(bot, mode)
    await asyncio.sleep(after_s)
    bot.sim.drop()
    await bot.clock.settle()
    with fails("switched_off"):
        await bot.call("play_sound", sound="horn")
    await bot.until_connected()
    assert bot.sim.mode == bot.state("select", "mode") == "manual"
    assert not bot.sim.moving


async def test_colour_cut_by_the_link_does_not_leave_a_jam(car):
    bot = await car(ARDUINO)
    lamp = await meanwhile(bot.use("light", "lamp", "turn_on"), 0.01)
    bot.sim.drop()
    with fails("link_lost"):
        await lamp
    assert bot.sim.jammed
    await bot.until_connected()
    assert (bot.sim.jammed, bot.sim.mode) == (False, "manual")
    # The sketch reads the joined text as some colour, which is what clears it.
    assert all("CLR" in words for words in bot.sim.record.violations)
    bot.sim.record.violations.clear()


async def test_colour_cut_by_the_link_does_not_crash_the_python_program(car):
    bot = await car(PYTHON)
    lamp = await meanwhile(bot.use("light", "lamp", "turn_on"), 0.01)
    bot.sim.drop()
    with fails("link_lost"):
        await lamp
    assert [len(data) for data in bot.sent()] == [20]
    await bot.until_connected()
    await bot.call("drive", direction="forward", wait=False)
    assert (bot.sim.crashed, bot.sim.wheels) == (False, (1, 1))


@pytest.mark.parametrize("after_s", [0.2, 0.45, 3])
@pytest.mark.parametrize("model", [ARDUINO, PI])
async def test_stop_and_unload_leave_the_full_stop_whole(house, hass, model, after_s):
    bot = await house.add(model, wait=False)
    await house.clock.until(bot.sent)
    await asyncio.sleep(after_s)
    await hass.services.async_call("hobby_robots", "stop", blocking=True)
    assert await hass.config_entries.async_unload(bot.entry.entry_id)
    assert sent(bot) == FULL_STOP + CAMERA_STOP * (model == PI)
    assert not bot.sim.record.violations


async def test_full_stop_starts_again_on_a_new_link(house):
    bot = await house.add(ARDUINO, wait=False)
    await house.clock.until(lambda: MANUAL in bot.sent())
    await asyncio.sleep(2)
    bot.clear()
    bot.sim.drop()
    await bot.until_connected()
    assert sent(bot) == FULL_STOP


async def test_uno_is_given_time_to_boot(house):
    bot = await house.add(ARDUINO, pty=True)
    (first_at, first), (second_at, _), *_ = bot.sent_at()
    assert first == STOP
    assert second_at - first_at >= 2
    assert sent(bot) == STOP + FULL_STOP
