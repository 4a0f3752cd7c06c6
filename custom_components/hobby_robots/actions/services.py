"""Registers the actions, and carries each out on all its robots at once."""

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
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.service import async_register_admin_service
from homeassistant.helpers.target import TargetSelection

from ..const import DOMAIN
from ..coordinator import RobotCoordinator
from ..errors import translated, translating
from ..lookup import async_all_robots, async_check_control
from ..robotkit.controls import Offline, Operation, Response, Risky
from ..robotkit.errors import BadInputError
from ..robotkit.motion import Movement, next_order
from ..robotkit.routines.together import StartingLine
from .planning import async_list_again, plan
from .table import ACTIONS, Action
from .targets import Targets, async_able_targets, async_on_all, async_targeted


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
    action = ACTIONS[call.service]
    with translating():
        values = action.read(call.data)
        targets = async_able_targets(call)
    await async_check_control(call.hass, call.context, list(targets))
    wait, confirmed = values.pop("wait", True), values.pop("confirm", False)
    operations = await _async_plan(call, action, values, targets)
    for coordinator, operation in operations.items():
        if isinstance(operation, Risky):
            await _async_check_admin(call)
            if not confirmed:
                raise translated(BadInputError("goes_limp"), coordinator.robot_name)
    line = None
    if action.together and len(operations) > 1:
        line = StartingLine(each.robot.channel for each in operations)
    results = await async_on_all(
        {
            each: _async_perform(each, operation, line, call.context, wait=wait)
            for each, operation in operations.items()
        }
    )
    return results if call.return_response else None


async def _async_plan(
    call: ServiceCall, action: Action, values: dict[str, Any], targets: Targets
) -> dict[RobotCoordinator, Operation]:
    in_thread = call.hass.async_add_executor_job
    for name, field in action.fields.items():
        if field.load is not None:
            with translating():
                values[name] = await in_thread(field.load, call.hass, values[name])
                # A robot may have been reloaded meanwhile.
                allowed = {each.device_id for each in targets}
                able = async_able_targets(call).items()
                targets = {c: named for c, named in able if c.device_id in allowed}
            # What was loaded is a routine, which can have thousands of frames.
            return await in_thread(plan, call.service, values, targets)
    order = next_order()
    if "animation" in values and await async_list_again(values["animation"], targets):
        return {
            each: replace(found, order=order) if isinstance(found, Movement) else found
            for each, found in plan(call.service, values, targets).items()
        }
    return plan(call.service, values, targets)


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
    if line is None or not isinstance(operation, Movement):
        return await coordinator.async_perform(operation, wait=wait, context=context)
    channel = coordinator.robot.channel
    held = line.hold(channel, operation)
    try:
        return await coordinator.async_perform(held, wait=wait, context=context)
    finally:
        line.excuse(channel)


async def _async_stop(call: ServiceCall) -> None:
    """Stop robots for any user, and before finding fault with the target."""
    targets, strangers = dict.fromkeys(async_all_robots(call.hass), False), list[str]()
    if TargetSelection(call.data).has_any_target:
        targets, strangers = async_targeted(call)
    await async_on_all(
        {
            each: each.async_stop_robot(call.context)
            for each, named in targets.items()
            if named or each.available or each.connection.may_be_running
        }
    )
    if strangers:
        raise translated(BadInputError("not_a_robot", value=strangers))
