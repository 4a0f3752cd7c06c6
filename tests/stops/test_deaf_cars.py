"""A Yahboom hears nothing while it makes a report, and frames then pile up."""

import asyncio

import pytest

from tests.faults.rigs import ON_DEMAND, outcome, rigs, stays_still
from tests.trials import fails, meanwhile
from tests.yahboom.conftest import MANUAL, STOP, choose

from .conftest import moving

PHASES = pytest.mark.parametrize("phase_s", [n / 6 + 0.01 for n in range(12)])


async def ends_at_rest(bot, within_s):
    await asyncio.sleep(within_s)
    await stays_still(bot)
    await bot.clock.until(lambda: moving(bot) == "off", 20)


@rigs("yahboom_arduino-ble", "yahboom_arduino-bridge")
@PHASES
@pytest.mark.parametrize("lamp", [False, True])
async def test_arduino_with_no_echo(robot, rig, phase_s, lamp):
    bot = await robot(rig, facts={"distance_cm": None})
    await asyncio.sleep(phase_s)
    await bot.call("drive", direction="forward", duration=0.5, wait=not lamp)
    if lamp:
        await bot.use("light", "lamp", "turn_on", rgb_color=(255, 0, 0))
    await ends_at_rest(bot, 1.7)
    assert bot.sim.pose[0] > 5
    assert bot.sim.lamp == (255 * lamp, 0, 0)


@PHASES
async def test_arduino_whose_echo_goes_just_then(robot, phase_s):
    bot = await robot("yahboom_arduino-ble")
    bot.sim.distance_cm = None
    bot.sim.report_in(phase_s / 4)
    await asyncio.sleep(0.2)
    await bot.call("drive", direction="forward", duration=0.3)
    await bot.use("light", "lamp", "turn_on", rgb_color=(255, 0, 0))
    await ends_at_rest(bot, 1.2)
    assert bot.sim.lamp == (255, 0, 0)


@rigs("yahboom_pi_python-ble", "yahboom_pi_python-cable", "yahboom_pi-ble")
@pytest.mark.parametrize("early_s", [0.001, 0.02, 0.05, 0.12])
async def test_a_report_begins_as_the_stop_arrives(robot, rig, early_s):
    bot = await robot(rig, facts={"distance_cm": 400})
    drive = await meanwhile(bot.call("drive", direction="forward", duration=1), 0)
    await bot.clock.until(lambda: bot.sim.moving, 2, step=0.0005)
    bot.sim.report_in(1 - early_s)
    await drive
    await bot.use("light", "lamp", "turn_on", rgb_color=(255, 0, 0))
    await ends_at_rest(bot, 0.3)
    assert bot.sim.lamp == (255, 0, 0)


async def test_python_car_that_hangs_without_an_echo_is_not_shown_as_standing(robot):
    bot = await robot("yahboom_pi_python-ble")
    await bot.call("drive", direction="forward", duration=30, wait=False)
    bot.sim.distance_cm = None
    await asyncio.sleep(15)
    with fails("no_answer"):
        await bot.call("stop")
    await asyncio.sleep(30)
    assert (bot.sim.moving, moving(bot)) == (True, "unknown")
    bot.sim.distance_cm = 100
    await ends_at_rest(bot, 0.5)


@rigs("yahboom_arduino-ble", "yahboom_pi-ble", "yahboom_tank-bridge")
@pytest.mark.parametrize("wall_cm", [5, 120])
async def test_stop_during_the_beeps_of_obstacle_avoidance(robot, rig, wall_cm):
    bot = await robot(rig, facts={"distance_cm": wall_cm})
    await choose(bot, "obstacle_avoidance")
    await asyncio.sleep(0.5)
    await bot.call("stop")
    while bot.sim.mode != "manual" or bot.sim.busy:
        assert moving(bot) == "on"
        await asyncio.sleep(0.05)
    await ends_at_rest(bot, 0)
    assert bot.sent().count(MANUAL) == 1


@rigs("yahboom_arduino-ble", "yahboom_pi-ble", "yahboom_tank-bridge")
@pytest.mark.parametrize("mode", ["line_tracking", "obstacle_avoidance"])
async def test_the_frame_that_ends_a_mode_is_lost(robot, rig, mode):
    bot = await robot(rig)
    await choose(bot, mode)
    await asyncio.sleep(5)
    bot.sim.lose_next_frame()
    await bot.call("stop")
    await bot.clock.until(lambda: bot.sim.mode == "manual", 23)
    await ends_at_rest(bot, 0)


async def test_a_mode_that_never_started_is_not_shown(robot):
    bot = await robot("yahboom_arduino-ble")
    bot.sim.lose_next_frame()
    await choose(bot, "line_tracking")
    await asyncio.sleep(10)
    assert (bot.state("select", "mode"), moving(bot)) == ("manual", "off")


async def test_an_echo_from_too_far_is_none(robot):
    bot = await robot("yahboom_arduino-ble", facts={"distance_cm": 655})
    with fails("no_echo"):
        await choose(bot, "obstacle_avoidance")
    assert bot.sent() == []
    assert bot.state("sensor", "distance") == "unknown"


async def test_an_echo_from_under_a_centimetre_is_none(robot):
    bot = await robot("yahboom_arduino-ble", facts={"distance_cm": 0.6})
    with fails("no_echo"):
        await choose(bot, "obstacle_avoidance")
    assert bot.sent() == []


@rigs("yahboom_arduino-bridge", "yahboom_arduino-cable")
async def test_an_uno_that_is_reset_as_its_port_opens_drives(robot, rig):
    bot = await robot(rig, facts={"resets_when_opened": True}, options=ON_DEMAND)
    assert not bot.connected
    assert await outcome(bot.call("drive", direction="forward", speed=1)) is None
    # At 55 of 255, and for a whole second.
    assert bot.sim.pose[0] == pytest.approx(60 * 55 / 255, rel=0.05)


@rigs("yahboom_pi-ble", "yahboom_pi-bridge")
async def test_the_frame_that_stops_the_camera_is_lost(robot, rig):
    bot = await robot(rig)
    await bot.call("nudge_camera", direction="left", duration=0.5, wait=False)
    bot.sim.lose_next_frame()
    await ends_at_rest(bot, 1)


async def test_a_car_that_never_reports_is_stopped_for_as_long_as_nothing_tells(robot):
    bot = await robot("yahboom_arduino-bridge")
    await bot.use("button", "toggle_fan", "press")
    await bot.call("drive", direction="forward", duration=1, wait=False)
    bot.sim.path.black_out()
    await asyncio.sleep(120)
    assert (bot.sim.moving, moving(bot)) == (True, "unknown")
    bot.sim.path.restore()
    await bot.clock.until(lambda: not bot.sim.moving, 2.1)
    assert bot.sent()[-1] == STOP


@pytest.mark.parametrize(
    ("rig", "key"),
    [("yahboom_tank-ble", "no_answer"), ("yahboom_arduino-ble", "in_mode")],
)
async def test_a_drive_does_not_hide_a_mode_that_was_not_left(robot, rig, key):
    bot = await robot(rig)
    await choose(bot, "line_tracking")
    await asyncio.sleep(5)
    bot.sim.lose_next_frame()
    await bot.call("stop")
    with fails(key):
        await bot.call("drive", direction="forward", duration=30)
    await bot.clock.until(lambda: bot.sim.mode == "manual", 0.3)
    await ends_at_rest(bot, 0)


@rigs("yahboom_pi-ble", "yahboom_tank-ble")
async def test_a_pi_that_hangs_in_a_mode_is_told_to_leave_until_it_has(robot, rig):
    bot = await robot(rig)
    await bot.call("nudge_camera", direction="left")
    await choose(bot, "obstacle_avoidance")
    await asyncio.sleep(5)
    bot.sim.distance_cm = None
    await asyncio.sleep(1)
    await bot.call("stop")
    await asyncio.sleep(90)
    assert (bot.sim.moving, moving(bot)) == (True, "unknown")
    bot.sim.distance_cm = 100
    await ends_at_rest(bot, 18)
    assert bot.state("light", "lamp") == "unknown"


async def test_a_stop_in_a_mode_does_not_wait_for_the_cameras_repeat(robot, clock):
    bot = await robot("yahboom_pi-bridge")
    await bot.call("nudge_camera", direction="left")
    await choose(bot, "obstacle_avoidance")
    await asyncio.sleep(0.5)
    called_at = clock.now
    await bot.call("stop")
    assert clock.now - called_at < 0.15
    await ends_at_rest(bot, 9)
