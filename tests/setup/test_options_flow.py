"""The owner's options."""

import asyncio

import pytest

from homeassistant.data_entry_flow import FlowResultType

from .flows import choices, suggested


async def submit(hass, step, **fields):
    result = await hass.config_entries.options.async_configure(step["flow_id"], fields)
    if result["type"] is FlowResultType.CREATE_ENTRY:
        await asyncio.sleep(10)
    return result


async def page(hass, bot, name):
    menu = await hass.config_entries.options.async_init(bot.entry.entry_id)
    return await submit(hass, menu, next_step_id=name)


@pytest.mark.parametrize(
    ("model", "pages", "fittings"),
    [
        ("miposaur", {"animations"}, set()),
        ("mip", set(), set()),
        ("yahboom_pi", set(), {"arm_fitted"}),
        ("alpha1", {"walk_actions"}, set()),
        ("learm", {"animations", "servos"}, {"battery_pack"}),
        # Its limits are not known until it has said which servos it has.
        ("learm_ai", {"animations"}, set()),
    ],
)
@pytest.mark.parametrize("loaded", [True, False])
async def test_only_what_applies_is_offered(
    hass, house, model, pages, fittings, loaded
):
    bot = await house.add(model, powered=False)
    if not loaded:
        await hass.config_entries.async_unload(bot.entry.entry_id)
    menu = await hass.config_entries.options.async_init(bot.entry.entry_id)
    assert set(menu["menu_options"]) & {"animations", "servos", "walk_actions"} == pages
    form = await submit(hass, menu, next_step_id="general")
    always = {"connection_mode", "idle_time", "motion_limit"}
    assert set(map(str, form["data_schema"].schema)) == always | fittings


async def test_a_page_keeps_the_other_pages(hass, house):
    bot = await house.add("learm", options={"animations": {"8": "Wave"}})
    assert "battery" not in bot.keys("sensor")

    await submit(hass, await page(hass, bot, "general"), battery_pack="lithium_2s")

    assert bot.entry.options == {
        "animations": {"8": "Wave"},
        "battery_pack": "lithium_2s",
        "connection_mode": "always",
        "idle_time": 30,
        "motion_limit": 5,
    }
    assert 0 < int(bot.state("sensor", "battery")) <= 100


async def test_named_animations_become_buttons_and_go_again(hass, house):
    bot = await house.add("miposaur")
    rows = [{"number": 3, "name": " Dance "}, {"number": 4}]
    await submit(hass, await page(hass, bot, "animations"), animations=rows)
    assert bot.attributes("button", "animation_03")["friendly_name"] == "Rex Dance"

    form = await page(hass, bot, "animations")
    assert suggested(form) == {"animations": [{"number": 3, "name": "Dance"}]}
    await submit(hass, form)

    assert "animation_03" not in bot.keys("button")


async def test_servos_are_chosen_named_and_limited(hass, house):
    bot = await house.add("lsc")
    row = {"servo": 8, "name": "Tail", "span": 270, "low": 1000, "high": 2000}
    await submit(
        hass, await page(hass, bot, "servos"), channels="0 - 1, 8", servos=[row]
    )

    assert [key for key in bot.keys("number") if "joint" in key] == [
        "joint_0",
        "joint_1",
        "joint_8",
    ]
    tail = bot.attributes("number", "joint_8")
    assert (tail["friendly_name"], tail["min"], tail["max"]) == (
        "Rex Tail",
        67.5,
        202.5,
    )
    assert suggested(await page(hass, bot, "servos")) == {
        "channels": "0, 1, 8",
        "servos": [
            {"servo": 0, "span": 180, "low": 500, "high": 2500},
            {"servo": 1, "span": 180, "low": 500, "high": 2500},
            row,
        ],
    }


@pytest.mark.parametrize(
    ("model", "gripper", "shown"),
    [
        ("learm", {"span": 180, "low": 1500, "high": 2500}, "1500-2500 (90°-180°)"),
        ("xarm", {"span": 240, "low": 0, "high": 700}, "0-700 (0°-168°)"),
    ],
)
async def test_servos_start_from_the_present_joints(hass, house, model, gripper, shown):
    bot = await house.add(model)
    form = await page(hass, bot, "servos")
    rows = suggested(form)["servos"]
    assert [row["servo"] for row in rows] == [1, 2, 3, 4, 5, 6]
    assert rows[0] == {"servo": 1, "name": "Gripper", **gripper}
    assert f"Gripper**: {shown}" in form["description_placeholders"]["ranges"]

    rows[1] |= {"name": "[Twist](x)", "high": 900.0}
    await submit(hass, form, servos=rows)

    assert bot.entry.options["servos"] == {"2": {"name": "[Twist](x)", "high": 900}}
    form = await page(hass, bot, "servos")
    assert suggested(form)["servos"] == rows
    assert "(Twist)(x)" in form["description_placeholders"]["ranges"]


@pytest.mark.parametrize("model", ["lsc", "bus_controller", "learm_ai"])
async def test_saving_the_servos_as_shown_changes_nothing(hass, house, model):
    bot = await house.add(model)
    before = bot.keys("number")
    form = await page(hass, bot, "servos")
    assert len(suggested(form)["servos"]) == 6
    await submit(hass, form, **suggested(form))
    assert bot.entry.options == {"channels": None, "servos": {}}
    assert bot.keys("number") == before


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"channels": "1-7"}, "bad_channels"),
        ({"channels": "one"}, "bad_channels"),
        ({"channels": "3-2"}, "bad_channels"),
        ({"servos": [{"servo": 2}, {"servo": 2}]}, "listed_twice"),
        (
            {"servos": [{"servo": 2, "name": "a b"}, {"servo": 3, "name": "A_B"}]},
            "listed_twice",
        ),
        ({"servos": [{"servo": 2, "name": "3"}]}, "bad_name"),
        ({"servos": [{"servo": 2, "name": "x" * 61}]}, "bad_name"),
        ({"servos": [{"servo": 1, "high": 1400}]}, "bad_limits"),
    ],
)
async def test_a_fault_keeps_what_was_typed(hass, house, fields, error):
    bot = await house.add("learm")
    form = await submit(hass, await page(hass, bot, "servos"), **fields)
    assert form["errors"] == {"base": error}
    assert suggested(form) == fields
    assert bot.entry.options == {}


async def test_walking_actions_come_from_the_card(hass, house):
    bot = await house.add("alpha1")
    await asyncio.sleep(5)
    form = await page(hass, bot, "walk_actions")
    assert "turn left" in choices(form, "forward")

    await submit(hass, form, forward=" turn left ", backward=" ")

    assert bot.entry.options == {"walk_actions": {"forward": "turn left"}}
