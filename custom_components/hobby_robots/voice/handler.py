"""An order as an intent: it always answers, with the reason if it failed."""

from typing import override

import voluptuous as vol

from homeassistant.exceptions import HomeAssistantError, Unauthorized
from homeassistant.helpers.intent import (
    Intent,
    IntentHandler,
    IntentResponse,
    IntentResponseErrorCode,
    IntentResponseType,
)

from ..actions import Absent
from ..errors import translated
from ..robotkit.errors import RobotError
from .orders import BATTERY, Order


def reason(error: HomeAssistantError) -> str:
    """Word an error as a sentence."""
    if isinstance(error, Unauthorized):
        error = translated(RobotError("not_allowed"))
    return f"{error}."


class OrderHandler(IntentHandler):
    """Handles the intent of one order."""

    def __init__(self, order: Order) -> None:
        """Take the intent's name and description from the order."""
        self.intent_type = order.intent_type
        self.description = order.description
        self._order = order

    @property
    @override
    def slot_schema(self) -> dict[vol.Marker, object]:
        return {
            (vol.Required if slot.field.default is Absent.REQUIRED else vol.Optional)(
                name, description=slot.description
            ): slot.schema
            for name, slot in self._order.slots.items()
        }

    @override
    async def async_handle(self, intent_obj: Intent) -> IntentResponse:
        # An error that was raised would be spoken as "an unexpected error occurred".
        response = intent_obj.create_response()
        try:
            speech = await self._order.async_obey(intent_obj)
        except RobotError as error:
            response.async_set_error(
                IntentResponseErrorCode.NO_VALID_TARGETS, reason(translated(error))
            )
        except HomeAssistantError as error:
            response.async_set_error(
                IntentResponseErrorCode.FAILED_TO_HANDLE, reason(error)
            )
        else:
            response.async_set_speech(speech)
            if self._order is BATTERY:
                response.response_type = IntentResponseType.QUERY_ANSWER
        return response
