"""What only a LeArm AI does."""

import asyncio

import pytest

from homeassistant.exceptions import HomeAssistantError
from homeassistant.setup import async_setup_component

from .steps import STOP, angle, orders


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

    assert b"".join(bot.sent()).hex(" ") == f"{STOP} 55 55 05 06 01 ff 00"
    assert bot.sim.running_group == 1


async def test_a_question_stops_its_group_openly(board):
    bot = await board("learm_ai", made={"bus": True})
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(1)
    bot.clear()

    (read,) = (await bot.call("read_positions")).values()

    assert orders(bot) == [STOP, "55 55 02 0d"]
    assert read["positions"]["elbow"] == 129
    assert angle(bot, 4) == 31
    assert bot.state("binary_sensor", "moving") == "off"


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
    assert (angle(bot, 2), angle(bot, 3)) == (45, None)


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

    assert orders(bot) == ["55 55 02 01"]
    assert bot.attributes("number", "joint_6")["max"] == 210
