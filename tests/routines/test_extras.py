"""Saving frames that drive, sound, light and play animations."""

import json

import pytest

from homeassistant.helpers import area_registry as ar, device_registry as dr

from .owner import NOD, export, names, reconfigure, refused, save

AHEAD = {"direction": "forward"}


async def test_every_part_is_kept_exported_and_imported(house, folder):
    options = {"animations": {"7": "Jig"}}
    bot = await house.add("miposaur", powered=False, options=options)
    await save(
        bot,
        [
            {"drive": {"direction": "Spin Left"}, "sound": "Roar", "lamp": [1, "2", 3]},
            {"duration": 0, "animation": "jig", "sound": [3, "bark 2"]},
            {"duration": 30, "drive": AHEAD | {"speed": 12.5}},
            {"animation": 0, "lamp": [0, 0, 0]},
        ],
    )
    spin = {"direction": "spin_left", "speed": 50}
    frames = [
        {"duration": 1, "drive": spin, "sound": "roar_1", "lamp": [1, 2, 3]},
        {"duration": 0, "animation": 7, "sound": ["angry_1", "bark_2"]},
        {"duration": 30, "drive": AHEAD | {"speed": 12.5}},
        {"duration": 1, "animation": 0, "lamp": [0, 0, 0]},
    ]
    await reconfigure(bot)
    exported = await export(bot)
    assert exported["frames"] == frames
    (folder / "a").write_text(json.dumps(exported))
    await bot.call("import_routine", file="a", name="Copy")
    assert (await export(bot, "Copy"))["frames"] == frames


@pytest.mark.parametrize(
    ("model", "frame", "key", "word"),
    [
        ("mip", {"drive": "forward"}, "frame_bad_drive", "spin_left"),
        ("mip", {"drive": {"direction": "up"}}, "frame_bad_drive", "forward"),
        ("mip", {"drive": {"direction": [[]]}}, "frame_bad_drive", "forward"),
        ("mip", {"drive": AHEAD | {"speed": 101}}, "frame_bad_drive", "100"),
        ("mip", {"drive": AHEAD | {"duration": 1}}, "frame_bad_drive", "speed"),
        ("mip", {"drive": AHEAD, "duration": 30.5}, "frame_drives_too_long", "30.5"),
        ("mip", {"sound": None}, "frame_bad_sound", "name"),
        ("mip", {"sound": [1] * 9}, "frame_bad_sound", "8"),
        ("mip", {"sound": "roar"}, "frame_unknown_sound", "mip_bye"),
        ("mip", {"lamp": [0, 0, 256]}, "frame_bad_lamp", "255"),
        ("mip", {"lamp": [0, -1, 0]}, "frame_bad_lamp", "255"),
        ("mip", {"lamp": [0, 0]}, "frame_bad_lamp", "blue"),
        ("mip", {"lamp": "red"}, "frame_bad_lamp", "list"),
        ("mip", {"animation": 1}, "frame_part_lacking", "drive, sound, lamp"),
        ("mip", {"angles": {1: 90}}, "frame_part_lacking", "angles"),
        ("miposaur", {"animation": [1]}, "frame_bad_animation", "one name"),
        ("miposaur", {"animation": 256}, "frame_unknown_animation", "0-255"),
        ("miposaur", {"animation": 1, "drive": AHEAD}, "frame_two_movements", "drive"),
        ("v2p2", {"lamp": [1, 2, 3]}, "frame_part_lacking", "positions, drive, sound"),
        ("learm", {"drive": AHEAD}, "frame_part_lacking", "animation"),
        ("learm", NOD[0] | {"animation": 1}, "frame_two_movements", "positions"),
        ("alpha1", {"drive": AHEAD, "angles": {1: 9}}, "frame_two_movements", "drive"),
    ],
)
async def test_a_bad_frame_is_named(house, model, frame, key, word):
    bot = await house.add(model, powered=False)
    with refused(key, "rame 2", word):
        await save(bot, [{"duration": 1}, frame])
    assert await names(bot) == []


async def test_pauses_alone_are_no_routine(house):
    bot = await house.add("mip", powered=False)
    with refused("routine_empty"):
        await save(bot, [{"duration": 1}])
    with refused("not_supported", "add_routine_frame"):
        await bot.call("add_routine_frame", routine="Nod")


async def test_one_that_another_model_cannot_play_is_kept(house):
    bot = await house.add("miposaur", powered=False)
    await save(bot, [{"drive": AHEAD}, {"drive": AHEAD}, {"sound": "roar"}])
    await reconfigure(bot, model="mip")
    with refused("frame_unknown_sound", "Frame 3", "roar_1"):
        await bot.call("play_routine", routine="Nod")
    assert (await export(bot))["frames"][2]["sound"] == "roar_1"


async def test_units_do_not_matter_without_positions(house):
    bot = await house.add("xarm", powered=False)
    await save(bot, [{"animation": 3}], units="pwm")
    assert await names(bot) == ["Nod"]


async def test_a_board_stores_only_positions(house):
    bot = await house.add("learm")
    await save(bot, [*NOD, {"animation": 3}])
    with refused("store_only_joints", "Frame 3", "animation"):
        await bot.call("store_routine", routine="Nod", group=1, confirm=True)
    assert bot.sent() == []


async def test_an_area_passes_over_robots_that_lack_a_part(hass, house):
    arm, toy = await house.add("learm"), await house.add("mip", name="Toy")
    area = ar.async_get(hass).async_create("Den")
    for bot in (arm, toy):
        dr.async_get(hass).async_update_device(bot.device_id, area_id=area.id)
    for name, frames in (("Nod", NOD), ("Go", [{"drive": AHEAD}])):
        data = {"area_id": area.id, "name": name, "frames": frames}
        await hass.services.async_call("hobby_robots", "save_routine", data, True)
    assert (await names(arm), await names(toy)) == (["Nod"], ["Go"])


async def test_a_reading_just_beyond_a_limit_is_saved_as_a_move_takes_it(house):
    bot = await house.add("xarm", powered=False)
    frames = [{"positions": {"base": 1004, "elbow": -3}}, {"angles": {"base": 241}}]
    await save(bot, frames, units="bus")
    assert [frame["positions"] for frame in (await export(bot))["frames"]] == [
        {"base": 1000, "elbow": 0},
        {"base": 1000},
    ]
    with refused("frame_position_out_of_range", "1020"):
        await save(bot, [{"positions": {"base": 1020}}], "Far")


async def test_a_limit_that_is_narrowed_a_little_is_never_passed(hass, house):
    bot = await house.add("xarm")
    await save(bot, [{"positions": {"base": 804}}])
    options = {"servos": {"6": {"high": 800}}}
    hass.config_entries.async_update_entry(bot.entry, options=options)
    await reconfigure(bot)
    with refused("frame_position_out_of_range", "804"):
        await bot.call("play_routine", routine="Nod")
