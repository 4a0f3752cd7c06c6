"""What is remembered of a robot while it, or Home Assistant, is off."""

from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_MODEL
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.storage import Store

from .const import DOMAIN

_VERSION = 1
_SAVE_DELAY_S = 1


class Memory:
    """One robot's file in Home Assistant's storage."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        """Start empty."""
        # The robot's own notes.
        self.facts: dict[str, Any] = {}
        # The connection switch is off.
        self.released = False
        # The last run left the robot stopped. After a crash that cannot be known.
        self.left_at_rest = False
        self._model: str = entry.data[CONF_MODEL]
        self._unique_id = entry.unique_id
        self._store = Store[dict[str, Any]](
            hass, _VERSION, f"{DOMAIN}.{entry.entry_id}"
        )

    async def async_load(self) -> None:
        """Read the file, and mark it so that a crash from now on is noticed."""
        stored = await self._store.async_load() or {}
        self.released = stored.get("released", False)
        if stored.get("model") == self._model:
            self.facts = stored["facts"]
            self.left_at_rest = (
                stored["at_rest"] and stored["unique_id"] == self._unique_id
            )
        if stored.get("at_rest"):
            await self.async_save(at_rest=False)

    async def async_save(self, *, at_rest: bool) -> None:
        """Write the file now."""
        await self._store.async_save(self._contents(at_rest=at_rest))

    @callback
    def async_save_soon(self) -> None:
        """Write the file shortly."""
        self._store.async_delay_save(
            lambda: self._contents(at_rest=False), _SAVE_DELAY_S
        )

    async def async_remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()

    def _contents(self, *, at_rest: bool) -> dict[str, Any]:
        return {
            "model": self._model,
            "unique_id": self._unique_id,
            "at_rest": at_rest,
            "released": self.released,
            "facts": dict(self.facts),
        }
