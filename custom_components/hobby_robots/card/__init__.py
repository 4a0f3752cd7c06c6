"""The dashboard card's side in Home Assistant; the card itself is in `frontend`."""

from homeassistant.core import HomeAssistant

from .commands import async_register_commands
from .serving import async_serve_card


async def async_setup_card(hass: HomeAssistant) -> None:
    """Serve the card, and answer its commands."""
    async_register_commands(hass)
    await async_serve_card(hass)
