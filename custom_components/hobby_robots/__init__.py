"""Hobby robots as ordinary members of the house."""

from homeassistant.const import CONF_MODEL, Platform
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import ConfigEntryError
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.importlib import async_import_module
from homeassistant.helpers.typing import ConfigType

from .actions import async_setup_services
from .const import DOMAIN
from .coordinator import RobotConfigEntry, RobotCoordinator
from .discovery import async_rediscover
from .link_factory import can_make_link
from .memory import Memory, memory_file
from .optional import OPTIONAL_PARTS, optional
from .repair_issues import RobotIssues
from .routines.storage import async_setup_routines, routines_file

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
    for part in OPTIONAL_PARTS:
        with optional(hass, part):
            # A new Home Assistant can break a part's very imports.
            module = await async_import_module(hass, f"{__name__}.{part}")
            await module.async_setup(hass)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: RobotConfigEntry) -> bool:
    """Set up a robot. It need not be switched on."""
    if not can_make_link(entry.data):
        raise ConfigEntryError(translation_domain=DOMAIN, translation_key="bad_entry")
    memory = Memory(
        memory_file(hass, entry.entry_id), entry.data[CONF_MODEL], entry.unique_id
    )
    await memory.async_load()
    entry.runtime_data = RobotCoordinator(hass, entry, memory)
    await async_setup_routines(hass, entry)
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    await entry.runtime_data.async_start()
    return True


async def async_unload_entry(hass: HomeAssistant, entry: RobotConfigEntry) -> bool:
    """Stop a robot and let go of it."""
    await entry.runtime_data.async_close()
    return await hass.config_entries.async_unload_platforms(entry, PLATFORMS)


async def async_remove_entry(hass: HomeAssistant, entry: RobotConfigEntry) -> None:
    """Forget a robot, and let it be discovered again."""
    RobotIssues(hass, entry.entry_id).async_clear_all()
    async_rediscover(hass, entry.data)
    await memory_file(hass, entry.entry_id).async_remove()
    await routines_file(hass, entry.entry_id).async_remove()
