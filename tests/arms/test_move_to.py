"""`move_to` and the gripper's buttons, judged by the simulator's joints and tip."""

import asyncio
import json
import math
from pathlib import Path
from random import Random

import pytest

from homeassistant.exceptions import ServiceValidationError
from tests.hiwonder.steps import moves, orders
from tests.routines.owner import fails

VECTORS = json.loads(
    (Path(__file__).parents[1] / "vectors/hiwonder_kinematics.json").read_text()
)
IDS = {"base": 6, "shoulder": 5, "elbow": 4, "wrist_pitch": 3}
LINKS = ("base_height", "upper_arm", "forearm", "hand")
ARMPI = VECTORS["armpi_as_xarm_stand_in"]
AS_ARMPI = {"link_lengths": dict(zip(LINKS, ARMPI["links_cm"], strict=True))}
ARMS = [
    ("learm", None),
    ("xarm", None),
    ("learm_ai", None),
    ("learm_ai", {"bus": True}),
]


def refused(key, *words):
    return fails(key, *words, kind=ServiceValidationError)


def is_at(bot, point, within=0.25):
    return math.dist(bot.sim.tip[0], point) < within


async def agrees(bot, example, point, units, allowed):
    """Check one of a vendor's solutions, which it finds at the nearest pitch."""
    bot.clear()
    if not example["reachable"]:
        for pitch in ({}, {"pitch": example["pitch"]}):
            with pytest.raises(ServiceValidationError):
                await bot.call("move_to", **point, **pitch)
        assert moves(bot) == []
        return
    pitches = [{"pitch": example["pitch_used"]}]
    if example["pitch"] != example["pitch_used"]:
        with refused("pitch_does_not_fit", f"is {example['pitch_used']:g}°"):
            await bot.call("move_to", **point, pitch=example["pitch"])
        assert moves(bot) == []
    if example["pitch"] == 0:
        pitches.append({})
    for pitch in pitches:
        await bot.call("move_servos", angles=dict.fromkeys(IDS, 100))
        await bot.call("move_to", **point, **pitch)
        found = {part: bot.sim.positions[servo] for part, servo in IDS.items()}
        assert found == pytest.approx(example[units], abs=allowed), example


@pytest.mark.parametrize(("units", "allowed"), [("pwm", 12), ("bus", 1)])
async def test_a_learm_ai_agrees_with_its_firmware(board, units, allowed):
    bot = await board("learm_ai", made={"bus": units == "bus"})
    for example in VECTORS["learm_ai"]["examples"]:
        point = {axis: example[axis] for axis in "xyz"}
        await agrees(bot, example, point, units, allowed)


async def test_an_xarm_with_its_lengths_agrees_with_the_armpi(board):
    bot = await board("xarm", options=AS_ARMPI)
    for example in ARMPI["examples"]:
        point = {"x": example["y"], "y": -example["x"], "z": example["z"]}
        await agrees(bot, example, point, "bus", 1)


@pytest.mark.parametrize(("model", "made"), ARMS)
async def test_any_pose_with_the_elbow_up_can_be_reached_again(board, model, made):
    bot = await board(model, made=made)
    chance, linkage, reached = Random(14), bot.sim.linkage, 0
    while reached < 25:
        bends = (
            chance.uniform(-80, 20),
            chance.uniform(-85, -1),
            chance.uniform(-85, 85),
        )
        hinges = zip((5, 4, 3), bends, linkage.links, strict=True)
        degrees = {servo: bend * lifts for servo, bend, (_, lifts) in hinges}
        (x, y, z), pitch = linkage.tip(degrees | {6: chance.uniform(-89, 89)})
        if x < 1 or z < 8 or pitch + 1 > 0 > sum(bends[:2]) + 90:
            continue
        given = {"pitch": pitch} if (reached := reached + 1) % 2 else {}
        await bot.call("move_to", x=x, y=y, z=z, **given)
        assert is_at(bot, (x, y, z))
        assert not given or bot.sim.tip[1] == pytest.approx(pitch, abs=0.5)


@pytest.mark.parametrize(("model", "made"), ARMS)
async def test_it_is_one_ordinary_move(board, connection, model, made):
    bot = await board(model, connection, made=made)
    await bot.call("move_to", x=20, y=0, z=20)
    others = [bot.sim.targets[servo] for servo in (1, 2)]
    bot.clear()
    await bot.call("move_to", x=20, y=15, z=12, duration=10, wait=False)
    (move,) = moves(bot)
    assert move[4:7] == bytes([4]) + (10_000).to_bytes(2, "little")
    await asyncio.sleep(4)
    assert bot.state("binary_sensor", "moving") == "on"
    await bot.call("stop")
    await asyncio.sleep(1)
    assert not bot.sim.moving
    assert 3 < bot.sim.tip[0][1] < 9
    assert [bot.sim.targets[servo] for servo in (1, 2)] == others


@pytest.mark.parametrize(
    ("model", "data", "key", "words"),
    [
        ("learm", {"x": 40, "y": 0, "z": 3}, "tip_out_of_reach", ["40, 0, 3", "37.03"]),
        ("learm", {"x": 20, "y": 0, "z": -6.1}, "tip_below_table", ["-6.1", "-6 cm"]),
        ("xarm", {"x": 20, "y": 0, "z": -0.1}, "tip_below_table", ["is 0 cm"]),
        ("xarm", {"x": 2, "y": 0, "z": 2}, "tip_in_base", ["2, 0, 2"]),
        ("learm", {"x": -20, "y": 20, "z": 9}, "tip_too_far_round", ["135°", "90°"]),
        ("learm", {"x": 6, "y": 0, "z": 8}, "tip_beyond_limits", ["6, 0, 8"]),
        # The wrist would be in the table.
        ("xarm", {"x": 30, "y": 0, "z": 1, "pitch": 10}, "pitch_does_not_fit", ["10°"]),
        ("xarm", {"x": 20, "y": 0}, "field_missing", ["z"]),
        ("xarm", {"x": "far", "y": 0, "z": 9}, "out_of_range", ["far"]),
        ("xarm", {"x": math.nan, "y": 0, "z": 9}, "out_of_range", ["nan"]),
        ("xarm", {"x": 20, "y": 0, "z": 9, "duration": 0}, "out_of_range", ["0.02"]),
        ("bus_controller", {"x": 20, "y": 0, "z": 9}, "not_supported", ["move_to"]),
    ],
)
async def test_what_cannot_be_done_sends_nothing(board, model, data, key, words):
    bot = await board(model)
    with refused(key, *words):
        await bot.call("move_to", **data)
    assert orders(bot) == []


@pytest.mark.parametrize(
    "point",
    [(0, 0, 39.92), (-0.0, 0, 39), (0, 20, 10), (20, 0, -6), (30.3331, 0, 24.1294)],
)
async def test_the_edges_of_its_reach(board, point):
    bot = await board("learm")
    await bot.call("move_to", **dict(zip("xyz", point, strict=True)))
    assert is_at(bot, point)


async def test_a_gap_between_limits_of_less_than_a_degree(board):
    narrow = {"3": {"low": 905, "high": 908}}
    bot = await board("learm", options={"servos": narrow})
    await bot.call("move_to", x=20, y=0, z=19.5)
    assert is_at(bot, (20, 0, 19.5))
    assert 905 <= bot.sim.positions[3] <= 908


async def test_the_owners_limits_hold(board):
    limits = {"6": {"low": 1500, "high": 2000}, "4": {"low": 1000}}
    bot = await board("learm", options={"servos": limits})
    with refused("tip_too_far_round", "from 0° to 45°"):
        await bot.call("move_to", x=20, y=-1, z=20)
    with refused("pitch_does_not_fit"):
        await bot.call("move_to", x=20, y=0, z=20, pitch=0)
    await bot.call("move_to", x=20, y=0, z=20)
    assert is_at(bot, (20, 0, 20))
    assert bot.sim.positions[4] >= 1000


@pytest.mark.parametrize("part", IDS)
async def test_a_reversed_joint_is_mirrored_within_its_own_limits(board, part):
    (example,) = (e for e in VECTORS["learm_ai"]["examples"] if e["y"] == 15)
    wanted = example["pwm"] | {part: 3000 - example["pwm"][part]}
    around = {"low": wanted[part] - 20, "high": wanted[part] + 20}
    options = {"reversed_joints": [part], "servos": {str(IDS[part]): around}}
    bot = await board("learm", options=options)
    await bot.call("move_to", x=20, y=15, z=20, pitch=0)
    found = {part: bot.sim.positions[servo] for part, servo in IDS.items()}
    assert found == pytest.approx(wanted, abs=12)


@pytest.mark.parametrize("model", ["learm", "xarm"])
async def test_the_manuals_first_point_bends_elbow_and_wrist_forward(board, model):
    bot = await board(model)
    await bot.call("move_to", x=18, y=5, z=25, pitch=15)
    at, centre = bot.sim.positions, 500 if model == "xarm" else 1500
    hinges = zip((4, 3), bot.sim.linkage.links[1:], strict=True)
    assert all((at[servo] - centre) * lifts < -20 for servo, (_, lifts) in hinges)


async def test_an_arm_on_a_shelf_reaches_below_it(board):
    bot = await board("xarm", options={"table_depth": 10})
    await bot.call("move_to", x=20, y=0, z=-8)
    assert is_at(bot, (20, 0, -8))


async def test_an_arm_without_all_its_joints_has_no_tip(board):
    bot = await board("xarm", options={"channels": [2, 3, 4, 5]})
    with refused("not_supported"):
        await bot.call("move_to", x=20, y=0, z=9)
    assert "open_gripper" not in bot.keys("button")


@pytest.mark.parametrize(
    ("model", "made", "options", "ends"),
    [
        ("learm", None, {}, (1500, 2500)),
        ("learm", None, {"servos": {"1": {"high": 2200}}}, (1500, 2200)),
        ("xarm", None, {}, (200, 650)),
        ("learm_ai", None, {}, (500, 1500)),
        ("learm_ai", {"bus": True}, {}, (200, 700)),
    ],
)
async def test_the_gripper_buttons(board, model, made, options, ends):
    bot = await board(model, made=made, options=options)
    before = bot.sim.positions
    for key, end in zip(("close_gripper", "open_gripper"), ends[::-1], strict=True):
        await bot.use("button", key, "press")
        await asyncio.sleep(1.5)
        assert bot.sim.positions == before | {1: end}
