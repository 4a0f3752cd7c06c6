"""Registers the actions, and carries each out on all its robots at once."""

import asyncio
from collections.abc import Awaitable, Coroutine, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import voluptuous as vol

from homeassistant.core import (
    Context,
    HomeAssistant,
    ServiceCall,
    ServiceResponse,
    callback,
)
from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service
from homeassistant.helpers.target import TargetSelection
from homeassistant.util.async_ import create_eager_task

from ..const import DOMAIN
from ..coordinator import RobotCoordinator
from ..errors import translated, translating
from ..lookup import async_all_robots, async_check_control
from ..robotkit.controls import Offline, Operation, Response, Risky
from ..robotkit.errors import BadInputError, RobotError
from ..robotkit.motion import Movement, next_order
from ..robotkit.routines.together import StartingLine
from .table import ACTIONS, Action
from .targets import async_targeted

_LACKING = ("unknown_animation", "unknown_joint", "unknown_routine", "unknown_sound")
# How long robots that can act wait for the list of one that may be passed over.
_LIST_WAIT_S = 1.0


@callback
def async_setup_services(hass: HomeAssistant) -> None:
    """Register every action, whichever robots there are."""
    hass.services.async_register(DOMAIN, "stop", _async_stop, _schema(Action()))
    for name, action in ACTIONS.items():
        register = (
            partial(async_register_admin_service, hass)
            if action.admin
            else hass.services.async_register
        )
        register(DOMAIN, name, _async_act, _schema(action), action.response)


def _schema(action: Action) -> vol.Schema:
    return vol.Schema(
        {
            **cv.ENTITY_SERVICE_FIELDS,
            **{vol.Optional(name): object for name in action.fields},
        }
    )


async def _async_act(call: ServiceCall) -> ServiceResponse:
    hass, action = call.hass, ACTIONS[call.service]
    with translating():
        values = action.read(call.data)
        coordinators = _async_able_robots(call)
    await async_check_control(hass, call.context, list(coordinators))
    for name, field in action.fields.items():
        if field.load is not None:
            with translating():
                values[name] = await hass.async_add_executor_job(
                    field.load, hass, values[name]
                )
                # A robot may have been reloaded meanwhile.
                allowed = {coordinator.device_id for coordinator in coordinators}
                coordinators = {
                    coordinator: named
                    for coordinator, named in _async_able_robots(call).items()
                    if coordinator.device_id in allowed
                }
    wait, confirmed = values.pop("wait", True), values.pop("confirm", False)
    order = next_order()
    waited = await _async_list_again(values.get("animation"), coordinators)
    operations = _async_plan(call.service, values, coordinators)
    for coordinator, operation in operations.items():
        if waited and isinstance(operation, Movement):
            operations[coordinator] = replace(operation, order=order)
        if isinstance(operation, Risky):
            await _async_check_admin(call)
            if not confirmed:
                raise translated(BadInputError("goes_limp"), coordinator.robot_name)
    line = None
    if action.together and len(operations) > 1:
        line = StartingLine(coordinator.robot.channel for coordinator in operations)
    results = await _async_on_all(
        {
            coordinator: _async_perform(
                coordinator, operation, line, call.context, wait=wait
            )
            for coordinator, operation in operations.items()
        }
    )
    return results if call.return_response else None


@callback
def _async_able_robots(call: ServiceCall) -> dict[RobotCoordinator, bool]:
    """Return the robots that have the action, and whether each was named directly."""
    coordinators, strangers = async_targeted(call)
    if strangers:
        raise BadInputError("not_a_robot", value=strangers)
    able = {}
    for coordinator, named in coordinators.items():
        if call.service in coordinator.robot.can.actions:
            able[coordinator] = named
        elif named:
            raise coordinator.lacks(call.service)
    return able


async def _async_list_again(
    name: object, coordinators: Mapping[RobotCoordinator, bool]
) -> bool:
    """Have robots that lack an animation list again, and tell whether any did."""
    jobs = {
        coordinator: animations.list_again
        for coordinator in coordinators
        if name is not None
        and (animations := coordinator.robot.can.animations) is not None
        and (coordinator.available or not animations.named)
        and animations.may_be_unlisted(name)
    }

    async def list_again(coordinator: RobotCoordinator) -> None:
        needed = coordinators[coordinator] or len(coordinators) == 1
        waited_for = needed or len(jobs) == len(coordinators)
        try:
            async with asyncio.timeout(None if waited_for else _LIST_WAIT_S):
                await coordinator.async_perform(jobs[coordinator], wait=True)
        except HomeAssistantError, TimeoutError:
            if needed:
                raise

    if jobs:
        await _async_on_all(
            {coordinator: list_again(coordinator) for coordinator in jobs}
        )
    return bool(jobs)


@callback
def _async_plan(
    action: str,
    values: Mapping[str, Any],
    coordinators: Mapping[RobotCoordinator, bool],
) -> dict[RobotCoordinator, Operation]:
    """Check every robot's limits before any of them is sent a byte.

    An area or a label passes over a robot that is off, or lacks what was asked for,
    unless that leaves none.
    """
    operations: dict[RobotCoordinator, Operation] = {}
    lacking = None
    for coordinator, named in coordinators.items():
        try:
            operations[coordinator] = coordinator.robot.can.actions[action](**values)
        except RobotError as error:
            lacking = translated(error, coordinator.robot_name)
            if named or error.key not in _LACKING:
                raise lacking from error
    if lacking is not None and not operations:
        raise lacking
    return {
        coordinator: operation
        for coordinator, operation in operations.items()
        if coordinators[coordinator]
        or coordinator.available
        or isinstance(operation, Offline)
    } or operations


async def _async_check_admin(call: ServiceCall) -> None:
    if (user_id := call.context.user_id) is not None:
        user = await call.hass.auth.async_get_user(user_id)
        if user is None or not user.is_admin:
            raise Unauthorized(context=call.context)


async def _async_perform(
    coordinator: RobotCoordinator,
    operation: Operation,
    line: StartingLine | None,
    context: Context,
    *,
    wait: bool,
) -> Response | None:
    if isinstance(operation, Offline):
        with translating(coordinator.robot_name):
            return await operation()
    if not isinstance(operation, Movement):
        return await coordinator.async_perform(operation, wait=wait)
    if line is None:
        return await coordinator.async_move(operation, context, wait=wait)
    channel = coordinator.robot.channel
    try:
        return await coordinator.async_move(
            line.hold(channel, operation), context, wait=wait
        )
    finally:
        line.excuse(channel)


async def _async_stop(call: ServiceCall) -> None:
    """Stop robots for any user, and before finding fault with the target."""
    coordinators, strangers = (
        dict.fromkeys(async_all_robots(call.hass), False),
        list[str](),
    )
    if TargetSelection(call.data).has_any_target:
        coordinators, strangers = async_targeted(call)
    await _async_on_all(
        {
            coordinator: coordinator.async_stop_robot(call.context)
            for coordinator, named in coordinators.items()
            if named or coordinator.available or coordinator.connection.may_be_running
        }
    )
    if strangers:
        raise translated(BadInputError("not_a_robot", value=strangers))


async def _async_on_all(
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
    return {
        coordinator.device_id: result
        for coordinator, result in zip(jobs, results, strict=True)
    }
