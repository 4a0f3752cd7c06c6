"""The commands of the card's editor. It saves, renames and deletes by the actions."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import voluptuous as vol

from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.decorators import (
    async_response,
    websocket_command,
)
from homeassistant.core import HomeAssistant

from ..actions.table import ACTIONS
from ..const import DOMAIN
from ..coordinator import RobotCoordinator
from ..errors import translating
from ..robotkit.motion import Movement, next_order
from ..robotkit.routines.form import read_form
from ..robotkit.routines.library import RoutineLibrary
from .answering import Message, answering, async_controlled


def _routines(coordinator: RobotCoordinator, action: str) -> RoutineLibrary:
    can = coordinator.robot.can
    if can.routines is None or action not in can.actions:
        raise coordinator.lacks(action)
    return can.routines


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/try_routine",
        vol.Required("device_id"): str,
        vol.Required("draft"): dict,
        vol.Optional("repeat"): object,
        vol.Optional("speed"): object,
    }
)
@async_response
async def _try_routine(
    hass: HomeAssistant, connection: ActiveConnection, msg: Message
) -> None:
    """Play frames that are not saved, and answer once they are under way."""
    # A stop that comes while the frames are checked voids them.
    order = next_order()
    with answering(connection, msg):
        coordinator = await async_controlled(hass, connection, msg)

        def check() -> Movement:
            routines = _routines(coordinator, "play_routine")
            read = ACTIONS["play_routine"].read({**msg, "routine": ""})
            draft = read_form(msg["draft"])
            return routines.try_out(draft, read["repeat"], read["speed"])

        with translating(coordinator.robot_name):
            movement = await hass.async_add_executor_job(check)
        await coordinator.async_perform(replace(movement, order=order), wait=False)
        connection.send_result(msg["id"])


@websocket_command(
    {vol.Required("type"): f"{DOMAIN}/pose", vol.Required("device_id"): str}
)
@async_response
async def _pose(
    hass: HomeAssistant, connection: ActiveConnection, msg: Message
) -> None:
    """Give the present pose, as a frame's positions."""
    with answering(connection, msg):
        coordinator = await async_controlled(hass, connection, msg)
        with translating(coordinator.robot_name):
            job = _routines(coordinator, "add_routine_frame").pose()
        connection.send_result(
            msg["id"], await coordinator.async_perform(job, wait=True)
        )


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/name_animation",
        vol.Required("device_id"): str,
        vol.Required("number"): int,
        vol.Required("name"): str,
    }
)
@async_response
async def _name_animation(
    hass: HomeAssistant, connection: ActiveConnection, msg: Message
) -> None:
    """Name a numbered animation as the options do, but with no reload."""
    with answering(connection, msg):
        coordinator = await async_controlled(hass, connection, msg)
        robot, entry = coordinator.robot, coordinator.config_entry
        animations, number = robot.can.animations, str(msg["number"])
        with translating(coordinator.robot_name):
            if animations is None or animations.numbers is None:
                raise coordinator.lacks("name_animation")
            name = animations.rename(msg["number"], msg["name"])

        def with_name(names: object) -> dict[str, Any]:
            rows = dict(names) if isinstance(names, Mapping) else {}
            rows[number] = name
            return {key: row for key, row in rows.items() if name or key != number}

        options = {"animations": with_name(entry.options.get("animations"))}
        hass.config_entries.async_update_entry(entry, options=entry.options | options)
        robot.settings = replace(
            robot.settings, animations=with_name(robot.settings.animations)
        )
        robot.changes.tell("capabilities")
        connection.send_result(msg["id"])


EDITOR_COMMANDS = (_try_routine, _pose, _name_animation)
