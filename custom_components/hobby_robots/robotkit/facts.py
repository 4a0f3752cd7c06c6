"""The shapes of what robots remember, since a file can come back with any other."""

import re

from .numbers import as_float
from .shapes import Check, is_flag, is_text, list_of, number, whole


def _is_hex(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"([0-9a-f]{2})+", value))


_FACTS: dict[str, Check] = {
    "actions": list_of(_is_hex),
    "animation_number": whole(0, 255),
    "animation_sound": is_flag,
    "clap_sensing": is_flag,
    "cut_frame": lambda value: value is None or _is_hex(value),
    "group_may_play": lambda value: value is None or is_flag(value),
    "has_played": is_flag,
    "has_reported": lambda value: value is None or is_flag(value),
    "move_ends_at": lambda value: value is None or as_float(value) is not None,
    "late_move_s": lambda value: value is None or number(0, 6)(value),
    "rest_at": lambda value: value is None or as_float(value) is not None,
    "seen": list_of(is_text),
    "servo_type": is_text,
    "stm32": lambda value: value is None or is_flag(value),
    "stop_owed": lambda value: value is None or is_flag(value),
    "volume": whole(1, 5),
}


def is_usable_fact(key: str, value: object) -> bool:
    """Tell whether a fact has its shape. An unknown one may be a later release's."""
    return key not in _FACTS or _FACTS[key](value)
