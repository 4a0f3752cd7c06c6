"""The fake radio's faults, seen through the real bleak-retry-connector."""

import asyncio

from bleak.exc import BleakError
import bleak_retry_connector
import pytest

from homeassistant.components import bluetooth

from .air import HANG
from .parrot import NOTIFY, WRITE, Parrot


@pytest.fixture
async def bot(house):
    return await house.place(sim=Parrot("Polly"))


async def connect(bot, lost=None):
    return await bleak_retry_connector.establish_connection(
        bleak_retry_connector.BleakClientWithServiceCache,
        bluetooth.async_ble_device_from_address(bot.hass, bot.address),
        "Polly",
        disconnected_callback=lost,
        max_attempts=1,
    )


async def test_round_trip(house, bot):
    heard = []
    client = await connect(bot)
    await client.start_notify(NOTIFY, lambda _, data: heard.append(data))
    await client.write_gatt_char(WRITE, b"hi", response=False)
    assert (bot.sent(), heard, house.slots_in_use) == ([b"hi"], [b"HI"], 1)
    await client.disconnect()
    assert (bot.sim.host, house.slots_in_use) == (None, 0)


async def test_advertisement_goes_stale_on_the_fake_clock(hass, bot):
    await asyncio.sleep(900)
    assert bluetooth.async_address_present(hass, bot.address)
    bot.sim.power_off()
    await asyncio.sleep(900)
    assert not bluetooth.async_address_present(hass, bot.address)


@pytest.mark.parametrize("cause", ["power", "phone", "scanner"])
async def test_lost_link_is_reported_once(house, bot, cause):
    lost = []
    client = await connect(bot, lost.append)
    {
        "power": bot.sim.power_off,
        "phone": bot.phone_connects,
        "scanner": house.scanner.stop,
    }[cause]()
    await house.clock.settle()
    await client.disconnect()
    await house.clock.settle()
    assert (lost, house.slots_in_use) == ([client], 0)


async def test_phone_and_full_proxy(house, bot):
    bot.phone_connects()
    with pytest.raises(BleakError):
        await connect(bot)
    bot.phone_leaves()
    house.scanner.slots = 0
    with pytest.raises(BleakError, match="slot"):
        await connect(bot)
    second = house.add_scanner(rssi=-90)
    client = await connect(bot)
    assert second.slots_in_use == 1
    await client.disconnect()


async def test_exceptions(house, bot):
    bot.faults.connect = RuntimeError
    with pytest.raises(RuntimeError):
        await connect(bot)
    assert house.slots_in_use == 0
    bot.faults.connect = None
    client = await connect(bot)
    bot.faults.subscribe = EOFError()
    with pytest.raises(EOFError):
        await client.start_notify(NOTIFY, print)
    bot.faults.write = HANG
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(client.write_gatt_char(WRITE, b"x"), 100)
    assert bot.sent() == []
    await client.disconnect()


async def test_scanner_goes_during_a_hanging_connect(house, bot):
    bot.faults.connect = HANG
    attempt = asyncio.create_task(connect(bot))
    await asyncio.sleep(5)
    assert house.slots_in_use == 1
    house.scanner.stop()
    with pytest.raises(BleakError, match="went away"):
        await attempt
    bot.faults.clear()
    house.scanner.start()
    await (await connect(bot)).disconnect()
    assert bot.attempts == 2
