"""The card's WebSocket commands. Unlike actions, they leave nothing in the recorder."""

from functools import partial

import voluptuous as vol

from homeassistant.components.websocket_api import async_register_command
from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.const import (
    ERR_INVALID_FORMAT,
)
from homeassistant.components.websocket_api.decorators import (
    async_response,
    websocket_command,
)
from homeassistant.core import HomeAssistant, callback

from ..const import DOMAIN
from ..errors import translated
from ..robotkit.arms.jogging import TipJog
from ..robotkit.driving import Course
from ..robotkit.errors import RobotError
from .answering import Message, answering, async_controlled
from .drive_lease import DriveLease
from .editing import EDITOR_COMMANDS
from .recording import record
from .watch import Watch

_AXIS = vol.All(vol.Any(int, float), vol.Range(-1, 1))


@callback
def async_register_commands(hass: HomeAssistant) -> None:
    """Register the commands. Only recording is for administrators, as its action is."""
    for command in (_watch, _take_lease, _steer, _release, record, *EDITOR_COMMANDS):
        async_register_command(hass, command)


def _slot(msg: Message) -> tuple[str, str]:
    """Name a lease among the subscriptions, which are called when the socket closes."""
    return DOMAIN, msg["device_id"]


def _held(connection: ActiveConnection, msg: Message) -> DriveLease | None:
    lease = connection.subscriptions.get(_slot(msg))
    return (
        lease if isinstance(lease, DriveLease) and lease.number == msg["grip"] else None
    )


@websocket_command(
    {vol.Required("type"): f"{DOMAIN}/watch", vol.Required("device_id"): str}
)
@callback
def _watch(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    """Subscribe to a robot's description."""
    send = partial(connection.send_event, msg["id"])
    watch = Watch(hass, msg["device_id"], connection.user, send)
    connection.send_result(msg["id"])
    task = hass.async_create_background_task(watch.async_run(), f"{DOMAIN} card")
    connection.subscriptions[msg["id"]] = task.cancel


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/grip",
        vol.Required("device_id"): str,
        vol.Optional("tip", default=False): bool,
    }
)
@async_response
async def _take_lease(
    hass: HomeAssistant, connection: ActiveConnection, msg: Message
) -> None:
    """Take hold of a robot's joystick, and start the clock that dates renewals."""
    with answering(connection, msg):
        coordinator = await async_controlled(hass, connection, msg)
        can = coordinator.robot.can
        jog = None if can.arm is None else TipJog(can.arm)
        steered = jog if msg["tip"] else can.wheels
        if steered is None:
            raise translated(coordinator.lacks("move_to" if msg["tip"] else "drive"))
        if (release := connection.subscriptions.get(_slot(msg))) is not None:
            release()
        connection.subscriptions[_slot(msg)] = DriveLease(
            msg["id"], coordinator, steered
        )
        connection.send_result(msg["id"], {"grip": msg["id"]})


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/steer",
        vol.Required("device_id"): str,
        vol.Required("grip"): int,
        vol.Required("ahead"): _AXIS,
        vol.Required("right"): _AXIS,
        vol.Optional("up", default=0): _AXIS,
        vol.Required("sent_at"): vol.All(vol.Any(int, float), vol.Range(min=0)),
    }
)
@async_response
async def _steer(
    hass: HomeAssistant, connection: ActiveConnection, msg: Message
) -> None:
    """Set the course, and renew the lease."""
    course = Course(msg["ahead"], msg["right"], msg["up"])
    with answering(connection, msg):
        coordinator = await async_controlled(hass, connection, msg)
        lease = _held(connection, msg)
        if lease is None or lease.coordinator is not coordinator:
            raise translated(RobotError("drive_overruled"), coordinator.robot_name)
        if not lease.moves(course):
            connection.send_error(
                msg["id"], ERR_INVALID_FORMAT, "The centre is not a course"
            )
            return
        lease.steer(course, msg["sent_at"])
        connection.send_result(
            msg["id"], {"clock": lease.clock, "direction": lease.direction(course)}
        )


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/release",
        vol.Required("device_id"): str,
        vol.Required("grip"): int,
    }
)
@callback
def _release(hass: HomeAssistant, connection: ActiveConnection, msg: Message) -> None:
    """Let go without waiting for the lease to run out."""
    if _held(connection, msg) is not None:
        connection.subscriptions.pop(_slot(msg))()
    connection.send_result(msg["id"])
