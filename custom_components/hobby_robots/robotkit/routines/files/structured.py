"""Reads YAML or JSON into lists, maps and text, within limits.

Scalars stay text, for the reader of the form to convert. So no tag runs anything,
`0500` is not octal, and a routine can be called `on`.
"""

from collections.abc import Iterator
from contextlib import suppress
import json

import yaml

from ...errors import BadInputError
from ..routine import MOST_FRAMES

DEEPEST = 16
MOST_ALIASES = 5000
# Characters and values, with each alias counted as what it stands for.
_MOST_SIZE = 4_000_000
_NULLS = ("", "~", "null")
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_structure(text: str) -> object:
    """Return what a text holds."""
    # Not all JSON is YAML. What is wrong with either is told by the YAML reader.
    with suppress(ValueError, RecursionError):
        found = json.loads(
            text, object_pairs_hook=_without_repeats, parse_int=str, parse_float=str
        )
        _check_depth(found)
        return found
    try:
        return _Builder(yaml.parse(text, _LOADER)).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        if mark is None or ("frames" not in text and "duration" not in text):
            raise BadInputError("file_unknown") from None
        if mark.index >= len(text.rstrip()):
            raise BadInputError("file_cut_short") from None
        raise BadInputError("file_syntax", line=mark.line + 1) from None
    except yaml.YAMLError:
        raise BadInputError("file_unknown") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError
    return found


def _check_depth(value: object) -> None:
    level = [value]
    for _ in range(DEEPEST + 1):
        level = [
            inner
            for each in level
            if isinstance(each, list | dict)
            for inner in (each.values() if isinstance(each, dict) else each)
        ]
    if level:
        raise BadInputError("file_too_deep", limit=DEEPEST)


class _Builder:
    """Builds values from the parser's events, and stops at the first limit."""

    def __init__(self, events: Iterator[yaml.Event]) -> None:
        self._events = events
        self._anchors: dict[str | None, tuple[object, int]] = {}
        self._aliases = 0
        self._size = 0

    def document(self) -> object:
        """Return the one document that is not empty."""
        found = None
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, 1)
                if found is None:
                    found = value
                elif value is not None:
                    raise _fault_at(event)
        return found

    def _value(self, event: yaml.NodeEvent, depth: int) -> object:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._size
        self._size += 1
        value: object
        if isinstance(event, yaml.ScalarEvent):
            self._size += len(event.value)
            value = None if event.value in _NULLS and not event.style else event.value
        elif depth > DEEPEST:
            raise BadInputError("file_too_deep", limit=DEEPEST)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(depth)
        else:
            value = self._map(depth)
        self._anchors[event.anchor] = value, self._size - before
        return value

    def _alias(self, event: yaml.AliasEvent) -> object:
        # An anchor is noted only once its value is whole, so none can hold itself.
        if event.anchor not in self._anchors:
            raise _fault_at(event)
        value, size = self._anchors[event.anchor]
        self._aliases += 1
        self._size += size
        if self._aliases > MOST_ALIASES or self._size > _MOST_SIZE:
            raise BadInputError("file_aliases", limit=MOST_ALIASES)
        return value

    def _within(self) -> Iterator[yaml.NodeEvent]:
        while isinstance(event := next(self._events), yaml.NodeEvent):
            yield event

    def _list(self, depth: int) -> list[object]:
        items: list[object] = []
        for event in self._within():
            if len(items) == MOST_FRAMES:
                raise BadInputError("too_many_frames", limit=MOST_FRAMES)
            items.append(self._value(event, depth + 1))
        return items

    def _map(self, depth: int) -> dict[str, object]:
        entries: dict[str, object] = {}
        events = self._within()
        for event in events:
            key = self._value(event, depth + 1)
            if not isinstance(key, str) or key in entries:
                raise _fault_at(event)
            entries[key] = self._value(next(events), depth + 1)
        return entries


def _fault_at(event: yaml.Event) -> BadInputError:
    assert event.start_mark is not None
    return BadInputError("file_syntax", line=event.start_mark.line + 1)
