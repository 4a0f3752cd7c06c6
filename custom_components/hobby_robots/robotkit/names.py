"""Matching the names that people type or say."""

import re


def plain(name: object) -> str:
    """Reduce a name so that case, spaces, hyphens and underscores do not matter."""
    return re.sub(r"[\s_-]+", " ", str(name)).strip().casefold()


def as_number(value: object) -> int | None:
    """Return the whole number that a value spells, if it spells one."""
    match = re.fullmatch(r"([0-9]{1,9})(\.0+)?", str(value).strip())
    return int(match[1]) if match else None
