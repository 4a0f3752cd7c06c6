"""Frames that are lost or late, and what is shown and repeated meanwhile."""

import asyncio
from contextlib import suppress

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.trials import fails, meanwhile

from .steps import STOP, lose_write, take

ON_DEMAND = {"connection_mode": "on_demand", "idle_time": 2}


def moving(bot):
    return bot.state("binary_sensor", "moving")


async def shown_to_its_end(bot, step=0.01):
    await bot.clock.until(lambda: moving(bot) == "off", 35, step)
    assert not bot.sim.moving


async def test_a_new_link_does_not_vouch_for_a_move_that_the_last_one_lost(board):
    bot = await board("learm")
    await bot.call("move_servo", servo=6, position=2500, duration=20, wait=False)
    lose_write(bot, "55 55 08 03 01", drop=True)
    with fails("link_lost"):
        await bot.call("move_servo", servo=6, position=500, duration=0.1)
    await bot.until_connected()
    await shown_to_its_end(bot)


async def test_a_move_that_a_stall_holds_across_a_reload_is_shown(hass, board):
    bot = await board("learm", "ble")
    bot.sim.path.stall()
    with suppress(HomeAssistantError):
        await bot.call("move_servo", servo=6, position=2500, duration=8)
    await hass.config_entries.async_reload(bot.entry.entry_id)
    await asyncio.sleep(12)
    bot.sim.path.restore()
    await bot.until_connected()
    assert bot.sim.moving
    await shown_to_its_end(bot)
    assert all("too soon" in each for each in take(bot.sim.record.violations))


async def test_a_group_is_remembered_past_a_failed_attempt_to_connect(hass, board):
    bot = await board("hiwonder_open", "ble")
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(0.2)
    bot.faults.connect = TimeoutError()
    bot.sim.drop()
    await hass.config_entries.async_reload(bot.entry.entry_id)
    await asyncio.sleep(6)
    bot.faults.clear()
    await bot.until_connected()
    await asyncio.sleep(1)
    assert (bot.sim.run, moving(bot)) == (None, "unknown")


@pytest.mark.parametrize(
    ("model", "made"), [("learm_ai", {}), ("learm", {"sends_run_reports": False})]
)
async def test_a_group_outlasts_no_two_lost_frames(board, connection, model, made):
    bot = await board(model, connection, made=made)
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(0.5)
    bot.sim.lose_next_frame()
    bot.sim.lose_next_frame()
    stop = await meanwhile(bot.call("stop"))
    await bot.clock.until(lambda: bot.sim.run is None, 0.7)
    await stop


@pytest.mark.parametrize("model", ["learm", "hiwonder_open", "learm_ai"])
async def test_an_on_demand_link_is_let_go_after_an_unseen_group(board, model):
    options = ON_DEMAND | {"motion_limit": 1}
    bot = await board(model, "ble", options=options)
    bot.sim.sends_run_reports = False
    await bot.call("play_animation", animation=1)
    await bot.clock.until(lambda: bot.sim.host is None, 60 + 30 + 5)
    assert moving(bot) == "off"


async def test_a_learm_ai_that_stays_silent_to_a_stop_is_given_up(board):
    bot = await board("learm_ai", options=ON_DEMAND)
    await bot.call("move_servo", servo=6, angle=170, duration=10, wait=False)
    bot.sim.power_off()
    with fails("no_answer_check_k1"):
        await bot.call("stop")
    await bot.clock.until(lambda: moving(bot) == "unavailable", 61)

    bot.clear()
    bot.sim.power_on()
    await bot.clock.until(lambda: moving(bot) == "off", 40)
    assert bytes.fromhex(STOP) in bot.sent()
    await bot.clock.until(lambda: bot.sim.host is None, 10)


async def test_a_joint_that_never_stands_does_not_keep_the_link(board):
    bot = await board("xarm", "ble", options=ON_DEMAND)
    await bot.call("move_servo", servo=6, angle=170, duration=10, wait=False)
    servo = bot.sim.servos[6]

    def wander():
        servo.move(servo.position % 900 + 5, 0)
        bot.sim.after(0.05, wander)

    wander()
    await bot.call("stop")
    await bot.clock.until(lambda: bot.sim.host is None, 70)


async def test_a_groups_stop_is_repeated_while_a_reading_is_waited_for(board):
    bot = await board("xarm", "ble")
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(0.5)
    for _ in range(2):
        bot.sim.lose_next_frame()
    stop = await meanwhile(bot.call("stop"))
    await asyncio.sleep(0.1)
    bot.sim.lose_next_frame()
    await bot.clock.until(lambda: bot.sim.run is None, 0.5)
    await stop


async def test_a_move_behind_a_short_burst_is_shown_to_its_end(board):
    bot = await board("xarm", "ble")
    pose = dict.fromkeys(range(1, 7), 200)
    await bot.call("move_servos", positions=pose, duration=5, wait=False)
    await bot.call("stop")
    bot.sim.path.stall()
    bot.sim.after(0.3, bot.sim.path.restore)
    await bot.call("move_servo", servo=6, position=900)
    assert not bot.sim.moving
    take(bot.sim.record.violations)


@pytest.mark.parametrize("stall_s", [0.1, 0.103, 0.106])
async def test_the_last_move_of_a_short_burst_is_shown_to_its_end(board, stall_s):
    bot = await board("learm_ai", "ble", made={"bus": True})
    await bot.call("move_servo", servo=6, position=400)
    bot.sim.path.stall()
    bot.sim.after(stall_s, bot.sim.path.restore)
    await bot.call("move_servos", positions=dict.fromkeys(range(1, 7), 600))
    await shown_to_its_end(bot, step=0.001)
    take(bot.sim.record.violations)


async def test_a_receipt_that_took_two_tries_does_not_vouch_for_a_move(board):
    bot = await board("learm")
    await bot.call("move_servo", servo=6, position=2500, duration=20, wait=False)
    await asyncio.sleep(1)
    bot.sim.path.black_out()
    bot.sim.after(0.5, bot.sim.path.restore)
    await bot.call("move_servo", servo=6, position=500, duration=0.1)
    await shown_to_its_end(bot)


async def test_a_slow_hold_is_shown_to_its_end_though_a_group_outlasts_it(board):
    bot = await board("bus_controller")
    await bot.call("play_animation", animation=1, wait=False)
    await asyncio.sleep(1.05)
    bot.sim.path.black_out()
    bot.sim.after(1, bot.sim.path.restore)
    await bot.call("stop")
    await shown_to_its_end(bot)


async def test_a_learm_ai_group_fails_on_a_path_that_died_just_after_a_stop(board):
    bot = await board("learm_ai")
    await bot.call("stop")
    bot.sim.path.black_out()
    with fails("no_answer_check_k1"):
        await bot.call("play_animation", animation=1, wait=False)
    bot.sim.path.restore()


async def test_an_old_answer_does_not_show_that_a_burst_has_passed(board):
    bot = await board("xarm")
    bot.sim.path.stall()
    with fails("no_answer"):
        await bot.call("set_animation_speed", speed=100)
    bot.sim.after(1.5, bot.sim.path.restore)
    for position in range(100, 700, 100):
        pose = dict.fromkeys(range(1, 7), position)
        await meanwhile(bot.call("move_servos", positions=pose))
        await asyncio.sleep(0.06)
    await shown_to_its_end(bot)


async def test_a_second_move_behind_a_reading_is_shown_to_its_end(board):
    bot = await board("learm_ai", made={"build": "stm32", "bus": True})
    await bot.call("move_servos", angles={1: 50, 4: 90, 6: 90})
    await bot.call("stop")
    await asyncio.sleep(1)
    calls = [await meanwhile(bot.call("read_positions"), 0.03)]
    for angles, seconds in (({1: 72}, 0.3), ({1: 64, 4: 141, 6: 120}, 1)):
        move = bot.call("move_servos", angles=angles, duration=seconds)
        calls.append(await meanwhile(move, 0.03))
    await bot.clock.until(lambda: bot.sim.moving)
    await shown_to_its_end(bot, 0.002)
    await asyncio.gather(*calls)
