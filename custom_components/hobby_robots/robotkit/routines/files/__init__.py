"""Reads the files that routines come in. The format is told by content.

All of it blocks, and none of it trusts the file.
"""

import codecs
import re

from ...errors import BadInputError
from ..form import read_form
from ..routine import Draft
from . import action_xml, aesx, d6a, hts, rob
from .structured import read_structure

MOST_MEGABYTES = 2
MOST_BYTES = MOST_MEGABYTES * 1024 * 1024

_BEGINNINGS = (*rob.MAGICS, d6a.MAGIC, hts.BEGINNING)
# UTF-32's mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CONTROLS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
# A doubled byte-order mark, DOS's end of file, and padding.
_LEADING, _TRAILING = "\ufeff", "\x1a\x00"


def read_file(data: bytes) -> Draft:
    """Read a file of any of the formats."""
    if len(data) > MOST_BYTES:
        raise BadInputError("file_too_big", limit=MOST_MEGABYTES)
    if data.startswith(rob.MAGICS):
        return rob.read(data)
    if data.startswith(d6a.MAGIC):
        return d6a.read(data)
    if aesx.matches(data):
        return aesx.read(data)
    if hts.matches(data):
        return hts.read(data)
    if data and any(beginning.startswith(data) for beginning in _BEGINNINGS):
        raise BadInputError("file_cut_short")
    text, fault = _decode(data)
    if not text.strip():
        raise BadInputError("file_empty")
    if _CONTROLS.search(text):
        raise BadInputError("file_unknown")
    if text.lstrip().startswith("<"):
        # All that is read of it is ASCII, so its code page does not matter.
        return action_xml.read(text.lstrip())
    if fault is not None:
        raise BadInputError(fault if "frames" in text else "file_unknown")
    written = read_structure(text)
    if _holds_coordinates(written):
        raise BadInputError("file_coordinates")
    return read_form(written)


def _holds_coordinates(written: object) -> bool:
    """Tell a `.rob` that is JSON, as a MaxArm's is."""
    match written:
        case {"Actions": [{"Values": _}, *_], **others}:
            return "frames" not in others
    return False


def _decode(data: bytes) -> tuple[str, str | None]:
    """Return as much of the text as can be read, and what was wrong with the rest."""
    encoding, fault = _encoding(data), None
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        text = data.decode(encoding, "replace")
        cut = error.reason in ("truncated data", "unexpected end of data")
        fault = "file_cut_short" if cut else "file_encoding"
    return text.lstrip(_LEADING).rstrip(_TRAILING), fault


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Each text format begins with ASCII, which shows UTF-16 that has no mark.
    return {0: "utf-16-be", 1: "utf-16-le"}.get(data.find(0, 0, 2), "utf-8")
