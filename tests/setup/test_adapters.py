"""USB adapters that look the same, and so share one by-id name."""

import asyncio
import os
from pathlib import Path
from unittest.mock import patch

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from homeassistant.components import usb
from homeassistant.helpers import issue_registry as ir
from tests.faults.rigs import long_motion, obeys, outcome
from tests.harness.bot import DOMAIN
from tests.routines.owner import fails

from .disk import reload
from .flows import by_hand, submit, suggested
from .repairs import repairs


class Udev:
    """Names ports as Linux does: a shared name goes to the last one plugged in."""

    def __init__(self, house, folder):
        self.house = house
        self.by_id, self.by_path = folder / "by-id", folder / "by-path"
        self.by_id.mkdir()
        self.by_path.mkdir()
        self.plugged = []

    def name(self, serial=None):
        return str(self.by_id / f"usb-1a86_USB_Serial{serial or ''}-if00-port0")

    def socket(self, bot):
        return str(self.by_path / f"usb-0:{Path(bot.device).name}:1.0-port0")

    def node(self, bot):
        return os.path.realpath(bot.device)

    async def plug(self, serial=None):
        bot = await self.house.place("v2p2", pty=True)
        self.plugged.append((bot, serial))
        self._link()
        return bot

    async def unplug(self, bot):
        await bot.bridge.stop()
        self.plugged = [each for each in self.plugged if each[0] is not bot]
        self._link()

    def _link(self):
        for link in (*self.by_id.iterdir(), *self.by_path.glob("*")):
            link.unlink()
        named = {self.name(serial): self.node(bot) for bot, serial in self.plugged}
        for name, node in named.items():
            Path(name).symlink_to(node)
        names = {node: name for name, node in named.items()}
        self.house.serial_ports.clear()
        for bot, serial in self.plugged:
            if self.by_path.exists():
                Path(self.socket(bot)).symlink_to(self.node(bot))
            self.house.serial_ports.append(
                usb.USBDevice(
                    device=names.get(self.node(bot), self.node(bot)),
                    vid="1A86",
                    pid="7523",
                    serial_number=serial,
                    manufacturer=None,
                    description="USB Serial",
                )
            )


@pytest.fixture
def udev(house, tmp_path):
    udev = Udev(house, tmp_path)
    with patch("custom_components.hobby_robots.ports.BY_PATH", udev.by_path):
        yield udev


async def offer(hass, device):
    form = await by_hand(hass, "serial")
    return await submit(hass, form, model="v2p2", device=device)


async def add(bot, device):
    bot.entry = (await offer(bot.hass, device))["result"]
    await bot.until_connected()


async def add_as_stored(bot, device):
    data = {"model": "v2p2", "connection": "serial", "device": device}
    bot.entry = MockConfigEntry(domain=DOMAIN, title="Rex", unique_id=device, data=data)
    bot.entry.add_to_hass(bot.hass)
    assert await bot.hass.config_entries.async_setup(bot.entry.entry_id)
    await asyncio.sleep(5)


async def is_refused(bot, other):
    """Check that a robot's entry sends nothing to the other adapter, and says why."""
    assert await bot.hass.config_entries.async_reload(bot.entry.entry_id)
    await asyncio.sleep(5)
    assert await outcome(long_motion(bot, wait=False)) == "port_ambiguous"
    with fails("port_ambiguous", "Rex", "not even a stop"):
        await bot.call("stop")
    assert (other.sent(), other.sim.host) == ([], None)
    assert bot.entry.data["device"] in (await repairs(bot.hass))["port_ambiguous"]


@pytest.mark.parametrize("serial", [None, "0001"])
async def test_each_adapter_keeps_its_robot(hass, udev, serial):
    bots = []
    for _ in range(2):
        bots.append(bot := await udev.plug(serial))
        await add(bot, udev.name(serial))
        assert bot.entry.data["device"] == udev.socket(bot)
    for bot in bots:
        await reload(bot)
        await obeys(bot)
    assert (await offer(hass, udev.name(serial)))["reason"] == "already_configured"
    assert await repairs(hass) == {}


async def test_adapters_with_serial_numbers_of_their_own(hass, udev):
    first, second = await udev.plug("A1"), await udev.plug("B2")
    await add(first, udev.name("A1"))
    await add(second, udev.socket(second))
    assert first.entry.data["device"] == udev.name("A1")
    assert second.entry.data["device"] == udev.socket(second)


async def test_clones_with_one_serial_number(udev):
    first, second = await udev.plug("A50285BI"), await udev.plug("A50285BI")
    for bot, device in ((first, udev.node(first)), (second, udev.name("A50285BI"))):
        await add(bot, device)
        assert bot.entry.data["device"] == udev.socket(bot)


async def test_with_no_names_for_sockets(hass, udev):
    udev.by_path.rmdir()
    await udev.plug()
    second = await udev.plug()
    assert (await offer(hass, udev.name()))["errors"] == {"base": "port_shared"}
    await add(second, udev.node(second))
    assert second.entry.data["device"] == udev.node(second)


async def test_a_stored_name_that_becomes_ambiguous(hass, udev):
    first = await udev.plug()
    await add_as_stored(first, udev.name())
    await obeys(first)
    second = await udev.plug()
    await is_refused(first, second)

    await add(second, udev.name())
    menu = await first.entry.start_reconfigure_flow(hass)
    form = await submit(hass, menu, next_step_id="serial")
    assert "device" not in suggested(form)
    await submit(hass, form, model="v2p2", device=udev.node(first))
    await first.until_connected()
    await obeys(first)
    await obeys(second)
    assert await repairs(hass) == {}


async def test_a_stored_node_that_could_be_either_after_a_reboot(udev):
    first = await udev.plug()
    await udev.plug()
    await add_as_stored(first, udev.node(first))
    await is_refused(first, first)


async def test_the_name_is_checked_when_a_lost_port_comes_back(udev):
    first = await udev.plug()
    await add_as_stored(first, udev.name())
    second = await udev.plug()
    first.bridge.unplug()
    first.bridge.plug()
    await asyncio.sleep(10)
    assert await outcome(long_motion(first, wait=False)) == "port_ambiguous"
    assert second.sent() == []


async def test_the_other_adapter_is_the_only_one_left(hass, udev):
    first = await udev.plug()
    await add_as_stored(first, udev.name())
    second = await udev.plug()
    # There is no inotify here to tell `usb` of the adapter.
    hass.data["usb"].observer_active = False
    await usb.async_request_scan(hass)
    await asyncio.sleep(1)
    # The port that is open is still the right one.
    await obeys(first)
    (issue,) = (i for i in ir.async_get(hass).issues.values() if i.domain == DOMAIN)
    assert issue.is_persistent
    await udev.unplug(first)
    await is_refused(first, second)


async def test_the_name_leads_to_another_robots_socket(hass, udev):
    second = await udev.plug()
    await add(second, udev.name())
    await hass.config_entries.async_unload(second.entry.entry_id)
    await asyncio.sleep(1)
    second.clear()
    first = await udev.house.place("v2p2", pty=True)
    await add_as_stored(first, udev.name())
    await is_refused(first, second)
