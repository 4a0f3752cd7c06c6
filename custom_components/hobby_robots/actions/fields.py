"""Readers of action fields.

A schema's error is neither translated nor plain, so values are checked here instead,
with errors that name the value and what is allowed.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import time

import voluptuous as vol

from homeassistant.helpers import config_validation as cv

from ..robotkit.controls import Rgb
from ..robotkit.errors import BadInputError, check_range
from ..robotkit.names import plain
from ..robotkit.numbers import as_float

type Reader[T] = Callable[[str, object], T]

_MOST_ITEMS = 256


def as_given(field: str, value: object) -> object:
    """Pass on a value that is too big to be read on the event loop."""
    return value


def any_number(field: str, value: object) -> float:
    """Read a number whose limits depend on the robot."""
    if (found := as_float(value)) is None:
        raise BadInputError("not_a_number", field=field, value=value)
    return found


def number(low: float, high: float) -> Reader[float]:
    """Return a reader of numbers in a range."""

    def read(field: str, value: object) -> float:
        if (found := as_float(value)) is None:
            raise BadInputError(
                "out_of_range", field=field, value=value, low=low, high=high
            )
        check_range(field, found, low, high)
        return found

    return read


def whole(low: int, high: int) -> Reader[int]:
    """Return a reader of whole numbers in a range."""
    in_range = number(low, high)

    def read(field: str, value: object) -> int:
        if not (found := in_range(field, value)).is_integer():
            raise BadInputError(
                "not_whole", field=field, value=value, low=low, high=high
            )
        return int(found)

    return read


def one_of(options: Iterable[str]) -> Reader[str]:
    """Return a reader of named values."""
    allowed = {plain(option): str(option) for option in options}

    def read(field: str, value: object) -> str:
        if (found := allowed.get(plain(name(field, value)))) is None:
            raise BadInputError(
                "not_one_of", field=field, value=value, allowed=[*allowed.values()]
            )
        return found

    return read


def flag(field: str, value: object) -> bool:
    """Read true or false."""
    try:
        return bool(cv.boolean(value))
    except vol.Invalid:
        raise BadInputError(
            "not_one_of", field=field, value=value, allowed=["true", "false"]
        ) from None


def name(field: str, value: object) -> str:
    """Read a name, or a number that stands for one."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise BadInputError("not_a_name", field=field, value=value)
    return str(value)


def names(field: str, value: object) -> list[str]:
    """Read one name or a list of them."""
    listed = value if isinstance(value, list | tuple) else [value]
    if not 0 < len(listed) <= _MOST_ITEMS:
        raise BadInputError(
            "list_length", field=field, value=len(listed), limit=_MOST_ITEMS
        )
    return [name(field, each) for each in listed]


def by_servo(field: str, value: object) -> dict[str, float]:
    """Read a map from servo to number."""
    if not isinstance(value, Mapping) or not value:
        raise BadInputError("not_a_map", field=field, value=value)
    return {str(servo): any_number(str(servo), each) for servo, each in value.items()}


def colour(field: str, value: object) -> Rgb:
    """Read red, green and blue."""
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise BadInputError("not_a_colour", field=field, value=value)
    red, green, blue = (whole(0, 255)(field, each) for each in value)
    return red, green, blue


def time_of_day(field: str, value: object) -> time:
    """Read a time."""
    try:
        return cv.time(value)
    except vol.Invalid:
        raise BadInputError("not_a_time", field=field, value=value) from None
