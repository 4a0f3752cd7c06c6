"""Opening, joining and ending sessions."""

import asyncio
import re

import pytest

from custom_components.hobby_robots.robotkit.errors import NoAnswerError
from custom_components.hobby_robots.robotkit.links import Link, LinkKind
from custom_components.hobby_robots.robotkit.probe import probe
from custom_components.hobby_robots.robotkit.robots import MODELS
from simulator.robot import Host
from tests.faults.rigs import switch
from tests.setup.flows import by_hand, searched, submit
from tests.trials import fails, meanwhile, probed, reload

from .conftest import END, HELLO, MODEL, driven, keys, left_by, lose, moving, packet

PHONE = packet("hello", host="phone")
CURVE = packet("drive", speed=3), packet("toggle a spin")


async def test_a_new_session_is_opened_safely(house):
    bot = await house.add(MODEL, sim=await left_by(), wait=False)
    assert await bot.until_connected() == pytest.approx(4.1 + 0.6, abs=0.1)
    assert re.fullmatch("xHx+", keys(bot))
    stop, hello, again = (at for at, _ in bot.sent_at()[:3])
    assert (hello - stop, again - hello) == pytest.approx((0.05, 0.5), abs=0.01)
    assert not bot.sim.record.violations


@pytest.mark.parametrize(
    ("drops", "stray"),
    [(True, b""), (False, b""), (True, b"\1\xaa"), (False, bytes(4))],
)
@pytest.mark.parametrize(
    ("before", "stopped_s", "ready_s"),
    [
        pytest.param((HELLO, *CURVE), 1.2, 2, id="crash"),
        # With no telemetry, it can take nine packets to put the receiver right.
        pytest.param((PHONE, *CURVE), 3.3, 12, id="phone"),
        pytest.param((PHONE, *CURVE, END), 1.2, 5.5, id="disconnected"),
    ],
)
async def test_a_robot_left_driving(house, before, stopped_s, ready_s, drops, stray):
    sim = await left_by(*before)
    sim.reset_drops_link = drops
    sim.on_bytes(stray)
    bot = await house.add(MODEL, sim=sim, wait=False)
    taken_s = await house.clock.until(lambda: not driven(bot), stopped_s)
    await bot.until_connected(ready_s - taken_s)
    assert sim.session == "pc"
    assert not sim.record.hazards


async def test_a_stop_is_repeated_while_nothing_can_confirm_it(house):
    bot = await house.add(MODEL, sim=await left_by(PHONE, *CURVE, END), wait=False)
    lose(bot, "x", 3)
    await house.clock.until(lambda: not driven(bot), 2.2)


async def test_a_lost_reply_to_the_hello(house):
    sim = await left_by()
    sim.lose_next_reply()
    bot = await house.add(MODEL, sim=sim, wait=False)
    await bot.until_connected(5)


async def test_it_is_back_after_being_switched_off(bot):
    bot.sim.power_off()
    assert await bot.until_disconnected() < 3
    with fails("no_answer"):
        await bot.call("drive", direction="forward")
    await asyncio.sleep(20)
    bot.sim.power_on()
    # It is deaf for 1.65 s, and its set-up frames take 4.1 s.
    assert await bot.until_connected() < 1.65 + 4.1 + 2


@pytest.mark.parametrize("drops", [True, False])
async def test_the_phone_app_gets_a_stopped_robot_and_no_session(bot, drops):
    bot.sim.reset_drops_link = drops
    await bot.call("drive", direction="left", duration=30, wait=False)
    lose(bot, "x\0", 2)
    await switch(bot, "off")
    assert (driven(bot), bot.sim.session) == (False, None)
    assert re.fullmatch("Fcx{3,}Q", keys(bot))


async def test_an_end_that_is_lost_is_repeated(bot):
    lose(bot, "\0")
    await switch(bot, "off")
    assert (keys(bot), bot.sim.session) == ("xQQ", None)


async def test_an_end_that_is_never_heard_is_given_up(bot):
    lose(bot, "\0", 99)
    await switch(bot, "off")
    assert (keys(bot), bot.sim.host) == ("xQQQQ", None)


async def test_a_session_is_ended_even_during_its_set_up(house):
    bot = await house.add(MODEL, sim=await left_by(), wait=False)
    await asyncio.sleep(1)
    await switch(bot, "off")
    assert bot.sim.session is None


@pytest.mark.parametrize("confirmed_first", [True, False])
async def test_a_session_is_kept_while_a_stop_is_unheard(bot, confirmed_first):
    await bot.call("drive", direction="forward", duration=30, wait=False)
    leaving = await meanwhile(switch(bot, "off"), 0.5 if confirmed_first else 0)
    lose(bot, "x", 999)
    bot.sim.on_bytes(packet("drive", speed=1))
    await leaving
    assert (driven(bot), bot.sim.session) == (True, "pc")


async def test_on_demand_it_rests_with_no_session_and_no_doubt(house):
    options = {"connection_mode": "on_demand", "idle_time": 2}
    bot = await house.add(MODEL, options=options)
    await house.clock.until(lambda: bot.sim.session is None, 10)
    await asyncio.sleep(5)
    bot.clear()
    await bot.call("drive", direction="forward", wait=False)
    assert re.fullmatch("xHx{2,5}F", keys(bot))
    assert moving(bot) == "on"


async def test_its_own_scales_outlast_a_session_that_is_joined(house):
    sim = await left_by()
    sim.scales = 88, 66, 150
    bot = await house.add(MODEL, sim=sim)
    lose(bot, "\0", 99)
    await reload(bot)
    await bot.until_connected(2)
    await bot.call("turn", angle=88)
    assert sim.heading_units == pytest.approx(-100, abs=4)
    await bot.call("drive_distance", distance=41.5)
    assert sim.travel_ticks == pytest.approx(300, abs=15)
    assert float(bot.state("sensor", "heading")) == pytest.approx(88, abs=4)
    assert float(bot.state("sensor", "travel")) == pytest.approx(41.5, abs=4)


@pytest.mark.parametrize("drops", [True, False])
@pytest.mark.parametrize("before", [(), (HELLO, *CURVE), (PHONE, *CURVE)])
async def test_the_probe_leaves_it_stopped_with_no_session(house, before, drops):
    bot = await house.place(sim=await left_by(*before))
    bot.sim.reset_drops_link = drops
    assert await probed(bot, 115200)
    assert set(keys(bot)) == set("xHQ")
    assert (driven(bot), bot.sim.session) == (False, None)


@pytest.mark.parametrize("host_network", [True, False])
async def test_from_the_phone_app_to_a_drive_by_bluetooth(hass, classic, host_network):
    classic.host_network = host_network
    bot, _ = classic.place(MODEL, name="HC-05", pin="1234")
    bot.sim.use_phone_app()
    form = await searched(hass, await by_hand(hass, "rfcomm"))
    form = await submit(hass, form, model=MODEL, address=bot.address)
    bot.entry = (await submit(hass, form, pin="1234"))["result"]
    await bot.until_connected(6)
    await bot.call("drive_distance", distance=20)
    assert bot.sim.travel_mm == pytest.approx(200, abs=20)

    await switch(bot, "off")
    assert bot.sim.session is None
    bot.sim.use_phone_app()
    await switch(bot, "on")
    await bot.until_connected(15)
    assert not bot.sim.record.hazards


async def test_the_probe_of_a_silent_port_fails(house):
    with pytest.raises(NoAnswerError):
        await probed(await house.place(MODEL, powered=False), 115200)


async def test_a_module_that_restarts_without_a_word_is_rightly_silent(clock):
    sim = await left_by(PHONE)

    class Radio(Link):
        kind = LinkKind.RFCOMM

        async def open(self, receive, lost):
            sim.attach(Host(port="rfcomm", send=receive, hang_up=sim.path.black_out))

        async def write(self, frame):
            sim.receive(frame)

        async def close(self):
            sim.power_off()

    assert not await probe(MODELS[MODEL], Radio())
    assert "ends its session" in sim.record.words
