"""Recording by hand, what it saves, and `hold_servos`."""

import asyncio
from random import Random

import pytest

from custom_components.hobby_robots.robotkit.arms.thinning import Sample, thin
from custom_components.hobby_robots.robotkit.routines import library
from homeassistant.core import Context
from homeassistant.exceptions import ServiceValidationError, Unauthorized
from tests.hiwonder.steps import angle, frames, lose_write, moves, orders
from tests.routines.owner import export, fails, names

from .by_hand import begin, guide, is_held, limp, on_path, phase, released

UNLOAD_ALL = "55 55 09 14 06 01 02 03 04 05 06"
OLD = [{"duration": 1, "positions": {"6": 123}}]


@pytest.mark.parametrize("model", ["xarm", "bus_controller"])
async def test_what_is_recorded_plays_back(board, connection, model):
    bot = await board(model, connection)
    assert phase(bot) == "idle"
    call = await begin(bot)
    assert UNLOAD_ALL in orders(bot)
    await asyncio.sleep(2)
    bot.clear()
    await guide(bot, 6)
    assert (phase(bot), angle(bot, 6)) == ("recording", 168)
    assert {frame[3] for frame in frames(bot)} == {21}
    assert 55 <= len(frames(bot)) <= 61
    await bot.call("stop")
    assert limp(bot) == []
    await is_held(bot)
    assert (phase(bot), bot.state("binary_sensor", "moving")) == ("idle", "off")

    saved = (await call)[bot.device_id]
    assert saved["name"] == "Pour"
    assert 4 <= saved["frames"] <= 8
    assert saved["duration"] == pytest.approx(3 + 4, abs=0.25)
    await bot.call("play_routine", routine="Pour", wait=False)
    await asyncio.sleep(1.5)
    assert bot.sim.positions[6] == pytest.approx(600, abs=10)
    await asyncio.sleep(1.5)
    for tenths in range(45):
        found = [bot.sim.positions[servo] for servo in (6, 4)]
        assert found == pytest.approx(on_path(tenths / 10), abs=25)
        await asyncio.sleep(0.1)
    assert found == pytest.approx([700, 300], abs=5)


async def test_it_warns_first_and_a_stop_then_releases_nothing(board):
    bot = await board("xarm")
    call = asyncio.create_task(bot.call("record_routine", name="Pour", confirm=True))
    await asyncio.sleep(2.9)
    assert (phase(bot), limp(bot)) == ("warning", [])
    await bot.call("stop")
    with fails("called_off"):
        await call
    await asyncio.sleep(5)
    assert (phase(bot), limp(bot), moves(bot)) == ("idle", [], [])


async def test_it_is_for_administrators_who_confirm(board, hass_read_only_user):
    bot = await board("xarm")
    with fails("not_confirmed"):
        await bot.call("record_routine", name="Pour")
    hass_read_only_user.mock_policy({"entities": {"all": {"control": True}}})
    user = Context(user_id=hass_read_only_user.id)
    with pytest.raises(Unauthorized):
        await bot.call("record_routine", name="Pour", confirm=True, context=user)
    assert orders(bot) == []
    await bot.call("hold_servos", context=user)


@pytest.mark.parametrize(
    ("model", "data", "key"),
    [
        ("xarm", {"name": "pour"}, "routine_exists"),
        ("xarm", {"name": " "}, "bad_routine_name"),
        ("xarm", {"name": "New", "servos": ["tail"]}, "unknown_joint"),
        ("xarm", {"name": "New", "duration": 301}, "out_of_range"),
        ("learm", {"name": "New"}, "not_supported"),
        ("learm_ai", {"name": "New"}, "not_supported"),
    ],
)
async def test_what_could_not_be_saved_releases_nothing(board, model, data, key):
    bot = await board(model)
    if model == "xarm":
        await bot.call("save_routine", name="Pour", frames=OLD)
    with fails(key, kind=ServiceValidationError):
        await bot.call("record_routine", confirm=True, **data)
    assert orders(bot) == []


async def test_what_cannot_be_read_is_not_released(board):
    bot = await board("xarm", "ble")
    bot.sim.unplug_servo(3)
    with fails("servos_silent", "wrist_pitch"):
        await bot.call("record_routine", name="Pour", confirm=True, servos=[3, 4])
    bot.sim.mute = True
    with fails("servos_silent", "gripper", "base"):
        await bot.call("record_routine", name="Pour", confirm=True)
    assert limp(bot) == []


async def test_the_gripper_can_keep_its_grip(board):
    bot = await board("xarm")
    call = await begin(bot, servos=["base", "elbow"], countdown=0)
    assert limp(bot) == [4, 6]
    await guide(bot)
    await bot.call("stop")
    await call
    await is_held(bot)
    assert {servo for move in moves(bot) for servo in move[7::3]} == {4, 6}
    exported = await export(bot, "Pour")
    assert {*exported["frames"][0]["positions"]} == {"base", "elbow"}


@pytest.mark.parametrize("lost", ["55 55 02 07", "55 55 09 14"])
async def test_it_ends_what_was_moving_the_arm(board, lost):
    bot = await board("xarm")
    await bot.call("move_servo", servo="base", position=900, duration=20, wait=False)
    bot.sim.press_gamepad(2, 0)
    await asyncio.sleep(0.5)
    lose_write(bot, lost)
    call = await begin(bot, countdown=0)
    await asyncio.sleep(3)
    assert limp(bot) == [1, 2, 3, 4, 5, 6]
    await bot.call("stop")
    with fails("nothing_recorded"):
        await call
    await is_held(bot)


async def test_nothing_else_moves_an_arm_that_is_in_someones_hands(board):
    bot = await board("xarm")
    call = await begin(bot)
    for action, data in (
        ("move_to", {"x": 20, "y": 0, "z": 9}),
        ("play_animation", {"animation": 1}),
        ("record_routine", {"name": "Other", "confirm": True}),
        ("erase_animations", {"confirm": True}),
    ):
        with fails("busy_recording"):
            await bot.call(action, **data)
    with fails("busy_recording"):
        await bot.use("button", "open_gripper", "press")
    await guide(bot)
    assert len(limp(bot)) == 6
    await bot.call("hold_servos")
    await is_held(bot)
    assert (await call)[bot.device_id]["name"] == "Pour"


async def test_a_script_whose_recording_was_stopped_does_not_set_off(board):
    bot, script = await board("xarm"), Context()
    call = await begin(bot, context=script)
    await guide(bot)
    await bot.call("stop")
    await call
    with fails("stopped_meanwhile"):
        await bot.call("play_routine", routine="Pour", context=script)


async def test_readings_beyond_a_limit_or_left_out(board):
    bot = await board("xarm", options={"servos": {"5": {"low": 400}}})
    call = await begin(bot)
    bot.sim.push_servo(5, 300)
    bot.sim.push_servo(6, -7)
    await asyncio.sleep(0.5)
    elbow = bot.sim.servos.pop(4)
    bot.sim.lose_next_reply()
    await asyncio.sleep(2)
    bot.sim.servos[4] = elbow
    await bot.call("stop")
    await call
    assert [bot.sim.targets[servo] for servo in (4, 5, 6)] == [500, 300, 0]
    last = (await export(bot, "Pour"))["frames"][-1]["positions"]
    assert (last["elbow"], last["shoulder"], last["base"]) == (500, 400, 0)


async def test_overwriting_takes_a_whole_recording_that_moves(board):
    bot = await board("xarm")
    await bot.call("save_routine", name="Pour", frames=OLD)
    old = await export(bot, "Pour")

    call = await begin(bot, overwrite=True, duration=1)
    with fails("nothing_recorded"):
        await call
    call = await begin(bot, overwrite=True)
    await guide(bot, 1)
    call.cancel()
    await is_held(bot)
    assert await export(bot, "Pour") == old
    assert await names(bot) == ["Pour", "Pour 2"]

    call = await begin(bot, overwrite=True, duration=5)
    await guide(bot)
    await call
    assert await export(bot, "Pour") != old
    assert await names(bot) == ["Pour", "Pour 2"]


async def test_a_library_that_filled_up_meanwhile(board, monkeypatch):
    monkeypatch.setattr(library, "MOST_ROUTINES", 1)
    bot = await board("xarm")
    call = await begin(bot, duration=2)
    await bot.call("save_routine", name="Other", frames=OLD)
    await guide(bot, 2)
    with fails("too_many_routines"):
        await call
    assert limp(bot) == []


async def test_a_name_that_was_taken_meanwhile_is_left_alone(board):
    bot, name = await board("xarm"), "x" * 60
    call = await begin(bot, name, duration=5)
    for taken in (name, f"{name[2:]} 2"):
        await bot.call("save_routine", name=taken, frames=OLD)
    await guide(bot)
    assert (await call)[bot.device_id]["name"] == f"{name[2:]} 3"
    assert len((await export(bot, name))["frames"]) == 1


@pytest.mark.parametrize(("shake", "fits"), [(4, True), (40, False)])
async def test_a_shaky_recording_is_thinned_to_fit_a_group(board, shake, fits):
    bot = await board("xarm")
    call = await begin(bot, duration=40)
    for step in range(390):
        bot.sim.push_servo(6, 100 + step + shake * (-1) ** step)
        await asyncio.sleep(0.1)
    assert ((await call)[bot.device_id]["frames"] <= 255) is fits


@pytest.mark.parametrize("seed", range(20))
def test_thinned_frames_pass_near_every_sample(seed):
    chance, samples, at, pose = Random(seed), [], 0.0, {1: 500, 2: 500}
    for number in range(200):
        if number % 10 == 0:
            speeds = {s: chance.choice((0, 0, chance.randint(-30, 30))) for s in pose}
        at += chance.choice((0.06, 0.1, 0.1, 1.1))
        pose = {s: pose[s] + speeds[s] + chance.randint(-1, 1) for s in pose}
        samples.append(Sample(at, pose))
    approach, *rest = thin(samples, 4)
    assert approach.duration_s == 3
    assert len(rest) < 100
    first = next(n for n, s in enumerate(samples) if s.positions is approach.values)
    began_at, start = samples[first]
    for frame in rest:
        for at, positions in samples:
            if 0 <= (done := (at - began_at) / frame.duration_s) <= 1:
                line = {s: p + (frame.values[s] - p) * done for s, p in start.items()}
                assert line == pytest.approx(positions, abs=4.01)
        began_at, start = began_at + frame.duration_s, frame.values
    assert approach.values == pytest.approx(samples[0].positions, abs=4)
    assert start == pytest.approx(samples[-1].positions, abs=4)


@pytest.mark.parametrize("model", ["xarm", "bus_controller"])
async def test_hold_servos(board, connection, model):
    bot = await board(model, connection)
    await bot.call("release_servos", confirm=True)
    await released(bot)
    await guide(bot)
    # What was released on purpose stays so through a stop and a new link.
    await bot.call("stop")
    bot.sim.drop()
    await bot.until_connected()
    assert len(limp(bot)) == 6

    await bot.call("hold_servos", servos=[6, "4"])
    assert limp(bot) == [1, 2, 3, 5]
    lose_write(bot, "55 55 17 03" if connection == "serial" else "55 55 11 03")
    await bot.call("hold_servos")
    assert limp(bot) == []
    await is_held(bot)
    assert [bot.sim.positions[servo] for servo in (6, 4)] == [700, 300]


async def test_hold_servos_says_what_it_could_not_hold(board):
    arm, bare = await board("xarm"), await board("bus_controller")
    for bot in (arm, bare):
        await bot.call("release_servos", confirm=True)
        await released(bot)
        bot.sim.unplug_servo(2)
    with fails("not_held", "wrist_roll"):
        await arm.call("hold_servos")
    await bare.call("hold_servos")
    assert limp(arm) == limp(bare) == []
    with fails("servos_silent"):
        await bare.call("hold_servos", servos=2)
