"""The options page that imports a routine from the owner's computer."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN
from ..coordinator import RobotConfigEntry
from ..errors import translating
from ..markdown import as_literal
from ..robotkit.errors import BadInputError, show
from .sources import read_upload

UPLOAD_SCHEMA = vol.Schema(
    {
        vol.Required("file"): selector.FileSelector(
            selector.FileSelectorConfig(
                accept=".rob,.xml,.d6a,.hts,.aesx,.yaml,.yml,.json,.txt"
            )
        ),
        vol.Optional("name"): selector.TextSelector(),
        vol.Optional("overwrite", default=False): selector.BooleanSelector(),
    }
)


async def async_import_upload(
    hass: HomeAssistant, entry: RobotConfigEntry, entered: Mapping[str, Any]
) -> dict[str, str]:
    """Keep an uploaded routine and report it, or raise what `import_routine` would."""
    with translating(entry.title):
        draft = await hass.async_add_executor_job(read_upload, hass, entered["file"])
        # The page can stay open while its robot is disabled or made another model.
        loaded = entry.state is ConfigEntryState.LOADED
        if not loaded or (routines := entry.runtime_data.robot.can.routines) is None:
            raise BadInputError("not_a_robot", value=entry.title)
    with translating(entry.runtime_data.robot_name):
        name = entered.get("name", "").strip() or None
        keep = await hass.async_add_executor_job(
            routines.take_in, draft, name, entered["overwrite"]
        )
        summary = {"robot": entry.runtime_data.robot_name, **(await keep() or {})}
    report = {key: as_literal(show(value)) for key, value in summary.items()}
    # The frontend ends every options flow with the same words, so this says ours.
    texts = await async_get_translations(
        hass, hass.config.language, "options", [DOMAIN]
    )
    persistent_notification.async_create(
        hass,
        texts[f"component.{DOMAIN}.options.create_entry.imported"].format(**report),
        notification_id=f"{DOMAIN}_imported_{entry.entry_id}",
    )
    return report
