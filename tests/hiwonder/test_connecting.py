"""Probes, polls, and frames that a lost link cut."""

import asyncio

import pytest

from simulator.robots import MODELS
from tests.setup.flows import by_hand, submit

from .steps import ALL, OPEN_SOURCE, STOCK, frames, lose_write, take

POSE = dict.fromkeys(range(1, 7), 1400)


@pytest.mark.parametrize(
    ("model", "real", "how", "outcome", "commands"),
    [
        ("learm", "learm", {}, "create_entry", [15]),
        ("learm_ai", "learm_ai", {"pty": True}, "create_entry", [1]),
        ("hiwonder_open", "hiwonder_open", {}, "confirm", [15, 1]),
        ("learm", "hiwonder_open", {}, "confirm", [15, 15, 1]),
        ("learm", "hiwonder_open", {"pty": True}, "no_answer", [15, 15]),
        ("learm", "learm_ai", {}, "wrong_model", [15, 15, 1]),
        ("hiwonder_open", "learm_ai", {"pty": True}, "wrong_model", [15, 1, 1, 1]),
        ("hiwonder_open", "xarm", {}, "wrong_model", [15]),
    ],
)
async def test_probes(hass, house, model, real, how, outcome, commands):
    bot = await house.place(real, **how)
    await asyncio.sleep(3)
    where = {"address": bot.address} if bot.address else {"device": bot.device}
    form = await by_hand(hass, "ble" if bot.address else "serial")

    result = await submit(hass, form, model=model, **where)

    errors = result.get("errors") or {}
    assert errors.get("base", result.get("step_id", result["type"])) == outcome
    sent = [frame[3] for frame in frames(bot)]
    assert sent[: len(commands) if outcome == "create_entry" else None] == commands
    assert not bot.sim.record.violations


@pytest.mark.parametrize("model", ALL)
async def test_a_board_left_alone_is_asked_only_what_it_answers(
    board, connection, model
):
    bot = await board(model, connection)
    await asyncio.sleep(120)
    polls = {"learm": {15}, "lsc": {15}, "xarm": {15, 21}, "bus_controller": {15, 21}}
    assert {frame[3] for frame in frames(bot)} == polls.get(model, set())
    assert bot.connected
    assert ("voltage" in bot.keys("sensor")) == (model in STOCK)
    assert "battery" not in bot.keys("sensor")


@pytest.mark.parametrize(
    ("pack", "volts", "percent"),
    [("lithium_2s", 7.4, "50"), ("lithium_2s", 5, "0"), ("lithium_3s", 12, "80")],
)
async def test_a_named_pack_gives_a_percentage(board, pack, volts, percent):
    bot = await board("bus_controller", options={"battery_pack": pack})
    bot.sim.drain_battery(volts)
    await asyncio.sleep(6)
    assert float(bot.state("sensor", "voltage")) == volts
    assert bot.state("sensor", "battery") == percent


async def test_silence_over_ble_counts_only_once_a_board_has_answered(house, board):
    sim = MODELS["learm"]("Arm")
    sim.answers_battery = False
    bot = await house.add("learm", sim=sim)
    await asyncio.sleep(60)
    assert (bot.attempts, bot.state("sensor", "voltage")) == (1, "unknown")

    sim.answers_battery = True
    await asyncio.sleep(7)
    sim.answers_battery = False
    assert await bot.until_disconnected() < 12


async def test_an_on_demand_link_reads_the_voltage_each_time(board):
    bot = await board(
        "learm", "ble", options={"connection_mode": "on_demand", "idle_time": 1}
    )
    await bot.until_disconnected()
    bot.sim.drain_battery(7)
    await bot.call("set_animation_speed", speed=100)
    await asyncio.sleep(1)
    assert float(bot.state("sensor", "voltage")) == 7


@pytest.mark.parametrize("then", ["nothing", "stop_is_lost_too", "reload"])
async def test_a_move_cut_over_ble_is_completed_as_meant(hass, board, then):
    bot = await board("hiwonder_open", "ble")
    lose_write(bot, "78 05 06 78 05")
    await bot.call("move_servos", positions=POSE, duration=20, wait=False)
    if then == "stop_is_lost_too":
        lose_write(bot, "55 55 02 07")
        await bot.call("stop")
    bot.sim.drop()
    bot.clear()
    if then == "reload":
        await hass.config_entries.async_reload(bot.entry.entry_id)
    await asyncio.sleep(3)

    assert [data.hex(" ") for data in bot.sent()[:2]] == [
        "78 05 06 78 05",
        "55 55 02 07",
    ]
    assert bot.sim.targets[6] == 1400
    assert all("78 05 06" in each for each in take(bot.sim.record.violations))

    bot.clear()
    bot.sim.drop()
    await asyncio.sleep(3)
    assert all(data.startswith(b"\x55\x55") for data in bot.sent())


@pytest.mark.parametrize("model", OPEN_SOURCE)
async def test_a_move_that_was_not_cut_is_not_made_again(board, model):
    bot = await board(model, "ble")
    await bot.call("move_servos", positions=POSE)
    bot.sim.press_gamepad(0)
    bot.sim.drop()
    await asyncio.sleep(3)
    assert bot.connected
    assert bot.sim.positions[6] == 1500


@pytest.mark.parametrize("model", OPEN_SOURCE)
async def test_a_frame_cut_on_a_cable_does_not_swallow_the_stop(board, model):
    bot = await board(model)
    receive = bot.sim.receive

    def pull_cable(data):
        if not data.startswith(bytes.fromhex("55 55 05 06")):
            receive(data)
            return
        del bot.sim.receive
        receive(data[:5])
        bot.sim.drop()

    await bot.call("stop")
    bot.sim.receive = pull_cable
    await bot.call("play_animation", animation=1, wait=False)
    await asyncio.sleep(4)

    assert bot.connected
    assert bot.sim.running_group is None
    (completion,) = take(bot.sim.record.violations)
    assert "55" not in completion
