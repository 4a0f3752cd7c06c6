"""The `.aesx` projects of the Alpha 1's editor: groups of poses on a timeline."""

from dataclasses import dataclass
from itertools import pairwise
import re
import struct
from typing import Any

from ...errors import BadInputError
from ...names import plain
from ..routine import Draft
from .alpha1_poses import SERVOS, Pose, draft_of

# The mark follows the file's size, whose last byte is zero, as no text's is.
_MARK, _MARK_AT = b"\0ubx-alpha", 3
# The size, and the numbers on either side of the timeline's length.
_HEADER = struct.Struct("<I9x5I4x5I")
_KNOWN_HEADER = [2, 3, 0, 8, 10, 4, 8, 8, 0, 1]
_NUMBER = struct.Struct("<I")
# Two times and a name, which is how both a group and a pose go on from their id.
_HEADING = struct.Struct("<4xff60s")
_ANGLE = struct.Struct("<Ii")
_MOTION = _NUMBER.pack(6) + b"motion"
_UNIT_MS = 10
_UNNAMED = re.compile(r"(name ?[0-9]*)?")


@dataclass(frozen=True)
class _Group:
    start: float
    end: float
    name: str
    poses: list[Pose]


class _Block:
    """Bytes that are taken from the front, and never beyond their end."""

    def __init__(self, data: memoryview) -> None:
        self.rest = data

    def _take(self, size: int) -> memoryview:
        if not 0 <= size <= len(self.rest):
            raise BadInputError("file_damaged")
        taken, self.rest = self.rest[:size], self.rest[size:]
        return taken

    def unpack(self, layout: struct.Struct) -> tuple[Any, ...]:
        """Take some values."""
        return layout.unpack(self._take(layout.size))

    def block(self) -> _Block:
        """Take a block: a length, written twice, that counts its second copy."""
        (length,) = self.unpack(_NUMBER)
        if self.unpack(_NUMBER) != (length,):
            raise BadInputError("file_damaged")
        return _Block(self._take(length - _NUMBER.size))

    def blocks(self) -> list[_Block]:
        """Take a count, and that many blocks."""
        (count,) = self.unpack(_NUMBER)
        return [self.block() for _ in range(count)]

    def finish(self, ending: bytes = b"") -> None:
        """Refuse what is left, such as music, unless it is this."""
        if self.rest != ending:
            raise BadInputError("file_variant")


def matches(data: bytes) -> bool:
    """Tell a file of this kind, even one that is cut within its mark."""
    found = data[_MARK_AT : _MARK_AT + len(_MARK)]
    return len(found) > 1 and _MARK.startswith(found)


def read(data: bytes) -> Draft:
    """Read a file that matches."""
    if len(data) < _HEADER.size:
        raise BadInputError("file_cut_short")
    file = _Block(memoryview(data))
    size, *header = file.unpack(_HEADER)
    if header != _KNOWN_HEADER:
        raise BadInputError("file_variant")
    if surplus := len(data) - size:
        raise BadInputError("file_damaged" if surplus > 0 else "file_cut_short")
    timeline = file.block()
    groups = sorted(map(_group, timeline.blocks()), key=lambda group: group.start)
    timeline.finish()
    file.finish()
    # What the editor makes of a gap or an overlap is not known. Floats round a little.
    if not all(abs(after.start - one.end) < 1 for one, after in pairwise(groups)):
        raise BadInputError("file_gaps")
    poses = [pose for group in groups for pose in group.poses]
    return draft_of(poses, _name(groups))


def _group(block: _Block) -> _Group:
    if block.rest[-len(_MOTION) :] != _MOTION:
        raise BadInputError("file_variant")
    start, end, name = block.unpack(_HEADING)
    poses = [_pose(each) for each in block.blocks()]
    block.finish(_MOTION)
    text = name.decode("utf-16-le", "replace").partition("\0")[0]
    return _Group(start, end, text.strip(), poses)


def _pose(block: _Block) -> Pose:
    travel, whole, _ = block.unpack(_HEADING)
    pairs = block.block().rest
    block.finish()
    if len(pairs) != len(SERVOS) * _ANGLE.size:
        raise BadInputError("file_variant")
    angles = dict(sorted(_ANGLE.iter_unpack(pairs)))
    if list(angles) != list(SERVOS):
        raise BadInputError("file_variant")
    return Pose(angles, travel * _UNIT_MS, whole * _UNIT_MS)


def _name(groups: list[_Group]) -> str | None:
    """Return a lone group's name, if somebody chose it. A project has none."""
    if len(groups) != 1:
        return None
    name = groups[0].name
    usable = name.isprintable() and "\ufffd" not in name
    return name if usable and not _UNNAMED.fullmatch(plain(name)) else None
