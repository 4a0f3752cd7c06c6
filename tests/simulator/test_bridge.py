"""The TCP bridge, the cable and the serial proxy, as the real serialx meets them."""

import asyncio

import pytest
import serialx

from simulator.bridge import SerialBridge
from simulator.cable import SerialCable
from simulator.serial_proxy import SerialProxy
from tests.harness.parrot import Parrot


class Port(asyncio.Protocol):
    def __init__(self):
        self.heard = bytearray()
        self.lost = False

    def data_received(self, data):
        self.heard += data

    def connection_lost(self, exc):
        self.lost = True


@pytest.fixture
def parrot():
    robot = Parrot("Polly")
    robot.power_on()
    return robot


@pytest.fixture(params=["tcp", "pty", "esphome"])
async def bridge(request, clock, parrot, tmp_path):
    if request.param == "tcp":
        bridge = SerialBridge(parrot)
    elif request.param == "esphome":
        bridge = SerialProxy(parrot, "02:00:00:00:00:01")
    else:
        bridge = SerialCable(parrot, tmp_path / "port")
    await bridge.start()
    yield bridge
    await bridge.stop()
    await clock.settle()


async def open_port(url, baudrate=9600):
    return await serialx.create_serial_connection(
        asyncio.get_running_loop(), Port, url, baudrate=baudrate
    )


async def test_bytes_cross_in_no_time(clock, bridge, parrot):
    transport, port = await open_port(bridge.url)
    start = clock.now
    transport.write(b"hello\r\n\x03")
    await clock.settle()
    assert list(parrot.record.writes) == [(start, b"hello\r\n\x03")]
    assert port.heard == b"HELLO\r\n\x03"
    transport.close()
    await clock.until(lambda: parrot.host is None, 1)


@pytest.mark.parametrize("bridge", ["tcp", "pty"], indirect=True)
async def test_a_listener_gets_a_whole_flood(clock, bridge, parrot):
    transport, port = await open_port(bridge.url)
    await clock.until(lambda: parrot.host, 1)
    parrot.send(bytes(1_000_000))
    await clock.until(lambda: len(port.heard) == 1_000_000)
    assert not transport.is_closing()


async def test_goes_and_comes_back_under_the_same_name(clock, bridge, parrot):
    url = bridge.url
    _, port = await open_port(url)
    await clock.until(lambda: parrot.host, 1)
    await bridge.stop()
    await clock.until(lambda: port.lost, 1)
    assert parrot.host is None
    with pytest.raises(
        (ConnectionRefusedError, FileNotFoundError, serialx.SerialException)
    ):
        await open_port(url)
    await bridge.start()
    transport, port = await open_port(url)
    transport.write(b"a")
    await clock.settle()
    assert port.heard == b"A"


async def test_drop_closes_the_port_but_power_off_does_not(clock, bridge, parrot):
    _, port = await open_port(bridge.url)
    await clock.until(lambda: parrot.host, 1)
    parrot.power_off()
    await asyncio.sleep(1)
    assert not port.lost
    parrot.drop()
    await clock.until(lambda: port.lost, 1)


@pytest.mark.parametrize("bridge", ["tcp"], indirect=True)
async def test_second_client_is_turned_away(clock, bridge):
    transport, first = await open_port(bridge.url)
    _, second = await open_port(bridge.url)
    transport.write(b"a")
    await clock.until(lambda: second.lost, 1)
    assert (first.heard, second.heard) == (b"A", b"Port already in use\r\n")


@pytest.mark.parametrize("bridge", ["tcp"], indirect=True)
async def test_silent_bridge_carries_nothing(clock, bridge, parrot):
    transport, port = await open_port(bridge.url)
    bridge.silent = True
    transport.write(b"a")
    await clock.settle()
    parrot.send(b"b")
    await clock.settle()
    assert not parrot.record.writes
    assert not port.heard
    assert not port.lost


@pytest.mark.parametrize("bridge", ["esphome"], indirect=True)
async def test_a_proxy_serves_one_client(bridge):
    await open_port(bridge.url)
    with pytest.raises(OSError, match="already in use"):
        await open_port(bridge.url)


@pytest.mark.parametrize("bridge", ["esphome"], indirect=True)
@pytest.mark.parametrize("whole", [False, True])
async def test_all_comes_late_through_a_stalled_proxy(clock, bridge, parrot, whole):
    transport, port = await open_port(bridge.url)
    path = bridge.network if whole else parrot.path
    path.stall()
    transport.write(b"a")
    parrot.send(b"z")
    pins = asyncio.create_task(transport.get_modem_pins())
    await asyncio.sleep(5)
    assert not any((parrot.record.writes, port.heard, port.lost, pins.done()))
    path.restore()
    await pins
    assert port.heard == b"zA"


@pytest.mark.parametrize("bridge", ["pty", "esphome"], indirect=True)
async def test_the_baud_rate_is_passed_on(clock, bridge, parrot):
    for baudrate in (9600, 115200, 57600):
        transport, port = await open_port(bridge.url, baudrate)
        transport.write(b"a")
        await clock.settle()
        assert parrot.host.baudrate == baudrate
        transport.close()
        await clock.until(lambda port=port: port.lost, 1)
