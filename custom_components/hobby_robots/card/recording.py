"""The card's way to record by hand: the action, for as long as the card listens."""

from typing import Any

import voluptuous as vol

from homeassistant.components.websocket_api.connection import ActiveConnection
from homeassistant.components.websocket_api.const import ERR_UNAUTHORIZED
from homeassistant.components.websocket_api.decorators import websocket_command
from homeassistant.core import HomeAssistant, callback
from homeassistant.exceptions import HomeAssistantError, Unauthorized

from ..actions import ACTIONS
from ..const import DOMAIN

_ACTION = "record_routine"


@websocket_command(
    {
        vol.Required("type"): f"{DOMAIN}/record",
        vol.Required("device_id"): str,
        vol.Required("fields"): {vol.In(ACTIONS[_ACTION].fields): object},
    }
)
@callback
def record(
    hass: HomeAssistant, connection: ActiveConnection, msg: dict[str, Any]
) -> None:
    """Subscribe to a recording's outcome. A page that closes ends the recording."""

    async def run() -> None:
        connection.send_event(msg["id"], await _async_outcome(hass, connection, msg))

    connection.send_result(msg["id"])
    task = hass.async_create_background_task(run(), f"{DOMAIN} recording")
    connection.subscriptions[msg["id"]] = task.cancel


async def _async_outcome(
    hass: HomeAssistant, connection: ActiveConnection, msg: dict[str, Any]
) -> dict[str, Any]:
    try:
        response = await hass.services.async_call(
            DOMAIN,
            _ACTION,
            msg["fields"],
            blocking=True,
            context=connection.context(msg),
            target={"device_id": [msg["device_id"]]},
            return_response=True,
        )
    except Unauthorized:
        return {"error": {"code": ERR_UNAUTHORIZED}}
    except HomeAssistantError as error:
        return {
            "error": {
                "message": str(error),
                "translation_domain": error.translation_domain,
                "translation_key": error.translation_key,
                "translation_placeholders": error.translation_placeholders,
            }
        }
    return {"saved": response and response[msg["device_id"]]}
