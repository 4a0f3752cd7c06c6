"""The first frames on a link, and how soon and how quietly a car is ready."""

import asyncio

import pytest

from simulator.robots import MODELS as SIMULATORS
from tests.trials import fails, meanwhile, reload

from .conftest import (
    ARDUINO,
    CAMERA_STOP,
    DARK,
    LOWEST,
    MANUAL,
    MODELS,
    PI,
    PYTHON,
    STEPS,
    STOP,
    TANK,
    WITH_MODES,
    choose,
    frames,
    without_steps,
)

PI_FULL_STOP = [CAMERA_STOP, MANUAL, CAMERA_STOP, DARK, CAMERA_STOP]
FULL_STOPS = {
    ARDUINO: [DARK, STOP],
    PI: PI_FULL_STOP,
    TANK: PI_FULL_STOP,
    PYTHON: [DARK, STOP],
}
# For an Arduino whose reports do not show that it is in manual.
BLIND_FULL_STOP = [DARK, STOP, MANUAL, STOP, DARK]


def before_repeats(bot):
    """List the frames, without the steps, up to the last that is no repeated stop."""
    found = [f for f in without_steps(bot) if f != b"$0,0,0,2,8,0,0,0,0#"]
    while found[-1] in (STOP, CAMERA_STOP) and found[-2] in (STOP, CAMERA_STOP):
        found.pop()
    return found


@pytest.mark.parametrize("model", MODELS)
async def test_unknown_state_gets_the_full_stop_and_a_known_one_a_stop(house, model):
    bot = await house.add(model)
    assert before_repeats(bot) == FULL_STOPS[model]
    bot.clear()
    await reload(bot)
    await bot.until_connected()
    assert set(without_steps(bot)) == {STOP}
    steps = [frame for frame in frames(bot) if frame != STOP]
    assert steps[-len(STEPS[model]) :] == STEPS[model]


@pytest.mark.parametrize("connection", ["ble", "serial"])
@pytest.mark.parametrize(
    ("model", "facts", "within_s"),
    [
        (PYTHON, {}, 1.5),
        (ARDUINO, {}, 3),
        (ARDUINO, {"distance_cm": None}, 3),
        (ARDUINO, {"resets_when_opened": True}, 3),
    ],
)
async def test_first_connection_is_quick_and_silent(
    house, clock, model, facts, within_s, connection
):
    sim = SIMULATORS[model]("Rex")
    for name, value in facts.items():
        setattr(sim, name, value)
    began = clock.now
    bot = await house.add(model, sim=sim, connection=connection)
    assert clock.now - began < within_s
    await asyncio.sleep(30)
    assert MANUAL not in frames(bot)
    assert (sim.speed, bot.state("binary_sensor", "moving")) == (LOWEST[model], "off")


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("off_s", [1, 4.2, 15.4])
async def test_back_within_two_seconds_of_being_switched_on(car, model, off_s):
    bot = await car(model, known=True)
    bot.sim.power_off()
    await asyncio.sleep(off_s)
    bot.sim.power_on()
    assert await bot.until_connected() < 2
    assert MANUAL not in frames(bot)


@pytest.mark.parametrize("connection", ["ble", "serial"])
@pytest.mark.parametrize("model", [PI, TANK])
async def test_restart_after_a_camera_nudge_does_not_beep(car, model, connection):
    bot = await car(model, known=True, connection=connection)
    await bot.call("nudge_camera", direction="left")
    await reload(bot)
    assert await bot.until_connected() < 2
    await asyncio.sleep(30)
    assert MANUAL not in frames(bot)
    assert bot.sim.camera == "idle"


@pytest.mark.parametrize("model", [ARDUINO, PI, TANK])
@pytest.mark.parametrize("wall_cm", [15, 120])
async def test_full_stop_darkens_the_lamp_that_a_mode_lit(house, model, wall_cm):
    sim = SIMULATORS[model]("Rex")
    sim.power_on()
    sim.distance_cm = wall_cm
    sim.on_bytes(b"$4WD,MODE31#")
    await asyncio.sleep(5)
    assert any(sim.lamp)
    bot = await house.add(model, sim=sim)
    await asyncio.sleep(30)
    assert (sim.mode, sim.wheels) == ("manual", (0, 0))
    assert (sim.lamp, bot.state("light", "lamp")) == ((0, 0, 0), "off")


@pytest.mark.parametrize("connection", ["ble", "serial"])
@pytest.mark.parametrize("model", MODELS)
async def test_car_that_never_reports_drives_and_stops(house, model, connection):
    sim = SIMULATORS[model]("Rex")
    sim.mute = True
    bot = await house.add(model, sim=sim, connection=connection)
    for idle_s in (0, 15, 40, 400):
        await asyncio.sleep(idle_s)
        await bot.call("drive", direction="forward", speed=1, duration=9, wait=False)
        await bot.clock.until(lambda: sim.moving, 0.14)
        assert (sim.wheels, sim.speed) == ((1, 1), LOWEST[model])
        await bot.call("stop")
        await bot.clock.until(lambda: not sim.moving, 0.14)
    assert frames(bot).count(MANUAL) == (0 if model == PYTHON else 2)


@pytest.mark.parametrize("model", [PI, PYTHON])
async def test_car_that_reports_no_more_is_not_waited_for_for_ever(car, model):
    bot = await car(model, known=True)
    bot.sim.mute = True
    await reload(bot)
    await bot.until_connected()
    await (
        choose(bot, "line_tracking")
        if model == PI
        else bot.call("drive", direction="left")
    )
    await bot.call("stop")
    await asyncio.sleep(60)
    assert bot.state("binary_sensor", "moving") == "unknown"
    await asyncio.sleep(270)
    assert bot.state("binary_sensor", "moving") == "off"
    bot.clear()
    await asyncio.sleep(60)
    assert bot.sent() == []


async def test_link_lost_before_the_full_stop_is_proven_gets_it_again(car):
    bot = await car(PI)
    bot.sim.drop()
    await bot.until_connected()
    assert before_repeats(bot) == PI_FULL_STOP


@pytest.mark.parametrize("model", MODELS)
async def test_link_lost_while_driving(car, model):
    bot = await car(model, known=True)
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
    await lamp
    assert bot.sent() == [b"$4WD,C"]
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
    assert before_repeats(bot) == FULL_STOPS[model]
    assert not bot.sim.record.violations


async def test_full_stop_starts_again_on_a_new_link(house):
    sim = SIMULATORS[ARDUINO]("Rex")
    sim.mute = True
    bot = await house.add(ARDUINO, sim=sim, wait=False)
    await house.clock.until(lambda: MANUAL in bot.sent())
    await asyncio.sleep(2)
    bot.clear()
    bot.sim.drop()
    await bot.until_connected()
    assert without_steps(bot)[:5] == BLIND_FULL_STOP


async def test_unload_in_the_full_stop_of_a_silent_car_is_in_time(house, hass, caplog):
    sim = SIMULATORS[ARDUINO]("Rex")
    sim.mute = True
    bot = await house.add(ARDUINO, sim=sim, connection="serial", wait=False)
    await house.clock.until(bot.sent)
    assert await hass.config_entries.async_unload(bot.entry.entry_id)
    assert frames(bot)[:5] == BLIND_FULL_STOP
    assert "Unexpected error" not in caplog.text


async def test_uno_is_given_time_to_boot(house):
    sim = SIMULATORS[ARDUINO]("Rex")
    sim.resets_when_opened = True
    bot = await house.add(ARDUINO, sim=sim, pty=True)
    (first_at, _), _, (third_at, _), *_ = bot.sent_at()
    assert before_repeats(bot) == [DARK, STOP]
    assert third_at - first_at >= 2
    assert not sim.record.violations
