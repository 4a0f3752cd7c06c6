"""A stop ends a script's hold on a robot, not just its present step."""

import asyncio

import pytest

from homeassistant.setup import async_setup_component
from tests.trials import driven


def step(bot, action, **data):
    target = {"device_id": bot.device_id}
    return {"action": f"hobby_robots.{action}", "target": target, "data": data}


async def start(hass, *steps):
    config = {"script": {"patrol": {"sequence": list(steps)}}}
    assert await async_setup_component(hass, "script", config)
    await hass.services.async_call("script", "patrol")
    await asyncio.sleep(2)


@pytest.mark.parametrize("model", ["miposaur", "yahboom_arduino", "v2p2"])
@pytest.mark.parametrize("by_button", [True, False])
async def test_a_looping_script_does_not_set_off_again(hass, house, model, by_button):
    bot = await house.add(model)
    await asyncio.sleep(2)
    legs = [
        step(bot, "drive", direction=way, duration=5)
        for way in ("forward", "spin_left")
    ]
    await start(hass, {"repeat": {"count": 9, "sequence": legs}})
    assert bot.sim.moving

    await (bot.use("button", "stop", "press") if by_button else bot.call("stop"))
    await asyncio.sleep(1)

    assert not driven(bot)
    assert hass.states.get("script.patrol").state == "off"
    await hass.services.async_call("script", "patrol")
    await asyncio.sleep(2)
    assert driven(bot)


@pytest.mark.parametrize("by_button", [True, False])
async def test_a_script_may_stop_its_own_motion_and_go_on(hass, house, by_button):
    bot = await house.add("miposaur")
    drive = step(bot, "drive", direction="forward", duration=5, wait=False)
    press = {
        "action": "button.press",
        "target": {"entity_id": bot.entity_id("button", "stop")},
    }

    await start(hass, drive, press if by_button else step(bot, "stop"), drive)

    assert b"\x77" in bot.sent()[1:]
    assert bot.sim.moving
