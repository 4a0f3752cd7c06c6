"""Intents, for custom sentences in any language and for language models."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import intent

from .voice.handler import OrderHandler
from .voice.orders import ORDERS


async def async_setup_intents(hass: HomeAssistant) -> None:
    """Register an intent for each order."""
    for order in ORDERS:
        intent.async_register(hass, OrderHandler(order))
