"""Assist, triggers and blueprints in a real Home Assistant."""

import asyncio

from playwright.async_api import expect

from demo.assist import expose_robots
from demo.blueprints import SENTENCE, load_blueprints
from demo.waiting import until


async def say(house, text):
    """Type into Assist, as its dialog does."""
    async with house.client.subscribe(
        "assist_pipeline/run",
        start_stage="intent",
        end_stage="intent",
        input={"text": text},
    ) as events:
        async with asyncio.timeout(30):
            while (event := await events.get())["type"] != "intent-end":
                assert event["type"] != "error", event
    return event["data"]["intent_output"]["response"]["speech"]["plain"]["speech"]


async def test_sentences_and_blueprints(private_house):
    house = await private_house()
    rex = await house.add_robot("Rex", "miposaur", "ble")
    arm = await house.add_robot("Arm", "learm", "serial")
    alpha = await house.add_robot("Alpha", "alpha1", "serial")
    await alpha.entity_id(f"animation_{b'push-up'.hex()}")
    assert "Rex is not exposed" in await say(house, "drive Rex forward")
    await expose_robots(house)

    def still():
        return not rex.body.moving

    def sent(data):
        return lambda: any(data == each.hex() for _, each in rex.body.record.writes)

    for text, answer, happened in (
        (
            "drive Rex forward",
            "Driving Rex forward for 1 second.",
            lambda: rex.body.speed > 0,
        ),
        ("stop Rex", "Stopped Rex.", still),
        (
            "drive Rex backward for two seconds",
            "Driving Rex backward for 2 seconds.",
            lambda: rex.body.speed < 0,
        ),
        ("stop all robots", "Stopped all robots.", still),
        ("turn Rex left", "Turning Rex left 90 degrees.", sent("73160c")),
        ("turn Rex right 90 degrees", "Turning Rex right 90 degrees.", sent("74160c")),
        ("make Rex sit", "Rex will sit.", lambda: rex.body.posture == "on_back"),
        ("make Rex roar", "Rex plays roar.", sent("064500")),
        (
            "make Alpha do push-up",
            "Alpha plays push-up.",
            lambda: alpha.body.playing == "push-up",
        ),
        ("stop Alpha", "Stopped Alpha.", lambda: alpha.body.playing is None),
        (
            "close the gripper of Arm",
            "Closing the gripper of Arm.",
            lambda: arm.body.positions[1] == 2500,
        ),
        (
            "open the gripper of Arm",
            "Opening the gripper of Arm.",
            lambda: arm.body.positions[1] == 1500,
        ),
    ):
        assert await say(house, text) == answer
        await until(happened, text, 10)
    level = await rex.wait_for("battery")
    answer = await say(house, "what is Rex's battery")
    assert answer == f"Rex's battery is at {level} percent."

    others = ["turn on the kitchen light", "stop the timer"]
    debug = await house.client.command(
        "conversation/agent/homeassistant/debug", sentences=others
    )
    assert all((each or {}).get("source") != "trigger" for each in debug["results"])

    await say(house, "make Rex chest light red")
    await until(lambda: rex.body.lamp == (255, 0, 0), "Assist to set the lamp", 10)

    await house.client.update_device(rex.device_id, name_by_user="Dino")
    assert await say(house, "make Dino roar") == "Dino plays roar."
    assert "roar." not in await say(house, "make Rex roar")

    await load_blueprints(house)
    for name in (
        "alpha_shows_its_moves",
        "rex_needs_help",
        "robots_stop_when_everyone_leaves",
    ):
        await house.client.wait_for_state(f"automation.{name}", "on")
    assert await say(house, SENTENCE) == "Here goes."
    assert alpha.body.playing == "push-up"


async def test_the_editor_offers_triggers_and_blueprints(house, page):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    triggers = await house.client.command(
        "device_automation/trigger/list", device_id=rex.device_id
    )
    (trigger,) = (each for each in triggers if each.get("subtype") == "pushed")
    path = "/api/config/automation/config/pushed"
    config = {"alias": "Pushed", "triggers": [trigger], "actions": []}
    await house.client.request("POST", path, config)
    try:
        await page.goto("/config/automation/edit/pushed")
        await expect(page.get_by_text("Gesture: pushed").first).to_be_visible(
            timeout=30_000
        )
        await page.goto("/config/blueprint/dashboard")
        await expect(page.get_by_text("Robot reacts to the doorbell")).to_be_visible(
            timeout=30_000
        )
    finally:
        await house.client.request("DELETE", path)


async def test_after_a_restart(private_house):
    house = await private_house()
    rex = await house.add_robot("Rex", "miposaur", "ble")
    await expose_robots(house)
    use = {
        "path": "hobby_robots/gesture.yaml",
        "input": {
            "robot": rex.device_id,
            "actions": [
                {
                    "action": "hobby_robots.play_animation",
                    "target": rex.target,
                    "data": {"animation": 3},
                }
            ],
        },
    }
    await house.client.request(
        "POST",
        "/api/config/automation/config/wave",
        {"alias": "Wave", "use_blueprint": use},
    )
    deleted = {"domain": "automation", "path": "hobby_robots/doorbell.yaml"}
    await house.client.command("blueprint/delete", **deleted)

    await house.home_assistant.stop()
    await house.home_assistant.start()
    await rex.wait_for("connected", "on")
    await house.client.wait_for_state("automation.wave", "on")
    assert await say(house, "make Rex roar") == "Rex plays roar."
    rex.body.gesture(1)
    await until(lambda: rex.body.animation == 3, "the gesture's animation", 10)
    listed = await house.client.command("blueprint/list", domain="automation")
    assert deleted["path"] not in listed
    assert {use["path"], "homeassistant/motion_light.yaml"} <= listed.keys()
