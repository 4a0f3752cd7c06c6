"""What a serial link can tell of its path: ESPHome's answers, and TCP's."""

import asyncio
from asyncio.trsock import TransportSocket
import fcntl
import sys
import termios

import pytest

from custom_components.hobby_robots.robotkit.errors import LinkError
from custom_components.hobby_robots.robotkit.links.serial import SerialLink
from simulator.bridge import SerialBridge
from simulator.serial_proxy import SerialProxy
from tests.faults.rigs import long_motion, outcome, stays_still
from tests.harness.parrot import Parrot
from tests.trials import meanwhile


@pytest.fixture
async def open_link(clock):
    opened = []

    async def open_link(bridge, scheme="socket"):
        await bridge.start()
        link = SerialLink(bridge.url.replace("socket", scheme), 9600)
        opened.append((link, bridge))
        await link.open(lambda data: None, lambda error: None)
        return link

    yield open_link
    for link, bridge in opened:
        await link.close()
        await bridge.stop()


@pytest.fixture
def unacknowledged(monkeypatch):
    """Have the kernel call every peer remote, and count what this holds as unsent."""
    held, ioctl = bytearray(), fcntl.ioctl

    def count(descriptor, request, *more):
        if request == termios.TIOCOUTQ:
            return len(held).to_bytes(4, sys.byteorder)
        return ioctl(descriptor, request, *more)

    monkeypatch.setattr(TransportSocket, "getpeername", lambda _: ("192.0.2.1", 2000))
    monkeypatch.setattr(fcntl, "ioctl", count)
    return held


async def test_an_acknowledgement_from_loopback_proves_nothing(open_link):
    assert not (await open_link(SerialBridge(Parrot("Polly")))).can_check


async def test_a_check_waits_for_what_came_before_it(open_link, unacknowledged):
    link = await open_link(SerialBridge(Parrot("Polly")))
    await link.write(b"first")
    unacknowledged += b"first"
    check = await meanwhile(link.check())
    await link.write(b"second")
    unacknowledged += b"second"
    del unacknowledged[:4]
    await asyncio.sleep(1)
    assert not check.done()
    del unacknowledged[0]
    await asyncio.wait_for(check, 0.02)


async def test_a_stop_that_a_remote_bridge_never_acknowledges(house, unacknowledged):
    bot = await house.add("yahboom_pi", connection="serial")
    await long_motion(bot, wait=False)
    await asyncio.sleep(1)
    bot.sim.path.stall()
    bot.sim.receive = unacknowledged.extend
    assert await outcome(bot.call("stop")) == "no_answer"
    assert (bot.connected, bot.sim.moving) == (False, True)
    del bot.sim.receive
    unacknowledged.clear()
    bot.sim.path.restore()
    await bot.clock.until(lambda: not bot.sim.moving, 5)
    await bot.until_connected(15)


async def test_a_closed_link_fails_its_check(open_link):
    link = await open_link(SerialProxy(Parrot("Polly"), "02:00:00:00:00:01"))
    await link.close()
    with pytest.raises(LinkError):
        await link.check()


async def test_a_late_answer_does_not_pass_for_a_later_check(open_link):
    parrot = Parrot("Polly")
    proxy = SerialProxy(parrot, "02:00:00:00:00:01")
    link = await open_link(proxy)
    parrot.path.stall()
    (await meanwhile(link.check(), 3)).cancel()
    parrot.path.black_out()
    await link.write(b"lost")
    check = await meanwhile(link.check(), 1)
    parrot.path.restore()
    parrot.path.black_out()
    with pytest.raises(LinkError):
        await check


async def test_an_rfc2217_handshake_that_is_never_finished(open_link):
    with pytest.raises(LinkError, match="rfc2217_unanswered"):
        await open_link(SerialBridge(Parrot("Polly")), "rfc2217")


@pytest.mark.parametrize("model", ["yahboom_pi", "yahboom_arduino", "v2p2", "alpha1"])
@pytest.mark.parametrize("silent_s", [2, 8, 25, 200])
async def test_a_serial_proxy_is_silent_and_comes_back(house, model, silent_s):
    bot = await house.add(model, esphome=True)
    await asyncio.sleep(10)
    await long_motion(bot, wait=False)
    await asyncio.sleep(1)
    bot.bridge.network.stall()
    assert await outcome(bot.call("stop")) == "no_answer"
    assert await bot.until_disconnected() < 1
    await asyncio.sleep(silent_s)
    assert not bot.connected
    bot.bridge.network.restore()
    await bot.clock.until(lambda: not bot.sim.moving, 2)
    await stays_still(bot)
    await bot.until_connected(15)


@pytest.mark.parametrize("model", ["yahboom_pi", "v2p2", "alpha1", "xarm"])
@pytest.mark.parametrize(("moves", "within_s"), [(True, 5), (False, 10)])
async def test_a_silent_serial_proxy_is_noticed(house, model, moves, within_s):
    bot = await house.add(model, esphome=True)
    for after_s in (0, 0.7, 1.3, 6.3):
        await asyncio.sleep(15)
        if moves:
            await long_motion(bot, wait=False)
        await asyncio.sleep(after_s)
        bot.bridge.network.stall()
        assert await bot.until_disconnected() < within_s
        bot.bridge.network.restore()
        await bot.until_connected()
