"""The simulated proxy, as the real aioesphomeapi and bleak-esphome meet it."""

import asyncio
from contextlib import AsyncExitStack
from dataclasses import replace

from aioesphomeapi import APIClient, APIConnectionError
from bleak.exc import BleakError
import bleak_retry_connector
import pytest

from homeassistant.components import bluetooth
from simulator.ble import CCCD_UUID
from simulator.proxy import BluetoothProxy
from tests.harness.parrot import LONG_SERVICE, NOTIFY, SERVICE, WRITE, Parrot
from tests.harness.proxies import joined

ADDRESS = "AA:BB:CC:00:00:01"
OTHER = "AA:BB:CC:00:00:02"


@pytest.fixture
def parrot():
    robot = Parrot("Polly")
    robot.power_on()
    return robot


@pytest.fixture
async def join(hass, house):
    async with AsyncExitStack() as stack:
        yield lambda proxy: stack.enter_async_context(joined(hass, proxy))


@pytest.fixture
async def proxy(parrot, join):
    proxy = BluetoothProxy("Hall proxy", "02:00:00:00:00:01", slots=1)
    proxy.add(parrot, ADDRESS)
    await join(proxy)
    return proxy


async def connect(hass, address=ADDRESS, lost=None):
    return await bleak_retry_connector.establish_connection(
        bleak_retry_connector.BleakClientWithServiceCache,
        bluetooth.async_ble_device_from_address(hass, address),
        "Polly",
        disconnected_callback=lost,
        max_attempts=1,
    )


async def test_advertisement(hass, proxy):
    info = bluetooth.async_last_service_info(hass, ADDRESS)
    assert info.name == " Polly"
    assert set(info.service_uuids) == {SERVICE, LONG_SERVICE}
    assert info.manufacturer_data == {0xCAFE: b"\x01\x02"}
    assert info.source == "02:00:00:00:00:01"


async def test_advertises_only_while_on_and_free(hass, proxy, parrot):
    heard = []
    bluetooth.async_register_advertisement_callback(hass, heard.append, ADDRESS)

    async def count():
        await asyncio.sleep(0.1)
        heard.clear()
        await asyncio.sleep(5)
        return len(heard)

    assert await count() == 10
    client = await connect(hass)
    assert await count() == 0
    await client.disconnect()
    parrot.power_off()
    assert await count() == 0
    parrot.power_on()
    assert await count() == 10
    assert len({info.raw for info in heard}) == 1


async def test_writes_and_notifications(hass, clock, proxy, parrot):
    client = await connect(hass)
    characteristic = client.services.get_characteristic(WRITE)
    assert characteristic.properties == ["write-without-response"]
    assert characteristic.service_uuid == SERVICE
    heard = []
    await client.write_gatt_char(WRITE, b"early", response=False)
    await client.start_notify(NOTIFY, lambda _, data: heard.append(data))
    await client.write_gatt_char(WRITE, b"hello", response=False)
    await clock.settle()
    parrot.send(bytes(25))
    await clock.settle()
    assert heard == [b"HELLO", bytes(20), bytes(5)]
    assert not parrot.record.violations


async def test_bad_writes_never_reach_the_firmware(hass, proxy, parrot):
    client = await connect(hass)
    await client.write_gatt_char(WRITE, bytes(21), response=False)
    with pytest.raises(BleakError, match="not permitted"):
        await client.write_gatt_char(WRITE, b"x", response=True)
    assert not parrot.record.writes
    assert len(parrot.record.violations) == 2


async def test_slots_run_out_and_come_back(hass, proxy):
    other = Parrot("Other")
    other.power_on()
    proxy.add(other, OTHER)
    await asyncio.sleep(1)
    client = await connect(hass)
    with pytest.raises(BleakError, match="slot"):
        await connect(hass, OTHER)
    await client.disconnect()
    assert proxy.slots_in_use == 0
    assert (await connect(hass, OTHER)).is_connected


async def test_connect_fails_when_the_robot_is_off(hass, proxy, parrot):
    parrot.power_off()
    with pytest.raises(BleakError):
        await connect(hass)
    assert proxy.slots_in_use == 0


async def test_cancelled_attempt_frees_its_slot(hass, clock, proxy, parrot):
    parrot.power_off()
    attempt = asyncio.create_task(connect(hass))
    await asyncio.sleep(1)
    assert proxy.slots_in_use == 1
    attempt.cancel()
    await clock.settle()
    assert proxy.slots_in_use == 0


async def test_switching_off_ends_the_connection(hass, clock, proxy, parrot):
    lost = []
    client = await connect(hass, lost=lost.append)
    parrot.power_off()
    await clock.settle()
    assert lost == [client]
    assert proxy.slots_in_use == 0


async def test_restart_drops_robots(hass, clock, join, proxy, parrot):
    lost = []
    client = await connect(hass, lost=lost.append)
    port = proxy.port
    await proxy.stop()
    await asyncio.sleep(0.01)
    assert lost == [client]
    assert parrot.host is None
    await join(proxy)
    assert proxy.port == port
    assert (await connect(hass)).is_connected


async def test_second_proxy_cannot_have_a_taken_robot(hass, join, proxy, parrot):
    second = BluetoothProxy("Attic proxy", "02:00:00:00:00:02")
    second.add(parrot, ADDRESS, rssi=-90)
    await join(second)
    client = await connect(hass)
    with pytest.raises(BleakError):
        await connect(hass)
    assert client.is_connected
    assert (proxy.slots_in_use, second.slots_in_use) == (1, 0)
    await proxy.stop()
    await asyncio.sleep(1)
    assert (await connect(hass)).is_connected
    assert second.slots_in_use == 1


def switch(client):
    return client.services.get_characteristic(NOTIFY).get_descriptor(CCCD_UUID)


async def test_reads(hass, proxy):
    client = await connect(hass)
    assert await client.read_gatt_descriptor(switch(client)) == b"\0\0"
    await client.start_notify(NOTIFY, lambda *_: None)
    assert await client.read_gatt_descriptor(switch(client)) == b"\1\0"
    with pytest.raises(BleakError, match="Read not permitted"):
        await client.read_gatt_char(NOTIFY)


async def test_the_mtu_is_the_robots(hass, proxy, parrot):
    parrot.longest_write = 244
    client = await connect(hass)
    outlet = client.services.get_characteristic(WRITE)
    assert (client.mtu_size, outlet.max_write_without_response_size) == (247, 244)


@pytest.mark.parametrize(
    ("cut", "answered"), [("stall", True), ("black_out", False), ("network", True)]
)
async def test_answers_come_late_or_never(hass, proxy, parrot, cut, answered):
    client = await connect(hass)
    path = proxy.network if cut == "network" else parrot.path
    (path.black_out if cut == "black_out" else path.stall)()
    requests = asyncio.gather(
        client.read_gatt_descriptor(switch(client)),
        client.read_gatt_char(NOTIFY),
        client.write_gatt_char(WRITE, b"x", response=True),
        return_exceptions=True,
    )
    await asyncio.sleep(5)
    assert not requests.done()
    path.restore()
    kinds = [type(result) for result in await requests]
    assert kinds == (
        [bytearray, BleakError, BleakError] if answered else [TimeoutError] * 3
    )


@pytest.mark.parametrize("whole", [False, True])
async def test_a_disconnect_comes_behind_the_writes(hass, proxy, parrot, whole):
    client = await connect(hass)
    path = proxy.network if whole else parrot.path
    path.stall()
    for data in (b"a", b"b"):
        await client.write_gatt_char(WRITE, data, response=False)
    leaving = asyncio.create_task(client.disconnect())
    await asyncio.sleep(5)
    assert (leaving.done(), proxy.slots_in_use) == (False, 1)
    assert not parrot.record.writes
    path.restore()
    await leaving
    assert [data for _, data in parrot.record.writes] == [b"a", b"b"]
    assert (parrot.host, proxy.slots_in_use) == (None, 0)


async def test_a_table_is_kept_until_it_is_cleared(hass, join, proxy, parrot):
    await connect(hass)
    await proxy.stop()
    await asyncio.sleep(0.01)
    parrot.radio = replace(parrot.radio, first_handle=40)
    await join(proxy)
    client = await connect(hass)
    with pytest.raises(BleakError, match="Invalid handle"):
        await client.start_notify(NOTIFY, lambda *_: None)
    assert await client.clear_cache()
    await client.disconnect()
    client = await connect(hass)
    assert client.services.get_characteristic(WRITE).handle == 42


async def test_client_with_a_key_is_told_to_do_without(proxy):
    api = APIClient("127.0.0.1", proxy.port, None, noise_psk="A" * 43 + "=")
    with pytest.raises(APIConnectionError, match="plaintext"):
        await api.connect()


def test_bad_address(parrot):
    with pytest.raises(ValueError, match="not a Bluetooth address"):
        BluetoothProxy("Hall", "02:00:00:00:00:01").add(parrot, "AA:BB")
