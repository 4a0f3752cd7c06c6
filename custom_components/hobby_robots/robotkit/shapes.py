"""Checks on values that were read from storage."""

from collections.abc import Callable
import math

type Check = Callable[[object], bool]


def is_flag(value: object) -> bool:
    """Tell whether a value is true or false."""
    return isinstance(value, bool)


def is_text(value: object) -> bool:
    """Tell whether a value is text that is not blank."""
    return isinstance(value, str) and bool(value.strip())


def is_id(value: object) -> bool:
    """Tell whether a map's key is a number, in its one plain spelling."""
    text = str(value)
    return text.isdecimal() and len(text) < 10 and str(int(text)) == text


def number(low: float, high: float = math.inf) -> Check:
    """Return a check for a finite number within limits."""
    return lambda value: (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and low <= value <= high
        and value != math.inf
    )


def whole(low: float = -math.inf, high: float = math.inf) -> Check:
    """Return a check for an integer within limits."""
    return lambda value: type(value) is int and low <= value <= high


def one_of(*choices: str) -> Check:
    """Return a check for one of some words."""
    return lambda value: value in choices


def list_of(check: Check) -> Check:
    """Return a check for a list whose items all pass another."""
    return lambda value: isinstance(value, list) and all(map(check, value))
