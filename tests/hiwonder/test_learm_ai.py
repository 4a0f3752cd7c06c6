"""What only a LeArm AI does."""

import asyncio

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component
from simulator.robots import MODELS
from tests.setup.flows import by_hand, submit
from tests.trials import fails

from .steps import STOP, angle, frames, orders, take

IDENTIFY = "55 55 02 01"
READ = "55 55 02 0d"


async def test_it_is_never_polled_even_on_request(hass, board, connection):
    bot = await board("learm_ai", connection)
    await async_setup_component(hass, "homeassistant", {})
    await bot.call("play_animation", animation=1, repeat=0, wait=False)

    await hass.services.async_call(
        "homeassistant",
        "update_entity",
        {"entity_id": bot.entity_id("number", "joint_1")},
        blocking=True,
    )
    await asyncio.sleep(290)

    receipt = [IDENTIFY] if connection == "serial" else []
    assert orders(bot) == [STOP, *receipt, "55 55 05 06 01 ff 00"]
    assert bot.sim.running_group == 1


async def test_a_question_stops_its_group_openly(board):
    bot = await board("learm_ai", made={"bus": True})
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(1)
    bot.clear()

    (read,) = (await bot.call("read_positions")).values()

    # The stop reads, holds and has its receipt before the question is put.
    assert [frame[3] for frame in frames(bot)] == [7, 13, 3, 1, 13]
    assert read["positions"]["elbow"] == 129
    assert angle(bot, 4) == 31
    await bot.clock.until(lambda: bot.state("binary_sensor", "moving") == "off", 1.5)


async def test_offsets(board):
    bot = await board("learm_ai")
    bot.sim.trims[4] = -7
    (some,) = (await bot.call("read_offsets", servos=["elbow", 1])).values()
    (every,) = (await bot.call("read_offsets")).values()
    assert some == {"offsets": {"elbow": -7, "gripper": 0}}
    assert list(every["offsets"].values()) == [0, 0, 0, -7, 0, 0]


@pytest.mark.parametrize(
    ("bus", "rest", "elbow"),
    [
        (False, [770, 1500, 644, 511, 1255, 1500], 1),
        (True, [226, 500, 177, 129, 408, 500], 31),
    ],
)
async def test_rest_pose(board, bus, rest, elbow):
    bot = await board("learm_ai", made={"bus": bus})
    await bot.call("move_servo", servo="elbow", angle=90)
    await bot.use("button", "rest_pose", "press")
    await asyncio.sleep(1.1)
    assert list(bot.sim.positions.values()) == rest
    assert angle(bot, 4) == elbow


async def test_a_joint_frozen_on_its_way_is_not_shown_as_arrived(board):
    bot = await board("learm_ai")
    await bot.call("move_servo", servo=2, angle=45)
    await bot.call("move_servo", servo=3, angle=180, duration=10, wait=False)
    await asyncio.sleep(5)
    await bot.call("stop")
    await asyncio.sleep(1)

    assert bot.sim.targets[3] < 2000
    assert angle(bot, 2) == 45
    assert angle(bot, 3) == round((bot.sim.positions[3] - 500) * 0.09, 1)


async def test_it_is_waited_for_when_opening_its_port_resets_it(house, board):
    bot = await house.add("learm_ai", pty=True)
    await bot.call("move_servo", servo="base", angle=0)
    assert bot.sim.targets[6] == 500


async def test_its_joints_come_when_it_first_answers_and_then_stay(hass, house, board):
    bot = await house.add("learm_ai", powered=False)
    assert bot.keys("number") == ["animation_number"]
    bot.sim.power_on()
    await bot.until_connected()
    bot.sim.power_off()
    await hass.config_entries.async_reload(bot.entry.entry_id)
    assert len(bot.keys("number")) == 7


async def test_a_move_for_the_other_kind_of_servo_is_not_sent(house, board):
    bot = await board("learm_ai", options={"connection_mode": "on_demand"})
    await bot.until_disconnected()
    bot.sim.commands[1] = (lambda _: bot.sim.reply(1, bytes([2, 1])), 0)
    bot.clear()

    with pytest.raises(HomeAssistantError, match="another model"):
        await bot.call("move_servo", servo="base", position=2500)

    # The second asks which core board a bus arm has.
    assert orders(bot) == [IDENTIFY, IDENTIFY]
    assert bot.attributes("number", "joint_6")["max"] == 210


@pytest.mark.parametrize(
    ("made", "elbow"),
    [
        ({"build": "esp32"}, 1),
        ({"build": "stm32"}, 1),
        ({"build": "esp32", "bus": True}, 31),
    ],
)
async def test_its_sliders_are_read_on_connecting(board, connection, made, elbow):
    bot = await board("learm_ai", connection, made=made)
    assert angle(bot, 4) == elbow
    assert None not in [angle(bot, servo) for servo in range(1, 7)]


async def test_connecting_cannot_hang_an_stm32_on_a_silent_servo(board, connection):
    bot = await board("learm_ai", connection, made={"build": "stm32", "bus": True})
    bot.sim.unplug_servo(2)
    bot.sim.drop()
    await asyncio.sleep(5)
    await bot.call("stop")
    await bot.call("move_servo", servo="base", position=300)
    assert READ not in orders(bot)
    assert (bot.sim.positions[6], angle(bot, 4)) == (300, None)


async def test_an_unplugged_servo_is_unknown_and_left_out(board):
    bot = await board("learm_ai", made={"bus": True})
    bot.sim.unplug_servo(2)

    (read,) = (await bot.call("read_positions")).values()
    await bot.call("add_routine_frame", routine="Taught", from_servos=True)
    bot.clear()
    await bot.call("play_routine", routine="Taught")

    assert angle(bot, 2) is None
    assert list(read["positions"].values()) == [226, 177, 129, 408, 500]
    assert list(frames(bot)[0][7::3]) == [1, 3, 4, 5, 6]


async def test_an_arm_that_is_deaf_after_a_reading_is_stopped_without_one(board):
    bot = await board("learm_ai", made={"bus": True})
    bot.sim.unplug_servo(2, quiet_line=True)
    for _ in range(2):
        with fails("no_answer_check_k1"):
            await bot.call("read_positions")
    await asyncio.sleep(60)
    await bot.call("move_servo", servo=6, position=200)
    await bot.call("move_servo", servo=6, position=800, duration=10, wait=False)
    await asyncio.sleep(1)

    await bot.call("stop")
    await asyncio.sleep(10)

    assert orders(bot).count(READ) == 1
    assert bot.sim.positions[6] == pytest.approx(270, abs=10)


@pytest.mark.parametrize(
    ("action", "data"),
    [
        ("move_servo", {"servo": 6, "angle": 9}),
        ("play_animation", {"animation": 1}),
        ("read_positions", {}),
        ("erase_animations", {"confirm": True}),
        ("store_routine", {"routine": "R", "group": 5, "confirm": True}),
    ],
)
async def test_its_k1_button_is_named_when_it_ignores_us(board, action, data):
    bot = await board("learm_ai")
    await bot.call("save_routine", name="R", frames=[{"duration": 1, "angles": {6: 9}}])
    bot.sim.press_k1()
    bot.sim.press_k1()
    with pytest.raises(HomeAssistantError, match="K1 button"):
        await bot.call(action, **data)


async def test_set_up_names_its_k1_button(hass, house):
    sim = MODELS["learm_ai"]("Arm")
    bot = await house.place("learm_ai", sim=sim, connection="serial")
    sim.press_k1()
    sim.press_k1()
    form = await by_hand(hass, "serial")
    form = await submit(hass, form, model="learm_ai", device=bot.device)
    assert form["errors"] == {"base": "no_answer_check_k1"}


async def store_pause(bot, seconds, nudge=0):
    poses = [(1, 1000), (seconds, 1000 + nudge), (1, 2000)]
    routine = [{"duration": s, "positions": {6: base}} for s, base in poses]
    await bot.call("save_routine", name="R", frames=routine)
    await bot.call("store_routine", routine="R", group=5, confirm=True)
    assert take(bot.sim.record.hazards) == ["overwrites group 5"]


@pytest.mark.parametrize(
    ("build", "seconds", "nudge", "stored"),
    [
        ("esp32", 3, 0, 25),
        ("esp32", 3, 2, 15),
        ("esp32", 0.3, 0, 3),
        ("stm32", 3, 0, 3),
    ],
)
async def test_a_stored_pause_is_kept(board, clock, build, seconds, nudge, stored):
    bot = await board("learm_ai", made={"build": build})
    await store_pause(bot, seconds, nudge)
    await bot.call("play_animation", animation=5)

    await clock.until(lambda: bot.sim.positions[6] == 1000, 2)
    paused_s = await clock.until(lambda: bot.sim.positions[6] > 1002, 5)

    assert paused_s == pytest.approx(seconds, abs=0.25)
    assert len(bot.sim.groups[5]) == stored


async def test_a_pause_that_cannot_be_kept_is_refused_before_writing(board):
    bot = await board("learm_ai")
    with fails("store_pauses_too_long"):
        await store_pause(bot, 40)
    assert 25 not in [frame[3] for frame in frames(bot)]


async def test_an_stm32_that_sets_out_for_its_rest_pose_again_is_shown(board, clock):
    bot = await board("learm_ai", "ble", made={"build": "stm32"})
    await bot.call("move_servo", servo="elbow", angle=90)
    await bot.use("button", "rest_pose", "press")
    await asyncio.sleep(0.7)
    await bot.call("move_servo", servo="base", angle=80, duration=0.1)
    await clock.until(lambda: bot.state("binary_sensor", "moving") == "off", 1)
    assert not bot.sim.moving


async def test_an_arm_that_restarts_during_a_stop_is_not_sent_back(board):
    bot = await board("learm_ai")
    await bot.call("move_servo", servo="elbow", angle=170, duration=4, wait=False)
    await asyncio.sleep(2)
    await bot.call("stop")
    bot.sim.power_off()
    bot.sim.power_on()
    await asyncio.sleep(10)
    assert bot.sim.positions[4] == 511
    assert bot.state("binary_sensor", "moving") == "off"
