"""The list of actions, when it is slow, late, lost or stale."""

import asyncio

import pytest

from custom_components.hobby_robots.robotkit.robots.alpha1.protocol import as_text
from homeassistant.helpers import area_registry as ar, device_registry as dr
from simulator.robots.alpha1 import Alpha1
from tests.trials import fails, meanwhile, reload

from .conftest import LIST, MOVE_ONE, PLAY, STOP, animation, commands

# In GBK, each of these is also valid UTF-8.
AMBIGUOUS = ("微笑", "谢谢", "摇头", "学习")


async def add(house, options=None, **made):
    sim = Alpha1("Rex")
    vars(sim).update(made)
    return await house.add("alpha1", sim=sim, options=options or {})


def lose_lists(sim, count):
    """Let the robot miss some requests for its list."""
    receive, left = sim.on_bytes, [count]

    def deaf(data):
        if data[3:4] == bytes([LIST]) and left[0]:
            left[0] -= 1
        else:
            receive(data)

    sim.on_bytes = deaf


@pytest.mark.parametrize(
    "made", [{}, {"list_delay_s": 2}, {"list_delay_s": 25}, {"name_delay_s": 2.5}]
)
async def test_action_just_after_connecting_waits_for_the_list(house, made):
    bot = await add(house, **made)
    await bot.call("play_animation", animation="鞠躬")
    assert list(bot.sim.played) == ["@鞠躬"]


async def test_drive_just_after_connecting_waits_for_the_list(house):
    bot = await add(house, name_delay_s=0.3)
    await bot.call("drive", direction="backward")
    assert list(bot.sim.played) == ["Move Back"]
    assert commands(bot).count(LIST) == 1


async def test_link_on_demand_is_kept_for_a_slow_list(house):
    options = {"connection_mode": "on_demand", "idle_time": 2}
    bot = await add(house, options, name_delay_s=1)
    assert await bot.until_disconnected(30) > 18
    assert animation("%三只小猪") in bot.keys("button")


@pytest.mark.parametrize(("lost", "seconds"), [(1, 4), (3, 27)])
async def test_failed_list_is_retried_unasked(house, lost, seconds):
    bot = await house.add("alpha1", powered=False)
    lose_lists(bot.sim, lost)
    bot.sim.power_on()
    await bot.until_connected()
    await asyncio.sleep(seconds + 3)
    assert animation("push-up") in bot.keys("button")
    await asyncio.sleep(600)
    assert commands(bot).count(LIST) == lost + 1


async def test_card_that_is_put_in_later_is_listed(house):
    bot = await add(house, card_inserted=False)
    with fails("card_unreadable"):
        await bot.call("play_animation", animation="Wave")
    bot.sim.insert_card()
    await asyncio.sleep(7)
    assert animation("@Wave") in bot.keys("button")


@pytest.mark.parametrize("lost", [0, 1, 2])
async def test_new_action_is_found_by_listing_again(bot, lost):
    lose_lists(bot.sim, lost)
    bot.sim.card["@New"] = 1.0
    await bot.call("play_animation", animation="new")
    assert list(bot.sim.played) == ["@New"]
    assert commands(bot) == [LIST] * (lost + 1) + [PLAY]
    assert animation("@New") in bot.keys("button")


async def test_list_that_never_comes_is_named_as_the_cause(bot, clock):
    lose_lists(bot.sim, 3)
    started = clock.now
    with fails("no_answer"):
        await bot.call("play_animation", animation="New")
    assert clock.now - started == pytest.approx(30, abs=0.8)


async def test_link_that_is_lost_as_a_drive_waits_for_the_list(house):
    bot = await add(house, name_delay_s=0.5)
    bot.sim.after(2, bot.sim.drop)
    with fails("link_lost"):
        await bot.call("drive", direction="left")
    assert not bot.sim.played


async def test_link_that_is_lost_in_mid_list(bot):
    bot.sim.name_delay_s = 0.5
    bot.sim.after(2, bot.sim.drop)
    with fails("link_lost"):
        await bot.call("play_animation", animation="New")
    await asyncio.sleep(20)
    assert animation("%三只小猪") in bot.keys("button")


async def test_unknown_name_leaves_the_action_in_hand_alone(bot):
    await bot.call("play_animation", animation="push-up", wait=False)
    for action, more in (("play_animation", {}), ("set_alarm", {"time": "07:00"})):
        with fails("unknown_animation"):
            await bot.call(action, animation="none", **more)
    assert commands(bot) == [PLAY, LIST, LIST]
    assert bot.sim.playing == "push-up"


@pytest.mark.parametrize(
    ("action", "data", "sent"),
    [("stop", {}, STOP), ("move_servo", {"servo": 1, "angle": 80}, MOVE_ONE)],
)
async def test_action_that_waits_for_the_list_is_overtaken(bot, action, data, sent):
    bot.sim.card["New"], bot.sim.name_delay_s = 1.0, 0.1
    play = await meanwhile(bot.call("play_animation", animation="New"), 0.5)
    await bot.call(action, **data)
    await asyncio.gather(play, asyncio.sleep(5))
    assert commands(bot) == [LIST, sent]


async def test_later_of_two_actions_that_wait_is_played(bot):
    bot.sim.card |= {"One": 1.0, "Two": 1.0}
    bot.sim.name_delay_s = 0.1
    first = await meanwhile(bot.call("play_animation", animation="One"), 0.5)
    await bot.call("play_animation", animation="Two")
    await first
    assert bot.attributes("event", "animation")["animation"] == "Two"
    assert commands(bot).count(LIST) == 1


async def test_slow_list_does_not_hold_up_the_rest_of_an_area(bot, house, hass, clock):
    other = await house.add("alpha1", name="Max")
    other.sim.card["New"] = 1.0
    await asyncio.sleep(2)
    await other.use("button", "refresh_animations", "press")
    area = ar.async_get(hass).async_create("Hall").id
    for each in (bot, other):
        dr.async_get(hass).async_update_device(each.device_id, area_id=area)
    bot.sim.list_delay_s, started = 20, clock.now
    data = {"area_id": area, "animation": "New", "wait": False}
    await hass.services.async_call("hobby_robots", "play_animation", data, True)
    assert clock.now - started == pytest.approx(1, abs=0.1)
    assert (bot.sim.playing, other.sim.playing) == (None, "New")


@pytest.mark.parametrize("name", AMBIGUOUS)
async def test_chinese_name_that_is_also_utf_8(house, name):
    bot = await add(house, card={f"@{name}": 1.0})
    await bot.call("play_animation", animation=name)
    assert bot.attributes("event", "animation")["animation"] == name
    bot.sim.power_off()
    await reload(bot)
    shown = bot.attributes("button", animation(f"@{name}"))["friendly_name"]
    assert shown.endswith(name)
    bot.sim.power_on()
    await bot.until_connected()
    misread = "".join(filter(str.isprintable, name.encode("gbk").decode()))
    await bot.call("play_animation", animation=misread)
    assert list(bot.sim.played) == [f"@{name}"] * 2


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
@pytest.mark.parametrize("name", [*AMBIGUOUS, "前进 2", "Wave"])
def test_text_is_read_in_either_encoding(name, encoding):
    assert as_text(name.encode(encoding) + b"\0") == name
