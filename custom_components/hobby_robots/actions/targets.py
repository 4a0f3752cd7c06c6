"""Which robots a call is for, and doing a job on all of them."""

import asyncio
from collections.abc import Awaitable, Coroutine, Mapping
from typing import Any

from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL
from homeassistant.core import ServiceCall, callback
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)
from homeassistant.util.async_ import create_eager_task

from ..coordinator import RobotCoordinator
from ..errors import translated
from ..lookup import async_all_robots, async_robot_of_device
from ..robotkit.errors import BadInputError, RobotError

# Each robot, and whether it was named directly.
type Targets = dict[RobotCoordinator, bool]


@callback
def async_targeted(call: ServiceCall) -> tuple[Targets, list[str]]:
    """Return a call's robots, and what was named directly and is no robot."""
    hass = call.hass
    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        return dict.fromkeys(async_all_robots(hass), False), []
    selection = TargetSelection(call.data)
    if not selection.has_any_target:
        raise BadInputError("no_target")
    named: dict[str, str | None] = {device: device for device in selection.device_ids}
    targets: Targets = {}
    if (
        selection.entity_ids
        or selection.area_ids
        or selection.floor_ids
        or selection.label_ids
    ):
        found = async_extract_referenced_entity_ids(hass, selection)
        entities = er.async_get(hass)
        devices = {
            entity_id: entity.device_id
            if (entity := entities.async_get(entity_id))
            else None
            for entity_id in found.referenced | found.indirectly_referenced
        }
        # The members of a group count as an area's do.
        named |= {each: devices[each] for each in selection.entity_ids & devices.keys()}
        for device in {*found.referenced_devices, *devices.values()}:
            if coordinator := async_robot_of_device(hass, device):
                targets[coordinator] = False
    strangers = []
    for target, device in named.items():
        if coordinator := async_robot_of_device(hass, device):
            targets[coordinator] = True
        else:
            strangers.append(target)
    return targets, strangers


@callback
def async_able_targets(call: ServiceCall) -> Targets:
    """Return those of a call's robots that have its action."""
    targets, strangers = async_targeted(call)
    if strangers:
        raise BadInputError("not_a_robot", value=strangers)
    able = {}
    for coordinator, named in targets.items():
        if call.service in coordinator.robot.can.actions:
            able[coordinator] = named
        elif named:
            raise coordinator.lacks(call.service)
    return able


async def async_on_all(
    jobs: Mapping[RobotCoordinator, Coroutine[Any, Any, Any]],
) -> dict[str, Any]:
    """Start all in the same turn, let each finish, and only then raise what failed."""
    if len(jobs) == 1:
        ((coordinator, job),) = jobs.items()
        return {coordinator.device_id: await job}
    tasks: list[Awaitable[Any]] = [create_eager_task(job) for job in jobs.values()]
    results = await asyncio.gather(*tasks, return_exceptions=True)
    errors = [result for result in results if isinstance(result, BaseException)]
    if len(errors) > 1 and all(
        isinstance(error, HomeAssistantError) for error in errors
    ):
        raise translated(
            RobotError("several_failed", errors="; ".join(map(str, errors)))
        )
    if errors:
        raise errors[0]
    return dict(zip((each.device_id for each in jobs), results, strict=True))
