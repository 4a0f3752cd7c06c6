"""The owner's figures for an arm."""

import math

import pytest

from custom_components.hobby_robots.options_flow import options_kept
from custom_components.hobby_robots.robotkit.robots import MODELS
from homeassistant.data_entry_flow import InvalidData
from homeassistant.helpers import issue_registry as ir
from simulator.robots.hiwonder.kinematics import Linkage
from tests.setup.flows import suggested
from tests.setup.test_options_flow import page, submit

XARM = {"base_height": 6.8, "upper_arm": 9.8, "forearm": 9.7, "hand": 16.5}
POINT = {"x": 20, "y": 8, "z": 12}


def reached(bot):
    return math.dist(bot.sim.tip[0], POINT.values()) < 0.25


async def test_an_arm_that_is_built_otherwise(hass, board, connect):
    bot = await board("xarm")
    bot.sim.linkage = Linkage(6.8, ((9.8, 1), (12.5, 1), (16.5, 1)))
    await bot.call("move_to", **POINT)
    assert not reached(bot)

    form = await page(hass, bot, "arm")
    assert suggested(form) == XARM | {"table_depth": 0, "reversed_joints": []}
    own = {"forearm": 12.5, "table_depth": 3, "reversed_joints": ["elbow"]}
    await submit(hass, form, **XARM | own)
    assert bot.entry.options["link_lengths"] == {"forearm": 12.5}
    await bot.call("move_to", **POINT)
    assert reached(bot)
    seen = await (await connect()).watch(bot.device_id)
    assert {joint["sign"] for joint in seen["joints"]} == {1}
    assert options_kept(bot.entry, MODELS["xarm"]) == bot.entry.options
    assert options_kept(bot.entry, MODELS["learm"]) == {}

    form = await page(hass, bot, "arm")
    assert suggested(form) == XARM | own
    await submit(hass, form)
    assert not any(bot.entry.options.values())
    assert not ir.async_get(hass).issues


@pytest.mark.parametrize("wrong", [0, -1, 101, "long"])
async def test_a_length_that_cannot_be_is_refused(hass, board, wrong):
    bot = await board("learm")
    with pytest.raises(InvalidData):
        await submit(hass, await page(hass, bot, "arm"), forearm=wrong)
    assert not bot.entry.options


async def test_a_length_that_is_no_number_is_refused(hass, board):
    bot = await board("learm")
    form = await submit(hass, await page(hass, bot, "arm"), forearm="nan")
    assert (form["errors"], bot.entry.options) == ({"base": "bad_length"}, {})


async def test_only_an_arm_has_the_page(hass, board):
    for model in ("learm_ai", "bus_controller"):
        bot = await board(model)
        menu = await hass.config_entries.options.async_init(bot.entry.entry_id)
        assert ("arm" in menu["menu_options"]) is (model == "learm_ai")


async def test_damaged_figures_give_way_to_the_models(hass, board):
    damaged = {
        "link_lengths": {"forearm": 0, "tail": 3, "hand": "long"},
        "table_depth": -1,
        "reversed_joints": ["gripper"],
    }
    bot = await board("xarm", options=damaged)
    await bot.call("move_to", **POINT)
    assert reached(bot)
    (issue,) = ir.async_get(hass).issues.values()
    assert set(issue.translation_placeholders["names"].split(", ")) == set(damaged)
