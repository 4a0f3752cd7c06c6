"""The routines that come with each robot, judged by the simulators' own state."""

import asyncio
from importlib.resources import files
import math
from unittest.mock import patch

import pytest

from custom_components.hobby_robots.robotkit.routines import built_in
from simulator.robots import MODELS

from .owner import NOD, export, names, reconfigure, refused, save

ARMS = ("learm", "xarm", "learm_ai", "learm_ai:bus")
WHEELED = [m for m in MODELS if m.startswith(("mip", "yahboom", "v2p2"))]
TURNS, GESTURES = ["dance", "spin", "wiggle"], ["wave", "bow", "home"]
# From the reference's "Kinematics": the links in cm, the centre, units to a degree, and
# the signs of the shoulder and the elbow.
LEARM_LINKS = (10.43, 8.9, 17.7)
BUILDS = {
    "learm": (LEARM_LINKS, 1500, 11.11, 1),
    "learm_ai": (LEARM_LINKS, 1500, 11.11, 1),
    "learm_ai:bus": (LEARM_LINKS, 500, 4.167, 1),
    "xarm": ((9.8, 9.7, 16.5), 500, 4.167, -1),
}


async def add(house, model, **how):
    name, _, bus = model.partition(":")
    sim = MODELS[name]("Rex", **({"bus": True} if bus else {}))
    return await house.add(name, sim=sim, **how)


async def built_in_names(bot):
    listed = (await bot.call("list_routines"))[bot.device_id]["built_in"]
    return [routine["name"] for routine in listed]


def button_names(bot):
    keys = [key for key in bot.keys("button") if key.startswith("built_in_")]
    return [key.removeprefix("built_in_") for key in keys]


async def watch(bot, look, routine, **fields):
    """Play a routine, and return what is seen every 50 ms until all is still."""
    playing = asyncio.create_task(bot.call("play_routine", routine=routine, **fields))
    seen = [look()]
    while not playing.done() or bot.state("binary_sensor", "moving") != "off":
        await asyncio.sleep(0.05)
        seen.append(look())
    await playing
    assert not bot.sim.record.hazards
    assert not bot.sim.record.violations
    return seen


def place(sim):
    """Return the cm from the start, and the heading in degrees."""
    if sim.model.startswith("yahboom"):
        ahead, left, heading = sim.pose
        return math.hypot(ahead, left), heading
    if sim.model.startswith("v2p2"):
        return abs(sim.travel_mm) / 10, sim.heading_deg
    return math.hypot(sim.x, sim.y), sim.heading


def tip(model, positions):
    """Return how far an arm's tip is ahead of its shoulder, and above it."""
    links, centre, per_degree, sign = BUILDS[model]
    wrist, elbow, shoulder = ((positions[n] - centre) / per_degree for n in (3, 4, 5))
    upper = 90 - sign * shoulder
    slopes = upper, upper + sign * elbow, upper + sign * elbow + wrist
    return [
        sum(cm * way(math.radians(a)) for cm, a in zip(links, slopes, strict=True))
        for way in (math.cos, math.sin)
    ]


@pytest.mark.parametrize("model", MODELS)
async def test_each_model_has_its_own_with_a_button_each(house, model):
    bot = await house.add(model)
    expected = TURNS if model in WHEELED else GESTURES if model in ARMS else []
    expected = ["wave"] if model == "alpha1" else expected
    assert await built_in_names(bot) == expected
    assert await names(bot) == []
    assert button_names(bot) == sorted(expected)
    for name in expected:
        await bot.use("button", f"built_in_{name}", "press")
        await asyncio.sleep(0.6)
        assert bot.state("sensor", "playing") == name


@pytest.mark.parametrize("model", WHEELED)
async def test_a_robot_on_wheels_stays_where_it_is(house, model):
    bot = await house.add(model)
    for name in TURNS:
        bot.sim.record.words.clear()
        seen = await watch(bot, lambda: place(bot.sim), name)
        assert max(cm for cm, _ in seen) < 5
        headings = [degrees for _, degrees in seen]
        assert max(headings) - min(headings) > (150 if name == "spin" else 15)
        assert bot.attributes("event", "routine")["routine"] == name
        said = " ".join(bot.sim.record.words)
        assert any(w in said for w in ("sound", "tone", "beep")) or "hc05" in model
        assert any(w in said for w in ("lamp", "chest")) or "v2p2" in model


@pytest.mark.parametrize("model", ["mip", "yahboom_arduino", "v2p2"])
async def test_it_stays_there_however_it_is_played(house, model):
    bot = await house.add(model, options={"motion_limit": 0.4})
    bot.sim.distance_cm = None
    for speed in (10, 500):
        seen = await watch(bot, lambda: place(bot.sim), "dance", repeat=0, speed=speed)
        assert max(cm for cm, _ in seen) < 5
        assert 24 <= len(seen) * 0.05 < 30


@pytest.mark.parametrize("model", ARMS)
async def test_an_arm_is_gentle_and_keeps_near(house, model):
    bot = await add(house, model)
    _, centre, per_degree, _ = BUILDS[model]
    await bot.call("move_servos", positions=dict.fromkeys(range(2, 7), centre + 100))
    gripper = bot.sim.positions[1]
    await bot.call("play_routine", routine="home")
    assert bot.sim.positions == {1: gripper} | dict.fromkeys(range(2, 7), centre)
    for name in ("wave", "bow"):
        seen = await watch(bot, lambda: dict(bot.sim.positions), name)
        tips = [tip(model, pose) for pose in seen]
        assert 5 < max(math.dist(tips[0], each) for each in tips) < 30
        assert seen[-1] == seen[0]
        for before, after in zip(seen, seen[5:], strict=False):
            assert max(abs(after[n] - before[n]) for n in after) / per_degree < 25
    ahead = [forward for forward, _ in tips]
    assert min(ahead) > -1
    assert max(ahead) > 15


@pytest.mark.parametrize("model", ARMS)
async def test_narrowed_limits_are_kept(house, model):
    _, centre, _, _ = BUILDS[model]
    low, high = centre + 5, centre + 40
    servos = {str(n): {"low": low, "high": high} for n in (3, 4, 5, 6)}
    bot = await add(house, model, options={"servos": servos, "channels": [3, 4, 5, 6]})
    await bot.call("move_servos", positions=dict.fromkeys((3, 4, 5, 6), centre + 20))
    unused = [bot.sim.positions[n] for n in (1, 2)]
    for name in GESTURES:
        for pose in await watch(bot, lambda: dict(bot.sim.positions), name):
            assert all(low <= pose[n] <= high for n in (3, 4, 5, 6))
            assert [pose[1], pose[2]] == unused
    assert bot.sim.positions[6] == low


async def test_a_reversed_joint_bows_the_other_way(house):
    bot = await house.add("learm", options={"reversed_joints": ["elbow"]})
    leaning = (await export(bot, "bow"))["frames"][1]["positions"]
    assert leaning == {"elbow": 1833, "shoulder": 1667}


async def test_one_with_none_of_its_joints_in_use_is_not_offered(house):
    bot = await house.add("learm", options={"channels": [1, 6]})
    assert await built_in_names(bot) == ["home"]


async def test_a_joint_is_found_by_its_part_whatever_it_is_called(house):
    bot = await house.add("learm", options={"servos": {"1": {"name": "elbow"}}})
    gripper = bot.sim.positions[1]
    seen = await watch(bot, lambda: dict(bot.sim.positions), "bow")
    assert {pose[1] for pose in seen} == {gripper}


@pytest.mark.parametrize("known", [False, True])
async def test_an_alpha_waves_with_an_arm_alone(house, known):
    bot = await house.add("alpha1")
    if known:
        await bot.use("button", "stand", "press")
        await asyncio.sleep(5)
    seen = await watch(bot, lambda: dict(enumerate(bot.sim.angles, 1)), "wave")
    moved = {n for pose in seen for n in pose if pose[n] != seen[0][n]}
    assert {2, 3} <= moved <= {1, 2, 3}
    assert max(pose[2] for pose in seen) == pytest.approx(145, abs=3)


@pytest.mark.parametrize("model", ["miposaur", "yahboom_pi", "v2p2", "xarm"])
async def test_one_is_exported_and_the_copy_goes_first(house, model):
    bot = await house.add(model)
    name, *others = await built_in_names(bot)
    entity_id = bot.entity_id("button", f"built_in_{name}")
    exported = await export(bot, name.upper())
    copy = exported | {"name": name.title(), "frames": exported["frames"][:2]}
    await bot.call("save_routine", **copy)
    assert await export(bot, name) == copy
    assert await built_in_names(bot) == others
    await bot.hass.services.async_call(
        "button", "press", {"entity_id": entity_id}, blocking=True
    )
    await bot.clock.settle()
    assert bot.state("sensor", "playing") == name.title()

    await bot.call("delete_routine", routine=name)
    assert await export(bot, name) == exported
    assert bot.entity_id("button", f"built_in_{name}") == entity_id


async def test_an_animation_of_the_same_name_has_the_button(house):
    bot = await house.add("miposaur", options={"animations": {"7": "Dance"}})
    assert button_names(bot) == ["spin", "wiggle"]
    assert bot.entity_id("button", "animation_07") == "button.rex_dance"


async def test_an_alphas_own_action_keeps_its_button(house):
    bot = await house.add("alpha1")
    await asyncio.sleep(5)
    assert bot.entity_id("button", "animation_4057617665") == "button.rex_wave"
    assert bot.entity_id("button", "built_in_wave") == "button.rex_wave_built_in"


async def test_one_cannot_be_renamed_or_deleted_but_its_name_can_be_taken(house):
    bot = await house.add("learm")
    with refused("routine_built_in", "wave", "Rex"):
        await bot.call("delete_routine", routine="Wave")
    with refused("routine_built_in", "bow"):
        await bot.call("rename_routine", routine="bow", name="Curtsy")
    with refused("unknown_routine", "wave, bow, home"):
        await bot.call("play_routine", routine="dance")
    await save(bot, NOD)
    await bot.call("rename_routine", routine="Nod", name="Bow")
    await bot.call("move_servo", servo="base", angle=10)
    await bot.call("add_routine_frame", routine="Home")
    assert len((await export(bot, "home"))["frames"]) == 1
    assert await built_in_names(bot) == ["wave"]


async def test_they_follow_a_change_of_model(house):
    bot = await house.add("learm", powered=False)
    await reconfigure(bot, model="xarm")
    assert (await export(bot, "home"))["frames"][0]["positions"]["base"] == 500


async def test_a_robot_loads_without_them(house, tmp_path, caplog):
    (tmp_path / "arms.yaml").write_text("routines: [")
    assert files(built_in).joinpath("arms.yaml").is_file()
    built_in._by_model.cache_clear()  # noqa: SLF001
    with patch.object(built_in, "files", lambda _: tmp_path):
        bot = await house.add("learm")
    assert await built_in_names(bot) == []
    assert "built-in routines cannot be read" in caplog.text
