"""A file in Home Assistant's storage that loses nothing that it cannot read."""

from collections.abc import Mapping
import logging
from pathlib import Path
from typing import Any

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers.json import json_bytes
from homeassistant.helpers.storage import Store
from homeassistant.util.json import json_loads

_LOGGER = logging.getLogger(__name__)

_VERSION = 1
_DAMAGED = "damaged"


class StoredFile:
    """Writes back whatever it was not asked to replace."""

    def __init__(self, hass: HomeAssistant, key: str) -> None:
        """Take the file's name."""
        # It would not open, or is a newer release's. It is then never written.
        self.unreadable = False
        self._hass = hass
        self._store = Store[Any](
            hass, _VERSION, key, atomic_writes=True, serialize_in_event_loop=False
        )
        self._found: dict[str, Any] = {}

    @property
    def path(self) -> str:
        """Where the owner finds the file."""
        return str(self._store.path)

    @property
    def holds_damage(self) -> bool:
        """Whether anything has been set aside, in this run or an earlier one."""
        return _DAMAGED in self._found

    async def async_load(self) -> dict[str, Any]:
        """Return what is stored, which is nothing if it cannot be read."""
        try:
            stored = await self._store.async_load()
        except Exception as error:  # noqa: BLE001 - Store trusts the file's shape
            _LOGGER.warning("Could not read %s: %r", self.path, error)
            self.unreadable = True
            return {}
        if isinstance(stored, dict):
            self._found = stored
        elif stored is not None:
            self.set_aside(stored)
        return {key: value for key, value in self._found.items() if key != _DAMAGED}

    def set_aside(self, damaged: object) -> None:
        """Keep something in the file, out of the way of what replaces it."""
        earlier = self._found.get(_DAMAGED, [])
        kept = earlier if isinstance(earlier, list) else [earlier]
        if damaged not in kept:
            self._found = self._found | {_DAMAGED: [*kept, damaged]}

    async def async_save(self, contents: Mapping[str, Any]) -> bool:
        """Write plain JSON values, and tell whether they were kept."""
        if self.unreadable:
            return False
        whole = {**self._found, **contents}
        try:
            before = await self._hass.async_add_executor_job(self._stamp)
            await self._store.async_save(whole)
            # Store only logs a failed write. A file is replaced whole or not at all,
            # which spares reading a large one back.
            if await self._hass.async_add_executor_job(self._stamp) != before:
                return True
            return bool(await self._store.async_load() == json_loads(json_bytes(whole)))
        except Exception as error:  # noqa: BLE001 - as in loading
            _LOGGER.warning("Could not write %s: %r", self.path, error)
            return False

    def _stamp(self) -> tuple[int, int] | None:
        try:
            status = Path(self.path).stat()
        except FileNotFoundError:
            return None
        return status.st_ino, status.st_mtime_ns

    @callback
    def async_delay_save(self, contents: Mapping[str, Any], delay_s: float) -> None:
        """Write shortly, without checking."""
        if not self.unreadable:
            whole = {**self._found, **contents}
            self._store.async_delay_save(lambda: whole, delay_s)

    async def async_remove(self) -> None:
        """Delete the file."""
        await self._store.async_remove()
