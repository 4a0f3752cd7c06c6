"""Trials that the Yahboom, Alpha 1 and V2P2 tests put their robots through."""

import asyncio
from contextlib import contextmanager
from itertools import pairwise
import json
from pathlib import Path
import random
import tracemalloc

from hypothesis import settings, strategies as st
import pytest

from custom_components.hobby_robots.robotkit.driving import Course
from custom_components.hobby_robots.robotkit.links.serial import SerialLink
from custom_components.hobby_robots.robotkit.probe import probe
from custom_components.hobby_robots.robotkit.robots import MODELS
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=150)
CUTS = st.lists(st.integers(0, 400))


def vectors(name):
    file = Path(__file__).parent / "vectors" / f"{name}.json"
    return json.loads(file.read_text(encoding="utf-8"))


def wire(vector):
    return bytes.fromhex(vector["hex"]) if "hex" in vector else vector["text"].encode()


def driven(bot):
    """Tell whether its motors are told to move it. A V2P2 then runs out for seconds."""
    return any(bot.sim.wheels) if "v2p2" in bot.sim.model else bot.sim.moving


def sent(bot):
    return b"".join(bot.sent())


@contextmanager
def fails(key):
    with pytest.raises(HomeAssistantError) as caught:
        yield
    assert caught.value.translation_key == key


async def refused(bot, key, action, data):
    """Expect bad input to be named as such, and nothing to be sent."""
    bot.clear()
    with pytest.raises(ServiceValidationError) as caught:
        await bot.call(action, **data)
    assert caught.value.translation_key == key
    assert "{" not in str(caught.value)
    assert bot.sent() == []


async def meanwhile(work, seconds=0.001):
    """Start a call, and give its task after a while."""
    task = asyncio.create_task(work)
    await asyncio.sleep(seconds)
    return task


async def steer(bot, ahead, right, seconds):
    """Hold a joystick, which renews a short lease four times a second."""
    coordinator, calls = bot.entry.runtime_data, []
    for _ in range(round(seconds * 4)):
        movement = coordinator.robot.can.wheels.steer(Course(ahead, right), 0.75)
        call = coordinator.async_perform(movement, wait=False)
        calls.append(await meanwhile(call, 0.25))
    await asyncio.gather(*calls)


async def reload(bot):
    assert await bot.hass.config_entries.async_reload(bot.entry.entry_id)
    await bot.clock.settle()


def streams(frames):
    """Give a strategy for whole frames, parts of frames and noise, run together."""
    whole = st.sampled_from(frames)
    part = st.builds(lambda f, a, b: f[a:][:b], whole, *[st.integers(0, 30)] * 2)
    return st.lists(whole | part | st.binary(max_size=6), max_size=12).map(b"".join)


def decode_in_pieces(decoder, stream, cuts):
    edges = [0, *sorted(cuts), None]
    return [report for a, b in pairwise(edges) for report in decoder.feed(stream[a:b])]


def fuzz(decoder, frames, between=lambda: None):
    """Feed damaged frames and noise. Give the count of reports, and the bytes kept."""
    chance, count = random.Random(1), 0
    tracemalloc.start()
    try:
        before = tracemalloc.get_traced_memory()[0]
        for _ in range(4000):
            data = bytearray(chance.choice(frames))
            for _ in range(chance.randrange(3)):
                data[chance.randrange(len(data))] = chance.randrange(256)
            count += len(decoder.feed(bytes(data)))
            count += len(decoder.feed(chance.randbytes(chance.randrange(40))))
            between()
        # Then nothing but frames that never end.
        for _ in range(4000):
            decoder.feed(frames[0][:-2] * 4)
        return count, tracemalloc.get_traced_memory()[0] - before
    finally:
        tracemalloc.stop()


async def probed(bot, baudrate=9600):
    """Make set-up's check of a robot on a serial port."""
    return await probe(MODELS[bot.sim.model], SerialLink(bot.device, baudrate))
