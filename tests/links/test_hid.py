"""USB HID, with a made-up sysfs tree and a socket pair for each hidraw node."""

import asyncio
import os
import shutil
import socket
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from homeassistant.helpers import issue_registry as ir
from simulator.robots import MODELS
from tests.harness.bot import DOMAIN, Bot
from tests.setup.flows import by_hand, choices, submit

from .pairs import plug_in

HID = "custom_components.hobby_robots.robotkit.links.hid"
BOARD = (
    "HID_ID=0003:00000483:00005750\nHID_NAME=MyUSB_HID LOBOT\nHID_UNIQ=497223563535\n"
)
STABLE = "0483:5750:497223563535"
# The same generic ids, on another maker's device.
ALPHA = "HID_ID=0003:00000483:00005750\nHID_NAME=UBTECH Alpha1\nHID_UNIQ=\n"


@pytest.fixture
async def usb(house, tmp_path):
    sysfs, loop = tmp_path / "hidraw", asyncio.get_running_loop()
    sysfs.mkdir()
    usb = SimpleNamespace(
        robot=MODELS["lsc"]("Board"), opened=[], denied=False, sysfs=sysfs
    )
    usb.robot.power_on()

    def show(node, uevent):
        (sysfs / node / "device").mkdir(parents=True)
        (sysfs / node / "device/uevent").write_text(uevent)

    async def plug():
        return plug_in(usb.robot, "hid", socket.SOCK_SEQPACKET).detach()

    def open_node(node, flags):
        if usb.denied:
            raise PermissionError(13, "denied")
        usb.opened.append(node)
        return asyncio.run_coroutine_threadsafe(plug(), loop).result()

    usb.show = show
    with (
        patch(f"{HID}.SYSFS", sysfs),
        patch(f"{HID}.os", SimpleNamespace(**vars(os) | {"open": open_node})),
    ):
        yield usb
        for entry in house.hass.config_entries.async_loaded_entries(DOMAIN):
            await house.hass.config_entries.async_unload(entry.entry_id)
    usb.robot.power_off()


async def add(hass, clock, usb, device):
    result = await submit(hass, await by_hand(hass, "hid"), model="lsc", device=device)
    bot = Bot(hass=hass, clock=clock, sim=usb.robot, entry=result["result"])
    await bot.until_connected()
    return bot


async def test_only_servo_boards_are_listed(hass, usb):
    usb.show("hidraw0", ALPHA)
    usb.show("hidraw1", "nonsense")
    assert (await by_hand(hass, "hid"))["reason"] == "no_boards"

    usb.show("hidraw2", BOARD)
    form = await by_hand(hass, "hid")

    assert choices(form, "device") == [STABLE]
    assert choices(form, "model") == ["learm", "xarm", "lsc", "bus_controller"]
    form = await submit(hass, form, model="lsc", device="/dev/hidraw0")
    assert form["errors"] == {"base": "port_missing"}
    assert usb.opened == []


async def test_a_machine_without_hidraw_says_so(hass, usb):
    usb.sysfs.rmdir()
    assert (await by_hand(hass, "hid"))["reason"] == "no_hid"


async def test_each_frame_is_one_report(hass, clock, usb):
    usb.show("hidraw0", BOARD.replace("497223563535", ""))
    bot = await add(hass, clock, usb, "/dev/hidraw0")
    assert bot.sent()[0] == bytes.fromhex("00 55 55 02 0f")
    assert float(bot.state("sensor", "voltage")) == bot.sim.millivolts / 1000

    bot.clear()
    await bot.call("move_servos", positions=dict.fromkeys(range(32), 1000))

    assert [len(report) for report in bot.sent()] == [1 + 64, 1 + 7 + 13 * 3]
    assert set(bot.sim.targets.values()) == {1000}
    assert not bot.sim.record.violations


async def test_a_board_is_found_again_at_another_node(hass, clock, usb):
    usb.show("hidraw0", BOARD)
    bot = await add(hass, clock, usb, "/dev/hidraw0")
    assert bot.entry.data == {"model": "lsc", "connection": "hid", "device": STABLE}

    shutil.rmtree(usb.sysfs / "hidraw0")
    usb.robot.drop()
    usb.show("hidraw0", ALPHA)
    usb.opened.clear()
    await asyncio.sleep(10)
    assert not bot.connected
    usb.show("hidraw3", BOARD)

    assert await bot.until_connected() < 2
    assert usb.opened == ["/dev/hidraw3"]


async def test_a_node_for_root_only_is_a_repair_issue(hass, clock, usb):
    usb.show("hidraw0", BOARD)
    bot = await add(hass, clock, usb, STABLE)
    usb.denied = True
    usb.robot.drop()
    await asyncio.sleep(5)
    assert [issue.translation_key for issue in ir.async_get(hass).issues.values()] == [
        "no_permission"
    ]

    usb.denied = False
    await bot.until_connected()

    assert not ir.async_get(hass).issues
