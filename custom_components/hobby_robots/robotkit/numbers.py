"""Reading the numbers that people write."""

import math


def as_float(value: object) -> float | None:
    """Return the finite number that a value is or spells, if there is one."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(value)
    except ValueError, OverflowError:
        return None
    return number if math.isfinite(number) else None
