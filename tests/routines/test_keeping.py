"""Saving, listing, exporting, renaming and deleting."""

import asyncio
from pathlib import Path
import re

import pytest
import yaml

from demo.routines import ROUTINES
from homeassistant.core import Context
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.script import Script, async_validate_actions_config

from .files import BUS
from .owner import (
    NOD,
    NOD_BYTES,
    buttons,
    call_all,
    export,
    names,
    reconfigure,
    refused,
    save,
)

MANUAL = (Path(__file__).parents[2] / "docs" / "routines.md").read_text()


async def test_an_export_is_saved_again(house):
    bot = await house.add("learm", powered=False)
    await save(bot, [{"angles": {6: 90, "Wrist Roll": "45"}}, {"duration": 2.5}])
    exported = await export(bot, "nOD")
    assert exported == {
        "name": "Nod",
        "units": "pwm",
        "frames": [
            {"duration": 1, "positions": {"base": 1500, "wrist_roll": 1000}},
            {"duration": 2.5},
        ],
    }
    await bot.call("delete_routine", routine="Nod")
    assert await names(bot) == []
    await bot.call("save_routine", **exported)
    assert await export(bot) == exported
    assert (await bot.call("list_routines"))[bot.device_id] == {
        "routines": [{"name": "Nod", "frames": 2, "duration": 3.5}],
        "built_in": [
            {"name": "wave", "frames": 6, "duration": 5.9},
            {"name": "bow", "frames": 4, "duration": 6.2},
            {"name": "home", "frames": 1, "duration": 2.5},
        ],
    }


async def test_an_export_tells_two_joints_of_one_name_apart(house):
    bot = await house.add("learm", options={"servos": {"2": {"name": "base"}}})
    await save(bot, [{"positions": {2: 600, 6: 700}}])
    assert (await export(bot))["frames"][0]["positions"] == {"base": 600, "6": 700}


async def test_the_button_comes_is_renamed_and_goes(house):
    bot = await house.add("learm")
    await save(bot)
    (key,) = buttons(bot)
    entity_id = bot.entity_id("button", key)
    assert entity_id == "button.rex_nod"
    await bot.call("rename_routine", routine="Nod", name=" 点头  {twice} ")
    assert bot.attributes("button", key)["friendly_name"] == "Rex 点头 {twice}"
    await save(bot, NOD[:1], "点头 {TWICE}", overwrite=True)
    await bot.use("button", key, "press")
    await asyncio.sleep(2)
    assert [data for data in bot.sent() if data in NOD_BYTES] == NOD_BYTES[:1]
    await bot.call("delete_routine", routine="点头 {twice}")
    assert buttons(bot) == []
    assert house.hass.states.get(entity_id) is None


async def test_a_name_in_use_is_kept(house):
    bot = await house.add("learm")
    await save(bot)
    await save(bot, NOD[:1], "Other")
    with refused("routine_exists", "Nod", "overwrite"):
        await save(bot, NOD[:1], "NOD")
    with refused("routine_name_taken", "Nod"):
        await bot.call("rename_routine", routine="Other", name="nod")
    with refused("unknown_routine", "Shrug", "Nod, Other"):
        await bot.call("delete_routine", routine="Shrug")
    assert len((await export(bot))["frames"]) == 2
    await bot.call("rename_routine", routine="Nod", name="NOD")
    assert await names(bot) == ["NOD", "Other"]


@pytest.mark.parametrize("name", ["", " - ", "x" * 61, "a\0b", "\ud800"], ids=ascii)
async def test_bad_names(house, name):
    bot = await house.add("learm", powered=False)
    with refused("bad_routine_name", "60"):
        await save(bot, name=name)


@pytest.mark.parametrize(
    ("frame", "key", "words"),
    [
        (
            {"positions": {"gripper": 1499}},
            "frame_position_out_of_range",
            ["gripper", "1499", "1500 to 2500"],
        ),
        ({"angles": {"base": 181}}, "frame_angle_out_of_range", ["181°", "0° to 180°"]),
        ({"angles": {"tail": 1}}, "frame_unknown_joint", ["tail", "base (6)"]),
        ({"angles": {"base": 1, 6: 2}}, "frame_joint_twice", ["base"]),
        ({"angles": {"6": 1, 6: 2}}, "frame_malformed", []),
        ({"angles": {6: 1}, "positions": {5: 600}}, "frame_malformed", []),
        ("base", "frame_malformed", []),
        ({"angle": {6: 1}}, "frame_unknown_key", ["angle,"]),
        ({"angles": {6: float("nan")}}, "frame_not_a_number", ["nan"]),
        ({"angles": {6: {"to": 1}}}, "frame_not_a_number", []),
        ({"duration": True}, "frame_not_a_number", ["duration"]),
        ({"duration": 1000}, "frame_duration", ["1000", "300 seconds"]),
        ({"duration": -1}, "frame_duration", ["-1"]),
    ],
)
async def test_a_bad_frame_is_named(house, frame, key, words):
    bot = await house.add("learm", powered=False)
    with refused(key, "rame 3", *words):
        await save(bot, [*NOD, frame])
    assert await names(bot) == []


async def test_whole_routines_that_are_refused(house):
    bot = await house.add("learm", powered=False)
    with refused("routine_empty"):
        await save(bot, [{"duration": 1}])
    with refused("frame_other_units", "degrees", "pwm"):
        await save(bot, [{"positions": dict.fromkeys(range(1, 7), 90)}])
    with refused("other_units", "bus", "pwm"):
        await save(bot, [{"positions": {6: 500}}], units="bus")
    await save(bot, [{"angles": {6: 90}}], units="bus")
    assert await names(bot) == ["Nod"]


async def test_the_number_of_routines_is_limited(house):
    bot = await house.add("learm", powered=False)
    for number in range(200):
        await save(bot, name=number)
    with refused("too_many_routines", "200"):
        await save(bot)
    await save(bot, name=7, overwrite=True)


async def test_bad_input_for_one_robot_changes_none(house):
    bots = [await house.add("learm"), await house.add("xarm", name="Max")]
    with refused("frame_position_out_of_range", "Max"):
        await call_all(bots, "save_routine", name="Nod", frames=NOD)
    assert await names(bots[0]) == []
    await save(bots[0])
    with refused("unknown_routine", "Max"):
        await call_all(bots, "delete_routine", routine="Nod")
    with refused("unknown_routine", "Max"):
        await call_all(bots, "play_routine", routine="Nod")
    assert await names(bots[0]) == ["Nod"]
    assert bots[0].sent() == []


async def test_managing_leaves_an_on_demand_robot_alone(house):
    bot = await house.add("learm", options={"connection_mode": "on_demand"})
    await bot.until_disconnected(600)
    await asyncio.sleep(5)
    attempts = bot.attempts
    await save(bot)
    await export(bot)
    await bot.call("rename_routine", routine="Nod", name="Bow")
    assert await names(bot) == ["Bow"]
    await bot.call("delete_routine", routine="Bow")
    await asyncio.sleep(5)
    assert bot.attempts == attempts


async def test_routines_last_as_long_as_their_robot(house, hass_storage):
    bot = await house.add("xarm", powered=False)
    await save(bot, [{"positions": BUS[0][1]}])
    await save(bot, [{"positions": {6: 500}}], "Centre")
    before = await export(bot), buttons(bot)
    await reconfigure(bot, model="learm")
    with refused("frame_other_units", "Frame 1", "another model"):
        await bot.call("play_routine", routine="Nod")
    with refused("other_units"):
        await bot.call("play_routine", routine="Centre")
    with refused("other_units"):
        await bot.call("add_routine_frame", routine="Centre")
    assert await export(bot, "Centre") == {
        "name": "Centre",
        "units": "bus",
        "frames": [{"duration": 1, "positions": {"6": 500}}],
    }
    await reconfigure(bot, model="mip")
    assert buttons(bot) == before[1]
    with refused("frame_part_lacking", "positions"):
        await bot.call("play_routine", routine="Nod")
    await reconfigure(bot, model="xarm")
    assert (await export(bot), buttons(bot)) == before
    key = f"hobby_robots.{bot.entry.entry_id}.routines"
    assert hass_storage[key]["version"] == 1
    await house.hass.config_entries.async_remove(bot.entry.entry_id)
    assert key not in hass_storage


async def test_a_learm_ai_gets_routines_once_it_has_connected(house):
    bot = await house.add("learm_ai", powered=False)
    with refused("not_supported"):
        await names(bot)
    bot.sim.power_on()
    await bot.until_connected()
    await save(bot, NOD[1:])
    assert len(buttons(bot)) == 1
    assert "routine" in bot.keys("event")


async def test_the_manuals_example(house):
    arm = await house.add("learm", name="Arm")
    other = await house.add("learm", name="Other arm")
    example, form = map(yaml.safe_load, re.findall(r"(?s)```yaml\n(.*?)```", MANUAL))
    steps = await async_validate_actions_config(house.hass, cv.SCRIPT_SCHEMA(example))
    await Script(house.hass, steps, "Example", "script").async_run(context=Context())
    assert arm.sim.targets[3] == 1833
    assert await export(other, "Wave") == await export(arm, "Wave")
    await arm.call("save_routine", **form)
    assert await names(arm) == ["Wave", "Nod"]


@pytest.mark.parametrize(("robot", "model"), [("Arm", "learm"), ("Alpha", "alpha1")])
async def test_the_demos_routines_play(house, robot, model):
    bot = await house.add(model, connection="serial")
    for name, frames in ROUTINES[robot].items():
        await save(bot, frames, name)
        await bot.call("play_routine", routine=name)
        assert bot.attributes("event", "routine")["routine"] == name
    assert not bot.sim.record.violations
    assert not bot.sim.record.hazards
