"""Hobby robots as ordinary members of the house."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .blueprints import async_setup_blueprints
from .card import async_setup_card
from .const import DOMAIN
from .coordinator import RobotConfigEntry, RobotCoordinator
from .memory import Memory
from .routines.storage import async_remove_routines, async_setup_routines
from .services import async_setup_services
from .voice import async_setup_voice

CONFIG_SCHEMA = cv.config_entry_only_config_schema(DOMAIN)

PLATFORMS = (
    Platform.BINARY_SENSOR,
    Platform.BUTTON,
    Platform.EVENT,
    Platform.LIGHT,
    Platform.NUMBER,
    Platform.SELECT,
    Platform.SENSOR,
    Platform.SWITCH,
)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up what does not belong to one robot."""
    async_setup_services(hass)
    await async_setup_card(hass)
    async_setup_voice(hass)
    async_setup_blueprints(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: RobotConfigEntry) -> bool:
    """Set up a robot. It need not be switched on."""
    memory = Memory(hass, entry)
    await memory.async_load()
    entry.runtime_data = RobotCoordinator(hass, entry, memory)
    await async_setup_routines(hass, entry, entry.runtime_data.robot)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    await entry.runtime_data.async_start()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: RobotConfigEntry) -> bool:
    """Stop a robot and let go of it."""
    await entry.runtime_data.async_close()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: RobotConfigEntry) -> None:
    """Forget a robot."""
    await Memory(hass, entry).async_remove()
    await async_remove_routines(hass, entry)
