"""Moving and reading servos, and the options that describe them."""

import asyncio

import pytest

from homeassistant.exceptions import ServiceValidationError

from .steps import ALL, angle, frames, moves, take


def limits(bot, servo):
    attributes = bot.attributes("number", f"joint_{servo}")
    return attributes["min"], attributes["max"]


@pytest.mark.parametrize(
    ("model", "made", "gripper", "others", "gripper_ends", "other_ends"),
    [
        ("learm", {}, (90, 180), (0, 180), (1500, 2500), (500, 2500)),
        ("xarm", {}, (0, 168), (0, 240), (0, 700), (0, 1000)),
        ("lsc", {}, (0, 180), (0, 180), (500, 2500), (500, 2500)),
        ("bus_controller", {}, (0, 240), (0, 240), (0, 1000), (0, 1000)),
        ("hiwonder_open", {}, (0, 180), (0, 180), (500, 2500), (500, 2500)),
        ("learm_ai", {}, (0, 90), (0, 180), (500, 1500), (500, 2500)),
        ("learm_ai", {"bus": True}, (48, 168), (30, 210), (200, 700), (125, 875)),
    ],
)
async def test_every_slider_spans_its_joint(
    board, connection, model, made, gripper, others, gripper_ends, other_ends
):
    bot = await board(model, connection, made=made)
    for servo in range(1, 7):
        ends = gripper_ends if servo == 1 else other_ends
        assert limits(bot, servo) == (gripper if servo == 1 else others)
        for value, position in zip(limits(bot, servo), ends, strict=True):
            await bot.use("number", f"joint_{servo}", "set_value", value=value)
            await asyncio.sleep(1.1)
            assert bot.sim.positions[servo] == position
            assert angle(bot, servo) == value


@pytest.mark.parametrize("model", ["learm", "xarm", "learm_ai"])
async def test_joints_by_name_move_together(board, clock, model):
    bot, start = await board(model), clock.now
    names = ["gripper", "wrist_roll", "Wrist pitch", "elbow", "shoulder", "base"]
    await bot.call(
        "move_servos",
        angles=dict(zip(names, [90, 0, 36, 72, 108, 144], strict=True)),
        duration=2,
    )
    # The frame takes 26 ms and a tick 25. A LeArm AI may first be read again.
    late_s = 0.231 if model == "learm_ai" else 0.051
    assert clock.now - start == pytest.approx(2 + late_s, abs=0.01)

    assert len(moves(bot)) == 1
    assert list(bot.sim.positions.values()) == (
        [375, 0, 150, 300, 450, 600]
        if model == "xarm"
        else [1500, 500, 900, 1300, 1700, 2100]
    )


@pytest.mark.parametrize("model", ALL)
async def test_dragged_sliders_send_their_newest_values(board, connection, model):
    bot = await board(model, connection)
    await asyncio.gather(
        *(
            bot.use("number", f"joint_{servo}", "set_value", value=value)
            for value in range(60, 91)
            for servo in (2, 3)
        )
    )
    assert len(moves(bot)) == 2
    await asyncio.sleep(1.1)
    assert bot.sim.positions[2] == bot.sim.positions[3] in (1500, 375)


@pytest.mark.parametrize(
    ("model", "action", "data", "words"),
    [
        ("learm", "move_servo", {"servo": "gripper", "position": 1499}, "not 1499"),
        ("learm", "move_servo", {"servo": "tail", "angle": 90}, "tail.*elbow"),
        ("learm", "move_servo", {"servo": 0, "angle": 90}, "no joint 0"),
        ("learm", "move_servo", {"servo": 2, "angle": 9, "duration": 0}, "0.02"),
        ("learm", "move_servos", {"angles": {2: 90, 3: 181}}, "181"),
        ("learm", "drive", {"direction": "forward"}, "no drive"),
        ("learm", "play_animation", {"animation": 231}, "0-230"),
        ("learm", "set_animation_speed", {"speed": 50, "animation": 255}, "0-230"),
        ("learm", "release_servos", {"confirm": True}, "no release_servos"),
        ("learm", "read_positions", {}, "no read_positions"),
        ("learm", "erase_animations", {}, "confirm"),
        ("lsc", "move_servo", {"servo": 32, "angle": 90}, "no joint 32"),
        ("xarm", "move_servo", {"servo": 2, "position": 1500}, "1000, not 1500"),
        ("xarm", "release_servos", {}, "confirm"),
        ("xarm", "release_servos", {"servos": [1, 7], "confirm": True}, "no joint 7"),
        ("bus_controller", "move_servo", {"servo": 254, "angle": 9}, "no joint 254"),
        ("hiwonder_open", "set_animation_speed", {"speed": 50}, "no set_animation"),
        ("learm_ai", "set_animation_speed", {"speed": 50}, "no set_animation"),
        ("learm_ai", "move_servo", {"servo": 1, "position": 1501}, "not 1501"),
        ("learm_ai", "play_animation", {"animation": 255}, "0-254"),
    ],
)
async def test_bad_input_sends_nothing(board, model, action, data, words):
    bot = await board(model)
    with pytest.raises(ServiceValidationError, match=words):
        await bot.call(action, **data)
    assert not bot.sent()


async def test_channels_names_spans_and_limits(board):
    servos = {"0": {"name": "Pan", "span": 270}, "31": {"low": 1000, "high": 2000}}
    bot = await board("lsc", options={"channels": [31, 0, 40], "servos": servos})

    assert bot.keys("number") == ["animation_number", "joint_0", "joint_31"]
    assert bot.attributes("number", "joint_0")["friendly_name"] == "Arm Pan"
    assert (limits(bot, 0), limits(bot, 31)) == ((0, 270), (45, 135))
    assert bot.attributes("number", "joint_0")["assumed_state"]
    assert angle(bot, 0) is None
    for refused in ({31: 2001}, {1: 1500}):
        with pytest.raises(ServiceValidationError):
            await bot.call("move_servos", positions=refused)

    await bot.call("move_servos", angles={"pan": 27, 31: 135})
    assert (bot.sim.positions[0], bot.sim.positions[31]) == (700, 2000)


async def test_limits_that_were_set_for_pwm_servos_do_not_apply_to_bus_ones(board):
    servos = {"1": {"low": 600, "high": 1400}, "2": {"span": 360}}
    bot = await board("learm_ai", made={"bus": True}, options={"servos": servos})
    assert (limits(bot, 1), limits(bot, 2)) == ((48, 168), (45, 315))


async def test_bus_servos_are_read_released_and_missed(board, connection):
    bot = await board("xarm", connection)
    assert angle(bot, 4) == 120

    await bot.call("release_servos", confirm=True)
    assert "go limp" in take(bot.sim.record.hazards)[0]
    assert bot.sim.state()["limp"] == [1, 2, 3, 4, 5, 6]
    bot.sim.push_servo(4, 250)
    bot.sim.push_servo(5, -5)
    bot.sim.unplug_servo(2)
    await asyncio.sleep(6)

    assert [angle(bot, servo) for servo in (2, 4, 5)] == [None, 60, -1.2]
    (read,) = (await bot.call("read_positions")).values()
    assert read["positions"] == {
        "gripper": 500,
        "wrist_pitch": 500,
        "elbow": 250,
        "shoulder": -5,
        "base": 500,
    }


async def test_a_reading_in_mid_move_leaves_the_slider_on_its_target(board):
    bot = await board("xarm")
    await bot.call("move_servo", servo=6, angle=240, duration=20, wait=False)
    await asyncio.sleep(10)
    assert [frame[3] for frame in frames(bot)] == [3, 15]

    (read,) = (await bot.call("read_positions")).values()

    assert read["angles"]["base"] == pytest.approx(180, abs=1)
    assert angle(bot, 6) == 240


async def test_a_full_bus_is_moved_and_read_in_frames_that_fit(board):
    ids = range(254)
    bot = await board(
        "bus_controller", made={"servo_ids": ids}, options={"channels": list(ids)}
    )
    await bot.call("move_servos", positions={servo: servo for servo in ids})
    (read,) = (await bot.call("read_positions")).values()
    assert read["positions"] == {str(servo): servo for servo in ids}


async def test_servos_without_power_do_not_make_the_board_unavailable(board):
    bot = await board("xarm")
    bot.sim.commands[21] = (lambda _: None, None)
    bot.sim.drop()
    await bot.until_disconnected()
    await bot.until_connected()
    host = bot.sim.host
    await asyncio.sleep(60)
    assert bot.sim.host is host


@pytest.mark.parametrize("units", ["positions", "angles"])
async def test_a_reading_just_beyond_a_limit_can_be_sent_back(board, units):
    bot = await board("xarm")
    await bot.call("release_servos", confirm=True)
    take(bot.sim.record.hazards)
    bot.sim.push_servo(4, 1004)
    bot.sim.push_servo(5, -12)
    (read,) = (await bot.call("read_positions")).values()

    await bot.call("move_servos", **{units: read[units]})

    assert list(bot.sim.positions.values()) == [500, 500, 500, 1000, 0, 500]
    assert bot.sim.state()["limp"] == []
    with pytest.raises(ServiceValidationError, match="not 1013"):
        await bot.call("move_servo", servo=4, position=1013)
