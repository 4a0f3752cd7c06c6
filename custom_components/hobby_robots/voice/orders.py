"""What can be asked for in words. Nothing that drops, erases or recalibrates is here.

Each order goes through an action with the speaker's context, so it has that action's
limits and permissions. It returns its answer as soon as the robot has the command.
"""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any

import voluptuous as vol

from homeassistant.const import ATTR_DEVICE_ID
from homeassistant.helpers.intent import Intent

from ..actions import Absent, Action, Field, fields
from ..const import DOMAIN
from ..coordinator import RobotCoordinator
from ..lookup import async_all_robots, async_check_control
from ..robotkit.capabilities import Capabilities
from ..robotkit.errors import BadInputError, RobotError
from ..robotkit.joints import Joint
from .targets import async_robot_meant, async_robots_called
from .tricks import Kind, find_trick, tricks_of
from .words import counted

_SIDES = ("left", "right")
_USUAL_S = 1
_USUAL_DEGREES = 90
_TRICKS_SUGGESTED = 5


@dataclass(frozen=True)
class Slot:
    """A value that an order takes: how it is read, and how a model is told of it."""

    field: Field
    schema: object
    description: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Order:
    """An intent, and the tool of the same name."""

    intent_type: str
    title: str
    description: str
    slots: Mapping[str, Slot]
    obey: Callable[..., Awaitable[str]]
    suits: Callable[[Capabilities], bool]

    async def async_obey(self, request: Intent) -> str:
        """Carry out a request, and return what to say."""
        action = Action({name: slot.field for name, slot in self.slots.items()})
        given = {name: slot.get("value") for name, slot in request.slots.items()}
        return await self.obey(request, **action.read(given))


async def _async_act(
    request: Intent, coordinator: RobotCoordinator, action: str, **data: object
) -> None:
    await request.hass.services.async_call(
        DOMAIN,
        action,
        {ATTR_DEVICE_ID: coordinator.device_id, **data},
        blocking=True,
        context=request.context,
    )


def _has_wheels(can: Capabilities) -> bool:
    return can.wheels is not None


def _wheeled(request: Intent, name: str) -> RobotCoordinator:
    coordinator = async_robot_meant(request, name)
    if not _has_wheels(coordinator.robot.can):
        raise BadInputError("cannot_drive", robot=coordinator.robot_name)
    return coordinator


async def _async_drive(
    request: Intent,
    name: str,
    direction: str,
    *,
    duration: float | None = None,
    distance: float | None = None,
    speed: float | None = None,
) -> str:
    coordinator = _wheeled(request, name)
    data: dict[str, Any]
    if distance is None:
        duration = _USUAL_S if duration is None else duration
        action, data = "drive", {"direction": direction, "duration": duration}
        how = f"for {counted(duration, 'second')}"
    elif duration is not None:
        raise BadInputError("one_of_two", first="duration", second="distance")
    elif "drive_distance" not in coordinator.robot.can.actions or direction in _SIDES:
        raise BadInputError("cannot_measure", robot=coordinator.robot_name)
    else:
        action = "drive_distance"
        data = {"distance": distance if direction == "forward" else -distance}
        how = counted(round(distance), "centimetre")
    await _async_act(request, coordinator, action, **data, speed=speed, wait=False)
    return f"Driving {coordinator.robot_name} {direction} {how}."


async def _async_turn(
    request: Intent,
    name: str,
    direction: str,
    *,
    angle: float | None = None,
    duration: float | None = None,
    speed: float | None = None,
) -> str:
    coordinator = _wheeled(request, name)
    measures = "turn" in coordinator.robot.can.actions
    data: dict[str, Any]
    if angle is not None and duration is not None:
        raise BadInputError("one_of_two", first="duration", second="angle")
    if measures and duration is None:
        angle = angle or _USUAL_DEGREES
        action, data = "turn", {"angle": angle if direction == "right" else -angle}
        how = counted(angle, "degree")
    elif angle is None:
        duration = _USUAL_S if duration is None else duration
        action, data = "drive", {"direction": f"spin_{direction}", "duration": duration}
        how = f"for {counted(duration, 'second')}"
    else:
        raise BadInputError("cannot_measure", robot=coordinator.robot_name)
    await _async_act(request, coordinator, action, **data, speed=speed, wait=False)
    return f"Turning {coordinator.robot_name} {direction} {how}."


async def _async_stop(request: Intent, name: str | None = None) -> str:
    hass = request.hass
    coordinators = None if name is None else async_robots_called(hass, name)
    await hass.services.async_call(
        DOMAIN,
        "stop",
        {ATTR_DEVICE_ID: [coordinator.device_id for coordinator in coordinators]}
        if coordinators
        else {},
        blocking=True,
        context=request.context,
    )
    if coordinators:
        return f"Stopped {coordinators[0].robot_name}."
    reached = [coordinator.available for coordinator in async_all_robots(hass)]
    if not any(reached):
        return "No robot is connected."
    return "Stopped all robots." if all(reached) else "Stopped all connected robots."


async def _async_perform(request: Intent, name: str, trick: str) -> str:
    coordinator = async_robot_meant(request, name)
    can, name = coordinator.robot.can, coordinator.robot_name
    if (found := find_trick(can, trick)) is None:
        known = dict.fromkeys(each.label for each in tricks_of(can))
        if not known:
            raise BadInputError("no_tricks", robot=name)
        some = list(known)[:_TRICKS_SUGGESTED]
        raise BadInputError("unknown_trick", robot=name, value=trick, allowed=some)
    if found.kind is Kind.POSE:
        # Pressing the button of a robot that is off would be skipped without a word.
        await async_check_control(request.hass, request.context, [coordinator])
        await coordinator.async_do(can.buttons[found.value])
        return f"{name} will {found.name.removesuffix(' pose')}."
    data: dict[str, object] = {found.kind.value: found.value}
    if found.kind is not Kind.SOUND:
        data["wait"] = False
    await _async_act(request, coordinator, f"play_{found.kind}", **data)
    return f"{name} plays {found.label}."


def _gripper(can: Capabilities) -> tuple[Joint, tuple[int, int]] | None:
    joints = () if can.joints is None else can.joints.by_id.values()
    return next(((joint, joint.grip) for joint in joints if joint.grip), None)


async def _async_grip(request: Intent, name: str, position: str) -> str:
    coordinator = async_robot_meant(request, name)
    if (gripper := _gripper(coordinator.robot.can)) is None:
        raise BadInputError("no_gripper", robot=coordinator.robot_name)
    joint, (opened, closed) = gripper
    verb, end = ("Opening", opened) if position == "open" else ("Closing", closed)
    await _async_act(
        request, coordinator, "move_servo", servo=joint.id, position=end, wait=False
    )
    return f"{verb} the gripper of {coordinator.robot_name}."


def _has_battery(can: Capabilities) -> bool:
    return not can.readings.isdisjoint(("battery", "voltage"))


async def _async_tell_battery(request: Intent, name: str) -> str:
    coordinator = async_robot_meant(request, name)
    state, name = coordinator.robot.state, coordinator.robot_name
    if not _has_battery(coordinator.robot.can):
        raise BadInputError("no_battery", robot=name)
    if coordinator.released:
        raise RobotError("released", robot=name)
    if not coordinator.available:
        raise RobotError("switched_off", robot=name)
    if state["battery"] is not None:
        level = f"{round(state['battery'])} percent"
    elif state["voltage"] is not None:
        level = counted(round(state["voltage"], 1), "volt")
    else:
        return f"{name} has not reported its battery yet."
    charging = ", and charging" if state["charging"] else ""
    return f"{name}'s battery is at {level}{charging}."


def _text(description: str, default: Absent = Absent.REQUIRED) -> Slot:
    return Slot(Field(fields.name, default), str, description)


def _choice(description: str, *options: str) -> Slot:
    return Slot(Field(fields.one_of(options)), vol.In(options), description)


def _amount(description: str, read: fields.Reader[float] = fields.any_number) -> Slot:
    return Slot(Field(read, Absent.OPTIONAL), vol.Coerce(float), description)


_NAME = _text("The robot's name")
_SPEED = _amount("Percent of full speed, from 1 to 100; 50 if left out")

DRIVE = Order(
    intent_type="HobbyRobotsDrive",
    title="Drive a robot",
    description="Drives or walks a robot for a time or a distance. It stops by itself.",
    slots={
        "name": _NAME,
        "direction": _choice(
            "Left and right are curves", "forward", "backward", *_SIDES
        ),
        "duration": _amount("Seconds, at most 30; 1 if left out"),
        "distance": _amount(
            "Centimetres, in place of a duration, if the robot measures its moves",
            fields.number(1, 1000),
        ),
        "speed": _SPEED,
    },
    obey=_async_drive,
    suits=_has_wheels,
)
TURN = Order(
    intent_type="HobbyRobotsTurn",
    title="Turn a robot",
    description="Turns a robot on the spot, by an angle or for a time.",
    slots={
        "name": _NAME,
        "direction": _choice("The way to turn", *_SIDES),
        "angle": _amount(
            "Degrees, if the robot measures its moves; 90 if left out",
            fields.number(1, 3600),
        ),
        "duration": _amount("Seconds, at most 30, in place of an angle"),
        "speed": _SPEED,
    },
    obey=_async_turn,
    suits=_has_wheels,
)
STOP = Order(
    intent_type="HobbyRobotsStop",
    title="Stop robots",
    description="Stops one toy or hobby robot at once, or all of them.",
    slots={"name": _text("The robot's name; leave out for all", Absent.OPTIONAL)},
    obey=_async_stop,
    suits=lambda _: True,
)
PERFORM = Order(
    intent_type="HobbyRobotsPerform",
    title="Have a robot perform",
    description="Has a robot perform one of its routines, animations, poses or sounds.",
    slots={"name": _NAME, "trick": _text("The name of what to perform")},
    obey=_async_perform,
    suits=lambda can: can.animations is not None or any(tricks_of(can)),
)
GRIP = Order(
    intent_type="HobbyRobotsSetGripper",
    title="Open or close a gripper",
    description="Opens or closes the gripper of a robot arm.",
    slots={"name": _NAME, "position": _choice("How to leave it", "open", "closed")},
    obey=_async_grip,
    suits=lambda can: _gripper(can) is not None,
)
BATTERY = Order(
    intent_type="HobbyRobotsGetBattery",
    title="Get a robot's battery",
    description="Tells how full a robot's battery is.",
    slots={"name": _NAME},
    obey=_async_tell_battery,
    suits=_has_battery,
)
ORDERS = (DRIVE, TURN, STOP, PERFORM, GRIP, BATTERY)
