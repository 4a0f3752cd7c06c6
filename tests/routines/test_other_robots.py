"""Files and routines that were made with other channels, or for another arm."""

import json

import pytest

from simulator.robots import MODELS

from .files import act40, action, arm, d6a, database, sobarm, xml
from .owner import export, refused, save

SPARE = dict.fromkeys(range(18, 31), 1500) | {31: 900}
USED = [dict.fromkeys(range(18), at) for at in (1200, 1800)]
ALL_SLOTS = action([(500, pose | SPARE) for pose in USED])
HUMANOID = {"channels": list(range(18))}
MINI = d6a([(1000, {1: 1500, 3: 700, 4: 2300, 5: 900, 6: 1400})])
BUS_POSE = [(1000, arm(300, 450, 280, 800, 650, 520))]
MIRRORED = arm(300, 450, 280, 200, 350, 520)
PWM_POSE = [(1000, arm(1500, 1450, 700, 2300, 900, 1400))]
IDS = arm("gripper", "wrist_roll", "wrist_pitch", "elbow", "shoulder", "base")


@pytest.fixture
def take(house, folder):
    async def take(model, data, options=None):
        name, _, servos = model.partition(":")
        sim = MODELS[name]("Rex", **({"bus": True} if servos else {}))
        bot = await house.add(name, sim=sim, connection="serial", options=options or {})
        (folder / "a").write_bytes(data)
        await bot.call("import_routine", name="Nod", file="a")
        return bot

    return take


async def poses(bot):
    ids = {part: servo for servo, part in IDS.items()}
    return [
        {ids.get(joint) or int(joint): at for joint, at in frame["positions"].items()}
        for frame in (await export(bot))["frames"]
    ]


def moved(bot):
    """List the servos that any move has named."""
    stream, servos = b"".join(bot.sent()), set()
    while stream:
        frame, stream = stream[: stream[2] + 2], stream[stream[2] + 2 :]
        if frame[3] == 3:
            servos.update(frame[7::3])
    return sorted(servos)


async def test_unlisted_channels_that_never_change_are_left_out(take):
    assert await poses(await take("lsc", ALL_SLOTS, HUMANOID)) == USED


async def test_untouched_slots_are_left_out_for_an_arm(take):
    ((ms, pose),) = PWM_POSE
    bot = await take("learm", action([(ms, dict.fromkeys(range(32), 1500) | pose)]))
    assert await poses(bot) == [pose]


async def test_routine_still_plays_once_its_spare_channels_are_unlisted(take, hass):
    bot = await take("lsc", ALL_SLOTS)
    await bot.call("play_routine", routine="Nod")
    assert moved(bot) == list(range(32))
    hass.config_entries.async_update_entry(bot.entry, options=HUMANOID)
    await hass.config_entries.async_reload(bot.entry.entry_id)
    await bot.until_connected()
    bot.clear()
    await bot.call("play_routine", routine="Nod")
    assert moved(bot) == list(range(18))
    assert await poses(bot) == [pose | SPARE for pose in USED]


@pytest.mark.parametrize(
    ("model", "data", "options", "words"),
    [
        ("lsc", ALL_SLOTS, {"channels": list(range(16))}, "Add 16, 17 to"),
        ("lsc", action([(500, {20: 1500})]), HUMANOID, "Add 20 to"),
        ("bus_controller", act40([(500, arm(*[500] * 16))]), {}, "Add 7, 8, 9, 10"),
    ],
    ids=range(3),
)
async def test_channel_that_is_needed_names_the_option(
    take, model, data, options, words
):
    with refused("frame_unlisted_channel", "Channels in use", words):
        await take(model, data, options)


async def test_unlisted_channel_that_was_written_out_is_not_dropped(house):
    bot = await house.add("lsc", options=HUMANOID)
    with refused("frame_unknown_joint", "20"):
        await save(bot, [{"positions": {1: 1500, 20: 1500}}])


@pytest.mark.parametrize(
    ("model", "data", "pose"),
    [
        ("learm", MINI, {1: 1500, 3: 700, 4: 700, 5: 900, 6: 1400}),
        ("learm_ai", MINI, {1: 1500, 3: 700, 4: 700, 5: 900, 6: 1400}),
        ("lsc", MINI, {1: 1500, 3: 700, 4: 2300, 5: 900, 6: 1400}),
        ("learm_ai:bus", d6a(BUS_POSE), MIRRORED),
        ("learm_ai:bus", sobarm(BUS_POSE), MIRRORED),
        ("xarm", xml(BUS_POSE, "Bus Servo"), MIRRORED),
        ("learm_ai:bus", xml(BUS_POSE, "Bus Servo"), BUS_POSE[0][1]),
        ("xarm", d6a(BUS_POSE), BUS_POSE[0][1]),
        ("xarm", act40(BUS_POSE), BUS_POSE[0][1]),
        ("bus_controller", sobarm(BUS_POSE), BUS_POSE[0][1]),
        ("learm_ai", sobarm(PWM_POSE), PWM_POSE[0][1]),
    ],
    ids=range(11),
)
async def test_joints_turn_as_they_did_on_the_files_arm(take, model, data, pose):
    assert await poses(await take(model, data)) == [pose]


@pytest.mark.parametrize(
    ("model", "data"),
    [
        ("learm", d6a(PWM_POSE)),
        ("xarm", d6a([(1000, {1: 300, 3: 280, 4: 800, 5: 650})])),
        ("learm_ai:bus", act40(BUS_POSE)),
    ],
    ids=range(3),
)
async def test_file_for_an_unknown_arm_is_refused(take, model, data):
    with refused("file_other_arm", "mirrored"):
        await take(model, data)


async def test_routine_that_was_kept_is_never_converted(house):
    bot = await house.add("learm")
    await save(bot, [{"positions": {4: 2300}}])
    await bot.call("play_routine", routine="Nod")
    assert bytes.fromhex("55 55 08 03 01 e8 03 04 fc 08") in bot.sent()


@pytest.mark.parametrize(
    "data",
    [
        json.dumps({"Actions": [{"Duration": 9, "Values": {"x": 1}}]}).encode(),
        database(
            "CREATE TABLE ActionGroup ([Index], Time, C1, C2);"
            "INSERT INTO ActionGroup VALUES (1, 9, 1.5, -3)"
        ),
    ],
    ids=["json", "sqlite"],
)
async def test_coordinates_are_named_as_such(take, data):
    with refused("file_coordinates", "another robot's coordinates"):
        await take("xarm", data)
