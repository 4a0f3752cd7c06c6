"""Each blueprint, as installed, against a simulated robot."""

import asyncio
from datetime import timedelta
import logging

import pytest

from homeassistant.components import conversation
from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.core import Context
from homeassistant.helpers import device_registry as dr
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util, yaml as yaml_util

ROAR = bytes.fromhex("064500")
NOTE = [{"action": "test.note", "data": {"message": "{{ message | default }}"}}]


@pytest.fixture
async def use(house, hass, start_automations, tmp_path, caplog, request):
    """Make an automation from a blueprint. Nothing may complain in the log."""

    async def use(name, **inputs):
        await start_automations()
        blueprint = {"path": f"hobby_robots/{name}.yaml", "input": inputs}
        config = yaml_util.dump({"automation": [{"use_blueprint": blueprint}]})
        (tmp_path / "configuration.yaml").write_text(config)
        await hass.services.async_call("automation", "reload", blocking=True)
        await house.clock.settle()
        assert [each.state for each in hass.states.async_all("automation")] == ["on"]

    yield use
    carries_on = request.node.originalname == "test_sentence"
    assert not [
        record.getMessage()
        for record in caplog.get_records("call")
        if record.levelno >= logging.WARNING
        and record.name.startswith(
            ("homeassistant.components.automation", "homeassistant.helpers")
        )
        # The sentence blueprint carries on after an error, in order to answer.
        and not (carries_on and "Error executing script" in record.getMessage())
    ]
    await hass.services.async_call(
        "automation", "turn_off", {"entity_id": "all"}, blocking=True
    )


@pytest.fixture
def become(hass):
    async def become(entity_id, *states, seconds=1):
        for state in states:
            hass.states.async_set(entity_id, state)
            await asyncio.sleep(seconds)

    return become


async def switch_off(bot):
    bot.sim.power_off()
    await bot.until_disconnected()


async def test_greeting(house, use, become):
    rex = await house.add("miposaur", options={"animations": {"3": "Twist"}})
    buttons = [rex.entity_id("button", key) for key in ("sound_69", "animation_03")]
    await use("greet_arrival", people=["person.owner"], buttons=buttons, delay=5)
    await become("person.owner", "home", "unknown", "home", "not_home", seconds=10)
    await become("person.owner", "home", seconds=4)
    assert ROAR not in rex.sent()
    await asyncio.sleep(2)
    assert rex.sent().count(ROAR) == 1
    assert rex.sim.animation == 3
    await switch_off(rex)
    await become("person.owner", "not_home", "home", seconds=10)


async def test_no_greeting_out_of_hours(house, use, become):
    rex = await house.add("miposaur")
    after, before = (f"{dt_util.now() + timedelta(hours=h):%X}" for h in (1, 2))
    await use(
        "greet_arrival",
        people=["person.owner"],
        buttons=[rex.entity_id("button", "sound_69")],
        after=after,
        before=before,
    )
    await become("person.owner", "not_home", "home")
    assert ROAR not in rex.sent()


@pytest.mark.parametrize(
    ("doorbell", "idle", "rings"),
    [
        ("binary_sensor.door", "off", ("on", "off", "on")),
        ("event.door", "unknown", [f"2026-01-01T10:00:0{n}Z" for n in range(3)]),
    ],
)
async def test_doorbell(house, use, become, doorbell, idle, rings):
    rex = await house.add("miposaur")
    await use(
        "doorbell",
        doorbell=doorbell,
        buttons=[rex.entity_id("button", "sound_69")],
        lamps=[rex.entity_id("light", "chest")],
    )
    await become(doorbell, rings[0], "unavailable", rings[0], idle)
    assert ROAR not in rex.sent()
    await become(doorbell, rings[0])
    assert rex.sim.flash_ms
    await become(doorbell, *rings[1:], seconds=2)
    assert rex.sent().count(ROAR) == 1
    assert not rex.sim.flash_ms
    await asyncio.sleep(10)
    await become(doorbell, idle, rings[0])
    assert rex.sent().count(ROAR) == 2


@pytest.mark.parametrize(
    ("inputs", "runs"), [({}, 2), ({"gesture": "swipe_right_to_left"}, 1)]
)
async def test_gesture(house, use, calls, inputs, runs):
    rex = await house.add("miposaur")
    await use("gesture", robot=rex.device_id, actions=NOTE, **inputs)
    for code in (1, 2):
        rex.sim.gesture(code)
        await asyncio.sleep(1)
    assert len(calls) == runs


async def test_the_gesture_blueprint_lists_every_gesture(
    house, hass, start_automations
):
    known = {"any"}
    for model in ("miposaur", "mip"):
        bot = await house.add(model, name=model)
        known |= {*bot.attributes("event", "gesture")["event_types"]} - {"unknown"}
    await start_automations()
    blueprints = async_get_blueprints(hass)
    blueprint = await blueprints.async_get_blueprint("hobby_robots/gesture.yaml")
    options = blueprint.inputs["gesture"]["selector"]["select"]["options"]
    assert {option["value"] for option in options} == known


async def test_lamp_mirror(house, use, become):
    rex = await house.add("miposaur")
    lamp = rex.entity_id("light", "chest")
    await use("lamp_mirror", source="cover.gate", lamp=lamp, idle_colour=[0, 64, 0])
    for state, colour in (
        ("open", (255, 0, 0)),
        ("closed", (0, 64, 0)),
        ("unavailable", (0, 0, 0)),
    ):
        await become("cover.gate", state)
        assert rex.sim.lamp == colour
    await switch_off(rex)
    await become("cover.gate", "open")
    rex.sim.power_on()
    await rex.until_connected()
    await asyncio.sleep(2)
    assert rex.sim.lamp == (255, 0, 0)


async def test_needs_help(house, use, calls):
    rex, wobbly = await house.add("miposaur"), await house.add("v2p2", name="Wobbly")
    await use(
        "needs_help",
        batteries=[rex.entity_id("sensor", "battery")],
        alarms=[
            rex.entity_id("binary_sensor", "fallen"),
            wobbly.entity_id("binary_sensor", "low_battery"),
        ],
        actions=NOTE,
    )
    for happen in (
        rex.sim.knock_over,
        lambda: rex.sim.drain_battery(4.2),
        lambda: wobbly.sim.drain(6),
    ):
        happen()
        await asyncio.sleep(200)
    assert [call.data["message"] for call in calls] == [
        "Rex has fallen over.",
        f"Rex has {rex.state('sensor', 'battery')}% of its battery left.",
        "Wobbly has a low battery.",
    ]


async def test_the_usual_notice_shows_a_name_as_text(house, hass, use):
    rex = await house.add("miposaur")
    dr.async_get(hass).async_update_device(rex.device_id, name_by_user="[Rex](x)")
    assert await async_setup_component(hass, "persistent_notification", {})
    await use("needs_help", alarms=[rex.entity_id("binary_sensor", "fallen")])
    rex.sim.knock_over()
    await asyncio.sleep(60)
    (notice,) = hass.data["persistent_notification"].values()
    assert notice["message"] == r"\[Rex\]\(x\) has fallen over."


async def test_stop_when_away(house, use, become):
    bots = [await house.add(model, name=model) for model in ("mip", "yahboom_arduino")]
    await house.add("learm", powered=False)
    await become("zone.home", "2")
    await use("stop_when_away")
    for bot in bots:
        await bot.call("drive", direction="forward", duration=30, wait=False)
    await become("zone.home", "1")
    assert all(bot.sim.moving for bot in bots)
    await become("zone.home", "0")
    assert not any(bot.sim.moving for bot in bots)


@pytest.mark.parametrize(
    ("model", "animation", "playing"),
    [
        ("alpha1", "push-up", {"playing": "push-up"}),
        ("miposaur", "3", {"animation": 3}),
        ("miposaur", "cartwheel", None),
    ],
)
async def test_sentence(house, hass, use, model, animation, playing):
    async def say():
        result = await conversation.async_converse(
            hass, "Show me your moves!", None, Context()
        )
        return result.response.speech["plain"]["speech"]

    bot = await house.add(model)
    await asyncio.sleep(20)
    for component in ("homeassistant", "conversation"):
        assert await async_setup_component(hass, component, {})
    await use(
        "sentence",
        sentences=["show me your moves"],
        robot=bot.device_id,
        animation=animation,
        excuse="No.",
    )
    assert await say() == ("Here goes." if playing else "No.")
    if playing:
        await house.clock.until(lambda: playing.items() <= bot.sim.state().items(), 2)
    await switch_off(bot)
    assert await say() == "No."
