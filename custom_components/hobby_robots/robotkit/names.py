"""Matching the names that people type or say."""

import re


def plain(name: object) -> str:
    """Reduce a name so that case, spaces, hyphens and underscores do not matter."""
    return re.sub(r"[\s_-]+", " ", str(name)).strip().casefold()
