"""Downloading and erasing groups."""

import asyncio

import pytest

from homeassistant.exceptions import HomeAssistantError

from .steps import ALL, OPEN_SOURCE, STOP, frames, lose_write, orders, take

POSES = [dict.fromkeys(range(1, 7), 1500) | {6: base} for base in (600, 700, 800)]
SECOND_FRAME = "55 55 1a 19 05 03 01"


async def store(bot):
    routine = [{"duration": 0.5, "positions": pose} for pose in POSES]
    await bot.call("save_routine", name="Wave", frames=routine, overwrite=True)
    await bot.call("store_routine", routine="Wave", group=5, confirm=True)


def indices(bot):
    return [frame[6] for frame in frames(bot) if frame[3] == 25]


def assert_stored(bot):
    assert [frame.positions for frame in bot.sim.groups[5]] == POSES
    assert set(take(bot.sim.record.hazards)) == {"overwrites group 5"}


@pytest.mark.parametrize(
    ("model", "made"),
    [
        ("hiwonder_open", {}),
        ("learm_ai", {}),
        ("lsc", {"acknowledges_downloads": True}),
    ],
)
async def test_a_stored_routine_plays(board, connection, model, made):
    bot = await board(model, connection, made=made)
    bot.sim.press_gamepad(1, repeats=0)

    await store(bot)
    await asyncio.sleep(1)

    assert_stored(bot)
    assert (orders(bot)[0], indices(bot)) == (STOP, [0, 1, 2])
    assert bot.state("sensor", "store_progress") == "100"
    await bot.call("play_animation", animation=5)
    await asyncio.sleep(2)
    assert bot.sim.positions[6] == 800


@pytest.mark.parametrize(
    ("model", "made"),
    [
        ("hiwonder_open", {}),
        ("learm_ai", {}),
        ("lsc", {"acknowledges_downloads": True}),
    ],
)
async def test_a_lost_frame_restarts_from_frame_0(board, model, made):
    bot = await board(model, made=made)
    lose_write(bot, SECOND_FRAME)
    await store(bot)
    assert indices(bot) == [0, 0, 1, 2]
    assert_stored(bot)


@pytest.mark.parametrize("model", OPEN_SOURCE)
@pytest.mark.parametrize("drop", [False, True])
async def test_a_frame_cut_in_two_restarts_from_frame_0(board, model, drop):
    bot = await board(model, "ble")
    lose_write(bot, "dc 05 05 dc 05 06 bc 02", drop=drop)

    await store(bot)

    assert indices(bot) == [0, 1, 0, 1, 2]
    assert_stored(bot)
    (completion,) = take(bot.sim.record.violations)
    assert "55" not in completion


async def test_a_silent_stock_board_is_tried_once(board, connection):
    bot = await board("learm", connection)
    with pytest.raises(HomeAssistantError, match="not supported; play it from Home"):
        await store(bot)
    assert indices(bot) == [0]
    assert bot.state("sensor", "store_progress") == "unknown"


async def test_a_board_that_falls_silent_is_tried_three_times(board):
    bot = await board("hiwonder_open")
    report = bot.sim.report

    def report_once(*args):
        report(*args)
        bot.sim.mute = True

    bot.sim.report = report_once
    with pytest.raises(HomeAssistantError, match="three tries failed"):
        await store(bot)
    assert indices(bot) == [0, 1, 0, 0]
    assert len(take(bot.sim.record.hazards)) == 3


async def test_only_a_stop_comes_between_the_frames(board, clock):
    bot = await board("learm_ai")
    bot.sim.reply_delay = 1
    storing = asyncio.create_task(store(bot))
    await clock.until(lambda: indices(bot) == [0, 1])

    with pytest.raises(HomeAssistantError, match="writing to its storage"):
        await bot.call("move_servo", servo=6, angle=90)
    with pytest.raises(HomeAssistantError, match="writing to its storage"):
        await store(bot)
    await asyncio.sleep(0.5)
    assert bot.state("sensor", "store_progress") == "33"
    await bot.call("stop")

    with pytest.raises(HomeAssistantError, match="write it again"):
        await storing
    await asyncio.sleep(10)
    assert indices(bot) == [0, 1]
    assert bot.state("sensor", "store_progress") == "unknown"
    assert take(bot.sim.record.hazards) == ["overwrites group 5"]


@pytest.mark.parametrize("model", ALL)
async def test_erase(board, model):
    bot = await board(model)
    await bot.call("erase_animations", confirm=True)
    assert orders(bot) == [STOP, "55 55 03 08 ff"]
    assert take(bot.sim.record.hazards) == ["erases all its groups"]
    assert not bot.sim.groups


async def test_a_finished_group_is_not_taken_for_an_erase(board):
    bot = await board("xarm")
    bot.sim.acknowledges_erase = False
    bot.sim.after(1, lambda: bot.sim.send(bytes.fromhex("55 55 05 08 08 01 00")))
    with pytest.raises(HomeAssistantError, match="did not acknowledge the erase"):
        await bot.call("erase_animations", confirm=True)
