"""The three binary layouts of Hiwonder's `.rob` files."""

from dataclasses import dataclass
import struct

from ...errors import BadInputError
from ..routine import Draft, DraftFrame, Program, Units, check_frame_count

_HEADER = struct.Struct("<6sH4s4x")
_ENCRYPTED = b"EYPT"


@dataclass(frozen=True)
class _Layout:
    # Unpacks to the time in ms, then each slot's position.
    frame: struct.Struct
    first_id: int
    unused: int | None
    units: Units | None
    program: Program


# In two of them, where the slider sat on the screen follows each position.
_LAYOUTS = {
    b"SOBARM": _Layout(struct.Struct("<7H"), 1, None, None, Program.ARM),
    b"ACTION": _Layout(
        struct.Struct("<H" + "H4x" * 32), 0, 0, Units.PWM, Program.PWM_BOARD
    ),
    b"ACT-40": _Layout(
        struct.Struct("<H6x" + "H4x" * 40), 1, 0x5555, Units.BUS, Program.BUS_BOARD
    ),
}
MAGICS = tuple(_LAYOUTS)


def read(data: bytes) -> Draft:
    """Read a file that begins with one of the magics."""
    if len(data) < _HEADER.size:
        raise BadInputError("file_cut_short")
    magic, count, mark = _HEADER.unpack_from(data)
    if mark == _ENCRYPTED:
        raise BadInputError("file_encrypted")
    check_frame_count(count)
    layout, body = _LAYOUTS[magic], data[_HEADER.size :]
    if surplus := len(body) - count * layout.frame.size:
        raise BadInputError("file_damaged" if surplus > 0 else "file_cut_short")
    frames = [
        DraftFrame(
            time_ms / 1000,
            {
                servo: position
                for servo, position in enumerate(positions, layout.first_id)
                if position != layout.unused
            },
        )
        for time_ms, *positions in layout.frame.iter_unpack(body)
    ]
    return Draft(frames, layout.units, from_vendor=True, program=layout.program)
