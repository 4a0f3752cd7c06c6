"""Playing: the bytes, their timing, and every way that it ends."""

import asyncio

import pytest

from tests.harness.air import HANG

from .owner import NOD, NOD_BYTES, call_all, fails, refused, save

STOP = bytes.fromhex("55 55 02 07")
ON_DEMAND = {"connection_mode": "on_demand"}
STANDING = (90, 90, 90, 90, 90, 90, 90, 60, 76, 110, 90, 90, 120, 104, 70, 90)


def moves(bot):
    return [(at, data) for at, data in bot.sent_at() if data[3:4] == b"\3"]


def offsets(sent):
    return [at - sent[0][0] for at, _ in sent]


def sway(count, duration):
    return [{"duration": duration, "angles": {6: 80 + n % 2}} for n in range(count)]


async def test_plays_shows_and_tells(house):
    bot = await house.add("learm")
    await save(bot)
    await bot.call("play_routine", routine="Nod", repeat=2, wait=False)
    await asyncio.sleep(2)
    assert bot.state("sensor", "playing") == "Nod"
    assert bot.state("binary_sensor", "moving") == "on"
    assert bot.state("event", "routine") == "unknown"
    await asyncio.sleep(1)
    assert [data for _, data in moves(bot)] == NOD_BYTES * 2
    assert offsets(moves(bot)) == pytest.approx([0, 1, 1.085, 2.085], abs=0.002)
    assert bot.state("sensor", "playing") == "idle"
    event = bot.attributes("event", "routine")
    assert (event["event_type"], event["routine"]) == ("finished", "Nod")
    assert not bot.sim.record.violations


async def test_speed_pauses_and_long_frames(house):
    bot = await house.add("learm", options={"motion_limit": 0.1})
    await asyncio.sleep(1)
    frames = [
        {"duration": 4},
        {"duration": 2, "positions": {1: 2000}},
        {"duration": 80, "positions": {1: 2000}},
        {"duration": 0, "positions": {1: 2000}},
    ]
    await save(bot, frames)
    began = house.clock.now
    await bot.call("play_routine", routine="Nod", speed=200)
    assert house.clock.now - began == pytest.approx(43.02, abs=0.05)
    assert moves(bot)[0][1] == NOD_BYTES[0]
    times = [int.from_bytes(data[5:7], "little") for _, data in moves(bot)]
    assert times == [1000, 30000, 20]
    assert offsets(moves(bot)) == pytest.approx([0, 1, 41], abs=0.002)


async def test_a_late_frame_does_not_delay_the_rest(house):
    bot = await house.add("learm")
    # The second frame is due before the link can take it, every time round.
    await save(bot, [*sway(1, 0.02), *sway(1, 0.18)])
    await bot.call("play_routine", routine="Nod", repeat=200)
    assert offsets(moves(bot))[1] > 0.03
    assert offsets(moves(bot))[-2] == pytest.approx(199 * 0.2, abs=0.002)


async def test_a_long_delay_is_not_made_up_by_rushing(house):
    bot = await house.add("learm")
    await save(bot, [*sway(100, 0.02), *sway(3, 1)])
    await bot.call("play_routine", routine="Nod")
    *_, first, second, third = times = offsets(moves(bot))
    assert len(times) == 103
    assert second - first >= 0.5
    assert third - second == pytest.approx(1, abs=0.002)


@pytest.mark.parametrize("how", ["stop", "cancel", "move", "unload"])
async def test_ends_early(house, how):
    bot = await house.add("learm")
    await save(bot)
    playing = asyncio.create_task(bot.call("play_routine", routine="Nod"))
    await asyncio.sleep(0.5)
    if how == "stop":
        await bot.call("stop")
    elif how == "cancel":
        playing.cancel()
    elif how == "move":
        await bot.call("move_servo", servo="base", angle=10)
    else:
        await house.hass.config_entries.async_unload(bot.entry.entry_id)
    await asyncio.sleep(3)
    assert playing.cancelled() or playing.result() is None
    assert STOP in bot.sent()
    assert NOD_BYTES[0] in bot.sent()
    assert NOD_BYTES[1] not in bot.sent()
    assert "routine" not in bot.attributes("event", "routine")


async def test_a_lost_link_ends_it_for_good(house):
    bot = await house.add("learm")
    await save(bot)
    asyncio.get_running_loop().call_later(0.5, bot.sim.drop)
    with fails("link_lost"):
        await bot.call("play_routine", routine="Nod", repeat=0)
    await bot.until_connected()
    await asyncio.sleep(5)
    assert len(moves(bot)) == 1


async def test_endless_ends_at_the_motion_limit(house):
    bot = await house.add("learm", options={"motion_limit": 0.5})
    await save(bot)
    began = house.clock.now
    await bot.call("play_routine", routine="Nod", repeat=0)
    stopped_at = next(
        at for at, data in bot.sent_at() if data == STOP and at > began + 1
    )
    assert stopped_at - began == pytest.approx(30, abs=0.05)
    # The call returns once the joints are held.
    assert house.clock.now - stopped_at < 0.25


async def test_takes_over_from_a_group(house):
    bot = await house.add("learm", connection="serial")
    await save(bot, sway(5, 1))
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(1)
    await bot.call("play_routine", routine="Nod", wait=False)
    await asyncio.sleep(2)
    assert bot.sim.running_group is None
    assert bot.state("sensor", "playing") == "Nod"


async def test_limits_that_were_narrowed_since_are_kept_to(house):
    bot = await house.add("learm")
    await save(bot)
    entries = house.hass.config_entries
    entries.async_update_entry(bot.entry, options={"servos": {"3": {"low": 1400}}})
    await entries.async_reload(bot.entry.entry_id)
    await bot.until_connected()
    with refused("frame_position_out_of_range", "Frame 2", "1365", "1400"):
        await bot.call("play_routine", routine="Nod")
    assert moves(bot) == []


async def test_an_alpha_keeps_time_and_its_holds(house):
    bot = await house.add("alpha1", connection="serial")
    await asyncio.sleep(5)
    stand = {"duration": 0.5, "angles": dict(enumerate(STANDING, 1))}
    bend = {"duration": 0.5, "angles": {"right_elbow": 70, "left_elbow": 110}}
    await save(bot, [stand, bend] * 20 + [stand | {"duration": 8}, bend])
    await bot.call("play_routine", routine="Nod")
    sent = [(at, data) for at, data in bot.sent_at() if data[:4] == b"\xfb\xbf\x18\x23"]
    # The 8 s frame travels for 5.1 s, in pieces that a stop can end.
    expected = [n / 2 for n in range(40)] + [20 + n * 0.4 for n in range(13)] + [28]
    assert offsets(sent) == pytest.approx(expected, abs=0.05)
    assert [data[20] for _, data in sent[40:53]] == [20] * 12 + [15]
    assert bot.sim.angles[2] == 70
    assert not bot.sim.record.violations


async def test_a_cars_arm_needs_a_whole_pose_before_anything_moves(house):
    bot = await house.add("yahboom_arduino", options={"arm_fitted": True})
    look = {"angles": {"front_servo": 30}}
    await save(bot, [look, {"angles": {1: 10}}])
    with refused("pose_incomplete"):
        await bot.call("play_routine", routine="Nod")
    assert bot.sent() == []
    whole = {"angles": dict.fromkeys(range(1, 7), 90)}
    await save(bot, [look, whole, {"angles": {1: 10}}], overwrite=True)
    await bot.call("play_routine", routine="Nod")
    assert bot.attributes("event", "routine")["routine"] == "Nod"


async def test_a_balancers_head(house):
    bot = await house.add("v2p2")
    # It centres its head by itself as it starts to balance.
    await asyncio.sleep(20)
    await save(bot, [{"angles": {"head_pan": -30}}, {"angles": {"head_pan": 45}}])
    await bot.call("play_routine", routine="Nod")
    assert bot.attributes("event", "routine")["routine"] == "Nod"
    assert bot.sim.servo_deg[1] == 45
    assert float(bot.state("number", "joint_1")) == 45
    assert not bot.sim.record.violations


async def pair(house):
    """Return a robot that is connected, and one that rests."""
    bots = [await house.add("learm"), await house.add("learm", options=ON_DEMAND)]
    await bots[1].until_disconnected(600)
    await asyncio.sleep(5)
    for bot in bots:
        await save(bot, NOD)
    return bots


async def test_robots_start_together(house):
    bots = await pair(house)
    await call_all(bots, "play_routine", routine="Nod")
    first, second = ([at for at, _ in moves(bot)] for bot in bots)
    assert len(first) == 2
    assert first == pytest.approx(second, abs=0.05, rel=0)


async def test_robots_wait_for_one_that_is_pausing_after_a_frame(house):
    bots = [await house.add("learm"), await house.add("learm")]
    await call_all(bots, "save_routine", name="Nod", frames=NOD)
    await asyncio.sleep(1)
    await bots[0].call("set_animation_speed", speed=50)
    await call_all(bots, "play_routine", routine="Nod")
    first, second = (moves(bot)[0][0] for bot in bots)
    assert first == pytest.approx(second, abs=0.002, rel=0)


async def test_a_robot_that_is_off_holds_up_no_other(house):
    bots = [await house.add("learm"), await house.add("learm", powered=False)]
    await call_all(bots, "save_routine", name="Nod", frames=NOD)
    began = house.clock.now
    with fails("not_in_range"):
        await call_all(bots, "play_routine", routine="Nod")
    assert moves(bots[0])[0][0] - began < 0.1


async def test_a_robot_that_will_not_connect_is_not_waited_for_long(house):
    bots = await pair(house)
    bots[1].faults.connect = HANG
    playing = asyncio.create_task(call_all(bots, "play_routine", routine="Nod"))
    await asyncio.sleep(7)
    assert len(moves(bots[0])) == 2
    await call_all(bots, "stop")
    await playing


async def test_a_stop_reaches_robots_that_wait_for_each_other(house):
    bots = await pair(house)
    playing = asyncio.create_task(call_all(bots, "play_routine", routine="Nod"))
    await asyncio.sleep(0.05)
    await call_all(bots, "stop")
    await playing
    await asyncio.sleep(10)
    assert [moves(bot) for bot in bots] == [[], []]
