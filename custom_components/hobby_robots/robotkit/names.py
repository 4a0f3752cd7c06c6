"""Matching the names that people type or say."""

import re

_GAPS = re.compile(r"[\s_-]+")


def plain(name: object) -> str:
    """Reduce a name so that case, spaces, hyphens and underscores do not matter."""
    return _GAPS.sub(" ", str(name)).strip().casefold()
