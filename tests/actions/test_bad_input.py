"""Bad input sends nothing, and names the value and what is allowed."""

import asyncio

import pytest

from homeassistant.exceptions import ServiceValidationError

FORWARD = {"direction": "forward"}


@pytest.mark.parametrize(
    ("model", "action", "fields", "message"),
    [
        (
            "miposaur",
            "drive",
            FORWARD | {"speed": 500},
            "speed must be a number from 1 to 100, not 500",
        ),
        ("miposaur", "drive", FORWARD | {"speed": "fast"}, "from 1 to 100, not fast"),
        ("miposaur", "drive", FORWARD | {"speed": True}, "not True"),
        ("miposaur", "drive", FORWARD | {"speed": 10**400}, "from 1 to 100"),
        (
            "miposaur",
            "drive",
            FORWARD | {"duration": "nan"},
            "from 0.01 to 30, not nan",
        ),
        ("miposaur", "drive", FORWARD | {"duration": 31}, "to 30, not 31"),
        (
            "miposaur",
            "drive",
            FORWARD | {"wait": "perhaps"},
            "perhaps. It must be one of: true",
        ),
        (
            "miposaur",
            "drive",
            {"direction": "up"},
            "up. It must be one of: forward, backward",
        ),
        ("miposaur", "drive", {"direction": ["forward"]}, "must be a name"),
        ("miposaur", "drive", {}, "direction is required"),
        (
            "miposaur",
            "play_animation",
            {"animation": 3, "repeat": 1.5},
            "whole number from 0",
        ),
        ("miposaur", "play_animation", {"animation": {"a": 1}}, "a name or a number"),
        (
            "miposaur",
            "play_animation",
            {"animation": "{robot}"},
            "{robot}. It has: 0-255",
        ),
        ("miposaur", "play_sound", {"sound": []}, "from 1 to 256 items, not 0"),
        ("miposaur", "blink_lamp", {"rgb_color": "red"}, "red, green and blue"),
        (
            "miposaur",
            "blink_lamp",
            {"rgb_color": [0, 0, 256]},
            "from 0 to 255, not 256",
        ),
        ("learm", "drive", FORWARD, "Rex has no drive action"),
        (
            "learm",
            "move_servo",
            {"servo": "gripper", "angle": 45},
            "from 90° to 180°, not to 45°",
        ),
        (
            "learm",
            "move_servo",
            {"servo": 1, "position": 1499},
            "from 1500 to 2500, not 1499",
        ),
        (
            "learm",
            "move_servo",
            {"servo": "tail", "angle": 90},
            "no joint tail. It has: gripper (1)",
        ),
        (
            "learm",
            "move_servo",
            {"servo": 2, "angle": "wide"},
            "angle must be a number, not wide",
        ),
        ("learm", "move_servo", {"servo": 2}, "one of angle and position"),
        (
            "learm",
            "move_servo",
            {"servo": 2, "angle": 9, "position": 600},
            "one of angle and position",
        ),
        ("learm", "move_servos", {}, "one of angles and positions"),
        ("learm", "move_servos", {"angles": [90]}, "must be a map"),
        (
            "learm",
            "move_servos",
            {"angles": {"base": 9, 6: 9}},
            "base of Rex is given twice",
        ),
        ("alpha1", "set_alarm", {"time": "dawn"}, "such as 07:30:00, not dawn"),
    ],
)
async def test_bad_input(house, model, action, fields, message):
    bot = await house.add(model)
    await asyncio.sleep(2.2)
    bot.clear()

    with pytest.raises(ServiceValidationError) as raised:
        await bot.call(action, **fields)
    await asyncio.sleep(0.2)

    assert message in str(raised.value)
    assert raised.value.translation_domain == "hobby_robots"
    assert bot.sent() == []


async def test_numbers_from_templates_are_read(house):
    bot = await house.add("learm")
    await bot.call("move_servo", servo="1.0", position="2000", duration="1", wait="off")
    assert bytes.fromhex("55 55 08 03 01 e8 03 01 d0 07") in bot.sent()
