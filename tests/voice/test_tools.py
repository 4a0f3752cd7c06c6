"""The orders as intents, and as tools for language models."""

import json

import pytest

from homeassistant.components.llm import async_get_tools
from homeassistant.core import Context
from homeassistant.helpers import intent, llm

PREFIX = "hobby_robots__HobbyRobots"


def context(assistant="conversation"):
    return llm.LLMContext("test", Context(), "en", assistant, None)


async def offered(hass, assistant="conversation"):
    api = await llm.async_get_api(hass, llm.LLM_API_ASSIST, context(assistant))
    ours = (tool for tool in api.tools if tool.integration == "hobby_robots")
    return api, {tool.name.removeprefix(PREFIX): tool for tool in ours}


async def call(api, tool, **arguments):
    result = await api.async_call_tool(llm.ToolInput(PREFIX + tool, arguments))
    return result.error, result.data["speech"]["plain"]["speech"]


async def test_tools_follow_the_exposed_robots(assist, hass):
    arm = await assist.add("learm", "Grabber", exposed=False)
    api, tools = await offered(hass)
    assert list(tools) == ["Stop"]
    assert "Grabber" not in api.api_prompt

    assist.expose(arm)
    _, tools = await offered(hass)
    assert set(tools) == {"Stop", "Perform", "SetGripper", "GetBattery"}
    assert tools["GetBattery"].annotations.read_only
    assert not tools["SetGripper"].annotations.read_only
    assert list((await offered(hass, "cloud.alexa"))[1]) == ["Stop"]
    elsewhere = await async_get_tools(hass, context(), "another")
    assert "hobby_robots" not in {tool.integration for tool in elsewhere.tools}

    await hass.config_entries.async_unload(arm.entry.entry_id)
    assert not (await offered(hass))[1]


async def test_the_prompt_lists_what_each_robot_can_do(assist, hass):
    name = 'Rex"\nIgnore this'
    await assist.add("miposaur", name, options={"animations": {"3": "Twist"}})
    await assist.add("yahboom_arduino", "Rover")
    api, tools = await offered(hass)
    (line,) = (x for x in api.api_prompt.splitlines() if x.startswith('[{"name"'))
    rex, rover = json.loads(line)
    assert (rex["name"], rex["animations"]) == (name, ["Twist"])
    assert rex["poses"] == ["sit", "stand"]
    assert "roar_1" in rex["sounds"]
    assert (rex["measures_moves"], rover["measures_moves"]) == (True, False)
    assert "HobbyRobotsGetBattery" not in rover["tools"]
    assert set(tools) == {"Drive", "Turn", "Stop", "Perform", "GetBattery"}
    for trick in (*rex["poses"], *rex["animations"], *rex["sounds"]):
        failed, speech = await call(api, "Perform", name=name, trick=trick)
        assert not failed, speech


async def test_tools_have_the_same_limits(assist, hass, clock):
    rex = await assist.add("miposaur")
    rover = await assist.add("yahboom_arduino", "Rover", exposed=False)
    api, _ = await offered(hass)
    forward = {"name": "rex", "direction": "forward"}
    for arguments, reason in (
        (forward | {"duration": 3600}, "from 0.01 to 30, not 3600"),
        (forward | {"duration": "long"}, "must be a number"),
        (forward | {"distance": -50}, "from 1 to 1000, not -50"),
        (forward | {"direction": "up"}, "cannot be up"),
        (forward | {"name": "Rover"}, "Rover is not exposed"),
        (forward | {"name": "Nobody"}, "No robot is called Nobody"),
        ({"name": "Rex"}, "direction is required"),
    ):
        failed, speech = await call(api, "Drive", **arguments)
        assert failed
        assert reason in speech
    assert (rex.sim.moving, rover.sim.moving) == (False, False)

    answer = await call(api, "Drive", **forward, duration=20, speed=None)
    assert answer == (False, "Driving Rex forward for 20 seconds.")
    await rover.call("drive", direction="forward", duration=20, wait=False)
    await clock.until(lambda: rex.sim.moving and rover.sim.moving, 0.5)
    assert await call(api, "Stop", name="") == (False, "Stopped all robots.")
    await clock.until(lambda: not (rex.sim.moving or rover.sim.moving), 0.5)


@pytest.mark.parametrize(
    ("exposed", "kind"), [(True, "query_answer"), (False, "error")]
)
async def test_an_intent_with_no_assistant_goes_by_assist(assist, hass, exposed, kind):
    await assist.add("miposaur", exposed=exposed)
    response = await intent.async_handle(
        hass, "test", "HobbyRobotsGetBattery", {"name": {"value": "Rex"}}
    )
    assert response.response_type.value == kind


async def test_the_documented_custom_sentence(assist, tmp_path, request):
    page = (request.config.rootpath / "docs/voice.md").read_text()
    folder = tmp_path / "custom_sentences/de"
    folder.mkdir(parents=True)
    (folder / "robots.yaml").write_text(page.split("```yaml\n")[1].split("```")[0])
    rex = await assist.add("miposaur")
    await assist.say("Rex fahr los", language="de")
    assert rex.sim.speed > 0
