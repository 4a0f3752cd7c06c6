"""Robots obey Assist.

A sentence (`grammar`, heard in `assist`) or a language model's tool (`llm`) becomes
an intent (`intent`), which finds its robot (`targets`) and acts (`orders`).
"""

from homeassistant.components import conversation
from homeassistant.core import HomeAssistant
from homeassistant.setup import async_when_setup

from ..optional import optional
from .assist import async_teach_assist


async def async_setup(hass: HomeAssistant) -> None:
    """Teach Assist the sentences, if and when the house has Assist."""

    async def teach(hass: HomeAssistant, _: str) -> None:
        with optional(hass, "voice"):
            async_teach_assist(hass)

    async_when_setup(hass, conversation.DOMAIN, teach)
