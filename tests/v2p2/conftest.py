import asyncio

import pytest

from tests.trials import sent

STOP = b"X0000\n"


def orders(bot):
    """List the commands that were not questions."""
    return [line for line in sent(bot).decode().split() if line[0] != "G"]


def driven(bot):
    """Tell whether the motors are told to go; the wheels roll on after that."""
    return any(bot.sim.wheels)


def delay_replies(bot, seconds):
    """Put a slow radio between the robot and the host."""
    send = type(bot.sim).send
    bot.sim.send = lambda data: bot.sim.after(seconds, lambda: send(bot.sim, data))


def spoil_reply(bot, letter, instead=b"", *, after_s=0.0, times=1):
    """Have the next commands with this start obeyed, but answered otherwise."""
    sim, left = bot.sim, [times]
    obey = type(sim)._command  # noqa: SLF001 - the fault is in the robot's wire

    def command(data):
        reply = obey(sim, data)
        if not (data.startswith(letter) and left[0]):
            return reply
        left[0] -= 1
        sim.after(after_s, lambda: sim.send(instead))
        return b""

    sim._command = command  # noqa: SLF001


@pytest.fixture
def connection():
    return "serial"


@pytest.fixture
async def bot(house, all_entities, connection):
    """Give a V2P2 that balances, and require that it takes nothing badly."""
    bot = await house.add("v2p2", connection=connection)
    bot.sim.jitter = False
    await asyncio.sleep(2.1)
    bot.clear()
    yield bot
    assert not bot.sim.record.violations
    assert not bot.sim.record.hazards
