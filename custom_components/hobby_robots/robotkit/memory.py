"""What is remembered of a robot across restarts."""

from collections.abc import Awaitable, Callable
from functools import partial
import re
from typing import Any

from .controls import Level
from .numbers import as_float
from .shapes import Check, is_flag, is_text, list_of, number, whole
from .state import State


def _is_hex(value: object) -> bool:
    return isinstance(value, str) and bool(re.fullmatch(r"([0-9a-f]{2})+", value))


def _is_time(value: object) -> bool:
    return as_float(value) is not None


def _is_scales(value: object) -> bool:
    return isinstance(value, list) and len(value) == 3 and list_of(whole(1, 255))(value)


def _or_none(check: Check) -> Check:
    return lambda value: value is None or check(value)


# The shape of each fact, since a file can come back with any other.
_FACTS: dict[str, Check] = {
    "actions": list_of(_is_hex),
    "animation_number": whole(0, 255),
    "animation_sound": is_flag,
    "clap_sensing": is_flag,
    "cut_frame": _or_none(_is_hex),
    "group_may_play": _or_none(is_flag),
    "has_played": is_flag,
    "has_reported": _or_none(is_flag),
    "hold_owed": list_of(whole(0)),
    "move_ends_at": _or_none(_is_time),
    "late_move_s": _or_none(number(0, 30)),
    "rest_at": _or_none(_is_time),
    "scales": _is_scales,
    "seen": list_of(is_text),
    "servo_type": is_text,
    "stop_owed": _or_none(is_flag),
    "volume": whole(1, 5),
}


def is_usable_fact(key: str, value: object) -> bool:
    """Tell whether a fact has its shape. An unknown one may be a later release's."""
    return key not in _FACTS or _FACTS[key](value)


class Memory:
    """Facts, and the settings that are kept here because the robot cannot keep them."""

    def __init__(
        self, facts: dict[str, Any], state: State, changed: Callable[[], None]
    ) -> None:
        """Take the facts, which are changed in place."""
        self.facts = facts
        self.get = facts.get
        # Writes the facts at once, where whoever keeps them would do so only shortly.
        self.save_now: Callable[[], Awaitable[object]] | None = None
        self._state = state
        self._changed = changed
        self._preferences: dict[str, object] = {}

    def remember(self, key: str, value: object) -> None:
        """Keep a plain value."""
        if self.facts.get(key) != value:
            self.facts[key] = value
            self._changed()

    async def flush(self) -> None:
        """Wait until the facts would outlast a crash, if they are kept at all."""
        if self.save_now is not None:
            await self.save_now()

    def add_preference(self, key: str, *, default: object) -> None:
        """Declare a setting, and show it."""
        self._preferences[key] = self.facts.get(key, default)
        self.show_preferences()

    def level(self, key: str, values: range, *, default: int) -> Level:
        """Declare a setting that is a number, and return its control."""
        self.add_preference(key, default=default)
        return Level(values, partial(self.set_preference, key))

    def set_preference(self, key: str, value: object) -> None:
        """Change a setting."""
        self._preferences[key] = value
        self.remember(key, value)
        self._state.update({key: value})

    def show_preferences(self) -> None:
        """Put the settings into the state, which forgets all when a robot goes."""
        self._state.update(self._preferences)
