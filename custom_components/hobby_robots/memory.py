"""What is remembered of a robot while it, or Home Assistant, is off."""

from copy import deepcopy
from typing import Any

from homeassistant.core import HomeAssistant, callback

from .const import DOMAIN
from .robotkit.memory import is_usable_fact
from .stored_file import StoredFile

_SAVE_DELAY_S = 1
_FIELDS: dict[str, type | tuple[type, ...]] = {
    "model": str,
    "unique_id": (str, type(None)),
    "at_rest": bool,
    "released": bool,
    "facts": dict,
}


def memory_file(hass: HomeAssistant, entry_id: str) -> StoredFile:
    """Return the file of a robot's memory."""
    return StoredFile(hass, f"{DOMAIN}.{entry_id}")


class Memory:
    """One robot's notes. If any of them is damaged, the robot is in doubt."""

    def __init__(self, file: StoredFile, model: str, unique_id: str | None) -> None:
        """Start empty."""
        self.file = file
        # The robot's own notes.
        self.facts: dict[str, Any] = {}
        # The connection switch is off.
        self.released = False
        # The last run left the robot stopped. After a crash that cannot be known.
        self.left_at_rest = False
        self._model = model
        self._unique_id = unique_id

    async def async_load(self) -> None:
        """Read the file, and mark it so that a crash from now on is noticed."""
        if not (stored := await self.file.async_load()):
            return
        usable = {
            key: stored[key]
            for key, kind in _FIELDS.items()
            if key in stored and isinstance(stored[key], kind)
        }
        facts = usable.get("facts", {})
        good = {key: fact for key, fact in facts.items() if is_usable_fact(key, fact)}
        whole = len(usable) == len(_FIELDS) and len(good) == len(facts)
        if not whole:
            self.file.set_aside(stored)
        self.released = usable.get("released", False)
        if usable.get("model") == self._model:
            self.facts = deepcopy(good)
        if stored.get("at_rest"):
            # A mark that cannot be taken off may have outlasted a crash already.
            self.left_at_rest = (
                await self.async_save(at_rest=False)
                and whole
                and (stored["model"], stored["unique_id"])
                == (self._model, self._unique_id)
            )

    def set_facts_aside(self) -> None:
        """Start afresh, because the robot cannot use what was remembered."""
        self.file.set_aside({"facts": self.facts})
        self.facts, self.left_at_rest = {}, False

    async def async_save(self, *, at_rest: bool) -> bool:
        """Write the file now, and tell whether that worked."""
        return await self.file.async_save(self._contents(at_rest=at_rest))

    @callback
    def async_save_soon(self) -> None:
        """Write the file shortly."""
        self.file.async_delay_save(self._contents(at_rest=False), _SAVE_DELAY_S)

    def _contents(self, *, at_rest: bool) -> dict[str, Any]:
        return {
            "model": self._model,
            "unique_id": self._unique_id,
            "at_rest": at_rest,
            "released": self.released,
            "facts": deepcopy(self.facts),
        }
