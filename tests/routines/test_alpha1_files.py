"""An Alpha 1's `.hts` and `.aesx` files: read, refused, imported and played."""

import asyncio
import math

import pytest

from custom_components.hobby_robots.robotkit.errors import BadInputError
from custom_components.hobby_robots.robotkit.routines.files import read_file

from .alpha1_files import (
    ARMS_DOWN,
    DANCE,
    HEADER,
    REACHING,
    STANDING,
    aesx,
    group,
    hts,
    numbers,
    patched,
    project,
    sealed,
)
from .owner import export, names, refused
from .test_importing import open_page

FRAMES = [(0.4, STANDING), (5.2, []), (0.04, ARMS_DOWN), (0.24, REACHING), (0.02, [])]
HTS, AESX = hts(DANCE), aesx(DANCE)
both_kinds = pytest.mark.parametrize("build", [hts, aesx])


def frames_of(data):
    return [(f.duration_s, list(f.values.values())) for f in read_file(data).frames]


async def kept(bot, name):
    frames = (await export(bot, name))["frames"]
    return [(f["duration"], list(f.get("positions", {}).values())) for f in frames]


def first_at(degrees):
    return [([degrees, *STANDING[1:]], 100, 100)]


GOOD = {
    "hts": HTS,
    "hts that overstates its length": hts(DANCE, overstated_ms=10),
    "aesx": AESX,
    "aesx of two groups": project(group(DANCE[:1]), group(DANCE[1:], 5600)),
    "aesx out of order": project(group(DANCE[1:], 5600.1), group(DANCE[:1])),
}


@pytest.mark.parametrize("case", GOOD)
def test_a_held_pose_is_a_move_and_a_pause(case):
    assert frames_of(GOOD[case]) == FRAMES


@both_kinds
@pytest.mark.parametrize("count", [1, 300, 2500])
def test_any_number_of_poses(build, count):
    assert frames_of(build(DANCE[:1] * count)) == FRAMES[:2] * count


@pytest.mark.parametrize(
    ("build", "written", "read"), [(hts, 184, 180), (aesx, 190, 180), (aesx, -10, 0)]
)
def test_an_angle_just_beyond_the_range_is_clamped(build, written, read):
    assert frames_of(build(first_at(written))) == [(0.1, [read, *STANDING[1:]])]


@pytest.mark.parametrize(
    ("travel", "whole", "durations"),
    [(0, 100, [0.02, 0.08]), (90, 100, [0.1]), (33.3, 66.6, [0.033, 0.034])],
)
def test_odd_times_keep_the_length(travel, whole, durations):
    frames = frames_of(aesx([(STANDING, travel, whole)]))
    assert [duration for duration, _ in frames] == durations


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (aesx(DANCE, "鞠躬 deep"), "鞠躬 deep"),
        (aesx(DANCE, "Bow\0leftovers"), "Bow"),
        (aesx(DANCE, "name 1"), None),
        (aesx(DANCE, "--"), None),
        (aesx(DANCE, "a\x07"), None),
        (patched(aesx(DANCE, "Bow"), 89, b"\0\xd8"), None),
        (project(group(DANCE, name="Bow"), group(DANCE, 5900, "Rise")), None),
        (AESX, None),
        (HTS, None),
    ],
    ids=range(9),
)
def test_the_name_in_a_file(data, name):
    assert read_file(data).name == name


def test_text_that_holds_the_mark_is_still_text():
    assert frames_of(b"# a ubx-alpha\n- angles: {1: 5}") == [(1, [5])]


BAD = {
    "file_cut_short": [HTS[:-33], HTS[:-1], AESX[:-10], AESX[:8]],
    "file_too_big": [hts(DANCE).ljust(33 * 64_000, b"\0"), aesx(DANCE * 3300)],
    "too_many_frames": [hts(DANCE[1:2] * 5001), aesx(DANCE[:1] * 2501)],
    "routine_empty": [project(), aesx([])],
    "file_damaged": [
        HTS + bytes(33),
        AESX + b"\0",
        # The two copies of a length, and the counts of groups and of poses.
        patched(AESX, 61, b"\0"),
        patched(AESX, 57, numbers(0, 0)),
        patched(AESX, 65, numbers(2)),
        patched(AESX, 149, numbers(-1)),
    ],
    "frame_damaged": [
        # An angle, the mark, the end, the count of frames and the frame's number.
        patched(HTS, 66 + 8, b"\x5b"),
        patched(HTS, 66, b"\0"),
        patched(HTS, 66 + 32, b"\0"),
        patched(HTS, 33 + 4, b"\x09"),
        sealed(patched(HTS, 66 + 4, b"\x09")),
        sealed(patched(HTS, 66 + 6, b"\x03")),
        hts([(STANDING, 200, 100)]),
        aesx([(STANDING, -20, 100)]),
        aesx([(STANDING, math.nan, 100)]),
    ],
    "frame_duration": [
        hts([(STANDING, 20, 300_020)]),
        *(aesx([(STANDING, 20, whole)]) for whole in (-20, math.inf, math.nan)),
    ],
    "file_angle": [hts(first_at(255)), aesx(first_at(191)), aesx(first_at(-11))],
    "file_variant": [
        # The first block, the last, a frame's kind, and a seventeenth servo.
        patched(HTS, 5, b"\1"),
        patched(HTS, len(HTS) - 5, b"\1"),
        sealed(patched(HTS, 66 + 2, b"\2")),
        sealed(patched(HTS, 66 + 24, b"\x5b")),
        project(group(DANCE), header=(3, *HEADER[1:])),
        project(group(DANCE), header=(*HEADER[:-1], 2)),
        project(group(DANCE), group([], 5900, kind=b"music")),
        project(group(DANCE), after=b"a track"),
        aesx([([90] * 20, 100, 100)]),
        # A pose and a group that are not counted, and a servo that is given twice.
        patched(AESX, 149, numbers(2)),
        patched(GOOD["aesx of two groups"], 65, numbers(1)),
        patched(AESX, 241, numbers(2)),
    ],
    "file_gaps": [
        project(group(DANCE), group(DANCE, start)) for start in (0, 6000, math.nan)
    ],
}


@pytest.mark.parametrize(
    ("key", "index"), [(key, n) for key in BAD for n in range(len(BAD[key]))]
)
def test_names_the_cause(key, index):
    with pytest.raises(BadInputError) as caught:
        read_file(BAD[key][index])
    assert caught.value.key == key


async def test_a_failed_import_changes_nothing(house, folder):
    bot = await house.add("alpha1", powered=False)
    (folder / "#舞.hts").write_bytes(HTS)
    await bot.call("import_routine", file="#舞.hts")
    for key, (data, *_) in BAD.items():
        (folder / "a").write_bytes(data)
        with refused(key):
            await bot.call("import_routine", name="#舞", file="a", overwrite=True)
    (folder / "a").write_bytes(hts(DANCE + first_at(200)))
    with refused("file_angle", "Frame 4", "servo 1", "200°", "180°"):
        await bot.call("import_routine", file="a")
    assert await names(bot) == ["#舞"]
    assert await kept(bot, "#舞") == FRAMES


@both_kinds
async def test_by_upload(house, upload, build):
    bot = await house.add("alpha1", powered=False)
    submit, extension = await open_page(bot), f".{build.__name__}"
    page = await submit(file=await upload(build(DANCE)[:-1], f"Salsa{extension}"))
    assert "cut short" in page["description_placeholders"]["reason"]
    assert extension in page["data_schema"].schema["file"].config["accept"].split(",")
    page = await submit(file=await upload(build(DANCE), f"Salsa{extension}"))
    assert page["type"] == "create_entry"
    assert await kept(bot, "Salsa") == FRAMES


@both_kinds
async def test_plays_with_its_pauses(house, folder, build):
    bot = await house.add("alpha1")
    (folder / "a").write_bytes(build([(REACHING, 400, 5600), (ARMS_DOWN, 240, 1000)]))
    await bot.call("import_routine", file="a")
    await asyncio.sleep(2)
    began = house.clock.now
    playing = asyncio.create_task(bot.call("play_routine", routine="a"))
    for at_s, angles in ((0.42, REACHING), (5.58, REACHING), (5.86, ARMS_DOWN)):
        await asyncio.sleep(began + at_s - house.clock.now)
        assert (bot.sim.angles, bot.sim.moving) == (angles, False)
    await playing
    assert house.clock.now - began == pytest.approx(6.6, abs=0.02)
    assert not bot.sim.record.violations


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("learm", {}),
        ("v2p2", {}),
        ("yahboom_tank", {}),
        ("bus_controller", {"channels": list(range(1, 17))}),
    ],
)
async def test_another_robot_refuses_it(house, folder, model, options):
    bot = await house.add(model, options=options, powered=False)
    for data in (HTS, AESX):
        (folder / "a").write_bytes(data)
        with refused("file_for_alpha1", "Alpha 1", "another model"):
            await bot.call("import_routine", file="a")
    assert await names(bot) == []
