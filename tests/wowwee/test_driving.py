"""Driving, turning and postures."""

import asyncio
from itertools import pairwise

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.trials import fails, meanwhile

from .steps import asked_for, says, sent


@pytest.mark.parametrize(
    ("action", "direction", "speed", "packet", "ahead", "right"),
    [
        ("drive", "forward", 1, "780100", 1, 0),
        ("drive", "backward", 100, "784000", -1, 0),
        ("drive", "left", 50, "781068", 1, -1),
        ("drive", "right", 50, "781048", 1, 1),
        ("drive", "spin_left", 100, "780080", 0, -1),
        ("drive", "spin_right", 100, "780060", 0, 1),
        ("drive_crazy", "forward", 100, "78a000", 1, 0),
        ("drive_crazy", "backward", 1, "78a100", -1, 0),
        ("drive_crazy", "spin_left", 100, "7800ff", 0, -1),
        ("drive_crazy", "spin_right", 100, "7800e0", 0, 1),
    ],
)
async def test_drive(either, action, direction, speed, packet, ahead, right):
    await either.call(action, direction=direction, speed=speed, wait=False)
    await asyncio.sleep(0.9)
    signs = [(v > 0) - (v < 0) for v in (either.sim.speed, either.sim.spin)]
    assert signs == [ahead, right]
    assert either.state("binary_sensor", "moving") == "on"

    await asyncio.sleep(0.15)

    assert not either.sim.moving
    assert sent(either) == [packet] * 20 + ["77"]
    # Nothing confirms a stop, so it counts only once it has been sent twice.
    assert either.state("binary_sensor", "moving") == "on"
    await asyncio.sleep(0.11)
    assert either.state("binary_sensor", "moving") == "off"
    assert sent(either) == [packet] * 20 + ["77", "77"]


async def test_a_drive_goes_on_smoothly_through_polls_and_lamps(either):
    await either.call("drive", direction="forward", duration=30, wait=False)
    for red in range(50):
        await either.use("light", "chest", "turn_on", rgb_color=[red, 255, 0])
    await asyncio.sleep(30)

    times = [at for at, data in either.sent_at() if data[0] == 0x78]
    # Another command takes 50 ms, and so the place of one packet at most.
    assert max(b - a for a, b in pairwise(times)) <= 0.1
    assert either.sim.x == pytest.approx(30 * 16 * 2.2, rel=0.01)
    assert either.sim.lamp == (49, 255, 0)


@pytest.mark.parametrize(
    ("action", "data", "frames", "x", "heading"),
    [
        ("drive_distance", {"distance": -30}, ["70011e000000"], -30, 0),
        (
            "drive_distance",
            {"distance": 300},
            ["7000ff000000", "70002d000000"],
            300,
            0,
        ),
        (
            "drive_timed",
            {"direction": "backward", "speed": 100, "duration": 1.785},
            ["721eff"],
            -117.8,
            0,
        ),
    ],
)
async def test_moves_that_the_toy_measures(either, action, data, frames, x, heading):
    await either.call(action, **data)

    assert sent(either) == [*frames, "77"]
    assert (either.sim.x, either.sim.heading) == pytest.approx((x, heading), abs=0.1)


@pytest.mark.parametrize(
    ("model", "angle", "speed", "frames", "heading"),
    [
        ("mip", 92, 1, ["741201"], 90),
        ("mip", 360, 50, ["74480c"], 360),
        ("mip", -1275, 100, ["73ff18"], -1275),
        ("miposaur", 92, 1, ["741701"], 92),
        ("miposaur", -90, 50, ["73160c"], -88),
        ("miposaur", 360, 50, ["745a0c"], 360),
        ("miposaur", 1020, 1, ["74ff01"], 1020),
        ("miposaur", -1275, 100, ["73ff18", "734018"], -1276),
    ],
)
async def test_each_toy_turns_by_its_own_unit(
    toy, model, angle, speed, frames, heading
):
    bot = await toy(model)
    await bot.call("turn", angle=angle, speed=speed)

    assert sent(bot) == [*frames, "77"]
    assert bot.sim.heading == pytest.approx(heading, abs=0.1)


async def test_stop_leaves_no_piece_of_a_turn_to_come(rex):
    await rex.call("turn", angle=1275, wait=False)
    await rex.call("stop")
    await asyncio.sleep(20)
    assert sent(rex) == ["74ff0c", "77", "77"]


async def test_a_move_too_small_to_make_sends_nothing(rex):
    await rex.call("turn", angle=2)
    await rex.call("drive_distance", distance=0.4)
    assert not rex.sent()


async def test_stop_leaves_no_leg_to_come(either):
    await either.call("drive_distance", distance=1000, wait=False)
    await asyncio.sleep(1)
    await either.call("stop")
    await asyncio.sleep(60)
    assert either.sim.x == pytest.approx(35, abs=1)


async def test_stop_that_a_brief_outage_takes_follows_at_once(either, clock):
    await either.call("drive_distance", distance=255, wait=False)
    either.sim.path.black_out()
    stop = await meanwhile(either.call("stop"), 0.4)
    either.sim.path.restore()
    await clock.until(lambda: not either.sim.moving, 0.16)
    with fails("no_answer"):
        await stop


async def test_distances_are_half_a_second_apart(rex):
    await rex.call("drive_distance", distance=100, wait=False)
    await rex.call("drive_distance", distance=50, wait=False)

    first, second = (at for at, data in rex.sent_at() if data[0] == 0x70)
    assert second - first >= 0.4999


@pytest.mark.parametrize("upset", ["knock_over", "pick_up"])
@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("drive", {"direction": "forward", "duration": 20}),
        ("drive_distance", {"distance": 900}),
    ],
)
async def test_losing_its_footing_ends_a_drive(either, upset, action, data):
    either.sim.after(1, getattr(either.sim, upset))
    with pytest.raises(HomeAssistantError, match="not balancing"):
        await either.call(action, **data)

    either.sim.stand_up()
    x = either.sim.x
    await asyncio.sleep(25)
    assert either.sim.x == x


async def test_a_stale_fall_does_not_keep_it_from_driving(mip):
    await says(mip, "796A01")
    await mip.call("drive", direction="forward")
    assert mip.sim.x > 30


async def test_a_move_that_outlives_its_link_is_stopped_first(either):
    await either.call("drive_distance", distance=255, wait=False)
    either.sim.drop()
    either.clear()
    await either.until_connected()

    assert sent(either)[:2] == ["77", "79"]
    assert not either.sim.moving
    assert either.sim.x < 100


async def test_sit_and_stand(rex):
    for button, posture in (("sit", "on_back"), ("stand", "upright")):
        await rex.use("button", button, "press")
        await asyncio.sleep(4)
        assert rex.sim.posture == rex.state("sensor", "posture") == posture
        assert rex.state("binary_sensor", "fallen") == "off"
    assert sent(rex) == ["0800", "0802"]


@pytest.mark.parametrize(
    ("model", "direction", "frame", "posture", "button"),
    [
        ("miposaur", "forward", "0801", "face_down", "stand"),
        ("mip", "forward", "0801", "face_down", "get_up"),
        ("mip", "backward", "0800", "on_back", "get_up"),
    ],
)
async def test_fall_over_and_get_up(toy, model, direction, frame, posture, button):
    bot = await toy(model)
    await bot.call("fall_over", direction=direction, confirm=True)
    asked_for(bot, "throws itself")
    assert sent(bot) == [frame]
    assert bot.state("sensor", "posture") == posture
    assert bot.state("binary_sensor", "fallen") == "on"

    await bot.use("button", button, "press")
    await asyncio.sleep(1)
    assert bot.sim.posture == "upright"
    assert bot.state("binary_sensor", "fallen") == "off"
