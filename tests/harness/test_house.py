"""The house, with the integration in it."""

import asyncio

import pytest

from .air import HANG
from .bot import DOMAIN


async def test_drives_over_ble(house):
    bot = await house.add("miposaur")
    assert house.slots_in_use == 1
    bot.clear()
    await bot.call("drive", direction="forward", duration=2, wait=False)
    await asyncio.sleep(1)
    assert bot.sent()
    assert bot.sim.moving
    assert bot.state("binary_sensor", "moving") == "on"
    await bot.use("button", "stop", "press")
    await house.clock.until(lambda: not bot.sim.moving, 1)


@pytest.mark.parametrize("pty", [False, True])
async def test_port_goes_and_comes_back(house, pty):
    bot = await house.add("learm", connection="serial", pty=pty)
    await bot.call("move_servo", servo=3, position=1200)
    assert bot.sim.targets[3] == 1200
    await bot.bridge.stop()
    await bot.until_disconnected()
    await bot.bridge.start()
    await bot.until_connected()
    assert bot.sim.host.baudrate == (9600 if pty else None)


async def test_robot_that_is_off_and_one_that_is_on(house):
    off = await house.add("mip", name="Sleepy", powered=False)
    on = await house.add("miposaur")
    assert (off.connected, on.connected) == (False, True)
    assert off.device_id != on.device_id
    off.sim.power_on()
    assert await off.until_connected() < 2
    house.scanner.stop()
    await on.until_disconnected()
    house.scanner.start()
    await on.until_connected()
    await off.until_connected()


async def test_teardown_during_a_hanging_connect(house):
    bot = await house.add("miposaur", powered=False)
    bot.faults.connect = HANG
    bot.sim.power_on()
    await asyncio.sleep(5)
    assert (bot.connected, house.slots_in_use) == (False, 1)


async def test_placed_robot_is_discovered(hass, house):
    bot = await house.place("miposaur")
    (flow,) = hass.config_entries.flow.async_progress_by_handler(DOMAIN)
    assert flow["context"]["unique_id"] == bot.address
    assert bot.sent() == []


async def test_all_entities(hass, house, all_entities):
    bot = await house.add("miposaur")
    assert all(bot.state("button", key) for key in bot.keys("button"))
    assert all(bot.state("sensor", key) for key in bot.keys("sensor"))
