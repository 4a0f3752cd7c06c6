"""What an owner does with routines, in few words."""

from contextlib import contextmanager

import pytest

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

NOD = [
    {"duration": 1, "positions": {"gripper": 2000}},
    {"duration": 0.085, "positions": {"wrist_pitch": 1365}},
]
# The same two moves, from the vectors.
NOD_BYTES = [
    bytes.fromhex("55 55 08 03 01 e8 03 01 d0 07"),
    bytes.fromhex("55 55 08 03 01 55 00 03 55 05"),
]


async def save(bot, frames=NOD, name="Nod", **more):
    await bot.call("save_routine", name=name, frames=frames, **more)
    bot.clear()


async def names(bot):
    listed = (await bot.call("list_routines"))[bot.device_id]["routines"]
    return [routine["name"] for routine in listed]


async def export(bot, name="Nod"):
    return (await bot.call("export_routine", routine=name))[bot.device_id]


def buttons(bot):
    return [key for key in bot.keys("button") if key.startswith("routine_")]


async def call_all(bots, action, **data):
    target = {"device_id": [bot.device_id for bot in bots]}
    await bots[0].hass.services.async_call(
        "hobby_robots", action, data, blocking=True, target=target
    )


async def reconfigure(bot, **data):
    entries = bot.hass.config_entries
    entries.async_update_entry(bot.entry, data={**bot.entry.data, **data})
    assert await entries.async_reload(bot.entry.entry_id)
    await bot.clock.settle()


@contextmanager
def fails(key, *words, kind=HomeAssistantError):
    """Expect an error whose message is whole and has these words."""
    with pytest.raises(kind) as caught:
        yield
    message = str(caught.value)
    assert caught.value.translation_key == key, message
    assert message != key
    assert "{robot}" not in message
    for word in words:
        assert word in message


def refused(key, *words):
    return fails(key, *words, kind=ServiceValidationError)
