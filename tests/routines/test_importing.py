"""Importing from the folder, and by upload."""

import os

import pytest
from pytest_homeassistant_custom_component.common import (
    async_get_persistent_notifications,
)

from .files import BUS, PWM, act40, action, arm, d6a, sobarm, xml
from .owner import buttons, export, names, reconfigure, refused
from .test_files import BAD, YAML


async def positions(bot, name):
    frames = (await export(bot, name))["frames"]
    return [(f["duration"] * 1000, arm(*f["positions"].values())) for f in frames]


@pytest.mark.parametrize(
    ("model", "build", "frames"),
    [
        ("xarm", sobarm, BUS),
        ("xarm", d6a, BUS),
        ("bus_controller", act40, BUS),
        ("learm", sobarm, PWM),
        ("learm", xml, PWM),
        ("lsc", action, PWM),
    ],
)
async def test_imports_whatever_the_file_is_called(house, folder, model, build, frames):
    bot = await house.add(model, powered=False)
    (folder / "1号 挥手.ROB").write_bytes(build(frames))
    await bot.call("import_routine", name="Wave", file="1号 挥手.ROB")
    await bot.call("import_routine", file="1号 挥手.ROB")
    assert await names(bot) == ["Wave", "1号 挥手"]
    assert await positions(bot, "Wave") == frames
    assert len(list(folder.iterdir())) == 1


@pytest.mark.parametrize(
    ("model", "data", "key", "words"),
    [
        ("learm", sobarm(BUS), "frame_other_units", ["Frame 1", "gripper", "1500 to"]),
        ("xarm", sobarm(PWM), "frame_other_units", ["pwm", "bus"]),
        ("alpha1", d6a(BUS), "frame_other_units", ["497", "0 to 180"]),
        ("lsc", sobarm([(1000, arm(*[500] * 6))]), "other_units", []),
        ("xarm", xml([(1000, {6: 500})]), "other_units", []),
        ("learm", xml([(1000, {1: 600})]), "frame_other_gripper", ["600"]),
        ("learm", action([(1000, {0: 1500})]), "frame_other_joints", ["joint 0"]),
    ],
    ids=range(7),
)
async def test_a_file_for_another_model(house, folder, model, data, key, words):
    bot = await house.add(model, powered=False)
    (folder / "a").write_bytes(data)
    with refused(key, "another model", *words):
        await bot.call("import_routine", file="a")


async def test_a_failed_import_changes_nothing(house, folder):
    bot = await house.add("learm", powered=False)
    (folder / "a").write_text(YAML)
    await bot.call("import_routine", file="a")
    with refused("routine_exists", "挥手"):
        await bot.call("import_routine", file="a")
    for key, (data, *_) in BAD.items():
        (folder / "a").write_bytes(data)
        with refused(key):
            await bot.call("import_routine", name="挥手", file="a", overwrite=True)
    assert await positions(bot, "挥手") == PWM
    (folder / "a").write_bytes(xml(PWM[:1]))
    await bot.call("import_routine", name="挥手", file="a", overwrite=True)
    assert await positions(bot, "挥手") == PWM[:1]


async def test_a_path_stays_in_the_folder_unless_allowed(house, folder):
    bot = await house.add("learm", powered=False)
    outside = folder.with_name("hobby_robots_2")
    outside.mkdir()
    (outside / "a.xml").write_bytes(xml(PWM))
    (folder / "link.xml").symlink_to(outside / "a.xml")
    (folder / "door").symlink_to(outside)
    ways = ("../hobby_robots_2/a.xml", str(outside / "a.xml"), "link.xml", "door/a.xml")
    for file in (*ways, "../not there"):
        with refused("file_outside", file):
            await bot.call("import_routine", name="Wave", file=file)
    house.hass.config.allowlist_external_dirs.add(str(outside))
    for file in ways:
        await bot.call("import_routine", name="Wave", file=file, overwrite=True)
    assert await positions(bot, "Wave") == PWM


async def test_what_is_not_a_file(house, folder):
    bot = await house.add("learm", powered=False)
    os.mkfifo(folder / "pipe")
    (folder / "loop").symlink_to("loop")
    for file in ("gone.rob", "", "pipe", "loop", "x" * 5000):
        with refused("file_missing", str(folder)):
            await bot.call("import_routine", name="Wave", file=file)
    with refused("file_unreadable"):
        await bot.call("import_routine", name="Wave", file="a\0b")


async def open_page(bot):
    flows = bot.hass.config_entries.options
    menu = await flows.async_init(bot.entry.entry_id)
    assert "import_routine" in menu["menu_options"]
    await flows.async_configure(menu["flow_id"], {"next_step_id": "import_routine"})
    return lambda **fields: flows.async_configure(menu["flow_id"], fields)


async def test_the_upload_page(house, upload):
    bot = await house.add("learm", options={"motion_limit": 2})
    submit, attempts = await open_page(bot), bot.attempts
    file = await upload(sobarm(BUS))
    page = await submit(file=file, name="Bow")
    assert page["errors"] == {"base": "import_failed"}
    assert "another model" in page["description_placeholders"]["reason"]
    page = await submit(file=file)
    assert "Choose the file again" in page["description_placeholders"]["reason"]
    page = await submit(file=await upload(b"frames: [angles: {'[a](//b)': 1}]"))
    assert "(a)(//b)" in page["description_placeholders"]["reason"]
    page = await submit(file=await upload(xml(PWM)))
    await house.clock.settle()
    assert page["type"] == "create_entry"
    (summary,) = (await bot.call("list_routines"))[bot.device_id]["routines"]
    (note,) = async_get_persistent_notifications(house.hass).values()
    assert note["message"].startswith(
        f"Imported **Wave** for Rex. Frames: {len(PWM)}. "
        f"Length: {summary['duration']:g} s."
    )
    assert await positions(bot, "Wave") == PWM
    assert len(buttons(bot)) == 1
    assert bot.entry.options == {"motion_limit": 2}
    assert bot.attempts == attempts


async def test_the_upload_page_outlives_its_robot(house, upload):
    bot = await house.add("learm", powered=False)
    submit = await open_page(bot)
    await reconfigure(bot, model="mip")
    page = await submit(file=await upload(xml(PWM)))
    assert "which Rex cannot do" in page["description_placeholders"]["reason"]
    await house.hass.config_entries.async_unload(bot.entry.entry_id)
    page = await submit(file=await upload(xml(PWM)))
    assert "not a robot that is set up" in page["description_placeholders"]["reason"]
