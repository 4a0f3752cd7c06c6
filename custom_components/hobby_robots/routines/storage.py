"""Keeps each robot's routines in Home Assistant's storage, and so in its backups."""

from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.storage import Store

from ..const import DOMAIN
from ..robotkit.robot import Robot
from ..robotkit.routines.repertoire import Routines
from ..robotkit.routines.routine import Frame, Routine, Units

_VERSION = 1


async def async_setup_routines(
    hass: HomeAssistant, entry: ConfigEntry, robot: Robot
) -> None:
    """Give a robot its routines, now or when it turns out to have joints.

    Call it before the platforms are set up, which then hear of new joints later.
    """
    store = _store(hass, entry)

    async def keep(routines: list[Routine]) -> None:
        await store.async_save({"routines": [_packed(each) for each in routines]})

    stored = await store.async_load() or {"routines": []}
    routines = Routines(robot, map(_unpacked, stored["routines"]), keep)
    routines.offer()
    entry.async_on_unload(robot.changes.listen("capabilities", routines.offer))


async def async_remove_routines(hass: HomeAssistant, entry: ConfigEntry) -> None:
    """Delete a robot's routines."""
    await _store(hass, entry).async_remove()


def _store(hass: HomeAssistant, entry: ConfigEntry) -> Store[dict[str, Any]]:
    return Store(
        hass,
        _VERSION,
        f"{DOMAIN}.{entry.entry_id}.routines",
        atomic_writes=True,
        serialize_in_event_loop=False,
    )


def _packed(routine: Routine) -> dict[str, Any]:
    return {
        "id": routine.id,
        "name": routine.name,
        "units": routine.units.value,
        "frames": [
            {"duration": frame.duration_s, "positions": frame.positions}
            for frame in routine.frames
        ],
    }


def _unpacked(stored: dict[str, Any]) -> Routine:
    return Routine(
        id=stored["id"],
        name=stored["name"],
        units=Units(stored["units"]),
        frames=tuple(
            Frame(
                frame["duration"],
                {int(servo): at for servo, at in frame["positions"].items()},
            )
            for frame in stored["frames"]
        ),
    )
