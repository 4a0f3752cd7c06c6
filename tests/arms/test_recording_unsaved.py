"""Recording on a disk that is full."""

import asyncio

import pytest

from tests.routines.owner import fails, names
from tests.setup.disk import full_disk, hass_storage, storage_folder  # noqa: F401

from .by_hand import begin, guide, is_held


@pytest.mark.parametrize(
    ("lost", "key"), [(False, "routines_not_saved"), (True, "recording_left_limp")]
)
async def test_it_holds_all_the_same_and_tells_first_of_limp_servos(board, lost, key):
    bot = await board("xarm")
    with full_disk():
        call = await begin(bot, duration=2)
        await guide(bot, 1)
        if lost:
            bot.sim.drop()
        await asyncio.gather(is_held(bot, 5), asyncio.wait([call]))
    with fails(key):
        await call
    assert await names(bot) == []
