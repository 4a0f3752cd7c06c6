"""Playing the groups that a board has stored."""

import asyncio

import pytest

from .steps import ALL, STOCK, STOP, angle, orders, watch_finishes

TELLING = [*((model, "ble") for model in STOCK), ("hiwonder_open", "serial")]


@pytest.mark.parametrize(("model", "connection"), TELLING)
async def test_a_named_group_is_awaited(board, clock, model, connection):
    bot = await board(model, connection, options={"animations": {"8": "Wave"}})
    finishes, start = watch_finishes(bot), clock.now

    await bot.call("play_animation", animation="wave", repeat=2)

    assert clock.now - start == pytest.approx(6.2, abs=0.2)
    assert orders(bot) == [STOP, "55 55 05 06 08 02 00"]
    assert finishes() == ["Wave"]
    assert not bot.sim.moving
    assert bot.state("binary_sensor", "moving") == "off"
    assert bot.state("sensor", "playing") == "idle"


@pytest.mark.parametrize("model", ALL)
async def test_buttons_replace_one_group_with_another(board, connection, model):
    bot = await board(model, connection, options={"animations": {"8": "Wave"}})
    await bot.call("move_servo", servo=2, angle=90)
    await bot.use("number", "animation_number", "set_value", value=2)
    await bot.use("button", "play_animation", "press")
    await asyncio.sleep(0.5)
    assert bot.sim.running_group == 2

    await bot.use("button", "animation_08", "press")
    await asyncio.sleep(0.5)
    assert bot.sim.running_group == 8
    assert angle(bot, 2) is None

    await bot.use("button", "stop", "press")
    await asyncio.sleep(1)
    assert not bot.sim.moving
    # One goes before the first group, and each group's goes twice. An xArm's gripper
    # is then watched for so long that the second group gets one of its own.
    # An open kit shows no sign of a stop, so each group's goes a third time.
    more = {"xarm": 1, "hiwonder_open": 2}.get(model, 0)
    assert orders(bot).count(STOP) == 5 + more


@pytest.mark.parametrize("model", ALL)
async def test_an_endless_group_ends_at_the_motion_limit(board, connection, model):
    bot = await board(model, connection, options={"motion_limit": 1})
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(59.9)
    assert bot.sim.running_group == 1
    assert bot.state("sensor", "playing") == "1"

    await asyncio.sleep(0.3)

    assert bot.sim.running_group is None


async def test_a_start_reported_before_the_write_returns_keeps_the_deadline(board):
    bot = await board("learm", "ble", options={"motion_limit": 1})
    bot.sim.reply = lambda command, data=b"": bot.sim.report(command, data)
    await bot.call("play_animation", animation=1, repeat=0)
    assert bot.sim.running_group is None


async def test_late_reports_of_the_last_group_do_not_end_the_next(board):
    bot = await board("learm", "ble", options={"motion_limit": 1})
    bot.sim.reply_delay = 0.3
    await bot.call("play_animation", animation=1, wait=False)
    await bot.call("play_animation", animation=1, repeat=0)
    assert bot.sim.running_group is None


async def test_an_open_kits_late_finish_does_not_end_the_next_group(board):
    bot = await board("hiwonder_open", options={"motion_limit": 1})
    bot.sim.reply_delay = 0.2
    await bot.call("play_animation", animation=0, wait=False)
    await asyncio.sleep(1.05)
    await bot.call("play_animation", animation=1, repeat=0)
    await asyncio.sleep(0.01)
    assert bot.sim.running_group is None


@pytest.mark.parametrize(
    ("model", "made"),
    [("learm", {"sends_run_reports": False}), ("hiwonder_open", {}), ("learm_ai", {})],
)
async def test_a_board_that_tells_no_end_is_not_waited_for(board, clock, model, made):
    bot = await board(model, "ble", made=made, options={"motion_limit": 1})
    start = clock.now
    await bot.call("play_animation", animation=1, repeat=255)

    assert clock.now - start < 1.1
    assert bot.state("binary_sensor", "moving") == "unknown"
    await asyncio.sleep(60.5)
    assert bot.sim.running_group is None
    # Its last frame may last 30 s, unless readings show that the joints stand.
    left_s = await clock.until(
        lambda: bot.state("binary_sensor", "moving") == "off", 31
    )
    expected_s = {"learm": 28.5, "hiwonder_open": 29.5, "learm_ai": 0.76}[model]
    assert left_s == pytest.approx(expected_s, abs=0.1)


async def test_the_group_that_an_open_kit_chains_has_a_deadline_too(board):
    bot = await board(
        "hiwonder_open", made={"stray_byte": True}, options={"motion_limit": 0.2}
    )
    bot.sim.flash.store(101, bot.sim.groups[1] * 20)
    await bot.call("play_animation", animation=100)
    assert bot.sim.running_group == 101
    await asyncio.sleep(9)
    assert bot.sim.running_group is None


async def test_an_open_kit_tells_of_a_group_that_is_not_ours(board):
    bot = await board("hiwonder_open")
    finishes = watch_finishes(bot)
    await bot.call("move_servo", servo=6, angle=9)
    bot.sim.press_gamepad(1)
    bot.sim.send(bytes.fromhex("55 55 02 19"))
    await asyncio.sleep(4)
    assert finishes() == [None]
    assert angle(bot, 6) is None


async def test_a_move_takes_over_from_the_gamepads_group(board):
    bot = await board("learm")
    bot.sim.press_gamepad(1, repeats=0)
    await asyncio.sleep(1)
    assert bot.state("sensor", "playing") == "1"

    await bot.call("move_servo", servo="base", angle=0)
    await asyncio.sleep(3)

    assert bot.sim.positions[6] == 500
    assert bot.state("sensor", "playing") == "idle"


async def test_a_group_whose_end_is_lost_does_not_show_for_ever(board):
    bot = await board("learm", options={"motion_limit": 1})
    bot.sim.send(bytes.fromhex("55 55 05 06 08 01 00"))
    await asyncio.sleep(59)
    assert bot.state("sensor", "playing") == "8"
    await asyncio.sleep(2)
    assert bot.state("sensor", "playing") == "idle"


@pytest.mark.parametrize("model", STOCK)
async def test_speed(board, clock, model):
    bot = await board(model)
    await bot.call("set_animation_speed", speed=50, animation=8)
    start = clock.now
    await bot.call("play_animation", animation=8)
    assert clock.now - start == pytest.approx(6, abs=0.2)


@pytest.mark.parametrize("model", ALL)
async def test_a_group_that_outlives_its_link_is_stopped(board, connection, model):
    bot = await board(model, connection)
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(1)
    bot.sim.drop()
    await asyncio.sleep(3)
    assert bot.connected
    assert bot.sim.running_group is None
