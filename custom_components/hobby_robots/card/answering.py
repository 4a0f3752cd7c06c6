"""What the card's commands share: who may use them, and how they refuse."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.const import (
    ERR_HOME_ASSISTANT_ERROR,
    ERR_UNAUTHORIZED,
)
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, Unauthorized

from ..coordinator import RobotCoordinator
from ..errors import translated
from ..lookup import async_check_control, async_robot_of_device
from ..robotkit.errors import BadInputError

type Message = dict[str, Any]


@contextmanager
def answering(connection: ActiveConnection, msg: Message) -> Iterator[None]:
    """Send a refusal to the card, and not to the log: it is no fault of ours."""
    try:
        yield
    except Unauthorized:
        connection.send_error(msg["id"], ERR_UNAUTHORIZED, "Unauthorized")
    except HomeAssistantError as error:
        connection.send_error(
            msg["id"],
            ERR_HOME_ASSISTANT_ERROR,
            str(error),
            translation_key=error.translation_key,
            translation_domain=error.translation_domain,
            translation_placeholders=error.translation_placeholders,
        )


async def async_controlled(
    hass: HomeAssistant, connection: ActiveConnection, msg: Message
) -> RobotCoordinator:
    """Return the robot that a command is for, if its user may move it."""
    if (coordinator := async_robot_of_device(hass, msg["device_id"])) is None:
        raise translated(BadInputError("not_a_robot", value=msg["device_id"]))
    await async_check_control(hass, connection.context(msg), [coordinator])
    return coordinator
