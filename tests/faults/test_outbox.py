"""The corners of the outbox and the links that no robot's own traffic reaches."""

import asyncio
import math
from unittest.mock import patch

import pytest

from custom_components.hobby_robots.robotkit.errors import LinkError
from custom_components.hobby_robots.robotkit.links.ble import BleLink
from custom_components.hobby_robots.robotkit.links.serial import SerialLink
from custom_components.hobby_robots.robotkit.outbox import (
    QUEUE_LIMIT,
    Command,
    Outbox,
    Reply,
)


class Wire:
    """A link whose writes take 10 ms."""

    def __init__(self):
        self.frames = []

    async def write(self, frame):
        self.frames.append(frame)
        await asyncio.sleep(0.01)


@pytest.fixture
def wire():
    return Wire()


@pytest.fixture
def outbox(wire):
    return Outbox(wire, deadline=lambda: math.inf, trace=len, lost=pytest.fail)


async def test_what_is_posted_to_a_full_or_closed_outbox_is_dropped(outbox, wire):
    for _ in range(500):
        outbox.post(Command(b"a", 0))
    await asyncio.sleep(10)
    outbox.close(LinkError("link_lost"))
    outbox.post(Command(b"b", 0))
    assert wire.frames == [b"a"] * (QUEUE_LIMIT + 1)


async def test_a_key_replaces_only_its_own(outbox, wire):
    frames = (b"a1", b"b1", b"c1", b"c2")
    await asyncio.gather(*(outbox.send(Command(f, 0, key=f[0])) for f in frames))
    assert wire.frames == [b"a1", b"b1", b"c2"]


async def test_a_frame_that_cannot_be_made_fails_alone(outbox, wire):
    with pytest.raises(UnicodeError):
        await outbox.send(Command(lambda: "é".encode("ascii"), 0))
    await outbox.send(Command(b"a", 0))
    assert wire.frames == [b"a"]


async def test_a_reply_may_beat_the_end_of_its_write(outbox):
    asked = outbox.send(Command(b"?", 0, reply=Reply(matches=bool, timeout_s=1)))
    outbox.offer("yes")
    await asyncio.sleep(2)
    assert (await asked, outbox.awaits_reply) == ("yes", False)


@pytest.mark.parametrize(
    "link", [BleLink(pytest.fail, ()), SerialLink("socket://127.0.0.1:1", 9600)]
)
async def test_a_link_that_is_not_open_takes_no_frame(link):
    with pytest.raises(LinkError, match="link_lost"):
        await link.write(b"a")


async def test_a_port_s_library_may_raise_anything():
    with (
        patch("serialx.create_serial_connection", side_effect=RuntimeError),
        pytest.raises(LinkError, match="port_unreachable"),
    ):
        await SerialLink("socket://127.0.0.1:1", 9600).open(print, print)
