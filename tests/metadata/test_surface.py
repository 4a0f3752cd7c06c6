"""A program that was written against a release of robotkit keeps working."""

from dataclasses import fields, is_dataclass
from importlib import import_module
from pathlib import Path

from custom_components.hobby_robots import robotkit
from custom_components.hobby_robots.robotkit.capabilities import Glow, LampChange
from custom_components.hobby_robots.robotkit.motion import Movement, Stride
from custom_components.hobby_robots.robotkit.robots import MODELS
from custom_components.hobby_robots.robotkit.routines.repertoire import Routines
from custom_components.hobby_robots.robotkit.routines.routine import DraftFrame
from custom_components.hobby_robots.robotkit.settings import Settings

from . import surface

RELEASED = Path(__file__).with_name("released_surface.txt").read_text().splitlines()
# The last test gives each of these by its former name.
RENAMED = {"deed": "operation", "glow": "state", "stride": "joint_move"}


def faults_of(line):
    where, *released = line.split()
    module, _, name = where.partition(":")
    owner, value = None, import_module(f"{robotkit.__name__}.{module}")
    for part in name.split("."):
        owner, value = value, getattr(value, part, None)
    if not hasattr(owner, part):
        if not (is_dataclass(owner) and part in {f.name for f in fields(owner)}):
            yield f"{where} is gone"
        return
    if not released:
        return
    present = surface.parameters(value)
    plain = [each.strip("*=") for each in present]
    kept = set()
    for place, old in enumerate(released):
        name = old.strip("*=")
        kept.add(name := name if name in plain else RENAMED.get(name, name))
        if name not in plain:
            yield f"{where} has lost {old}"
        elif old[0] != "*" and present[place].rstrip("=") != name:
            yield f"{where} has moved {old}"
        elif old[-1] == "=" and present[plain.index(name)][-1] != "=":
            yield f"{where} now requires {old}"
    for each in present:
        if each[-1] != "=" and each.strip("*") not in kept:
            yield f"{where} now requires {each}"


def test_every_released_name_takes_what_it_took():
    assert [fault for line in RELEASED for fault in faults_of(line)] == []


def test_a_broken_promise_is_caught():
    assert [*faults_of("probe:gone")] == ["probe:gone is gone"]
    assert [*faults_of("probe:probe link model= *baud")] == [
        "probe:probe has moved link",
        "probe:probe has moved model=",
        "probe:probe has lost *baud",
    ]


def test_every_released_module_is_still_declared():
    declared = {name for name, _ in surface.public_modules()}
    assert {line.partition(":")[0] for line in RELEASED} <= declared


async def test_former_names_work():
    red = Glow((255, 0, 0))
    assert LampChange(glow=red).state == LampChange(state=red).glow == red
    move = Stride({1: 1500}, 1)
    movement = Movement(perform=None, limit_s=None, stride=move)
    assert movement.stride is movement.joint_move is move

    kept = []

    async def keep(routines):
        kept.extend(routines)

    robot = MODELS["learm"].build(MODELS["learm"], Settings(), {})
    assert await robot.do(deed=None) is None
    Routines(robot, [], keep).offer()
    await robot.can.actions["save_routine"]("Nod", [DraftFrame(1, {1: 1500})])()
    assert [routine.name for routine in kept] == robot.can.routines.names == ["Nod"]
