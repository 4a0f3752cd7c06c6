"""The `.hts` files that an Alpha 1 plays from its memory card."""

import struct

from ...errors import BadInputError
from ..routine import Draft, check_frame_count
from .alpha1_poses import SERVOS, TICK_MS, Pose, draft_of

# Mark, kind, number of frames, own number, angles, spare angles, travel, whole time,
# sum and end. The byte that says first, between or last is not known for a lone frame.
_BLOCK = struct.Struct("<2sBxHH16s4sB2sBB")
_MARK, _KIND, _END = b"\xfb\xbf", 1, 0xED
# Servos 17 to 20, which only another robot would move.
_SPARE = bytes([90] * 4)
_UNCOUNTED_TICKS = 2
# The last block ends with the length, which real files overstate.
_STATED_LENGTH_SIZE = 4

BEGINNING = bytes(_BLOCK.size) + _MARK


def matches(data: bytes) -> bool:
    """Tell a file of this kind, whole or not."""
    return data.startswith(_MARK, _BLOCK.size)


def read(data: bytes) -> Draft:
    """Read a file that matches."""
    size = _BLOCK.size
    if len(data) < 3 * size:
        raise BadInputError("file_cut_short")
    if not data.startswith(BEGINNING):
        raise BadInputError("file_variant")
    # The first frame's count of frames is believed only if that frame is sound.
    count = _BLOCK.unpack_from(data, size)[2]
    _pose(data[size : 2 * size], 1, count)
    check_frame_count(count)
    if surplus := len(data) - (count + 2) * size:
        raise BadInputError("file_damaged" if surplus > 0 else "file_cut_short")
    if any(data[-size:-_STATED_LENGTH_SIZE]):
        raise BadInputError("file_variant")
    return draft_of(
        [_pose(data[n * size : (n + 1) * size], n, count) for n in range(1, count + 1)]
    )


def _pose(block: bytes, number: int, count: int) -> Pose:
    mark, kind, of, own, angles, spare, travel, whole, check, end = _BLOCK.unpack(block)
    expected = _MARK, count, number, sum(block[2:-2]) & 0xFF, _END
    if (mark, of, own, check, end) != expected:
        raise BadInputError("frame_damaged", frame=number)
    if (kind, spare) != (_KIND, _SPARE):
        raise BadInputError("file_variant")
    return Pose(
        dict(zip(SERVOS, angles, strict=True)),
        travel * TICK_MS,
        (int.from_bytes(whole, "big") + _UNCOUNTED_TICKS) * TICK_MS,
    )
