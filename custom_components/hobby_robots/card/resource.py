"""Brings the card to a dashboard that was opened before the integration had loaded.

Such a page is never told of the card's module, and could not yet have fetched it. So
the dashboards get a resource that needs no server, and that waits for the module.
"""

import asyncio
from urllib.parse import quote

from homeassistant.components.lovelace.const import LOVELACE_DATA
from homeassistant.components.lovelace.resources import ResourceStorageCollection
from homeassistant.config_entries import SIGNAL_CONFIG_ENTRY_CHANGED, ConfigEntryChange
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN
from ..coordinator import RobotConfigEntry
from ..optional import optional
from .serving import EntryView

_PREFIX = "data:text/javascript,/*hobby-robots-card*/"
# A browser remembers a failed import by its address, so each try has a new one. It
# gives up after twenty minutes, in case the integration has been taken away.
_LOADER = (
    "for(let n=0;n<600;n++){"
    "await new Promise(done=>setTimeout(done,2000));"
    "if(customElements.get('hobby-robots-card'))break;"
    f"await import(location.origin+'{EntryView.url}?t='+Date.now()).catch(()=>0)"
    "}"
)
_URL = _PREFIX + quote(_LOADER, safe="()=;+,'/")


async def async_keep_resource(hass: HomeAssistant, _: str) -> None:
    """Have the resource there for as long as there is a robot."""
    lock = asyncio.Lock()

    async def update() -> None:
        async with lock:
            with optional(hass, "card"):
                await _async_update(hass)

    @callback
    def entry_changed(_: ConfigEntryChange, entry: RobotConfigEntry) -> None:
        if entry.domain == DOMAIN:
            hass.async_create_task(update())

    async_dispatcher_connect(hass, SIGNAL_CONFIG_ENTRY_CHANGED, entry_changed)
    await update()


async def _async_update(hass: HomeAssistant) -> None:
    resources = hass.data[LOVELACE_DATA].resources
    if not isinstance(resources, ResourceStorageCollection):
        # They are in the owner's YAML.
        return
    # This loads them.
    await resources.async_get_info()
    missing = hass.config_entries.async_has_entries(DOMAIN, include_ignore=False)
    for item in resources.async_items():
        if missing and item["url"] == _URL:
            missing = False
        elif item["url"].startswith(_PREFIX):
            await resources.async_delete_item(item["id"])
    if missing:
        await resources.async_create_item({"res_type": "module", "url": _URL})
