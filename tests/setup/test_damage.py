"""No stored data keeps a robot from loading and being stopped, and none is lost."""

import asyncio
import json
from pathlib import Path

import pytest

from homeassistant.config_entries import ConfigEntryState
from tests.faults.rigs import YAHBOOM_FULL_STOP, comes_to_rest, heard, obeys, switch
from tests.routines.owner import export, fails, names, save

from .disk import (  # noqa: F401
    full_disk,
    hass_storage,
    load,
    memory_path,
    read,
    reload,
    routines_path,
    storage_folder,
    unload,
    write,
)
from .flows import submit
from .repairs import repairs

VERSION_1 = json.loads((Path(__file__).parent / "version_1.json").read_text())
FRAME = {"duration": 1, "positions": {"0": 90}}
GOOD = {"id": "a", "name": "Look", "units": "degrees", "frames": [FRAME]}
BAD = GOOD | {"id": "b", "name": "Peek"}
TURN = [{"angles": {"front_servo": 90}}]
UNREADABLE = {
    "newer": '{"version": 2, "data": {"routines": [], "at_rest": true}}',
    "older": '{"version": 0, "data": {}}',
    "no version": '{"data": {}}',
    "no data": '{"version": 1}',
    "a list": "[1]",
    "a number": "7",
}


async def crashed_car(house):
    """Return a car that drives on, and whose entry is not loaded."""
    bot = await house.add("yahboom_arduino")
    await bot.call("drive", direction="spin_left", duration=30, wait=False)
    await house.clock.until(lambda: bot.sim.moving, 10)
    bot.sim.drop()
    await unload(bot)
    assert bot.sim.moving
    return bot


@pytest.mark.parametrize("model", VERSION_1)
async def test_what_version_1_stored_opens_whole(hass, house, all_entities, model):
    bot = await house.add(model, powered=False)
    await unload(bot)
    stored = VERSION_1[model]
    memory_path(bot).write_text(json.dumps(stored["memory"]))
    if "routines" in stored:
        routines_path(bot).write_text(json.dumps(stored["routines"]))
    assert await hass.config_entries.async_setup(bot.entry.entry_id)
    if "routines" in stored:
        assert (await export(bot))["frames"] == [
            {"duration": 0.085, "positions": {"wrist_pitch": 1365, "base": 1500}},
            {"duration": 2},
        ]
        await bot.call("rename_routine", routine="Nod", name="Nod")
        assert read(routines_path(bot)) == stored["routines"]["data"]
    await unload(bot)
    assert read(memory_path(bot))["facts"] == stored["memory"]["data"]["facts"]
    assert await repairs(hass) == {}


@pytest.mark.parametrize(
    "bad",
    [
        *(
            BAD | {"frames": [FRAME, frame]}
            for frame in (
                {"positions": {"0": 90}},
                {"duration": 1},
                *(FRAME | {"duration": each} for each in ("1", None, -1, True, 1e9)),
                *(FRAME | {"positions": each} for each in ([], {"x": 1}, {"0": "9"})),
                FRAME | {"sound": "horn"},
                *(FRAME | {"extras": each} for each in ([], {"x": 1}, {"drive": 1})),
                None,
            )
        ),
        *(BAD | {"frames": each} for each in ([], None, "ab", {})),
        *(BAD | {"name": each} for each in (7, " ", "look", "a\0")),
        *(BAD | {"id": each} for each in ("a", [], None)),
        *(BAD | {"units": each} for each in ("furlongs", [])),
        *({}, None, 7, "text", []),
    ],
)
async def test_a_damaged_routine_after_a_crash(hass, house, bad):
    bot = await crashed_car(house)
    write(routines_path(bot), {"routines": [GOOD, bad]})
    await load(bot)
    await comes_to_rest(bot)
    assert await names(bot) == ["Look"]
    await save(bot, TURN)
    assert bad in read(routines_path(bot))["routines"]
    assert list(await repairs(hass)) == ["routines_damaged"]


async def test_a_damaged_routine_is_named_until_it_is_mended(hass, house):
    bot = await crashed_car(house)
    write(routines_path(bot), {"routines": [BAD | {"name": "![x](y)", "frames": 1}]})
    await load(bot)
    await save(bot, TURN)
    await reload(bot)
    assert "cannot be read: !(x)(y)." in (await repairs(hass))["routines_damaged"]
    write(routines_path(bot), {"routines": [BAD]})
    await reload(bot)
    assert (await names(bot), await repairs(hass)) == (["Peek"], {})


@pytest.mark.parametrize("data", [[GOOD], "text", {"routines": {"a": GOOD}}, {"x": 1}])
async def test_routines_that_are_no_list(hass, house, data):
    bot = await crashed_car(house)
    write(routines_path(bot), data)
    await load(bot)
    await comes_to_rest(bot)
    for name in ("One", "Two"):
        await save(bot, TURN, name)
        await reload(bot)
    assert await names(bot) == ["One", "Two"]
    assert read(routines_path(bot))["damaged"] == [data]
    assert list(await repairs(hass)) == ["routines_damaged"]


@pytest.mark.parametrize("text", UNREADABLE.values(), ids=UNREADABLE)
async def test_files_that_cannot_be_read_are_left_alone(hass, house, text):
    bot = await crashed_car(house)
    paths = routines_path(bot), memory_path(bot)
    for path in paths:
        path.write_text(text)
    await load(bot)
    assert heard(bot) == YAHBOOM_FULL_STOP
    await obeys(bot)
    with fails("routines_unreadable", "Rex"):
        await save(bot, TURN)
    await switch(bot, "off")
    await asyncio.sleep(5)
    await unload(bot)
    assert [path.read_text() for path in paths] == [text, text]
    assert set(await repairs(hass)) == {"routines_unreadable", "memory_unreadable"}
    await hass.config_entries.async_remove(bot.entry.entry_id)
    assert await repairs(hass) == {}


async def test_files_that_will_not_open(hass, house):
    bot = await crashed_car(house)
    for path in (routines_path(bot), memory_path(bot)):
        path.unlink(missing_ok=True)
        path.mkdir()
    await load(bot)
    assert heard(bot) == YAHBOOM_FULL_STOP
    assert set(await repairs(hass)) == {"routines_unreadable", "memory_unreadable"}


async def test_files_that_are_not_json_are_moved_aside(house):
    bot = await crashed_car(house)
    for path in (routines_path(bot), memory_path(bot)):
        path.write_bytes(b'{"version": 1, "da\xff')
    await load(bot)
    assert heard(bot) == YAHBOOM_FULL_STOP
    assert len(list(path.parent.glob("*.corrupt.*"))) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: [data],
        lambda data: "text",
        lambda data: {key: data[key] for key in data if key != "facts"},
        lambda data: {key: data[key] for key in data if key != "unique_id"},
        lambda data: data | {"facts": None},
        lambda data: data | {"facts": ["seen"]},
        lambda data: data | {"facts": {"seen": 7}},
        lambda data: data | {"facts": {"seen": [[]]}},
        lambda data: data | {"at_rest": "no"},
        lambda data: data | {"released": "no"},
        lambda data: data | {"model": []},
    ],
)
async def test_damaged_memory_puts_the_robot_in_doubt(hass, house, damage):
    bot = await house.add("yahboom_arduino")
    await asyncio.sleep(15)
    await unload(bot)
    assert read(memory_path(bot))["at_rest"]
    write(memory_path(bot), damaged := damage(read(memory_path(bot))))
    await load(bot)
    assert heard(bot) == YAHBOOM_FULL_STOP
    await reload(bot)
    assert read(memory_path(bot))["damaged"] == [damaged]
    assert list(await repairs(hass)) == ["memory_damaged"]


@pytest.mark.parametrize(
    ("model", "facts"),
    [
        ("alpha1", {"actions": ["not hex"]}),
        ("alpha1", {"actions": 7}),
        ("learm_ai", {"servo_type": "stepper"}),
        ("learm_ai", {"servo_type": []}),
        ("learm_ai", {"cut_frame": "xyz"}),
        ("hiwonder_open", {"cut_frame": 7}),
        ("v2p2", {"volume": "loud"}),
        ("v2p2", {"volume": 99}),
        *(("v2p2_hc05", {"scales": each}) for each in (66, [66], [66, 44, 0])),
        ("miposaur", {"animation_number": {}, "animation_sound": "no"}),
        ("mip", {"has_played": [1], "clap_sensing": "no"}),
    ],
)
async def test_facts_that_a_robot_cannot_use(hass, house, all_entities, model, facts):
    bot = await house.add(model)
    await unload(bot)
    write(memory_path(bot), read(memory_path(bot)) | {"facts": facts})
    await load(bot)
    await asyncio.sleep(5)
    await obeys(bot)
    await reload(bot)
    assert [each["facts"] for each in read(memory_path(bot))["damaged"]] == [facts]
    assert list(await repairs(hass)) == ["memory_damaged"]


async def test_a_mark_of_rest_that_cannot_be_taken_off_is_not_trusted(house):
    bot = await house.add("yahboom_arduino")
    await asyncio.sleep(15)
    await unload(bot)
    with full_disk():
        await load(bot)
    assert heard(bot) == YAHBOOM_FULL_STOP


@pytest.mark.parametrize(
    ("model", "options"),
    [
        *(("v2p2", {"motion_limit": each}) for each in ("5", None, 0, 1e300)),
        ("v2p2", {"idle_time": "soon", "connection_mode": []}),
        *(("miposaur", {"animations": e}) for e in (7, None, {"x": "Roar"}, {"1": 2})),
        *(("learm", {"channels": each}) for each in (7, "1-3", [[]])),
        *(
            ("learm", {"servos": each})
            for each in ([], {"1": 7}, {"1": {"low": "x"}}, {"1": {"span": "x"}})
        ),
        ("learm", {"battery_pack": {}}),
        ("alpha1", {"walk_actions": {"spin_left": 7}}),
        ("yahboom_arduino", {"arm_fitted": "no"}),
    ],
)
async def test_damaged_options(hass, house, model, options):
    bot = await house.add(model, options=options)
    await asyncio.sleep(5)
    await obeys(bot)
    text = (await repairs(hass))["options_damaged"]
    assert all(name in text for name in options)
    assert bot.entry.options == options


async def test_a_damaged_option_costs_only_itself_and_can_be_mended(hass, house):
    servos = {"2": {"high": 1500}, "3": None}
    bot = await house.add("learm", options={"servos": servos, "idle_time": "x"})
    assert bot.attributes("number", "joint_2")["max"] == 90
    flow = hass.config_entries.options
    for page, fields in (("general", {}), ("servos", {"servos": [{"servo": 2}]})):
        assert bot.entry.options["servos"] == servos
        assert list(await repairs(hass)) == ["options_damaged"]
        menu = await flow.async_init(bot.entry.entry_id)
        await flow.async_configure(menu["flow_id"], {"next_step_id": page})
        await flow.async_configure(menu["flow_id"], fields)
        await asyncio.sleep(5)
    assert await repairs(hass) == {}


@pytest.mark.parametrize(
    "change",
    [
        {"model": "from_the_future"},
        {"connection": "wifi"},
        {"connection": "rfcomm"},
        {"address": None},
    ],
)
async def test_an_entry_that_cannot_work_says_so_and_is_mended(hass, house, change):
    bot = await house.add("learm", options={"servos": 7})
    await unload(bot)
    hass.config_entries.async_update_entry(bot.entry, data=bot.entry.data | change)
    await hass.config_entries.async_setup(bot.entry.entry_id)
    assert bot.entry.state is ConfigEntryState.SETUP_ERROR
    assert "reconfigure the robot" in bot.entry.reason
    assert not bot.entry.supports_options

    menu = await bot.entry.start_reconfigure_flow(hass)
    form = await submit(hass, menu, next_step_id="ble")
    await submit(hass, form, model="learm", address=bot.address)
    await bot.until_connected()
