"""What the card needs to know of a robot, beyond the states of its entities."""

from typing import Any

from homeassistant.auth.models import User
from homeassistant.auth.permissions.const import POLICY_READ
from homeassistant.core import callback
from homeassistant.helpers import entity_registry as er

from ..coordinator import RobotCoordinator
from ..entity import unique_id
from ..errors import translated
from ..robotkit.animations import Animations
from ..robotkit.arms.arm import Arm
from ..robotkit.capabilities import Capabilities
from ..robotkit.connection import Status
from ..robotkit.joints import Joint, Joints
from ..robotkit.routines.form import labels_of
from ..robotkit.routines.library import RoutineLibrary

type Json = dict[str, Any]

# What being switched off looks like, on one link or another.
_PLAIN_FAULTS = {
    "switched_off",
    "link_lost",
    "not_in_range",
    "no_answer",
    "no_answer_check_k1",
}


@callback
def async_describe(
    coordinator: RobotCoordinator, user: User, *, may_control: bool
) -> Json:
    """Describe a robot as this user may see and use it."""
    can = coordinator.robot.can
    status, fault = coordinator.connection.status, coordinator.connection.fault
    entities = _async_entities(coordinator, user)
    description: Json = {
        "status": status,
        "fault": None,
        "may_be_running": coordinator.connection.may_be_running,
        "may_control": may_control,
        "entities": entities,
        "joints": [],
        "wheels": None,
        "tip": False,
        "recording": can.recorder and can.recorder.limp.phase,
        "may_record": False,
        "buttons": [],
        "animations": [],
        "animation_numbers": None,
        "sounds": [],
        "routines": [],
        "built_in": [],
        "editor": None,
        "teaching": None,
    }
    if (joints := can.joints) is not None:
        description["joints"] = [
            _joint(joint, joints, can.arm)
            for joint in joints.by_id.values()
            if joint.key in entities
        ]
    if not may_control:
        return description
    if status is Status.OFF and fault is not None and fault.key not in _PLAIN_FAULTS:
        description["fault"] = str(translated(fault, coordinator.robot_name))
    if can.wheels is not None:
        description["wheels"] = {"proportional": can.wheels.proportional}
    description["tip"] = can.arm is not None
    description["may_record"] = "record_routine" in can.actions and user.is_admin
    description["buttons"] = [key for key in can.buttons if key in entities]
    if can.animations is not None:
        description |= _animations(can.animations)
    if can.sounds is not None:
        description["sounds"] = [
            {"key": key, "name": _sound_name(name)}
            for name, number in can.sounds.numbers.items()
            if (key := can.sounds.key(number)) in entities
        ]
    if can.routines is not None:
        description["routines"] = list(can.routines.names)
        description["built_in"] = can.routines.built_in_offered
        description["editor"] = _editor(can, can.routines)
    if can.routines is not None and joints is not None:
        limp = joints.reader is not None and joints.reader.goes_limp
        description["teaching"] = {"goes_limp": limp}
    return description


@callback
def _async_entities(coordinator: RobotCoordinator, user: User) -> dict[str, Json]:
    prefix = unique_id(coordinator.config_entry, "")
    entries = er.async_entries_for_device(
        er.async_get(coordinator.hass), coordinator.device_id
    )
    return {
        entry.unique_id.removeprefix(prefix): {
            "entity_id": entry.entity_id,
            "name": entry.name or entry.original_name or entry.entity_id,
            "setting": entry.entity_category is not None,
        }
        for entry in entries
        if entry.config_entry_id == coordinator.config_entry.entry_id
        # Events share keys with readings, and the card shows none of them.
        and entry.domain != "event"
        and user.permissions.check_entity(entry.entity_id, POLICY_READ)
    }


def _joint(joint: Joint, joints: Joints, arm: Arm | None) -> Json:
    # An arm that lacks a joint has no geometry, and is drawn as a LeArm is built.
    signs = {"shoulder": -1} if arm is None else arm.geometry.signs._asdict()
    # The owner's limits do not move the middle of a servo's travel.
    whole = joint if joints.board is None else joints.board.servo
    return {
        "id": joint.id,
        "key": joint.key,
        "part": joint.part,
        "middle": joint.degrees((whole.low + whole.high) // 2),
        "sign": signs.get(joint.part or "", 1),
        "grip": joint.grip and [joint.degrees(end) for end in joint.grip],
    }


def _sound_name(name: str) -> str:
    return name.removesuffix("_1").replace("_", " ").capitalize()


def _editor(can: Capabilities, routines: RoutineLibrary) -> Json:
    """Describe what a frame can hold, in the words of an export."""
    joints, sounds = can.joints, can.sounds
    editor: Json = {
        "parts": routines.extra_keys,
        "lamp": next(iter(can.lamps), None),
        "joints": {},
        "sounds": [],
    }
    if joints is not None:
        labels = labels_of(joints)
        editor["joints"] = {
            labels[joint.id]: {
                "key": joint.key,
                "zero": joint.position_at_zero,
                "per_degree": joint.units_per_degree,
            }
            for joint in joints.by_id.values()
        }
    if sounds is not None:
        editor["sounds"] = [
            {
                "value": name,
                "name": _sound_name(name),
                "key": name if name in can.buttons else sounds.key(number),
            }
            for name, number in sounds.numbers.items()
        ]
    return editor


def _animations(animations: Animations) -> Json:
    numbers = animations.numbers
    return {
        "animations": [
            {"name": each.name, "value": each.name if numbers is None else each.code[0]}
            for each in animations.named
        ],
        "animation_numbers": numbers and [numbers[0], numbers[-1]],
    }
