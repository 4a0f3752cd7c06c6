"""Distances and turns that end where they should, and wheels that are blocked."""

import asyncio

import pytest

from tests.card.conftest import connect  # noqa: F401 - a fixture
from tests.trials import fails, meanwhile

from .conftest import delay_replies, driven, orders

BODIES = pytest.mark.parametrize("runs_ahead", [False, True])


@BODIES
@pytest.mark.parametrize("speed", [25, 50, 75, 100])
async def test_distance_ends_at_rest_within_two_centimetres(bot, runs_ahead, speed):
    bot.sim.runs_ahead, bot.sim.jitter = runs_ahead, True
    for cm in (3, -5, 10, -10, 14, 21, -60):
        before = bot.sim.travel_mm
        await bot.call("drive_distance", distance=cm, speed=speed)
        assert not bot.sim.moving
        assert bot.state("binary_sensor", "moving") == "off"
        assert bot.sim.travel_mm - before == pytest.approx(cm * 10, abs=20)


@BODIES
async def test_distance_allows_for_a_slow_link(bot, runs_ahead):
    bot.sim.runs_ahead = runs_ahead
    delay_replies(bot, 0.1)
    await bot.call("drive_distance", distance=40, speed=100)
    assert bot.sim.travel_mm == pytest.approx(400, abs=20)


@pytest.mark.parametrize(
    ("cm", "frame"), [(1, "F+200"), (-13, "F-200"), (14, "F+300"), (21, "F+400")]
)
async def test_short_distance_is_driven_slowly(bot, cm, frame):
    await bot.call("drive_distance", distance=cm, speed=100)
    assert orders(bot) == [frame, "X0000"]


async def test_distance_below_the_shortest_goes_about_that_far(bot):
    await bot.call("drive_distance", distance=0.5)
    assert bot.sim.travel_mm == pytest.approx(30, abs=10)


@pytest.mark.parametrize("angle", [5, -15, 30, -45, 90, 200])
async def test_turn_takes_back_its_overshoot_before_the_stop(bot, angle):
    await bot.call("turn", angle=angle)
    assert not bot.sim.moving
    assert bot.sim.heading_deg == pytest.approx(-angle, abs=1)


@pytest.mark.parametrize(
    ("action", "data", "within_s"),
    [
        ("drive_distance", {"distance": 100}, 0.9),
        ("turn", {"angle": 3600}, 0.9),
        ("drive", {"direction": "backward", "duration": 30}, 1.6),
        ("drive", {"direction": "left", "duration": 30}, 1.6),
        ("drive", {"direction": "spin_left", "duration": 30}, 1.6),
    ],
)
async def test_gives_up_as_soon_as_the_wheels_stall(bot, clock, action, data, within_s):
    call = await meanwhile(bot.call(action, **data), 2)
    bot.sim.block_wheels()
    await clock.until(lambda: not driven(bot), within_s)
    with fails("did_not_arrive"):
        await call
    assert abs(bot.sim.run_out_mm) < 120
    bot.sim.block_wheels(False)
    await bot.call("drive", direction="forward", duration=5)


async def test_small_turn_that_never_begins_fails(bot):
    bot.sim.block_wheels()
    with fails("did_not_arrive"):
        await bot.call("turn", angle=5)


async def test_joystick_that_is_held_against_a_wall_gives_up(bot, connect):  # noqa: F811
    hand = await (await connect()).grip(bot)
    assert await hand.hold(1) is None
    bot.sim.block_wheels()
    # A wavering thumb changes the speed, which must not start the count again.
    errors = [await hand.hold(0.2, ahead) for ahead in (0.5, 1) * 10]
    assert set(errors[8:]) == {"did_not_arrive"}
    assert orders(bot)[-1] == "X0000"
    assert orders(bot).count("X0000") == 1


@BODIES
@pytest.mark.parametrize("direction", ["forward", "backward"])
async def test_late_start_in_a_run_out_is_no_stall(bot, runs_ahead, direction):
    bot.sim.runs_ahead = runs_ahead
    for tenths in range(0, 42, 2):
        await bot.call("drive", direction="forward", duration=3, speed=25)
        await asyncio.sleep(tenths / 10)
        before = bot.sim.travel_mm
        await bot.call("drive_distance", distance=10 if direction == "forward" else -10)
        assert abs(bot.sim.travel_mm - before) == pytest.approx(100, abs=20)
