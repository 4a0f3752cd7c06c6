"""Every change to routines is on the disk, or fails and changes nothing."""

import asyncio
import json
from tempfile import mkstemp
from unittest.mock import patch

import pytest

from homeassistant.core import CoreState
from tests.setup.disk import (  # noqa: F401
    full_disk,
    hass_storage,
    read,
    reload,
    routines_path,
    storage_folder,
)

from .owner import NOD, buttons, export, fails, names, save

CHANGES = [
    ("save_routine", {"name": "Bow", "frames": NOD}),
    ("save_routine", {"name": "Nod", "frames": NOD[:1], "overwrite": True}),
    ("import_routine", {"file": "bow.json"}),
    ("add_routine_frame", {"routine": "Nod"}),
    ("add_routine_frame", {"routine": "Nod", "from_servos": False}),
    ("rename_routine", {"routine": "Nod", "name": "Bow"}),
    ("delete_routine", {"routine": "Nod"}),
]


async def shown(bot):
    return [await export(bot, name) for name in await names(bot)], buttons(bot)


async def posed_arm(house):
    bot = await house.add("learm")
    await bot.call("move_servo", servo="base", angle=90)
    return bot


@pytest.mark.parametrize(("action", "fields"), CHANGES)
async def test_a_change_with_the_disk_full(house, tmp_path, action, fields):
    (tmp_path / "hobby_robots").mkdir()
    (tmp_path / "hobby_robots/bow.json").write_text(json.dumps(NOD))
    bot = await posed_arm(house)
    await save(bot)
    before = await shown(bot), read(routines_path(bot))
    with full_disk(), fails("routines_not_saved", "Rex", "disk"):
        await bot.call(action, **fields)
    assert (await shown(bot), read(routines_path(bot))) == before

    await bot.call(action, **fields)
    after = await shown(bot)
    await reload(bot)
    assert await shown(bot) == after != before[0]


async def test_changes_at_once_build_on_each_other(house):
    bot = await posed_arm(house)
    await asyncio.gather(
        *(
            bot.call("add_routine_frame", routine="Wave", from_servos=False)
            for _ in "123"
        ),
        save(bot),
    )
    await reload(bot)
    assert sorted(await names(bot)) == ["Nod", "Wave"]
    assert len((await export(bot, "Wave"))["frames"]) == 3


async def test_one_name_saved_twice_at_once(house):
    bot = await house.add("learm")
    # Frames are read in threads, so either may be first.
    saves = {n: asyncio.create_task(save(bot, NOD[:n])) for n in (2, 1)}
    await asyncio.wait(saves.values())
    (kept,) = (n for n, saving in saves.items() if saving.exception() is None)
    with fails("routine_exists", "Nod"):
        await saves[3 - kept]
    assert len((await export(bot))["frames"]) == kept


async def test_a_save_that_is_cancelled_still_agrees_with_the_disk(house):
    bot = await house.add("learm")
    saving = asyncio.create_task(save(bot))

    def cancel_in_mid_write(*args, **kwargs):
        house.hass.loop.call_soon_threadsafe(saving.cancel)
        return mkstemp(*args, **kwargs)

    with patch("tempfile.mkstemp", cancel_in_mid_write):
        await asyncio.sleep(1)
    assert saving.cancelled()
    assert await names(bot) == ["Nod"]
    assert len(read(routines_path(bot))["routines"]) == 1


async def test_a_save_while_home_assistant_stops(hass, house):
    bot = await house.add("learm")
    hass.set_state(CoreState.stopping)
    with fails("routines_closed", "Rex"):
        await save(bot)
    hass.set_state(CoreState.running)
    assert await names(bot) == []
