"""Stale tables, missing descriptors and silence, also on the real bleak-esphome."""

import asyncio
from dataclasses import replace

import pytest

from custom_components.hobby_robots.robotkit.errors import LinkError
from custom_components.hobby_robots.robotkit.links.ble import SERIAL_BRIDGE, BleLink
from homeassistant.config_entries import SOURCE_USER
from simulator.proxy import BluetoothProxy
from simulator.robots import MODELS
from tests.faults.rigs import long_motion, outcome, stays_still
from tests.harness.air import HANG
from tests.harness.bot import DOMAIN
from tests.harness.proxies import joined
from tests.trials import meanwhile

ADDRESS = "AA:BB:CC:DD:EE:01"
ON_BOTH = pytest.mark.parametrize("proxy", ["harness", "esphome"], indirect=True)


@pytest.fixture
async def proxy(request, hass, house):
    """Give a proxy. Unless the harness's scanner is asked for, it is the only one."""
    proxy = BluetoothProxy("Hall proxy", "02:00:00:00:00:01")
    if getattr(request, "param", None) == "harness":
        yield proxy
        return
    house.scanner.stop()
    async with joined(hass, proxy):
        yield proxy
        for entry in hass.config_entries.async_loaded_entries(DOMAIN):
            await hass.config_entries.async_unload(entry.entry_id)
        assert proxy.slots_in_use == 0


def build(proxy, model, *, has_cccd=True, **changes):
    sim = MODELS[model]("Rex")
    characteristics = tuple(
        replace(each, has_cccd=has_cccd, **changes)
        for each in sim.radio.characteristics
    )
    sim.radio = replace(sim.radio, characteristics=characteristics)
    proxy.add(sim, ADDRESS)
    return sim


async def add(house, proxy, model, **how):
    bot = await house.add(model, sim=build(proxy, model, **how), address=ADDRESS)
    await asyncio.sleep(10)
    return bot


async def moves_and_stops(bot):
    await long_motion(bot, wait=False)
    await bot.clock.until(lambda: bot.sim.moving, 3)
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 2)
    await stays_still(bot)


async def restart_with(bot, **changes):
    bot.sim.power_off()
    await bot.until_disconnected()
    bot.sim.radio = replace(bot.sim.radio, **changes)
    bot.sim.power_on()


@ON_BOTH
@pytest.mark.parametrize("hangs_up", [False, True])
@pytest.mark.parametrize(
    "model", ["miposaur", "yahboom_arduino", "alpha1", "learm", "v2p2"]
)
async def test_handles_move(house, proxy, model, hangs_up):
    bot = await add(house, proxy, model)
    await restart_with(bot, first_handle=40, hangs_up_on_bad_handle=hangs_up)
    await bot.until_connected(15)
    await moves_and_stops(bot)


@ON_BOTH
async def test_a_stale_handle_meets_another_descriptor(house, proxy):
    bot = await add(house, proxy, "v2p2")
    (own,) = bot.sim.radio.characteristics
    other = replace(own, uuid=own.uuid.replace("ffe1", "ffe2"))
    await restart_with(bot, characteristics=(other, own))
    await bot.until_connected(30)
    await moves_and_stops(bot)


@ON_BOTH
async def test_handles_move_on_a_module_without_the_descriptor(house, proxy):
    bot = await add(house, proxy, "yahboom_pi", has_cccd=False)
    await restart_with(bot, first_handle=40)
    await bot.until_connected(30)
    await moves_and_stops(bot)


@ON_BOTH
async def test_the_cached_table_is_another_firmwares(house, proxy):
    sim = build(proxy, "miposaur")
    radio, sim.radio = sim.radio, MODELS["learm"]("Arm").radio
    bot = await house.add("miposaur", sim=sim, address=ADDRESS, wait=False)
    await asyncio.sleep(3)
    assert await outcome(long_motion(bot, wait=False)) == "wrong_device"
    sim.radio = radio
    await bot.until_connected()


async def test_a_link_that_is_not_open():
    link = BleLink(pytest.fail, (SERIAL_BRIDGE,))
    await link.close()
    with pytest.raises(LinkError, match="link_lost"):
        await link.write(b"a")
    with pytest.raises(LinkError, match="link_lost"):
        await link.check()


async def test_only_a_table_that_fails_is_dropped(hass, house):
    bot = await house.add("miposaur")
    await hass.config_entries.async_unload(bot.entry.entry_id)
    assert bot.address in house.scanner.tables
    bot.faults.subscribe = HANG
    await hass.config_entries.async_setup(bot.entry.entry_id)
    await house.clock.until(lambda: bot.address not in house.scanner.tables, 15)


@ON_BOTH
@pytest.mark.parametrize("readable", [True, False])
@pytest.mark.parametrize(
    "model", ["yahboom_arduino", "yahboom_pi", "yahboom_pi_python", "yahboom_tank"]
)
async def test_a_yahboom_without_the_descriptor(hass, house, proxy, model, readable):
    properties = ("write-without-response", "notify", *["read"] * readable)
    sim = build(proxy, model, has_cccd=False, properties=properties)
    bot = await house.place(sim=sim, address=ADDRESS)
    await asyncio.sleep(1)
    flows = hass.config_entries.flow
    step = await flows.async_init(DOMAIN, context={"source": SOURCE_USER})
    for fields in ({"next_step_id": "ble"}, {"model": model, "address": ADDRESS}):
        step = await flows.async_configure(step["flow_id"], fields)
    assert step["step_id"] == "confirm"
    bot.entry = (await flows.async_configure(step["flow_id"], {}))["result"]
    await bot.until_connected()
    await asyncio.sleep(10)
    await moves_and_stops(bot)
    await bot.clock.until(lambda: bot.state("binary_sensor", "moving") == "off", 35)
    assert bot.state("sensor", "distance") == "unknown"


@ON_BOTH
async def test_a_robot_that_must_be_heard_needs_the_descriptor(house, proxy):
    sim = build(proxy, "v2p2", has_cccd=False)
    bot = await house.add("v2p2", sim=sim, address=ADDRESS, wait=False)
    await asyncio.sleep(3)
    assert await outcome(long_motion(bot, wait=False)) == "cannot_connect"


@pytest.mark.parametrize("silent_s", [6, 25, 60])
async def test_a_proxy_is_silent_and_comes_back(house, proxy, silent_s):
    bot = await add(house, proxy, "yahboom_pi")
    await long_motion(bot, wait=False)
    proxy.network.stall()
    assert await outcome(bot.call("stop")) == "no_answer"
    await asyncio.sleep(silent_s)
    assert (bot.connected, bot.sim.moving) == (False, True)
    proxy.network.restore()
    await bot.clock.until(lambda: not bot.sim.moving, 1)
    await bot.until_connected(10)
    await moves_and_stops(bot)


async def test_a_proxy_that_dies_with_a_stop_in_hand_has_not_proven_it(house, proxy):
    bot = await add(house, proxy, "yahboom_pi")
    await long_motion(bot, wait=False)
    await asyncio.sleep(1)
    proxy.network.stall()
    stop = await meanwhile(bot.call("stop"), 1)
    await proxy.stop()
    assert await outcome(stop) == "link_lost"
    assert bot.sim.moving
