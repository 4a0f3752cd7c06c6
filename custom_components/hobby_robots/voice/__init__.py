"""Robots obey Assist.

A sentence (`grammar`, heard in `assist`) or a language model's tool (`llm`) becomes
an intent (`intent`), which finds its robot (`roster`) and acts (`orders`).
"""

from homeassistant.components import conversation
from homeassistant.core import HomeAssistant, callback
from homeassistant.setup import async_when_setup

from .assist import async_teach_assist


@callback
def async_setup_voice(hass: HomeAssistant) -> None:
    """Teach Assist the sentences, if and when the house has Assist."""
    async_when_setup(hass, conversation.DOMAIN, async_teach_assist)
