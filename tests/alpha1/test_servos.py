"""Moving, reading, releasing and calibrating the servos."""

import asyncio

import pytest

from custom_components.hobby_robots.robotkit.motion import JointMove
from tests.trials import fails, meanwhile, refused, reload

from .conftest import (
    MOVE_ALL,
    MOVE_ONE,
    PLAY,
    STANDING,
    STOP,
    commands,
    frames,
    hazards,
)


async def stand(bot):
    await bot.use("button", "stand", "press")
    await asyncio.sleep(2.1)
    bot.clear()


async def response(bot, action, **data):
    (values,) = (await bot.call(action, return_response=True, **data)).values()
    (by_joint,) = values.values()
    return by_joint


async def test_each_slider_moves_its_own_joint(bot):
    assert len(bot.keys("number")) == 17
    for servo, angle in enumerate(STANDING, 1):
        assert bot.state("number", f"joint_{servo}") == "unknown"
        await bot.use("number", f"joint_{servo}", "set_value", value=angle + servo)
    await asyncio.sleep(1)
    assert bot.sim.angles == [angle + n for n, angle in enumerate(STANDING, 1)]
    await stand(bot)
    assert bot.sim.angles == STANDING
    assert float(bot.state("number", "joint_9")) == 76


async def test_one_frame_only_when_the_whole_pose_is_known(bot):
    await bot.call("move_servos", angles={"right_elbow": 45, "left_elbow": 135})
    assert frames(bot) == [
        (MOVE_ONE, bytes([3, 45, 50, 0, 10])),
        (MOVE_ONE, bytes([6, 135, 50, 0, 50])),
    ]
    await stand(bot)
    await bot.call("move_servos", angles={"right_knee": 80, 14: 100}, duration=5.1)
    pose = [*STANDING[:8], 80, *STANDING[9:13], 100, *STANDING[14:]]
    assert commands(bot) == [MOVE_ALL] * 13
    assert [data[16:] for _, data in frames(bot)[:-1]] == [bytes([20, 0, 18])] * 12
    assert frames(bot)[-1] == (MOVE_ALL, bytes([*pose, 15, 0, 15]))
    assert bot.sim.angles == pose


async def test_pose_is_unknown_after_any_action(bot):
    await stand(bot)
    await bot.call("play_animation", animation="Wave")
    assert bot.state("number", "joint_1") == "unknown"
    await stand(bot)
    bot.sim.emit(0x31, b"action/by the alarm.hts")
    await asyncio.sleep(0.1)
    assert bot.state("number", "joint_1") == "unknown"


async def test_pose_outlasts_an_action_that_is_refused(bot):
    await stand(bot)
    bot.sim.plug_charger()
    with fails("on_charger"):
        await bot.call("play_animation", animation="Wave")
    assert float(bot.state("number", "joint_9")) == 76


async def stop_an_action_before_its_reply(bot):
    bot.sim.path.stall()
    play = await meanwhile(bot.call("play_animation", animation="Wave"), 0.1)
    stop = await meanwhile(bot.call("stop"), 0.1)
    bot.sim.path.restore()
    await asyncio.gather(play, stop)


async def test_pose_outlasts_a_refusal_that_a_stop_overtakes(bot):
    await stand(bot)
    bot.sim.plug_charger()
    await stop_an_action_before_its_reply(bot)
    assert bot.state("number", "joint_9") != "unknown"
    bot.sim.unplug_charger()
    await bot.call("move_servo", servo=1, angle=10, duration=5, wait=False)
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 0.5)


@pytest.mark.parametrize("reply_is_lost", [False, True])
async def test_later_refusal_brings_back_no_pose_from_before_an_action(
    bot, reply_is_lost
):
    await stand(bot)
    if reply_is_lost:
        bot.sim.lose_next_reply()
    await stop_an_action_before_its_reply(bot)
    bot.sim.emit(0x32, b"\0")
    await asyncio.sleep(0.1)
    assert bot.state("number", "joint_9") == "unknown"


async def test_first_move_waits_for_the_servos_to_wake(house):
    bot = await house.add("alpha1")
    await bot.call("move_servo", servo=1, angle=10)
    assert bot.sim.angles[0] == 10
    assert not bot.sim.record.violations


async def test_dragged_slider_waits_out_each_hold(bot):
    calls = [
        await meanwhile(bot.use("number", "joint_1", "set_value", value=n), 0.05)
        for n in range(50)
    ]
    await asyncio.gather(*calls, asyncio.sleep(2))
    assert bot.sim.angles[0] == 49
    # The first move has no known start, so it goes whole and is waited out.
    assert [data[2] for _, data in frames(bot)] == [50, *[20] * 9, 10]
    assert commands(bot) == [MOVE_ONE] * 11


async def test_hold_counts_from_a_late_arrival(bot):
    receive = bot.sim.receive

    def late(data):
        bot.sim.receive = receive
        bot.sim.after(0.15, lambda: receive(data))

    bot.sim.receive = late
    first = await meanwhile(bot.call("move_servo", servo=1, angle=10), 0.05)
    await bot.call("move_servo", servo=1, angle=20)
    await first
    assert bot.sim.angles[0] == 20


async def test_strides_of_a_routine_are_on_time(bot, clock):
    await stand(bot)
    joints, started = bot.entry.runtime_data.robot.can.joints, clock.now
    for step in range(1, 41):
        await joints.send(JointMove({1: step, 4: step}, 0.1, followed=True))
        assert clock.now - started == pytest.approx(step / 10 - 0.08, abs=0.001)
        await asyncio.sleep(started + step / 10 - clock.now)
    assert bot.sim.angles[0] == 40


async def test_all_that_reaches_the_servos_takes_turns(bot):
    await bot.call("move_servo", servo=1, angle=10, duration=2, wait=False)
    reads = [await meanwhile(bot.call("read_offsets")) for _ in range(2)]
    await bot.use("switch", "mute", "turn_on")
    assert commands(bot) == [MOVE_ONE, 0x06]
    await asyncio.gather(*reads)
    first, second = (at for at, data in bot.sent_at() if data[3] == 0x29)
    assert second - first >= 0.2


async def test_stop_withdraws_a_move_that_waits(bot):
    await bot.call("move_servo", servo=1, angle=10, duration=3, wait=False)
    move = await meanwhile(bot.call("move_servo", servo=2, angle=10), 1)
    await bot.call("stop")
    await asyncio.gather(move, asyncio.sleep(5))
    assert commands(bot) == [MOVE_ONE, STOP]


async def test_refused_reset_pose_does_not_hide_a_longer_move(bot):
    bot.sim.remove_card()
    await meanwhile(bot.call("move_servos", angles={1: 10, 2: 10}, duration=5), 0.1)
    with fails("action_missing"):
        await bot.call("play_animation", animation="Default")
    await asyncio.sleep(4)
    assert bot.sim.moving
    assert bot.state("binary_sensor", "moving") == "on"


@pytest.mark.parametrize("reloads", [False, True])
async def test_move_that_a_stalled_path_delivers_late_is_shown(bot, reloads):
    bot.sim.path.stall()
    with fails("no_answer"):
        await bot.call("move_servo", servo=1, angle=10, duration=5)
    if reloads:
        await reload(bot)
    await asyncio.sleep(1)
    bot.sim.path.restore()
    await bot.until_connected()
    await bot.clock.until(lambda: bot.state("binary_sensor", "moving") == "off", 12)
    assert (bot.sim.moving, bot.sim.angles[0]) == (False, 10)


async def test_joint_that_fails_in_mid_move_ends_the_move(bot):
    await stand(bot)
    bot.sim.after(1, lambda: setattr(bot.sim.joints[1], "answers", False))
    with fails("servo_failed"):
        await bot.call("move_servo", servo=1, angle=10, duration=5)
    assert bot.state("number", "joint_1") == "unknown"
    assert commands(bot) == [MOVE_ONE] * 4 + [STOP]


async def test_move_stops_an_action_first(bot):
    await bot.call("play_animation", animation="push-up", wait=False)
    await bot.call("move_servo", servo=1, angle=10)
    assert commands(bot) == [PLAY, STOP, MOVE_ONE]
    assert bot.sim.angles[0] == 10


async def test_failed_and_unanswered_moves_are_unknown_and_not_repeated(bot):
    bot.sim.joints[5].answers = False
    with fails("servo_failed"):
        await bot.use("button", "stand", "press")
    assert bot.state("number", "joint_5") == "unknown"
    assert float(bot.state("number", "joint_4")) == 90
    await asyncio.sleep(2.1)
    bot.sim.lose_next_reply()
    with fails("no_answer"):
        await bot.call("move_servo", servo=4, angle=10)
    assert bot.state("number", "joint_4") == "unknown"
    assert commands(bot) == [MOVE_ALL, STOP, MOVE_ONE, STOP]


async def test_reading_angles_stops_it_and_lets_it_fall(bot):
    await bot.call("play_animation", animation="push-up", wait=False)
    bot.sim.joints[16].answers = False
    angles = await response(bot, "read_angles", confirm=True)
    assert list(angles.values()) == STANDING[:15]
    assert angles["left_knee"] == 104
    assert commands(bot) == [PLAY, STOP, 0x25]
    assert len(hazards(bot)) == 1
    assert bot.entry.runtime_data.robot.can.joints.reader.goes_limp


async def test_releasing_an_arm_leaves_it_standing(bot):
    await stand(bot)
    await bot.call("release_servos", servos=["right_elbow", 1, 3], confirm=True)
    assert (bot.sim.limp, bot.sim.fallen, len(hazards(bot))) == ([1, 3], False, 2)
    assert bot.state("number", "joint_3") == "unknown"
    assert float(bot.state("number", "joint_2")) == 90


async def test_release_waits_until_it_is_idle(bot):
    move = await meanwhile(
        bot.call("move_servos", angles={1: 0, 2: 0}, duration=5), 0.1
    )
    await bot.call("release_servos", confirm=True)
    await move
    assert (len(bot.sim.limp), len(hazards(bot))) == (16, 1)


@pytest.mark.parametrize(
    ("action", "data"), [("stop", {}), ("move_servo", {"servo": 2, "angle": 0})]
)
async def test_release_that_waits_is_called_off(bot, action, data):
    await bot.call("move_servo", servo=1, angle=0, duration=3, wait=False)
    release = await meanwhile(bot.call("release_servos", confirm=True), 1)
    await bot.call(action, **data)
    with fails("called_off"):
        await release
    assert bot.sim.limp == []


async def test_offsets_and_versions(bot):
    offsets = {servo: servo - 8 for servo in range(1, 17)}
    await bot.call("write_offsets", offsets=offsets, confirm=True)
    written = await response(
        bot, "write_offsets", offsets={1: 90, 2: -90}, confirm=True
    )
    assert list(written.values()) == [90, -90]
    assert commands(bot) == [0x27, 0x26, 0x26]
    bot.sim.joints[16].answers = False
    read = await response(bot, "read_offsets")
    assert list(read.values()) == [90, -90, *range(-5, 8), None]
    versions = await response(bot, "read_servo_versions")
    assert list(versions.values()) == ["21161301"] * 15 + [None]
    with fails("servo_failed"):
        await bot.call("write_offsets", offsets={16: 0}, confirm=True)
    assert len(hazards(bot)) == 4


async def test_reply_about_another_servo_is_not_taken(bot):
    bot.sim.emit(0x28, b"\x07\x00\x09")
    assert await response(bot, "read_offsets", servos=3) == {"right_elbow": 0}


@pytest.mark.parametrize(
    ("key", "action", "data"),
    [
        ("angle_out_of_range", "move_servo", {"servo": 1, "angle": 181}),
        ("unknown_joint", "move_servo", {"servo": 17, "angle": 0}),
        ("out_of_range", "move_servo", {"servo": 1, "angle": 0, "duration": 6}),
        ("not_confirmed", "read_angles", {}),
        ("not_confirmed", "release_servos", {"confirm": False}),
        ("unknown_joint", "release_servos", {"servos": [1, "tail"], "confirm": True}),
        ("out_of_range", "write_offsets", {"offsets": {1: 0, 2: 91}, "confirm": True}),
        ("unknown_animation", "play_animation", {"animation": "../firmware"}),
        ("field_missing", "set_alarm", {"time": "07:00"}),
        ("unknown_animation", "play_animation", {"animation": "action/../a.hts"}),
        ("bad_action_name", "play_animation", {"animation": "action/\u0e01.hts"}),
        ("not_supported", "turn", {"angle": 90}),
    ],
)
async def test_bad_input(bot, key, action, data):
    await refused(bot, key, action, data)


async def test_a_move_that_waits_for_a_first_one_goes_in_pieces(bot):
    await bot.call("move_servo", servo=1, angle=40, duration=2, wait=False)
    await bot.call("move_servo", servo=1, angle=140, duration=4, wait=False)
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 0.5)


async def test_known_joint_goes_in_pieces_beside_an_unknown_one(bot):
    await bot.call("move_servo", servo=1, angle=40)
    bot.clear()
    await bot.call("move_servos", angles={1: 140, 6: 100}, duration=4, wait=False)
    assert frames(bot) == [
        (MOVE_ONE, bytes([6, 100, 200, 0, 10])),
        (MOVE_ONE, bytes([1, 50, 20, 0, 10])),
    ]


async def test_first_move_does_not_hold_up_another_joints_pieces(bot):
    await bot.call("move_servo", servo=1, angle=40)
    await bot.call("move_servo", servo=1, angle=140, duration=2, wait=False)
    await bot.call("move_servo", servo=6, angle=10, duration=5, wait=False)
    assert await bot.clock.until(lambda: bot.sim.angles[0] == 140) < 2.3


async def test_pose_outlasts_a_move_that_is_refused(bot):
    await stand(bot)
    bot.sim.plug_charger()
    with fails("on_charger"):
        await bot.call("move_servos", angles={1: 10, 2: 10}, duration=5)
    assert float(bot.state("number", "joint_1")) == 90
    bot.sim.unplug_charger()
    await bot.call("move_servo", servo=1, angle=10, duration=5, wait=False)
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 0.5)


async def test_lost_move_that_is_replaced_gives_no_false_start(bot):
    await stand(bot)
    bot.sim.lose_next_frame()
    lost = await meanwhile(bot.call("move_servo", servo=1, angle=0, duration=0.4), 0.1)
    await bot.call("move_servo", servo=1, angle=10, duration=5)
    await lost
    # A first piece from 0 would throw it there from 90.
    assert frames(bot) == [(MOVE_ONE, bytes([1, 10, 250, 0, 250]))]


async def test_move_that_a_burst_drops_is_not_taken_for_done(bot):
    await stand(bot)
    bot.sim.path.stall()
    bot.sim.after(2, bot.sim.path.restore)
    late = await meanwhile(bot.call("move_servo", servo=1, angle=0, duration=0.4), 0.1)
    with fails("servo_failed"):
        await bot.call("move_servo", servo=2, angle=0, duration=0.4)
    await late
    assert bot.sim.record.violations.pop().startswith("drops a move")
    assert bot.state("number", "joint_2") == "unknown"


@pytest.mark.parametrize(
    "how", [{"options": {"connection_mode": "on_demand", "idle_time": 2}}]
)
@pytest.mark.parametrize("action", ["release_servos", "read_angles"])
async def test_stop_calls_off_going_limp_that_waits_for_a_link(bot, action):
    await bot.until_disconnected()
    release = await meanwhile(bot.call(action, confirm=True))
    await bot.call("stop")
    with fails("called_off"):
        await release
    assert bot.sim.limp == []
