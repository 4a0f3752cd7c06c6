"""Reading the numbers that people write."""

import math
import re

_WHOLE = re.compile(r"([0-9]{1,9})(\.0+)?")


def as_float(value: object) -> float | None:
    """Return the finite number that a value is or spells, if there is one."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return None
    try:
        number = float(value)
    except ValueError, OverflowError:
        return None
    return number if math.isfinite(number) else None


def as_number(value: object) -> int | None:
    """Return the whole number that a value spells, if it spells one."""
    match = _WHOLE.fullmatch(str(value).strip())
    return int(match[1]) if match else None
