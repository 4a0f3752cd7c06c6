"""A Bluetooth Classic robot that is away is paged seldom, but at once when wanted."""

import asyncio
from functools import partial
from itertools import pairwise

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.hobby_robots.robotkit.connection import Connection
from custom_components.hobby_robots.robotkit.links import LinkKind
from custom_components.hobby_robots.robotkit.links.rfcomm import RfcommLink
from custom_components.hobby_robots.robotkit.robots import MODELS
from custom_components.hobby_robots.robotkit.settings import Settings
from homeassistant.exceptions import HomeAssistantError
from tests.harness.bot import DOMAIN


async def add(classic, options=None, **how):
    bot, radio = classic.place(**how)
    bot.entry = MockConfigEntry(
        domain=DOMAIN,
        title="Rex",
        unique_id=bot.address,
        data={"model": "alpha1", "connection": "rfcomm", "address": bot.address},
        options=options or {},
    )
    bot.entry.add_to_hass(bot.hass)
    await bot.hass.config_entries.async_setup(bot.entry.entry_id)
    return bot, radio


def intervals(radio):
    return [round(later - earlier) for earlier, later in pairwise(radio.pages)]


async def turn(bot):
    await bot.call("play_animation", animation="turn left", wait=False)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda bot, radio: bot.sim.power_off(), "cannot_connect"),
        (lambda bot, radio: setattr(radio, "pin", "1234"), "not_paired"),
        (lambda bot, radio: setattr(bot.sim, "mute", True), "no_answer_unplug_usb"),
    ],
)
async def test_it_backs_off_and_an_action_says_why(classic, spoil, fault):
    bot, radio = await add(classic)
    await bot.until_connected()
    await asyncio.sleep(20)
    spoil(bot, radio)
    bot.sim.drop()
    radio.pages.clear()

    await asyncio.sleep(150)

    assert intervals(radio)[1:] == [30] * 4
    assert intervals(radio)[0] <= 10
    with pytest.raises(HomeAssistantError) as failure:
        await turn(bot)
    assert failure.value.translation_key == fault
    assert not classic.called("Pair")


@pytest.mark.parametrize("after_s", [46, 60, 69])
async def test_it_is_back_within_half_a_minute(classic, after_s):
    bot, _ = await add(classic, powered=False)
    await asyncio.sleep(after_s + 6)
    bot.sim.power_on()
    await asyncio.sleep(30)
    assert bot.connected


@pytest.mark.parametrize("host_network", [True, False])
@pytest.mark.parametrize("mode", ["always", "on_demand"])
async def test_an_action_pages_at_once_and_is_carried_out(classic, host_network, mode):
    classic.host_network = host_network
    bot, radio = await add(classic, {"connection_mode": mode})
    await bot.until_connected()
    await asyncio.sleep(5)
    bot.sim.power_off()
    await asyncio.sleep(55)
    bot.sim.power_on()
    asked_at = bot.clock.now

    await turn(bot)

    assert radio.pages[-1] == pytest.approx(asked_at, abs=0.01)
    await bot.clock.until(lambda: bot.sim.moving, 3)


async def test_an_action_that_failed_never_moves_the_robot(classic):
    bot, radio = await add(classic, powered=False)
    await asyncio.sleep(55)
    asked_at, pages = bot.clock.now, len(radio.pages)
    with pytest.raises(HomeAssistantError):
        await bot.call("move_servo", servo=1, angle=10)
    assert bot.clock.now - asked_at == pytest.approx(5.12, abs=0.1)
    await asyncio.sleep(20)
    assert len(radio.pages) == pages + 1

    bot.sim.power_on()
    before = bot.sim.state()["angles"]
    await asyncio.sleep(20)
    assert bot.connected
    assert bot.sim.state()["angles"] == before


async def test_a_stop_fails_at_once_pages_and_voids_what_waits(classic):
    bot, _ = await add(classic, powered=False)
    await asyncio.sleep(55)
    bot.sim.power_on()
    before, asked_at = bot.sim.state()["angles"], bot.clock.now
    with pytest.raises(HomeAssistantError):
        await bot.call("stop")
    assert bot.clock.now - asked_at < 0.01
    move = asyncio.create_task(bot.call("move_servo", servo=1, angle=10))
    await asyncio.sleep(0.1)
    with pytest.raises(HomeAssistantError):
        await bot.call("stop")
    await move

    assert await bot.until_connected() < 2
    await asyncio.sleep(5)
    assert bot.sim.state()["angles"] == before


async def test_a_robot_that_is_left_to_its_app_is_never_paged(classic):
    bot, radio = await add(classic)
    await bot.until_connected()
    await bot.use("switch", "connection", "turn_off")
    radio.pages.clear()
    with pytest.raises(HomeAssistantError):
        await bot.call("move_servo", servo=1, angle=10)
    await asyncio.sleep(60)
    assert (radio.pages, bot.sim.host) == ([], None)


async def test_robots_share_the_one_profile_and_let_go_of_their_links(classic):
    classic.host_network = False
    bots = [(await add(classic))[0] for _ in range(3)]
    await asyncio.sleep(9)
    assert [bot.connected for bot in bots] == [True] * 3
    await bots[0].hass.config_entries.async_unload(bots[0].entry.entry_id)
    await asyncio.sleep(1)
    assert [bot.sim.host is None for bot in bots] == [True, False, False]


async def test_a_robot_that_was_lost_while_driving_is_paged_without_a_break(classic):
    bot, radio = classic.place("v2p2")
    model = MODELS["v2p2"]
    robot = model.build(model, Settings(), {})
    link = partial(RfcommLink, bot.address, radio.channel)
    connection = Connection(robot, LinkKind.RFCOMM, link, lambda: None)
    await connection.open()
    await asyncio.sleep(10)
    drive = robot.can.actions["drive"](direction="forward", speed=50, duration=30)
    await robot.do(drive, wait=False)
    bot.phone_connects()
    radio.pages.clear()

    await asyncio.sleep(60)
    assert bot.sim.moving
    assert set(intervals(radio)) == {5}
    await asyncio.sleep(400)
    assert intervals(radio)[-3:] == [30] * 3
    await connection.close()
