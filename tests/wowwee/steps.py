"""What the tests of both toys do and look at."""

import asyncio

from pytest_homeassistant_custom_component.common import async_capture_events


def sent(bot):
    return [data.hex() for data in bot.sent()]


def asked_for(bot, hazard):
    """Take off the toy's record the one hazard that the test asked for."""
    (seen,) = bot.sim.record.hazards
    assert hazard in seen
    bot.sim.record.hazards.clear()


async def choose(bot, key, option):
    await bot.use("select", key, "select_option", option=option)


async def says(bot, text):
    """Have the toy send a notification, and let the sensors catch up."""
    bot.sim.send(text.encode())
    await asyncio.sleep(1)


def watch_events(bot):
    """Return a function that lists the toy's events, as key, type and data."""
    keys = {bot.entity_id("event", key): key for key in bot.keys("event")}
    changes = async_capture_events(bot.hass, "state_changed")

    def events():
        states = (change.data["new_state"] for change in changes)
        return [
            (
                keys[state.entity_id],
                state.attributes["event_type"],
                {
                    name: value
                    for name, value in state.attributes.items()
                    if name not in ("event_type", "event_types", "friendly_name")
                },
            )
            for state in states
            if state.entity_id in keys and state.attributes.get("event_type")
        ]

    return events
