"""Routines as they are stored."""

from collections.abc import Iterable
from typing import Any

from homeassistant.helpers.json import json_bytes, json_fragment

from ..robotkit.errors import BadInputError
from ..robotkit.names import plain
from ..robotkit.routines.extras import EXTRA_KEYS, read_extras, write_extras
from ..robotkit.routines.routine import (
    LONGEST_FRAME_S,
    Frame,
    Routine,
    Units,
    check_frame_count,
    tidy_name,
)
from ..robotkit.shapes import is_id, is_text, number, whole

_is_duration = number(0, LONGEST_FRAME_S)
_is_position = whole()


def pack(routine: Routine) -> json_fragment:
    """Return a routine as JSON text, which a later write only has to copy."""
    frames = [
        {"duration": frame.duration_s, "positions": dict(frame.positions)}
        | ({"extras": write_extras(frame.extras)} if frame.extras else {})
        for frame in routine.frames
    ]
    about = {"id": routine.id, "name": routine.name, "units": routine.units.value}
    return json_fragment(json_bytes({**about, "frames": frames}))


def unpack(stored: Iterable[object]) -> tuple[list[Routine], list[object]]:
    """Return the routines that can be used, and the others as they were stored."""
    routines: list[Routine] = []
    damaged: list[object] = []
    for each in stored:
        try:
            routine = _routine(each)
        except ValueError, BadInputError:
            damaged.append(each)
            continue
        if any(
            other.id == routine.id or plain(other.name) == plain(routine.name)
            for other in routines
        ):
            damaged.append(each)
        else:
            routines.append(routine)
    return routines, damaged


def name_of(stored: object) -> str:
    """Return what a damaged routine was called, as far as that can be told."""
    name = stored.get("name") if isinstance(stored, dict) else None
    return name if isinstance(name, str) and name.strip() else "?"


def _fields(stored: object, *keys: str) -> list[Any]:
    # A key that is not known here would be neither played nor written back.
    if not isinstance(stored, dict) or stored.keys() != set(keys):
        raise ValueError
    return [stored[key] for key in keys]


def _routine(stored: object) -> Routine:
    id_, name, units, frames = _fields(stored, "id", "name", "units", "frames")
    if not (is_text(id_) and is_text(name) and isinstance(frames, list)):
        raise ValueError
    check_frame_count(len(frames))
    return Routine(
        id=id_,
        name=tidy_name(name),
        units=Units(units),
        frames=tuple(map(_frame, frames)),
    )


def _frame(stored: object) -> Frame:
    if isinstance(stored, dict):
        stored = {"extras": {}} | stored
    duration_s, positions, extras = _fields(stored, "duration", "positions", "extras")
    if not (
        _is_duration(duration_s)
        and isinstance(positions, dict)
        and all(is_id(servo) and _is_position(at) for servo, at in positions.items())
        and isinstance(extras, dict)
        and extras.keys() <= set(EXTRA_KEYS)
    ):
        raise ValueError
    by_id = {int(servo): at for servo, at in positions.items()}
    return Frame(duration_s, by_id, read_extras(0, extras))
