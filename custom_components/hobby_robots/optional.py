"""Keeps a failure of voice, the card or the blueprints away from the robots."""

from collections.abc import Iterator
from contextlib import contextmanager
import logging

from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN

_LOGGER = logging.getLogger(__name__)

# Each is a package with an `async_setup(hass)`.
OPTIONAL_PARTS = ("card", "voice", "blueprints")


@contextmanager
def optional(hass: HomeAssistant, part: str) -> Iterator[None]:
    """Turn any error within into a repair, which lasts until the next restart."""
    try:
        yield
    except Exception:
        _LOGGER.exception("Could not set up the %s", part)
        ir.async_create_issue(
            hass,
            DOMAIN,
            f"{part}_failed",
            is_fixable=False,
            severity=ir.IssueSeverity.WARNING,
            translation_key=f"{part}_failed",
        )
