"""Frames that are lost, cut, or held up and then delivered in a burst."""

import asyncio

import pytest

from simulator.robots import MODELS as SIMULATORS
from tests.trials import fails, meanwhile

from .conftest import (
    ARDUINO,
    ARM,
    DARK,
    MANUAL,
    MODELS,
    PI,
    POSE,
    PYTHON,
    STEPS,
    STOP,
    choose,
    frames,
)


def moving(bot):
    return bot.state("binary_sensor", "moving")


async def blackout(bot, seconds):
    bot.sim.path.black_out()
    await asyncio.sleep(seconds)
    bot.sim.path.restore()


async def test_colour_cut_by_a_blackout_does_not_crash_the_python_program(house):
    bot = await house.add(PYTHON)
    await asyncio.sleep(20)
    lamp = await meanwhile(bot.use("light", "lamp", "turn_on"), 0.015)
    await blackout(bot, 0.01)
    with fails("no_answer"):
        await bot.call("drive", direction="forward")
    await lamp
    assert (bot.sim.crashed, bot.sim.lamp) == (False, (0, 0, 0))


async def test_colour_that_waited_and_was_cut_does_not_leave_a_jam(house):
    bot = await house.add(ARDUINO)
    await asyncio.sleep(20)
    await bot.call("drive", direction="forward", speed=1, wait=False)
    await bot.use("light", "lamp", "turn_on")
    await bot.clock.until(lambda: b"CLR255" in bot.sent()[-1], 3, step=0.005)
    await blackout(bot, 0.05)
    assert bot.sim.jammed
    await bot.clock.until(lambda: not bot.sim.jammed, 6)


@pytest.mark.parametrize("fan", [False, True])
async def test_mode_frame_meets_no_jam_though_a_colour_is_lost(house, fan):
    bot = await house.add(ARDUINO, options=ARM)
    await asyncio.sleep(20)
    if fan:
        await bot.use("button", "toggle_fan", "press")
        await asyncio.sleep(1)
    move = await meanwhile(bot.call("move_servos", angles=POSE), 0.01)
    bot.sim.drop()
    bot.sim.lose_next_frame()
    with fails("link_lost"):
        await move
    assert bot.sim.jammed
    await bot.until_connected()
    await choose(bot, "line_tracking")
    await asyncio.sleep(4)
    assert bot.sim.mode == "line"
    assert not any("digits" in words for words in bot.sim.record.hazards)


@pytest.mark.parametrize("model", MODELS)
async def test_two_stops_in_a_row_are_lost(car, model):
    bot = await car(model, known=True)
    await bot.call("drive", direction="forward", speed=1, duration=9, wait=False)
    await asyncio.sleep(1)
    bot.sim.lose_next_frame()
    bot.sim.lose_next_frame()
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 1.3)


async def test_moving_stays_on_while_a_burst_is_on_the_line(house):
    bot = await house.add(PI)
    await asyncio.sleep(20)
    bot.sim.byte_s = 10 / 9600
    bot.sim.path.stall()
    calls = [
        await meanwhile(bot.call("drive", direction=direction), 0.1)
        for direction in ("forward", "backward") * 14
    ]
    calls.append(await meanwhile(bot.call("stop"), 0.1))
    bot.sim.path.restore()
    await bot.clock.until(lambda: moving(bot) == "off", 3)
    assert not bot.sim.moving
    await asyncio.gather(*calls)


async def test_full_stop_that_comes_as_one_burst_stops_the_wheels(house):
    bot = await house.add(ARDUINO, connection="serial")
    await asyncio.sleep(20)
    await bot.call("move_servo", servo=0, angle=10)
    await bot.call("drive", direction="spin_left", duration=30, wait=False)
    bot.sim.drop()
    bot.sim.path.stall()
    await asyncio.sleep(8)
    bot.clear()
    bot.sim.path.restore()
    await asyncio.sleep(0.05)
    assert frames(bot)[:5] == [STOP, DARK, STOP, DARK, MANUAL]
    assert bot.sim.wheels == (0, 0)


@pytest.mark.parametrize("losses", [1, 2, 3])
async def test_silent_mode_of_a_silent_arduino_is_left_again_and_again(house, losses):
    bot = await house.add(ARDUINO)
    await bot.use("button", "toggle_fan", "press")
    await choose(bot, "colour_sweep")
    await asyncio.sleep(5)
    hear, lost = bot.sim.on_bytes, [MANUAL] * losses
    bot.sim.on_bytes = lambda data: lost.pop() if data in lost else hear(data)
    await bot.call("stop")
    await bot.clock.until(lambda: moving(bot) == "off", 60)
    assert bot.sim.mode == "manual"


@pytest.mark.parametrize("after_s", [6.5, 7, 7.5, 8])
async def test_second_frame_to_leave_does_not_join_a_colour(house, after_s):
    bot = await house.add(ARDUINO)
    bot.sim.distance_cm = 9
    await choose(bot, "obstacle_avoidance")
    await asyncio.sleep(6)
    bot.sim.lose_next_frame()
    await bot.call("stop")
    await asyncio.sleep(after_s)
    await bot.use("light", "lamp", "turn_on")
    await bot.clock.until(lambda: bot.sim.mode == "manual", 15)
    assert not any("CLR255" in words for words in bot.sim.record.hazards)


@pytest.mark.parametrize("connection", ["ble", "serial"])
async def test_mode_is_kept_out_of_a_burst(house, connection):
    bot = await house.add(ARDUINO, connection=connection)
    await asyncio.sleep(20)
    bot.sim.path.stall()
    calls = [
        await meanwhile(bot.use("light", "lamp", "turn_on"), 0.3),
        await meanwhile(bot.call("drive", direction="forward"), 0.3),
        await meanwhile(choose(bot, "line_tracking"), 1.2),
    ]
    bot.sim.path.restore()
    await asyncio.gather(*calls, asyncio.sleep(9))
    assert bot.sim.mode == "line"
    assert not bot.sim.record.hazards


async def test_mode_fails_behind_a_bridge_that_has_gone_silent(car):
    bot = await car(ARDUINO, connection="serial", known=True)
    bot.sim.path.stall()
    with fails("no_answer"):
        await choose(bot, "line_tracking")
    bot.sim.path.restore()
    await asyncio.sleep(5)
    assert b"$4WD,MODE21#" not in frames(bot)


async def test_jam_that_a_stalled_bridge_leaves_is_cleared(house):
    bot = await house.add(ARDUINO, connection="serial", options=ARM)
    await asyncio.sleep(20)
    bot.sim.path.stall()
    await bot.call("play_sound", sound="horn")
    await bot.call("move_servos", angles=POSE)
    await asyncio.sleep(3)
    bot.sim.path.restore()
    await asyncio.sleep(2)
    assert bot.sim.record.hazards.pop().startswith("jams on")
    assert not bot.sim.jammed


async def test_python_car_that_hangs_sooner_than_usual_is_not_shown_as_standing(house):
    bot = await house.add(PYTHON)
    await asyncio.sleep(20)
    await bot.clock.until(lambda: bot.sim.busy, 5)
    await asyncio.sleep(0.5)
    await bot.call("drive", direction="forward", wait=False)
    bot.sim.distance_cm = None
    bot.sim.report_in(0.5)
    await asyncio.sleep(5)
    assert (bot.sim.moving, moving(bot)) == (True, "unknown")
    bot.sim.distance_cm = 100
    await bot.clock.until(lambda: moving(bot) == "off", 3)
    assert not bot.sim.moving


@pytest.mark.parametrize("model", [PI, PYTHON])
async def test_drive_fails_once_a_booting_pi_has_missed_a_report(car, model):
    bot = await car(model, known=True)
    bot.sim.power_off()
    bot.sim.boot_s = 40
    await asyncio.sleep(1)
    bot.sim.power_on()
    await asyncio.sleep(20)
    with fails("no_answer"):
        await bot.call("drive", direction="forward")
    assert bot.sim.pose == (0, 0, 0)


@pytest.mark.parametrize(("boot_s", "times"), [(0, 1), (3, 2)])
async def test_python_car_is_stepped_again_only_if_it_has_started(house, boot_s, times):
    sim = SIMULATORS[PYTHON]("Rex")
    sim.boot_s = boot_s
    bot = await house.add(PYTHON, sim=sim)
    await asyncio.sleep(20)
    assert [f for f in frames(bot) if f in STEPS[PYTHON]] == STEPS[PYTHON] * times
    assert sim.speed == 20


def jam(bot):
    """Leave an Arduino with the start of a colour, as an overfull buffer does."""
    bot.sim.on_bytes(b"$4WD,CLR25#")
    assert bot.sim.record.hazards.pop().startswith("jams on")


async def silenced(house, **how):
    """Add an Arduino, and turn its fan on."""
    bot = await house.add(ARDUINO, **how)
    await asyncio.sleep(20)
    await bot.use("button", "toggle_fan", "press")
    await asyncio.sleep(5)
    return bot


async def next_report(bot):
    await bot.clock.until(lambda: bot.sim.busy, 3, step=0.002)
    await bot.clock.until(lambda: not bot.sim.busy, 3, step=0.002)


async def test_full_stop_keeps_its_mode_frame_out_of_a_stall(house):
    bot = await silenced(house)
    await bot.use("light", "lamp", "turn_on")
    bot.sim.drop()
    bot.clear()
    await bot.clock.until(bot.sent, 5, step=0.005)
    bot.sim.path.stall()
    await asyncio.sleep(2.8)
    bot.sim.path.restore()
    await asyncio.sleep(9)
    assert MANUAL in frames(bot)
    assert not bot.sim.record.hazards


async def test_full_stop_of_a_reporting_arduino_survives_a_lost_colour(house):
    bot = await house.add(ARDUINO)
    await asyncio.sleep(20)
    await bot.use("light", "lamp", "turn_on")
    await asyncio.sleep(0.3)
    jam(bot)
    bot.sim.drop()
    bot.sim.lose_next_frame()
    await asyncio.sleep(5)
    assert not bot.sim.jammed


async def test_mode_does_not_join_a_colour_in_an_unforeseen_spell(house):
    bot = await house.add(ARDUINO)
    await asyncio.sleep(20)
    await bot.use("light", "lamp", "turn_on", rgb_color=(133, 0, 0))
    await asyncio.sleep(2)
    bot.sim.distance_cm = None
    bot.sim.report_in(0)
    await choose(bot, "following")
    await asyncio.sleep(6)
    assert (bot.sim.mode, list(bot.sim.record.hazards)) == ("ir_follow", [])


@pytest.mark.parametrize("after_s", [5, 6, 7, 8])
async def test_second_frame_to_leave_finds_room(house, after_s):
    bot = await house.add(ARDUINO)
    bot.sim.distance_cm = 9
    await choose(bot, "obstacle_avoidance")
    await asyncio.sleep(after_s)
    bot.sim.lose_next_frame()
    await bot.call("stop")
    await asyncio.sleep(6)
    for _ in range(4):
        await bot.call("stop")
    await bot.clock.until(lambda: bot.sim.mode == "manual", 14)
    assert frames(bot).count(MANUAL) == 1


async def test_second_frame_to_leave_meets_no_jam(house):
    bot = await silenced(house, connection="serial")
    await choose(bot, "line_tracking")
    await asyncio.sleep(4)
    await bot.call("stop")
    await asyncio.sleep(2)
    await bot.use("light", "lamp", "turn_on")
    await asyncio.sleep(0.5)
    jam(bot)
    bot.clear()
    await bot.clock.until(lambda: MANUAL in frames(bot), 15)
    assert frames(bot)[-2:] == [DARK, MANUAL]
    await asyncio.sleep(1)
    assert not bot.sim.record.hazards


@pytest.mark.parametrize("fan_goes_off", [False, True])
async def test_jam_is_cleared_though_no_report_was_due(house, fan_goes_off):
    bot = await silenced(house, connection="serial")
    await bot.use("light", "lamp", "turn_on")
    await bot.call("drive", direction="forward", speed=1, duration=3, wait=False)
    await asyncio.sleep(0.5)
    if fan_goes_off:
        await bot.use("button", "toggle_fan", "press")
    await asyncio.sleep(0.1)
    jam(bot)
    await bot.clock.until(lambda: not bot.sim.moving, 7)


async def test_new_course_does_not_wait_for_a_backlog(car):
    bot = await car(ARDUINO, connection="serial", known=True)
    await next_report(bot)
    await asyncio.sleep(0.2)
    bot.sim.mute = True
    await bot.call("move_servo", servo=0, angle=10)
    await bot.call("drive", direction="spin_left", speed=1, duration=9, wait=False)
    await asyncio.sleep(1.5)
    bot.sim.mute = False
    await next_report(bot)
    await asyncio.sleep(0.1)
    await meanwhile(bot.call("drive", direction="forward", speed=1, wait=False), 0.2)
    assert bot.sim.wheels == (1, 1)
    await asyncio.sleep(2)


@pytest.mark.parametrize("after_ms", range(1860, 2020, 10))
async def test_first_spell_with_no_echo_does_not_end_in_mid_frame(house, after_ms):
    bot = await house.add(ARDUINO)
    bot.sim.byte_s = 10 / 9600
    await asyncio.sleep(20)
    await next_report(bot)
    bot.sim.distance_cm = None
    await asyncio.sleep(1.2)
    await bot.call("stop")
    await asyncio.sleep(after_ms / 1000 - 1.2)
    await bot.call("play_sound", sound="horn")
    await asyncio.sleep(2)
    assert (bot.sim.honks, bot.sim.pose) == (1, (0, 0, 0))


async def test_mode_fails_behind_a_bridge_that_stalls_as_it_connects(car):
    bot = await car(ARDUINO, connection="serial", known=True)
    bot.sim.drop()
    bot.sim.path.stall()
    await asyncio.sleep(5)
    with fails("no_answer"):
        await choose(bot, "line_tracking")
    bot.sim.path.restore()
    await asyncio.sleep(5)
    assert b"$4WD,MODE21#" not in frames(bot)


async def test_fan_that_was_left_on_fails_only_one_mode(car):
    bot = await car(ARDUINO, connection="serial", known=True)
    bot.sim.on_bytes(b"$0,0,0,0,0,0,0,1,0#")
    bot.sim.drop()
    await asyncio.sleep(30)
    with fails("no_answer"):
        await choose(bot, "line_tracking")
    await choose(bot, "line_tracking")
    await bot.clock.until(lambda: bot.sim.mode == "line", 4)


async def test_horns_do_not_pile_up_in_a_stall(car):
    bot = await car(ARDUINO, known=True)
    bot.sim.path.stall()
    horns = await meanwhile(bot.call("play_sound", sound="horn", repeat=3), 1.5)
    bot.sim.path.restore()
    await horns
    await asyncio.sleep(1)
    assert bot.sim.honks == 3
