"""Serves the card's modules, and has every dashboard load them.

The frontend's service worker answers from its cache whatever the headers say. So the
modules live under a digest of them all, and an upgrade never mixes old with new.
"""

import hashlib
from pathlib import Path

from aiohttp import hdrs, web

from homeassistant.components import frontend
from homeassistant.components.http.server import StaticPathConfig
from homeassistant.core import HomeAssistant
from homeassistant.helpers.http import HomeAssistantView
from homeassistant.setup import async_when_setup

from ..const import DOMAIN
from ..optional import optional

_FOLDER = Path(__file__).parent.parent / "frontend"
_ENTRY = "hobby-robots-card.js"


class EntryView(HomeAssistantView):
    """The one module whose address never changes."""

    url = f"/{DOMAIN}/{_ENTRY}"
    name = f"{DOMAIN}:card"
    # A browser sends no token with an import.
    requires_auth = False

    def __init__(self, source: str) -> None:
        """Take the module's text."""
        self._source = source

    async def get(self, request: web.Request) -> web.Response:
        """Return the module."""
        return web.Response(
            text=self._source,
            content_type="text/javascript",
            headers={hdrs.CACHE_CONTROL: "no-cache"},
        )


def read_modules() -> tuple[str, str]:
    """Return the digest, and the entry with its imports pointed under the digest."""
    modules = hashlib.sha256()
    for path in sorted(_FOLDER.rglob("*.js")):
        modules.update(path.read_bytes())
    digest = modules.hexdigest()[:12]
    entry = (_FOLDER / _ENTRY).read_text(encoding="utf-8")
    return digest, entry.replace('from "./', f'from "./{digest}/')


async def async_serve_card(hass: HomeAssistant) -> None:
    """Serve the modules, and register the entry once there is a frontend."""
    digest, entry = await hass.async_add_executor_job(read_modules)
    hass.http.register_view(EntryView(entry))
    await hass.http.async_register_static_paths(
        [StaticPathConfig(f"/{DOMAIN}/{digest}", str(_FOLDER))]
    )

    async def register(hass: HomeAssistant, _: str) -> None:
        with optional(hass, "card"):
            frontend.add_extra_js_url(hass, f"{EntryView.url}?v={digest}")

    async_when_setup(hass, frontend.DOMAIN, register)
