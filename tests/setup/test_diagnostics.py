"""Diagnostics hide who the robot is, and hold enough to replay what it said."""

import asyncio
import json

import pytest
from pytest_homeassistant_custom_component.common import MockConfigEntry

from custom_components.hobby_robots.diagnostics import (
    async_get_config_entry_diagnostics,
)
from homeassistant.helpers import device_registry as dr
from tests.harness.bot import DOMAIN


async def download(hass, entry):
    return json.loads(json.dumps(await async_get_config_entry_diagnostics(hass, entry)))


def stream(report, way):
    return [
        bytes.fromhex(frame["hex"]) for frame in report["frames"] if frame["way"] == way
    ]


async def test_a_report_can_be_replayed_to_another_robot(hass, house):
    owners, ours = await house.add("miposaur"), await house.add("miposaur")
    await asyncio.sleep(5)
    owners.sim.send(b"7958030001")
    await asyncio.sleep(1)

    report = await download(hass, owners.entry)
    assert stream(report, "sent") == owners.sent()
    for data in stream(report, "received"):
        ours.sim.send(data)
    await asyncio.sleep(1)

    assert ours.state("sensor", "posture") == report["state"]["posture"] == "on_back"
    assert report["connection"] == {
        "status": "connected",
        "fault": None,
        "in_doubt": False,
    }
    assert owners.address not in json.dumps(report)


async def test_a_serial_number_is_hidden_in_the_frames_too(hass, house):
    bot = await house.add("alpha1", connection="ble")
    await asyncio.sleep(5)
    serial = dr.async_get(hass).async_get(bot.device_id).serial_number
    assert len(serial) > 8

    blanked = 0
    # As old frames are dropped, the oldest may come to begin within the number.
    for _ in range(110):
        report = await download(hass, bot.entry)
        received = b"".join(stream(report, "received"))
        assert serial not in json.dumps(report)
        assert serial[-4:].encode() not in received
        assert b"E983" not in received
        blanked += b"*" * len(serial) in received
        bot.sim.send(b"\0")
        await asyncio.sleep(0.001)
    assert blanked


@pytest.mark.parametrize(
    ("device", "shown"),
    [
        ("/dev/ttyUSB99", "/dev/ttyUSB99"),
        ("/dev/serial/by-id/usb-FTDI_A50285BI-if00", "/dev/serial/by-id/**REDACTED**"),
        ("nonsense://127.0.0.1:1/?key=secret", "nonsense://**REDACTED**"),
        ("/absent/anna/robot", "**REDACTED**"),
    ],
)
async def test_a_ports_host_key_and_serial_number_are_hidden(
    hass, house, device, shown
):
    data = {"model": "learm", "connection": "serial", "device": device}
    entry = MockConfigEntry(domain=DOMAIN, data=data, unique_id=device)
    entry.add_to_hass(hass)
    await hass.config_entries.async_setup(entry.entry_id)
    await asyncio.sleep(1)

    report = await download(hass, entry)

    assert report["data"] == data | {"device": shown}
    assert report["connection"]["fault"] in ("port_missing", "bad_port")
