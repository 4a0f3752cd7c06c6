import asyncio

import pytest

from simulator.robots import MODELS
from tests.trials import sent, vectors, wire

MODEL = "v2p2_hc05"
VECTORS = vectors("balancer_hc05")


def packet(what, **args):
    return next(
        wire(vector)
        for vector in VECTORS["to_robot"]
        if vector["what"].startswith(what) and args.items() <= vector["args"].items()
    )


HELLO, END, STOP = packet("hello", host="pc"), packet("end"), packet("stop")


def keys(bot):
    """Spell what was sent: a key's letter, H for a hello, Q for an end, ^ the head."""
    stream, names = sent(bot), {HELLO: "H", END: "Q"}
    packets = (stream[at : at + 5] for at in range(0, len(stream), 5))
    return "".join(names.get(p, chr(p[2]) if p[1] == 0xAA else "^") for p in packets)


def driven(bot):
    return any(bot.sim.wheels)


def moving(bot):
    return bot.state("binary_sensor", "moving")


def lose(bot, letters, times=1):
    """Have the next packets with one of these third bytes go missing."""
    sim, left = bot.sim, [times]

    def on_bytes(data):
        if chr(data[2]) in letters and left[0]:
            left[0] -= 1
        else:
            type(sim).on_bytes(sim, data)

    sim.on_bytes = on_bytes


async def left_by(*packets):
    """Give a robot that an earlier host has sent these, and then left."""
    sim = MODELS[MODEL]("Rex")
    sim.power_on()
    await asyncio.sleep(2)
    for each in packets:
        sim.on_bytes(each)
        await asyncio.sleep(4.5 if each == HELLO else 0.5)
    return sim


@pytest.fixture
async def bot(house, all_entities):
    """Give a V2P2 that stands, and require that it is sent nothing unsafe."""
    bot = await house.add(MODEL)
    await asyncio.sleep(2.1)
    bot.clear()
    yield bot
    assert not bot.sim.record.hazards
