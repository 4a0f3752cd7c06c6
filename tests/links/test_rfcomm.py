"""Bluetooth Classic on a machine with the kernel's sockets, and no D-Bus."""

import asyncio
import errno
import socket
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from simulator.robots import MODELS
from tests.harness.bot import Bot
from tests.harness.classic import SOCKET_MODULE, kernel_that
from tests.setup.flows import by_hand, choices, submit

from .pairs import plug_in

ADDRESS = "88:1B:99:00:E9:83"
FIELDS = {"model": "alpha1", "address": ADDRESS}


@pytest.fixture
async def kernel(house):
    robot = MODELS["alpha1"]("Alpha")
    robot.power_on()
    kernel = SimpleNamespace(robot=robot, peers=[], refusal=None, sockets=[])

    class Rfcomm(socket.socket):
        def connect(self, peer):
            kernel.peers.append(peer)
            if kernel.refusal or not robot.powered:
                raise OSError(kernel.refusal or errno.EHOSTDOWN, "no")

    def make(*arguments):
        assert arguments == (31, socket.SOCK_STREAM, 3)
        end = (
            plug_in(robot, "rfcomm", socket.SOCK_STREAM)
            if robot.powered
            else socket.socket()
        )
        kernel.sockets.append(Rfcomm(fileno=end.detach()))
        return kernel.sockets[-1]

    with kernel_that(make):
        yield kernel
        for entry in house.hass.config_entries.async_loaded_entries("hobby_robots"):
            await house.hass.config_entries.async_unload(entry.entry_id)
    robot.power_off()
    assert all(each.fileno() == -1 for each in kernel.sockets)


async def test_an_alpha_is_added_played_and_found_again(hass, clock, kernel):
    form = await by_hand(hass, "rfcomm")
    assert form["errors"] == {"base": "no_dbus"}
    assert "alpha1" in choices(form, "model")
    assert "mip" not in choices(form, "model")
    result = await submit(hass, form, **FIELDS)
    assert result["data"] == FIELDS | {"connection": "rfcomm"}
    bot = Bot(hass=hass, clock=clock, sim=kernel.robot, entry=result["result"])
    await bot.until_connected()
    await asyncio.sleep(3)

    await bot.call("play_animation", animation="turn left")
    assert bytes.fromhex("fb bf 0e 03 74 75 72 6e 20 6c 65 66 74 a5 ed") in b"".join(
        bot.sent()
    )

    bot.sim.power_off()
    await asyncio.sleep(30)
    assert not bot.connected
    bot.sim.power_on()
    assert await bot.until_connected() < 30
    assert set(kernel.peers) == {(ADDRESS, 6)}


@pytest.mark.parametrize(
    ("refusal", "error"),
    [
        (errno.ECONNREFUSED, "not_paired"),
        (errno.EBADE, "not_paired"),
        (errno.EHOSTDOWN, "cannot_connect"),
        (errno.EHOSTUNREACH, "no_classic_bluetooth"),
    ],
)
async def test_a_refusal_says_what_to_try(hass, kernel, refusal, error):
    kernel.refusal = refusal
    form = await submit(hass, await by_hand(hass, "rfcomm"), **FIELDS)
    assert form["errors"] == {"base": error}


async def test_a_python_without_bluetooth_says_so(hass, kernel):
    form = await by_hand(hass, "rfcomm")
    with patch(SOCKET_MODULE, SimpleNamespace(socket=socket.socket)):
        form = await submit(hass, form, **FIELDS)
    assert form["errors"] == {"base": "no_classic_bluetooth"}
