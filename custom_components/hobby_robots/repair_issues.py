"""Troubles that only the owner can mend."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .markdown import as_literal
from .robotkit.errors import RobotError

_FOR_THE_OWNER = ("no_permission", "wrong_model")


@callback
def async_raise_issue(
    hass: HomeAssistant,
    entry: ConfigEntry,
    fault: RobotError,
    *,
    robot: str,
    model: str,
) -> None:
    """Tell the owner of a fault, if it is theirs to mend."""
    if fault.key not in _FOR_THE_OWNER:
        return
    # What follows "?" in a port's URL may be a key.
    port = entry.data.get(CONF_DEVICE, "").partition("?")[0]
    ir.async_create_issue(
        hass,
        DOMAIN,
        f"{fault.key}_{entry.entry_id}",
        is_fixable=False,
        severity=ir.IssueSeverity.ERROR,
        translation_key=fault.key,
        translation_placeholders={
            name: as_literal(value)
            for name, value in {
                "robot": robot,
                "model": model,
                "port": port,
                **fault.values,
            }.items()
        },
    )


@callback
def async_clear_issues(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Withdraw a robot's issues."""
    for key in _FOR_THE_OWNER:
        ir.async_delete_issue(hass, DOMAIN, f"{key}_{entry.entry_id}")
