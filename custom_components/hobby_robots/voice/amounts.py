"""Reads how long, how far and how fast from the loose words of a sentence."""

import re

from ..robotkit.errors import BadInputError
from .words import spoken_number

_SPEEDS = {"slowly": 25, "slow": 25, "fast": 100, "quickly": 100, "at full speed": 100}
# Each unit's slot, and its size in that slot's own unit.
_UNITS = {
    r"seconds?|secs?|s": ("duration", 1),
    r"minutes?": ("duration", 60),
    r"degrees?|°": ("angle", 1),
    r"centimet(?:er|re)s?|cm": ("distance", 1),
    r"met(?:er|re)s?|m": ("distance", 100),
    r"inch(?:es)?": ("distance", 2.54),
    r"foot|feet": ("distance", 30.48),
    r"(?:percent|%)(?: speed)?": ("speed", 1),
}
_FILLER = re.compile(r"\b(?:please|now|for me|a (?:little bit|little|bit))\b")
_SPEED = re.compile(rf"\b(?:{'|'.join(_SPEEDS)})\b")
_AMOUNT = re.compile(
    r"(?:(?:for|by|at) )?(?P<number>.+?)(?: |(?<=[0-9]))"
    rf"(?P<unit>{'|'.join(_UNITS)})(?: |$)"
)


def read_amounts(said: str, allowed: frozenset[str]) -> dict[str, float]:
    """Return slots for words such as "slowly for two seconds".

    Any word that is left over is an error: a robot must not guess.
    """
    text = _FILLER.sub("", re.sub(r"(?<=[a-z])-", " ", said.lower()))
    found: list[tuple[str, float]] = [
        ("speed", _SPEEDS[word]) for word in _SPEED.findall(text)
    ]
    text = " ".join(_SPEED.sub("", text).split())
    while (match := _AMOUNT.match(text)) and (
        number := spoken_number(match["number"])
    ) is not None:
        slot, size = next(
            meaning
            for unit, meaning in _UNITS.items()
            if re.fullmatch(unit, match["unit"])
        )
        found.append((slot, number * size))
        text = text[match.end() :]
    slots = dict(found)
    if text or len(slots) < len(found) or slots.keys() - allowed:
        raise BadInputError("not_understood", value=said)
    return slots
