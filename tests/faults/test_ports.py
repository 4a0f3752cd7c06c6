"""Faults of cables and of bridges."""

import asyncio
import fcntl
import os
import socket
import termios
from unittest.mock import patch

import pytest

from simulator.robot import Host

from .rigs import (
    BRIDGES,
    CABLES,
    add,
    available,
    comes_to_rest,
    long_motion,
    obeys,
    outcome,
    rigs,
    said,
    set_off,
    stays_still,
    switch,
)


@rigs(*BRIDGES, *CABLES)
async def test_port_goes_in_mid_motion_and_comes_back(house, rig, caplog):
    bot = await add(house, rig)
    call = await set_off(bot)
    caplog.clear()
    await bot.bridge.stop()
    assert await outcome(call) == "link_lost"
    await asyncio.sleep(15)
    reason = "port_missing" if rig in CABLES else "port_unreachable"
    assert await outcome(long_motion(bot, wait=False)) == reason
    assert said(caplog) == ["Rex is unavailable (link lost)"]
    await bot.bridge.start()
    await comes_to_rest(bot, 2)
    await bot.until_connected(5)
    await obeys(bot)


async def test_port_is_busy(house):
    bot = await add(house, "learm-cable")
    await switch(bot, "off")
    other = os.open(bot.device, os.O_RDWR | os.O_NOCTTY)
    fcntl.flock(other, fcntl.LOCK_EX)
    bot.clear()
    await switch(bot, "on")
    await asyncio.sleep(10)
    assert await outcome(long_motion(bot, wait=False)) == "port_busy"
    assert bot.sent() == []
    os.close(other)
    assert await bot.until_connected() < 2


@rigs(*BRIDGES, "hiwonder_open-bridge")
async def test_bridge_has_another_client(hass, house, rig, caplog):
    bot = await add(house, rig)
    bot.sim.drop()
    bot.sim.attach(Host(port="serial", send=lambda _: None, hang_up=lambda: None))
    await bot.until_disconnected()
    changed = bot.full_state("binary_sensor", "connected")
    caplog.clear()
    await asyncio.sleep(30)
    assert bot.full_state("binary_sensor", "connected") is changed
    assert said(caplog) == []
    bot.sim.detach()
    await bot.until_connected(9)
    await obeys(bot)


async def test_bridge_goes_silent_in_mid_drive(house):
    bot = await add(house, "v2p2-bridge")
    call = await set_off(bot)
    bot.bridge.silent = True
    assert await outcome(call) == "no_answer"
    await asyncio.sleep(20)
    assert (available(bot), bot.sim.moving) == (False, True)
    bot.bridge.silent = False
    await comes_to_rest(bot, 2)
    assert bot.connected


@pytest.mark.parametrize(("rig", "most"), [("learm-cable", 1), ("xarm-bridge", 7)])
async def test_port_is_not_opened_over_and_over_while_off(house, rig, most):
    bot = await add(house, rig, powered=False)
    hosts = set()
    for _ in range(600):
        hosts.add(bot.sim.host)
        await asyncio.sleep(0.1)
    assert most // 2 < len(hosts - {None}) <= most


async def test_the_kernel_watches_a_bridge_whose_robot_never_answers(house):
    """A half-open connection cannot be staged on loopback; the kernel ends it."""
    made, connect = [], socket.socket.connect

    def noted(sock, peer):
        made.append(sock)
        connect(sock, peer)

    with patch.object(socket.socket, "connect", noted):
        await add(house, "yahboom_pi-bridge")
    (sock,) = made
    assert sock.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    assert sock.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 2
    assert sock.getsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT) == 5000


async def test_frames_that_the_port_would_not_take_never_move_the_robot(house):
    bot = await add(house, "v2p2-cable")
    port = os.open(bot.device, os.O_RDWR | os.O_NOCTTY)
    termios.tcflow(port, termios.TCOOFF)
    bot.clear()
    # The second try finds the first still unsent.
    assert await outcome(long_motion(bot, wait=True)) == "link_lost"
    termios.tcflow(port, termios.TCOON)
    os.close(port)
    await stays_still(bot)
    assert bot.connected
    assert bot.sent()[0] == b"X0000\n"


async def test_a_port_that_will_not_close_is_aborted(house):
    bot = await add(house, "xarm-bridge")
    with patch("serialx.platforms.serial_socket.SocketSerialTransport.close"):
        await switch(bot, "off")
    assert bot.sim.host is None


@pytest.mark.parametrize(
    ("device", "reason"),
    [
        ("socket://127.0.0.1", "bad_port"),
        ("nonsense://127.0.0.1:1", "bad_port"),
        ("{folder}/file", "port_unreachable"),
    ],
)
async def test_what_is_no_port(hass, house, tmp_path, device, reason):
    (tmp_path / "file").touch()
    bot = await add(house, "learm-cable")
    data = {**bot.entry.data, "device": device.format(folder=tmp_path)}
    hass.config_entries.async_update_entry(bot.entry, data=data)
    assert await hass.config_entries.async_reload(bot.entry.entry_id)
    await asyncio.sleep(3)
    assert await outcome(long_motion(bot, wait=False)) == reason
