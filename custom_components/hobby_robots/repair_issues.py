"""Troubles that only the owner can mend."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .markdown import as_literal

# Faults of a link that are the owner's to mend, and that end when the robot connects.
LINK_ISSUES = ("no_permission", "wrong_model")


class RobotIssues:
    """One robot's repairs, each known by its translation key."""

    def __init__(self, hass: HomeAssistant, entry_id: str) -> None:
        """Take the id of the robot's entry."""
        self._hass = hass
        self._suffix = f"_{entry_id}"

    @callback
    def async_raise(self, key: str, *, lasting: bool = False, **values: str) -> None:
        """Tell the owner. A lasting issue is still there after a restart."""
        ir.async_create_issue(
            self._hass,
            DOMAIN,
            key + self._suffix,
            is_fixable=False,
            is_persistent=lasting,
            severity=ir.IssueSeverity.ERROR,
            translation_key=key,
            translation_placeholders={
                name: as_literal(value) for name, value in values.items()
            },
        )

    @callback
    def async_set(self, key: str, present: bool, **values: str) -> None:
        """Raise an issue or withdraw it."""
        if present:
            self.async_raise(key, lasting=False, **values)
        else:
            self.async_clear(key)

    @callback
    def async_has(self, key: str) -> bool:
        """Tell whether an issue stands, even if the owner has ignored it."""
        issue = ir.async_get(self._hass).async_get_issue(DOMAIN, key + self._suffix)
        return issue is not None and issue.active

    @callback
    def async_clear(self, *keys: str) -> None:
        """Withdraw these issues."""
        for key in keys:
            ir.async_delete_issue(self._hass, DOMAIN, key + self._suffix)

    @callback
    def async_clear_all(self) -> None:
        """Withdraw every issue of the robot."""
        for domain, issue_id in list(ir.async_get(self._hass).issues):
            if domain == DOMAIN and issue_id.endswith(self._suffix):
                ir.async_delete_issue(self._hass, DOMAIN, issue_id)
