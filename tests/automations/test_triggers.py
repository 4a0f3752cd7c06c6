import asyncio

import pytest
from pytest_homeassistant_custom_component.common import async_get_device_automations

from homeassistant.components.device_automation import DeviceAutomationType
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.translation import async_get_translations
from homeassistant.setup import async_setup_component
from simulator.robots import MODELS

DOMAIN = "hobby_robots"
NOTE = {
    "action": "test.note",
    "data": {"seen": "{{ trigger.to_state.attributes.event_type }}"},
}


def automation(bot, key, **more):
    trigger = {"trigger": "device", "domain": DOMAIN, "device_id": bot.device_id}
    return {"triggers": trigger | {"type": key} | more, "actions": NOTE}


async def listed(bot):
    triggers = await async_get_device_automations(
        bot.hass, DeviceAutomationType.TRIGGER, bot.device_id
    )
    return [each for each in triggers if each["domain"] == DOMAIN]


@pytest.mark.parametrize("model", MODELS)
async def test_each_event_is_offered_with_a_label(house, hass, model):
    bot = await house.add(model, powered=False)
    triggers = await listed(bot)
    assert sorted({each["type"] for each in triggers}) == bot.keys("event")
    labels = await async_get_translations(hass, "en", "device_automation", [DOMAIN])
    for each in triggers:
        for part in ("type", "subtype"):
            key = f"component.{DOMAIN}.device_automation.trigger_{part}.{each[part]}"
            assert key in labels


async def test_only_events_of_several_kinds_are_split(house):
    triggers = await listed(await house.add("miposaur"))
    pairs = [(each["type"], each["subtype"]) for each in triggers]
    assert {("gesture", "any"), ("gesture", "pushed"), ("ball", "dance")} < set(pairs)
    assert [pair for pair in pairs if pair[0] == "shake"] == [("shake", "any")]


async def test_fields(house, hass, hass_ws_client):
    rex = await house.add("miposaur")
    triggers = {each["type"]: each for each in await listed(rex)}
    assert await async_setup_component(hass, "device_automation", {})
    client = await hass_ws_client(hass)
    for key, names in (("clap", ["count"]), ("shake", [])):
        await client.send_json_auto_id(
            {"type": "device_automation/trigger/capabilities", "trigger": triggers[key]}
        )
        result = (await client.receive_json())["result"]
        assert [each["name"] for each in result.get("extra_fields", ())] == names


async def test_a_gesture(house, calls, start_automations):
    rex, other = await house.add("miposaur"), await house.add("miposaur", name="Other")
    await start_automations(automation(rex, "gesture", subtype="swipe_left_to_right"))
    for bot, code in ((rex, 1), (rex, 2), (other, 1), (rex, 1)):
        bot.sim.gesture(code)
        await asyncio.sleep(1)
    assert [call.data["seen"] for call in calls] == ["swipe_left_to_right"] * 2


async def test_details_narrow_a_trigger(house, calls, start_automations):
    rex = await house.add("miposaur", options={"animations": {"3": "The twist"}})
    arm = await house.add("learm", name="Arm")
    await start_automations(
        automation(rex, "clap", count=2),
        automation(rex, "ir_code", code=7),
        automation(rex, "animation", animation="the Twist"),
        automation(arm, "routine", routine="Nod"),
    )
    for number in (1, 2, 7):
        rex.sim.clap(number)
        await asyncio.sleep(1)
        rex.sim.ir_code(number)
        await asyncio.sleep(1)
    for animation in (4, 3):
        await rex.call("play_animation", animation=animation)
    for name in ("Wave", "Nod"):
        frames = [{"duration": 1, "angles": {"base": 45}}]
        await arm.call("save_routine", name=name, frames=frames)
        await arm.call("play_routine", routine=name)
    seen = [call.data["seen"] for call in calls]
    assert seen == ["clapped", "received", "finished", "finished"]


async def test_an_old_event_is_not_news(house, hass, calls, start_automations):
    rex = await house.add("miposaur")
    await start_automations(automation(rex, "shake"))
    rex.sim.shake()
    await asyncio.sleep(1)
    rex.sim.power_off()
    await rex.until_disconnected()
    rex.sim.power_on()
    await rex.until_connected()
    await hass.config_entries.async_reload(rex.entry.entry_id)
    await rex.until_connected()
    assert len(calls) == 1
    rex.sim.shake()
    await asyncio.sleep(1)
    assert len(calls) == 2


async def test_follows_a_new_entity_id(house, hass, calls, start_automations):
    rex = await house.add("miposaur")
    await start_automations(automation(rex, "shake"))
    for change in ({"name": "Rattle"}, {"new_entity_id": "event.rattle"}):
        er.async_get(hass).async_update_entity(
            rex.entity_id("event", "shake"), **change
        )
        await asyncio.sleep(1)
        rex.sim.shake()
        await asyncio.sleep(1)
    assert len(calls) == 2
    await hass.services.async_call(
        "automation", "turn_off", {"entity_id": "all"}, blocking=True
    )
    rex.sim.shake()
    await asyncio.sleep(1)
    assert len(calls) == 2


async def test_an_event_that_the_robot_lacks(house, start_automations, caplog):
    mip = await house.add("mip")
    await start_automations(
        automation(mip, "ball"), automation(mip, "gesture", subtype="pushed")
    )
    assert "This robot has no event ball (any)" in caplog.text
    assert "This robot has no event gesture (pushed)" in caplog.text


async def test_home_assistants_own_trigger(house, calls, start_automations):
    wobbly = await house.add("v2p2")
    trigger = {
        "trigger": "event.received",
        "target": {"device_id": wobbly.device_id},
        "options": {"event_type": ["collided"]},
    }
    await start_automations({"triggers": trigger, "actions": NOTE})
    await asyncio.sleep(2)
    await wobbly.call("drive", direction="forward", duration=5, wait=False)
    await asyncio.sleep(1)
    wobbly.sim.collide()
    await asyncio.sleep(3)
    assert [call.data["seen"] for call in calls] == ["collided"]
