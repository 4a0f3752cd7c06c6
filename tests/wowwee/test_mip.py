"""What only a MiP does."""

import asyncio

import pytest

from .steps import asked_for, choose, sent, watch_events


@pytest.mark.parametrize(
    "game", ["cage", "tracking", "dance", "default", "stack", "trick", "roam"]
)
async def test_a_game_ends_at_the_motion_limit(toy, game):
    mip = await toy("mip", options={"motion_limit": 1})
    await choose(mip, "mode", game)
    await asyncio.sleep(59)
    assert mip.sim.game == mip.state("select", "mode") == game

    await asyncio.sleep(1.2)

    assert mip.sim.game == mip.state("select", "mode") == "app"
    assert not mip.sim.moving


@pytest.mark.parametrize("end", ["stop", "select", "turn", "reconnect"])
async def test_other_ends_of_a_game(mip, end):
    await choose(mip, "mode", "roam")
    assert mip.sim.moving

    if end == "select":
        await choose(mip, "mode", "app")
    elif end == "reconnect":
        mip.sim.drop()
    else:
        await mip.call(end, **({"angle": 90} if end == "turn" else {}))
    await asyncio.sleep(3)

    assert mip.sim.game == mip.state("select", "mode") == "app"
    assert not mip.sim.moving


async def test_stop_ends_a_game_that_was_not_ours(mip):
    mip.sim.game = "dance"
    await asyncio.sleep(31)
    await mip.call("stop")
    assert sent(mip)[-2:] == ["77", "7601"]


async def test_the_radar_comes_back_after_a_move(mip):
    await choose(mip, "sensing", "radar")
    await mip.call("drive", direction="forward")
    for cm, state in ((50, "clear"), (20, "within_30_cm"), (5, "under_10_cm")):
        mip.sim.obstacle(cm)
        await asyncio.sleep(1)
        assert mip.state("sensor", "radar") == state

    await choose(mip, "sensing", "off")
    await asyncio.sleep(1)
    assert mip.state("sensor", "radar") == "unknown"


async def test_gestures_outlast_a_stop(mip):
    events = watch_events(mip)
    await choose(mip, "sensing", "gesture")
    await asyncio.sleep(31)
    await mip.call("stop")
    for code in range(0x0A, 0x11):
        mip.sim.gesture(code)
        await asyncio.sleep(1)

    assert mip.sim.game == "default"
    assert " ".join(name for _, name, _ in events()) == (
        "left right sweep_left sweep_right hold forward back"
    )


async def test_head_leds_changed_together_keep_each_other(mip):
    await asyncio.gather(
        mip.use("light", "head_1", "turn_off"),
        mip.use("light", "head_3", "turn_off"),
        mip.use("light", "head_4", "turn_on", effect="blink_slow"),
    )
    assert mip.sim.head_leds == (0, 1, 0, 2)
    states = [mip.state("light", f"head_{number}") for number in (1, 2, 3, 4)]
    assert states == ["off", "on", "off", "on"]


async def test_head_leds_are_read_before_the_first_change(house, toy):
    mip = await house.add("mip")
    mip.sim.head_leds = (3, 0, 0, 3)
    await mip.use("light", "head_2", "turn_on")
    assert mip.sim.head_leds == (3, 1, 0, 3)


async def test_every_stop_ends_a_game_until_the_toy_says_that_it_has(mip):
    await choose(mip, "mode", "cage")
    await asyncio.sleep(1)
    mip.clear()
    mip.sim.after(0.01, mip.sim.lose_next_frame)
    for _ in range(2):
        await mip.call("stop")
    assert mip.sim.game == "app"
    await asyncio.sleep(1)
    assert sent(mip) == ["77", "77", "7601", "77", "7601", "82"]


async def test_a_game_that_goes_on_after_both_stops_gets_a_third(mip):
    await choose(mip, "mode", "cage")
    await asyncio.sleep(1)
    mip.clear()
    for after_s in (0.01, 0.21):
        mip.sim.after(after_s, mip.sim.lose_next_frame)
    await mip.call("stop")
    await asyncio.sleep(1)
    assert sent(mip) == ["77", "77", "82", "77", "7601", "82"]
    assert mip.sim.game == "app"


async def test_claps_are_listened_for_again_after_a_power_cycle(mip):
    events = watch_events(mip)
    await mip.use("switch", "clap_sensing", "turn_on")
    mip.sim.power_off()
    mip.sim.power_on()
    await asyncio.sleep(5)
    mip.sim.clap(2)
    await asyncio.sleep(1)

    assert mip.state("switch", "clap_sensing") == "on"
    assert events() == [("clap", "clapped", {"count": 2})]


async def test_clap_settings_are_a_second_apart(mip):
    await asyncio.gather(
        mip.use("switch", "clap_sensing", "turn_on"), mip.call("set_clap_gap", gap=700)
    )
    (first, _), (second, _) = mip.sent_at()
    assert second - first >= 0.9999
    (settings,) = (await mip.call("read_settings")).values()
    assert settings["claps"] == {"enabled": True, "gap": 700}


async def test_ir_remote(mip):
    assert mip.state("switch", "ir_remote") == "off"
    await mip.use("switch", "ir_remote", "turn_on")
    assert sent(mip) == ["1001"]
    assert mip.sim.ir_remote
    assert mip.state("switch", "ir_remote") == "on"


async def test_odometer_and_lean(mip):
    await mip.call("drive_distance", distance=200)
    mip.sim.load(-20)
    await asyncio.sleep(31)
    assert float(mip.state("sensor", "odometer")) == 2
    assert mip.state("sensor", "lean") == "-20"

    await mip.call("reset_odometer", confirm=True)
    await asyncio.sleep(1)

    asked_for(mip, "erases its odometer")
    assert float(mip.state("sensor", "odometer")) == mip.sim.odometer_cm == 0


async def test_game_is_ended_on_a_new_link_even_if_nothing_is_answered(house):
    bot = await house.add("mip")
    await bot.use("select", "mode", "select_option", option="roam")
    assert bot.sim.moving
    bot.clear()
    bot.sim.mute = True
    bot.sim.drop()
    await house.clock.until(bot.sent)
    assert await house.clock.until(lambda: not bot.sim.moving) < 0.1
    assert bot.sent()[:2] == [b"\x77", b"\x76\x01"]
