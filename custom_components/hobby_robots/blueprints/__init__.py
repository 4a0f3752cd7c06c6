"""Copies the blueprints beside this file to where the automation editor looks."""

from collections.abc import Mapping
from hashlib import sha256
import logging
from pathlib import Path

from homeassistant.components.automation.const import DOMAIN as AUTOMATION_DOMAIN
from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.start import async_at_started
from homeassistant.helpers.storage import Store
from homeassistant.setup import async_when_setup
from homeassistant.util.file import write_utf8_file

from ..const import DOMAIN
from ..optional import optional

_LOGGER = logging.getLogger(__name__)


async def async_setup(hass: HomeAssistant) -> None:
    """Install the blueprints, if and when the house has automations."""

    async def install(hass: HomeAssistant) -> None:
        with optional(hass, "blueprints"):
            await _async_install(hass)

    async def when_started(hass: HomeAssistant, _: str) -> None:
        # Not sooner: Home Assistant adds its own examples only if there is no folder.
        async_at_started(hass, install)

    async_when_setup(hass, AUTOMATION_DOMAIN, when_started)


async def _async_install(hass: HomeAssistant) -> None:
    store = Store[dict[str, str]](hass, 1, f"{DOMAIN}.blueprints")
    before = await store.async_load() or {}
    blueprints = async_get_blueprints(hass)
    after = await hass.async_add_executor_job(
        _copy_all, blueprints.blueprint_folder / DOMAIN, before
    )
    if after != before:
        await store.async_save(after)
        await blueprints.async_reset_cache()


def _copy_all(folder: Path, delivered: Mapping[str, str]) -> dict[str, str]:
    """Take and return, by file name, the digest of each blueprint as delivered."""
    digests = dict(delivered)
    for source in sorted(Path(__file__).parent.glob("*.yaml")):
        try:
            digests[source.name] = _copy(
                source, folder / source.name, delivered.get(source.name)
            )
        except (OSError, HomeAssistantError) as error:
            _LOGGER.warning("Could not install blueprint %s: %s", source.name, error)
    return digests


def _copy(source: Path, target: Path, delivered: str | None) -> str:
    """Add a new blueprint, or update one that the owner has not edited or deleted."""
    shipped = source.read_bytes()
    digest = sha256(shipped).hexdigest()
    present = sha256(target.read_bytes()).hexdigest() if target.exists() else None
    if present == delivered and present != digest:
        target.parent.mkdir(parents=True, exist_ok=True)
        write_utf8_file(str(target), shipped, mode="wb")
        return digest
    return digest if present == digest else delivered or digest
