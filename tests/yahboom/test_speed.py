"""The speed can only be stepped, which is done while the car stands idle."""

import asyncio

import pytest

from simulator.robots import MODELS as SIMULATORS
from tests.trials import fails, meanwhile

from .conftest import (
    ARDUINO,
    FORWARD,
    HIGHEST,
    LOWEST,
    MODELS,
    PI,
    PYTHON,
    SLOWER,
    STOP,
    TANK,
    frames,
)


async def speeds_of_a_drive(bot, percent):
    """Drive for a second. Give the seconds until it set off, and each speed it had."""
    drive = await meanwhile(bot.call("drive", direction="forward", speed=percent), 0)
    took, speeds = await bot.clock.until(lambda: bot.sim.moving, 2), []
    while not drive.done():
        if bot.sim.moving:
            speeds.append(bot.sim.speed)
        await asyncio.sleep(0.01)
    await drive
    return took, speeds


@pytest.mark.parametrize(
    ("model", "start", "wanted"),
    [
        (ARDUINO, 50, [55, 255, 155, 105]),
        (PI, 200, [100, 200, 140, 120]),
        (TANK, 150, [100, 200, 140, 120]),
        (PYTHON, 100, [20, 100, 60, 40]),
    ],
)
async def test_it_reaches_its_speed_and_is_never_faster(car, model, start, wanted):
    sim = SIMULATORS[model]("Rex")
    sim.power_on()
    sim.speed = start
    bot = await car(model, sim=sim)
    for percent, speed in zip((1, 100, 50, 35), wanted, strict=True):
        _, speeds = await speeds_of_a_drive(bot, percent)
        assert max(speeds) == speeds[-1] == speed


@pytest.mark.parametrize("connection", ["ble", "serial"])
@pytest.mark.parametrize("model", MODELS)
async def test_it_sets_off_at_once(house, model, connection):
    bot = await house.add(model, connection=connection)
    for idle_s, percent in ((0, 100), (31, 1), (600, 100), (31, 1)):
        await asyncio.sleep(idle_s)
        # A frame that meets the making of a report waits for its end.
        await bot.clock.until(lambda: not bot.sim.busy, 0.14)
        took, speeds = await speeds_of_a_drive(bot, percent)
        assert took <= 0.12
        assert max(speeds) == (LOWEST if percent == 1 else HIGHEST)[model]


@pytest.mark.parametrize("model", MODELS)
async def test_stop_while_it_steps_down_for_a_drive(car, model):
    bot = await car(model, known=True)
    await bot.call("drive", direction="forward", speed=100)
    await asyncio.sleep(1)
    bot.clear()
    place = bot.sim.pose
    drive = await meanwhile(bot.call("drive", direction="forward", speed=1), 0.25)
    await bot.call("stop")
    await drive
    await asyncio.sleep(2)
    assert frames(bot)[:4] == [SLOWER] * 3 + [STOP]
    assert bot.sim.pose == place
    await bot.call("drive", direction="forward", speed=100)
    assert bot.sim.speed == HIGHEST[model]


@pytest.mark.parametrize("model", MODELS)
async def test_next_drive_of_a_script_keeps_the_speed(car, model):
    bot = await car(model, connection="serial", known=True)
    await bot.call("drive", direction="forward", speed=100, duration=30)
    await asyncio.sleep(1)
    bot.clear()
    await bot.call("drive", direction="forward", speed=100)
    assert [frame for frame in frames(bot) if frame != STOP] == [FORWARD] * 2


@pytest.mark.parametrize("model", [PI, TANK, PYTHON])
async def test_pi_that_has_yet_to_report_again_drives_but_cannot_be_known_to(
    car, model
):
    bot = await car(model, connection="serial", known=True)
    bot.sim.power_off()
    await asyncio.sleep(31)
    bot.sim.power_on()
    with fails("no_answer"):
        await bot.call("drive", direction="forward", speed=100)
    assert (bot.sim.speed, bot.sim.moving) == (HIGHEST[model], False)


@pytest.mark.parametrize(
    ("model", "off_s", "on_s"), [(ARDUINO, 31, 0), *((m, 5, 12) for m in MODELS)]
)
async def test_speed_is_set_afresh_after_a_restart_behind_a_serial_link(
    car, model, off_s, on_s
):
    bot = await car(model, connection="serial", known=True)
    bot.sim.power_off()
    await asyncio.sleep(off_s)
    bot.sim.power_on()
    assert bot.sim.speed != LOWEST[model]
    await asyncio.sleep(on_s)
    _, speeds = await speeds_of_a_drive(bot, 1)
    assert set(speeds) == {LOWEST[model]}


@pytest.mark.parametrize("connection", ["ble", "serial"])
@pytest.mark.parametrize("model", [PI, TANK, PYTHON])
@pytest.mark.parametrize("booted_s", [1, 40], ids=["before a report", "after one"])
async def test_steps_that_a_booting_pi_lost_are_sent_again(
    house, model, booted_s, connection
):
    sim = SIMULATORS[model]("Rex")
    sim.boot_s = 30
    bot = await house.add(model, sim=sim, connection=connection)
    await bot.call("drive", direction="forward", speed=1)
    assert sim.booting
    await bot.clock.until(lambda: not sim.booting, 30)
    await asyncio.sleep(booted_s)
    _, speeds = await speeds_of_a_drive(bot, 1)
    assert set(speeds) == {LOWEST[model]}


async def test_first_report_of_a_pi_leaves_a_drive_alone(car):
    bot = await car(PI)
    await bot.call("drive", direction="forward", speed=100, duration=10)
    assert frames(bot) == [b"$1,0,0,1,0,0,0,0,0#"] * 5 + [FORWARD, STOP]
    await asyncio.sleep(2)
    assert frames(bot).count(SLOWER) == 5
