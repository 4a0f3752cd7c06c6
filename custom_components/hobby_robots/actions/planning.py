"""Turns a call's values into an operation for each robot, sending none of them."""

import asyncio
from collections.abc import Mapping
from typing import Any

from homeassistant.exceptions import HomeAssistantError

from ..coordinator import RobotCoordinator
from ..errors import translated
from ..robotkit.controls import Offline, Operation
from ..robotkit.errors import RobotError
from .targets import Targets, async_on_all

_LACKING = (
    *("unknown_animation", "unknown_joint", "unknown_routine", "unknown_sound"),
    *("frame_part_lacking", "frame_unknown_animation", "frame_unknown_sound"),
    "routine_built_in",
)
# How long robots that can act wait for the list of one that may be passed over.
_LIST_WAIT_S = 1.0


async def async_list_again(animation: object, targets: Targets) -> bool:
    """Have robots that lack an animation list again, and tell whether any did."""
    jobs = {
        coordinator: animations.list_again
        for coordinator in targets
        if (animations := coordinator.robot.can.animations) is not None
        and (coordinator.available or not animations.named)
        and animations.may_be_unlisted(animation)
    }

    async def list_again(coordinator: RobotCoordinator) -> None:
        needed = targets[coordinator] or len(targets) == 1
        waited_for = needed or len(jobs) == len(targets)
        try:
            async with asyncio.timeout(None if waited_for else _LIST_WAIT_S):
                await coordinator.async_perform(jobs[coordinator], wait=True)
        except HomeAssistantError, TimeoutError:
            if needed:
                raise

    if jobs:
        await async_on_all({each: list_again(each) for each in jobs})
    return bool(jobs)


def plan(
    action: str, values: Mapping[str, Any], targets: Targets
) -> dict[RobotCoordinator, Operation]:
    """Check every robot's limits before any of them is sent a byte.

    An area or a label passes over a robot that is off, or lacks what was asked for,
    unless that leaves none. It only reads, so it may run in a thread.
    """
    operations: dict[RobotCoordinator, Operation] = {}
    lacking = None
    for coordinator, named in targets.items():
        try:
            operations[coordinator] = coordinator.robot.can.actions[action](**values)
        except RobotError as error:
            lacking = translated(error, coordinator.robot_name)
            if named or error.key not in _LACKING:
                raise lacking from error
    if lacking is not None and not operations:
        raise lacking
    return {
        each: operation
        for each, operation in operations.items()
        if targets[each] or each.available or isinstance(operation, Offline)
    } or operations
