"""What differs on a stock board's USB port."""

import asyncio

import pytest

from tests.links.test_hid import BOARD, add, usb

__all__ = ["usb"]


@pytest.fixture
async def bot(hass, clock, usb):
    usb.show("hidraw0", BOARD)
    return await add(hass, clock, usb, "/dev/hidraw0")


async def test_the_battery_query_has_a_report_id(bot):
    assert bot.sent()[0].hex(" ") == "00 55 55 02 0f"


async def test_what_follows_the_frame_in_a_report_is_ignored(bot):
    left_over = "55 55 05 06 08 01 00"
    for report in (f"55 55 04 0f 5c 2b {left_over}", f"00 {left_over}"):
        bot.sim.send(bytes.fromhex(report).ljust(64, b"\x55"))
    await asyncio.sleep(1)

    assert bot.state("sensor", "voltage") == "11.1"
    assert bot.state("sensor", "playing") == "idle"
