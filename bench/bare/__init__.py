"""The baseline: an integration with no checks, queue, pacing, protocol or entities.

It also carries the gauges and the profiler, which have to be inside Home Assistant.
"""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.typing import ConfigType

from .const import DOMAIN
from .gauges import async_setup_gauges
from .links import async_setup_links
from .profiler import async_setup_profiler

CONFIG_SCHEMA = cv.empty_config_schema(DOMAIN)


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Register the actions."""
    async_setup_links(hass)
    async_setup_gauges(hass)
    async_setup_profiler(hass)
    return True
