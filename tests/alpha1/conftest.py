import asyncio

import pytest

from tests.trials import sent

STANDING = [90, 90, 90, 90, 90, 90, 90, 60, 76, 110, 90, 90, 120, 104, 70, 90]
PLAY, STOP, LIST, MOVE_ONE, MOVE_ALL = 0x03, 0x05, 0x02, 0x22, 0x23
POLLS = {0x08, 0x0A, 0x18}


def frames(bot):
    """List the command and the parameters of each frame that was no poll."""
    stream, found = sent(bot), []
    while stream:
        length = stream[2]
        if stream[3] not in POLLS:
            found.append((stream[3], stream[4 : length - 1]))
        stream = stream[length + 1 :]
    return found


def commands(bot):
    return [command for command, _ in frames(bot)]


def animation(name):
    """Give the key of a file's button."""
    return f"animation_{name.encode('gbk').hex()}"


def hazards(bot):
    """Take the hazards that the test asked for."""
    asked = list(bot.sim.record.hazards)
    bot.sim.record.hazards.clear()
    return asked


@pytest.fixture
def how():
    return {}


@pytest.fixture
async def bot(house, how):
    """Give an Alpha 1 that has settled, and require that it takes nothing badly."""
    bot = await house.add("alpha1", **how)
    await asyncio.sleep(2)
    bot.clear()
    yield bot
    assert not bot.sim.record.violations
    assert not bot.sim.record.hazards
