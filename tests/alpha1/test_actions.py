"""The card's actions: listing, playing and walking."""

import asyncio

import pytest

from tests.trials import fails, meanwhile, reload, steer

from .conftest import LIST, PLAY, STOP, animation, commands


def animations(bot):
    return [key for key in bot.keys("button") if key.startswith("animation_")]


async def refresh(bot, **files):
    bot.sim.card.update(files)
    await bot.use("button", "refresh_animations", "press")


@pytest.mark.parametrize("how", [{}, {"connection": "serial"}])
@pytest.mark.parametrize("with_path", [True, False])
async def test_action_is_played_to_its_end(bot, clock, with_path):
    bot.sim.ends_with_path = with_path
    play = await meanwhile(bot.call("play_animation", animation="鞠躬", repeat=2), 1)
    assert bot.state("sensor", "playing") == "鞠躬"
    assert bot.state("binary_sensor", "moving") == "on"
    assert await clock.until(play.done) == pytest.approx(8, abs=0.1)
    assert list(bot.sim.played) == ["@鞠躬"] * 2
    assert commands(bot) == [PLAY, PLAY]
    assert bot.attributes("event", "animation")["animation"] == "鞠躬"
    assert bot.state("sensor", "playing") == "idle"


@pytest.mark.parametrize(
    ("name", "stray", "seconds"),
    [
        ("a", "push-up", 5.5),
        ("fault", "x", 5.5),
        ("Waka", "action/Waka waka.hts", 5.5),
        ("Waka", "0:\\ACTION\\WAKA.HTS", 1),
        ("Waka", "Waka.hts done", 1),
    ],
)
async def test_end_is_told_from_that_of_other_actions(bot, clock, name, stray, seconds):
    await refresh(bot, **{name: 5.0})
    play = await meanwhile(bot.call("play_animation", animation=name), 1)
    bot.sim.emit(0x31, stray.encode())
    assert 1 + await clock.until(play.done) == pytest.approx(seconds, abs=0.1)


async def test_action_started_again_is_not_ended_by_its_own_stop(bot, clock):
    await bot.use("button", animation("push-up"), "press")
    started = clock.now
    await bot.call("play_animation", animation="push-up")
    assert clock.now - started > 12
    assert commands(bot) == [PLAY, STOP, PLAY]


@pytest.mark.parametrize("how", [{"options": {"motion_limit": 1}}])
async def test_endless_action_ends_at_the_limit(bot, clock):
    await bot.call("play_animation", animation="Left punch", repeat=0, wait=False)
    assert await clock.until(lambda: STOP in commands(bot), 99, 0.5) < 60.5
    assert not bot.sim.moving
    assert bot.state("event", "animation") == "unknown"


async def test_stop_at_the_robot_is_not_followed_by_a_repeat(bot):
    play = await meanwhile(bot.call("play_animation", animation="Wave", repeat=9), 2)
    bot.sim.press_stop()
    await asyncio.gather(play, asyncio.sleep(9))
    assert list(bot.sim.played) == ["@Wave"]


async def test_unanswered_action_is_stopped_and_not_sent_again(bot):
    bot.sim.lose_next_reply()
    with fails("no_answer"):
        await bot.call("play_animation", animation="push-up")
    assert commands(bot) == [PLAY, STOP]
    assert not bot.sim.moving


async def test_unanswered_stop_is_sent_again(bot):
    bot.sim.lose_next_reply()
    await bot.use("button", "stop", "press")
    assert commands(bot) == [STOP, STOP]


async def test_reply_that_may_be_an_earlier_stops_proves_nothing(bot):
    bot.sim.mute = True
    with fails("no_answer"):
        await bot.call("stop")
    bot.clear()
    bot.sim.mute = False
    await asyncio.sleep(3)
    assert [data[3] for data in bot.sent()[:3]] == [STOP, 0x08, STOP]


async def test_pause_and_resume(bot):
    await bot.use("button", animation("push-up"), "press")
    for button, paused in (("pause", 1), ("resume", 0), ("pause", 1), ("stop", 0)):
        await bot.use("button", button, "press")
        await asyncio.sleep(1)
        assert bot.state("binary_sensor", "paused") == ("off", "on")[paused]
        assert bot.sim.moving is (button == "resume")


async def test_charger(bot):
    bot.sim.plug_charger()
    for work in (
        bot.call("play_animation", animation="Wave"),
        bot.call("drive", direction="left"),
        bot.use("button", "stand", "press"),
    ):
        with fails("on_charger"):
            await work
    await asyncio.sleep(4)
    assert bot.state("binary_sensor", "charging") == "on"
    assert bot.state("switch", "play_while_charging") == "off"
    assert bot.state("sensor", "battery") == bot.state("number", "joint_9") == "unknown"
    await bot.use("switch", "play_while_charging", "turn_on")
    play = await meanwhile(bot.call("play_animation", animation="Wave"), 1)
    await bot.use("switch", "play_while_charging", "turn_off")
    await play
    assert list(bot.sim.played) == ["@Wave"]


async def test_actions_are_remembered_while_it_is_off(bot):
    before = animations(bot)
    assert len(before) == 18
    bot.sim.power_off()
    await reload(bot)
    assert animations(bot) == before
    assert bot.state("button", animation("俯卧撑")) == "unavailable"
    bot.sim.power_on()
    await bot.until_connected()
    await bot.use("button", animation("俯卧撑"), "press")
    assert bot.sim.playing == "俯卧撑"
    assert LIST not in commands(bot)


async def test_refresh_follows_the_card(bot):
    del bot.sim.card["push-up"]
    with fails("action_missing"):
        await bot.use("button", animation("push-up"), "press")
    await refresh(bot, **{"#Wave": 1.0, "x" * 200: 1.0, " ": 1.0})
    assert len(animations(bot)) == 18
    assert animation("push-up") not in animations(bot)
    for name in ("#Wave", "@Wave"):
        await bot.call("play_animation", animation=name)
        assert bot.sim.played[-1] == name


@pytest.mark.parametrize(
    ("fault", "key"),
    [("remove_card", "card_unreadable"), ("lose_next_reply", "no_answer")],
)
async def test_failed_refresh_keeps_the_list(bot, fault, key):
    getattr(bot.sim, fault)()
    await asyncio.sleep(0.1)
    with fails(key):
        await refresh(bot)
    assert len(animations(bot)) == 18


async def test_robot_without_a_card_is_asked_once(house):
    bot = await house.add("alpha1", powered=False)
    bot.sim.card_inserted = False
    bot.sim.power_on()
    await asyncio.sleep(60)
    assert commands(bot).count(LIST) == 1
    assert bot.state("binary_sensor", "card") == "off"


@pytest.mark.parametrize("ends", [True, False])
async def test_card_of_ten_thousand_actions(bot, hass, ends):
    emit = bot.sim.emit
    bot.sim.emit = lambda cmd, *params: (ends or cmd != 0x81) and emit(cmd, *params)
    await refresh(bot, **{f"dance {n}": 1.0 for n in range(10_000)})
    assert len(animations(bot)) == 500
    assert len(hass.states.async_entity_ids("button")) < 60
    await bot.call("play_animation", animation="dance 400")
    assert list(bot.sim.played) == ["dance 400"]


@pytest.mark.parametrize(
    ("direction", "speed", "action", "passes", "pass_s"),
    [
        ("forward", 1, "walk/forward_slow", 2, 3.5),
        ("forward", 100, "walk/forward_fast", 2, 2),
        ("backward", 50, "Move Back", 1, 4.82),
        ("left", 50, "Move Leftward", 2, 3.5),
        ("right", 50, "move rightward", 2, 3.5),
        ("spin_left", 50, "turn left", 2, 3.5),
        ("spin_right", 50, "turn right", 2, 3.5),
    ],
)
async def test_walks_in_whole_passes(bot, direction, speed, action, passes, pass_s):
    started = bot.clock.now
    await bot.call("drive", direction=direction, speed=speed, duration=3.9)
    # Each pass, and the closing stop, has a reply that takes 20 ms.
    seconds = passes * (pass_s + 0.02) + 0.02
    assert bot.clock.now - started == pytest.approx(seconds, abs=0.01)
    assert list(bot.sim.played) == [action] * passes
    assert commands(bot) == [PLAY] * passes + [STOP]
    assert not bot.sim.moving


@pytest.mark.parametrize(("pass_s", "seconds"), [(4.24, 4.78), (60, 7.02)])
async def test_last_pass_is_finished_within_a_bound(bot, clock, pass_s, seconds):
    await refresh(bot, 前进=pass_s)
    await bot.call("drive", direction="forward", wait=False)
    await asyncio.sleep(4)
    assert bot.state("binary_sensor", "moving") == "on"
    rest_s = await clock.until(lambda: bot.state("binary_sensor", "moving") == "off")
    assert 4.02 + rest_s == pytest.approx(seconds, abs=0.03)
    assert list(bot.sim.played) == ["前进"]
    assert not bot.sim.moving


@pytest.mark.parametrize("how_ended", ["stop", "cancel"])
async def test_last_pass_does_not_delay_a_stop(bot, clock, how_ended):
    drive = await meanwhile(bot.call("drive", direction="backward"), 2)
    assert bot.sim.moving
    if how_ended == "stop":
        await meanwhile(bot.call("stop"))
    else:
        drive.cancel()
    assert await clock.until(lambda: not bot.sim.moving) < 0.02
    await asyncio.wait([drive])


ENGLISH = ("Forward", "Backward", "Leftward", "Rightward", "TurnLeft", "TurnRight")
DIRECTIONS = ("forward", "backward", "left", "right", "spin_left", "spin_right")


@pytest.mark.parametrize(
    "files",
    [
        ["前进", "后退", "左移", "右移", "@左转", "@右转"],
        list(ENGLISH),
        [f"gamepad/{name}" for name in ENGLISH],
    ],
)
async def test_walks_with_whatever_the_card_has_now(bot, files):
    bot.sim.card = dict.fromkeys(files, 1.5)
    for direction in DIRECTIONS:
        await bot.call("drive", direction=direction)
    assert list(bot.sim.played) == files


async def test_card_without_a_walk(bot):
    bot.sim.remove_card()
    with fails("action_missing"):
        await bot.call("drive", direction="forward")
    assert commands(bot) == [PLAY, PLAY, LIST, STOP]


async def test_drive_that_takes_over_an_unanswered_pass_fails(bot):
    bot.sim.lose_next_frame()
    first = await meanwhile(bot.call("drive", direction="left"), 0.1)
    with fails("no_answer"):
        await bot.call("drive", direction="left")
    await first
    assert commands(bot)[-1] == STOP


async def test_file_in_a_folder_is_played_by_its_path(bot):
    path = "action/gamepad/Fall backward rise.hts"
    bot.sim.knock_over()
    await bot.call("play_animation", animation=path)
    assert not bot.sim.fallen
    assert bot.attributes("event", "animation")["animation"] == path
    assert commands(bot) == [PLAY]
    with fails("action_missing"):
        await bot.call("play_animation", animation="action/gamepad/none.hts")


@pytest.mark.parametrize("with_path", [True, False])
@pytest.mark.parametrize(
    ("file", "name"), [("@鞠躬", "鞠躬"), ("action/gamepad/Forward.hts", "Forward")]
)
async def test_end_of_an_action_that_it_began_by_itself(bot, with_path, file, name):
    bot.sim.ends_with_path = with_path
    bot.sim.play_by_itself(file)
    await asyncio.sleep(4)
    assert bot.state("event", "animation") == "unknown"
    await asyncio.sleep(1)
    event = bot.attributes("event", "animation")
    assert (event["event_type"], event["animation"]) == ("finished", name)


async def test_action_that_is_cut_short_has_not_finished(bot):
    for end in (bot.call("stop"), bot.call("drive", direction="left")):
        bot.sim.play_by_itself("push-up")
        await asyncio.sleep(2)
        await end
    bot.sim.play_by_itself("push-up")
    await asyncio.sleep(2)
    bot.sim.press_stop()
    await asyncio.sleep(20)
    assert bot.state("event", "animation") == "unknown"


WALKS = {
    "forward": "俯卧撑",
    "backward": "action/walk/back_fast.hts",
    "left": "gone",
    "right": "\N{ROBOT FACE}",
}


@pytest.mark.parametrize("how", [{"options": {"walk_actions": WALKS}}])
async def test_walking_actions_of_the_owner(bot):
    for direction in ("forward", "backward"):
        await bot.call("drive", direction=direction)
    for direction, key in (("left", "action_missing"), ("right", "bad_action_name")):
        with fails(key):
            await bot.call("drive", direction=direction)
    assert list(bot.sim.played) == ["俯卧撑", "walk/back_fast"]


async def test_joystick_lets_each_step_finish(bot, clock):
    await steer(bot, 0.5, 0, 1)
    await steer(bot, 1, 0, 3)
    await steer(bot, 0, 1, 1)
    assert list(bot.sim.played) == [
        "walk/forward_mid",
        "walk/forward_fast",
        "turn right",
    ]
    assert commands(bot) == [PLAY] * 3
    assert await clock.until(lambda: not bot.sim.moving) < 0.52


async def test_refusal_reaches_a_joystick_that_has_moved_on(bot):
    bot.sim.reply_delay_s = 0.4
    bot.sim.plug_charger()
    await steer(bot, 1, 0, 0.5)
    assert commands(bot) == [PLAY, STOP]


@pytest.mark.parametrize("lost", [1, 2, 3])
async def test_each_lost_stop_costs_half_a_second(bot, clock, lost):
    await bot.call("play_animation", animation="push-up", wait=False)
    for _ in range(lost):
        bot.sim.lose_next_frame()
    stop = await meanwhile(bot.call("stop"))
    assert await clock.until(lambda: not bot.sim.moving) < 0.53 * lost
    await stop


async def test_stop_at_the_robot_before_an_action_proves_no_later_stop(bot):
    bot.sim.press_stop()
    play = await meanwhile(bot.call("play_animation", animation="push-up"))
    bot.sim.lose_next_frame()
    await asyncio.gather(bot.call("stop"), play)
    assert list(bot.sim.played) == ["push-up"]
    assert not bot.sim.moving
