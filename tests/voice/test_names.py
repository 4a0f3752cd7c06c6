"""Which robot a sentence is for, and which sentences are left alone."""

import random

import pytest
from pytest_homeassistant_custom_component.common import (
    MockConfigEntry,
    async_mock_service,
)

from homeassistant.components.homeassistant.exposed_entities import async_expose_entity
from homeassistant.components.intent import async_register_timer_handler
from homeassistant.helpers import (
    area_registry as ar,
    device_registry as dr,
    entity_registry as er,
)
from homeassistant.setup import async_setup_component

from .conftest import Assist


async def rename(bot, name):
    dr.async_get(bot.hass).async_update_device(bot.device_id, name_by_user=name)
    await bot.clock.settle()


async def test_sentences_that_name_no_robot_are_left_alone(assist):
    assert not await assist.captures("stop all robots")
    await assist.add("miposaur")
    for text in (
        "turn on the kitchen light",
        "stop the timer",
        "stop",
        "stop the music",
        "turn left",
        "turn the volume right down",
        "make the kitchen red",
        "make Rexy sit",
        "make T Rex sit",
        "stop Rexy",
        "turn Rex chest on",
        "open the garage door",
        "what is my phone's battery",
        "add Rex to the shopping list",
    ):
        assert not await assist.captures(text), text


async def test_follows_renames_and_removal(assist, hass):
    rex = await assist.add("miposaur")
    await rename(rex, "Dino")
    assert await assist.say("make Dino roar") == "Dino plays roar."
    assert not await assist.captures("make Rex roar")
    await hass.config_entries.async_reload(rex.entry.entry_id)
    assert await assist.captures("make Dino roar")
    await hass.config_entries.async_remove(rex.entry.entry_id)
    assert not await assist.captures("stop Dino")


async def test_assist_may_load_after_the_robots(house, hass):
    await house.add("miposaur")
    assert "conversation" not in hass.config.components
    for component in ("homeassistant", "conversation"):
        assert await async_setup_component(hass, component, {})
    await house.clock.settle()
    assert await Assist(house).say("stop Rex") == "Stopped Rex."


async def test_odd_names(assist):
    bot = await assist.add("miposaur")
    for name, *spoken in (
        ("R2-D2", "r2 d2", "R2D2"),
        ("Rex (upstairs)", "Rex upstairs"),
        ("Mr. Robot", "Mr Robot"),
        ("R.O.B.", "rob"),
        ("Robot 2", "robot two"),
        ("Number Five", "number 5"),
        ("Zoë\N{RIGHT SINGLE QUOTATION MARK}s bot", "zoë's bot"),
        ("The Beast",),
        ("a|b",),
        ("{name}",),
        ("[x] <y>; z\\",),
        ("{{ 1 + 1 }}",),
        ("小恐龙",),
        ("🦖",),
    ):
        await rename(bot, name)
        for said in (name, *spoken):
            assert await assist.say(f"make {said} roar") == f"{name} plays roar."
        for text in ("stop the timer", "make a roar", "make roar", "stop"):
            assert not await assist.captures(text), (name, text)


async def test_no_name_breaks_the_other_sentences(assist):
    await assist.add("miposaur")
    other = await assist.add("mip", "Other")
    chance = random.Random(0)
    names = ("".join(chance.choices("\\()[]{}<>|;@:.'- q", k=4)) for _ in range(60))
    for name in ("???", *names):
        await rename(other, name)
        assert await assist.captures("stop Rex"), name
        assert not await assist.captures("stop the timer"), name
        assert not await assist.captures("make it so"), name


async def test_a_longer_name_wins(assist):
    rex = await assist.add("miposaur")
    await assist.add("miposaur", "Rex Junior")
    rex.clear()
    assert await assist.say("make Rex Junior roar") == "Rex Junior plays roar."
    await assist.say("drive Rex Junior forward")
    assert not rex.sim.moving


async def test_only_an_exposed_button_makes_a_robot_obey(assist, hass):
    rex = await assist.add("miposaur", exposed=False)
    for entity in (("light", "chest"), ("sensor", "battery")):
        async_expose_entity(hass, "conversation", rex.entity_id(*entity), True)
    assist.expose(rex, assistant="cloud.alexa")
    for text in ("drive Rex forward", "turn Rex left", "make Rex sit"):
        assert "Rex is not exposed" in await assist.say(text)
    assert not rex.sent()
    # Assist answers for an exposed sensor by itself.
    assert rex.state("sensor", "battery") in await assist.say("what is Rex battery")
    async_expose_entity(hass, "conversation", rex.entity_id("button", "sit"), True)
    assert await assist.say("make Rex roar") == "Rex plays roar."


async def test_two_robots_with_one_name(assist, hass, clock):
    first, second = await assist.add("miposaur"), await assist.add("mip", "rex")
    devices = dr.async_get(hass)
    hall, attic = (ar.async_get(hass).async_create(n).id for n in ("Hall", "Attic"))
    devices.async_update_device(second.device_id, area_id=hall)
    entry = MockConfigEntry()
    entry.add_to_hass(hass)
    speaker = devices.async_get_or_create(
        config_entry_id=entry.entry_id, identifiers={("test", "speaker")}
    ).id
    satellite = (
        er.async_get(hass)
        .async_get_or_create("assist_satellite", "test", "1", device_id=speaker)
        .entity_id
    )

    devices.async_update_device(speaker, area_id=attic)
    for where in ({}, {"device_id": speaker}):
        assert "More than one robot" in await assist.say("drive Rex forward", **where)
    assert (first.sim.moving, second.sim.moving) == (False, False)

    devices.async_update_device(speaker, area_id=hall)
    await assist.say("drive Rex forward for 30 seconds", satellite_id=satellite)
    assert (first.sim.moving, second.sim.moving) == (False, True)

    assist.expose(second, False)
    await assist.say("drive Rex forward for 30 seconds")
    assert first.sim.moving
    await assist.say("stop Rex")
    await clock.until(lambda: not (first.sim.moving or second.sim.moving), 0.3)


async def test_the_robots_lamp_still_takes_a_colour(assist):
    rex = await assist.add("miposaur")
    name = rex.attributes("light", "chest")["friendly_name"]
    await assist.say(f"make {name} red")
    assert rex.sim.lamp == (255, 0, 0)


async def test_a_robot_called_like_a_room(assist, hass):
    await assist.add("miposaur", "Kitchen")
    assert await async_setup_component(hass, "light", {})
    entities = er.async_get(hass)
    light = entities.async_get_or_create("light", "test", "1").entity_id
    area = ar.async_get(hass).async_create("Kitchen")
    entities.async_update_entity(light, area_id=area.id)
    hass.states.async_set(light, "on", {"supported_color_modes": ["rgb"]})
    calls = async_mock_service(hass, "light", "turn_on")
    await assist.say("make the kitchen red")
    assert [call.data["entity_id"] for call in calls] == [light]
    assert await assist.say("make Kitchen roar") == "Kitchen plays roar."


async def test_stop_reaches_both_a_robot_and_its_namesake(assist, hass, clock):
    bot = await assist.add("miposaur", "Timer")
    events = []
    async_register_timer_handler(hass, "speaker", lambda kind, _: events.append(kind))
    await assist.say("set a timer for 5 minutes", device_id="speaker")
    await bot.call("drive", direction="forward", duration=30, wait=False)
    answer = await assist.say("stop the timer", device_id="speaker")
    assert answer.startswith("Stopped Timer. ")
    assert events == ["started", "cancelled"]
    await clock.until(lambda: not bot.sim.moving, 0.3)


@pytest.mark.parametrize("robot_first", [True, False])
async def test_the_owners_sentence_wins_but_stop_still_stops(
    assist, clock, robot_first
):
    rex = await assist.add("miposaur") if robot_first else None
    automation = {
        "triggers": {
            "trigger": "conversation",
            "command": ["make Rex turn left", "stop Rex"],
        },
        "actions": {"set_conversation_response": "Mine"},
    }
    assert await async_setup_component(
        assist.hass, "automation", {"automation": automation}
    )
    rex = rex or await assist.add("miposaur")
    assert await assist.say("make Rex turn left") == "Mine"
    assert not rex.sim.moving
    await assist.say("drive Rex forward for 30 seconds")
    assert await assist.say("stop Rex") == "Mine"
    await clock.until(lambda: not rex.sim.moving, 0.3)
