"""Keeps each robot's routines in Home Assistant's storage, and so in its backups."""

import asyncio
from functools import partial
import logging

from homeassistant.core import CoreState, HomeAssistant

from ..const import DOMAIN
from ..coordinator import RobotConfigEntry
from ..robotkit.errors import RobotError, show
from ..robotkit.routines.built_in import BuiltIns, read_built_ins
from ..robotkit.routines.library import RoutineLibrary
from ..robotkit.routines.routine import Routine
from ..stored_file import StoredFile
from .packing import name_of, pack, unpack

_LOGGER = logging.getLogger(__name__)


def routines_file(hass: HomeAssistant, entry_id: str) -> StoredFile:
    """Return the file of a robot's routines."""
    return StoredFile(hass, f"{DOMAIN}.{entry_id}.routines")


async def async_setup_routines(hass: HomeAssistant, entry: RobotConfigEntry) -> None:
    """Give a robot its routines, now or when it turns out to have joints.

    Call it before the platforms are set up, which then hear of new joints later.
    """
    coordinator, file = entry.runtime_data, routines_file(hass, entry.entry_id)
    store = RoutineStore(hass, file)
    robot = coordinator.robot
    built_ins = await hass.async_add_executor_job(_read_built_ins, robot.model.key)
    library = RoutineLibrary(
        robot.routine_host, await store.async_load(), store.async_save, built_ins
    )
    offer = partial(robot.can.add_routines, library)
    offer()
    entry.async_on_unload(store.async_close)
    entry.async_on_unload(robot.changes.listen("capabilities", offer))
    about = {"robot": coordinator.robot_name, "path": file.path}
    coordinator.issues.async_set("routines_unreadable", file.unreadable, **about)
    coordinator.issues.async_set(
        "routines_damaged",
        bool(store.damaged) or file.holds_damage,
        names=show([*map(name_of, store.damaged)] or "?"),
        **about,
    )


def _read_built_ins(model: str) -> BuiltIns:
    try:
        return read_built_ins(model)
    except Exception:  # A damaged install must not keep a robot from being stopped.
        _LOGGER.exception("The built-in routines cannot be read")
        return {}


def _make_ready(routines: list[Routine]) -> None:
    for routine in routines:
        routine.work_out_outline()


class RoutineStore:
    """Reads what it can, and writes the rest back as it was."""

    def __init__(self, hass: HomeAssistant, file: StoredFile) -> None:
        """Take the file."""
        self.damaged: list[object] = []
        self._hass = hass
        self._file = file
        self._writing = asyncio.Lock()
        self._closed = False
        self._packed: dict[str, tuple[Routine, object]] = {}

    async def async_load(self) -> list[Routine]:
        """Return the routines that can be used."""
        if not (stored := await self._file.async_load()):
            return []
        if not isinstance(listed := stored.get("routines"), list):
            self._file.set_aside(stored)
            return []
        routines, self.damaged = await self._hass.async_add_executor_job(unpack, listed)
        await self._hass.async_add_executor_job(_make_ready, routines)
        return routines

    async def async_save(self, routines: list[Routine]) -> None:
        """Put routines on the disk, or fail."""
        if self._file.unreadable:
            raise RobotError("routines_unreadable")
        async with self._writing:
            packed = await self._hass.async_add_executor_job(self._pack, routines)
            # While Home Assistant stops, a write is only noted for later.
            if self._closed or self._hass.state is CoreState.stopping:
                raise RobotError("routines_closed")
            if not await self._file.async_save({"routines": packed + self.damaged}):
                raise RobotError("routines_not_saved")

    def _pack(self, routines: list[Routine]) -> list[object]:
        """Encode only what has changed, since encoding holds the interpreter's lock."""
        _make_ready(routines)
        earlier = self._packed
        self._packed = {
            each.id: earlier[each.id]
            if each.id in earlier and earlier[each.id][0] is each
            else (each, pack(each))
            for each in routines
        }
        return [text for _, text in self._packed.values()]

    async def async_close(self) -> None:
        """See the write in hand through, so that a reload reads it."""
        async with self._writing:
            self._closed = True
