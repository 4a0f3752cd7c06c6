"""The dashboard card's side in Home Assistant; the card itself is in `frontend`."""

from homeassistant.core import HomeAssistant
from homeassistant.setup import async_when_setup

from .commands import async_register_commands
from .resource import async_keep_resource
from .serving import async_serve_card


async def async_setup(hass: HomeAssistant) -> None:
    """Serve the card, and answer its commands."""
    async_register_commands(hass)
    await async_serve_card(hass)
    async_when_setup(hass, "lovelace", async_keep_resource)
