"""The options page that imports a routine from the owner's computer."""

from collections.abc import Mapping
from typing import Any

import voluptuous as vol

from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector

from ..coordinator import RobotConfigEntry
from ..errors import translating
from ..robotkit.controls import Response
from ..robotkit.errors import BadInputError
from .sources import read_upload

UPLOAD_SCHEMA = vol.Schema(
    {
        vol.Required("file"): selector.FileSelector(
            selector.FileSelectorConfig(accept=".rob,.xml,.d6a,.yaml,.yml,.json,.txt")
        ),
        vol.Optional("name"): selector.TextSelector(),
        vol.Optional("overwrite", default=False): selector.BooleanSelector(),
    }
)


async def async_import_upload(
    hass: HomeAssistant, entry: RobotConfigEntry, entered: Mapping[str, Any]
) -> Response:
    """Keep an uploaded routine, and return or raise what `import_routine` would."""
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
        return await keep() or {}
