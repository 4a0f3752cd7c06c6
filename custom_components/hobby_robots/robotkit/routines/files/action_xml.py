"""The `.xml` files of the LeArm AI's program."""

from collections import defaultdict
from io import StringIO
from itertools import zip_longest
import re
from xml.parsers.expat import errors

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from ...errors import BadInputError
from ..routine import MOST_FRAMES, Draft, DraftFrame, Program, Units, check_frame_count
from .structured import DEEPEST

# ID, Move and Time for each frame, and room to spare.
_MOST_ELEMENTS = 5 * MOST_FRAMES
_ENDS_EARLY = {
    errors.codes[errors.XML_ERROR_NO_ELEMENTS],
    errors.codes[errors.XML_ERROR_UNCLOSED_TOKEN],
}
_PAIR = re.compile(r"#([0-9]{1,9})\s*+P(-?[0-9]{1,9})\s*+", re.IGNORECASE)
_TIME = re.compile(r"T?([0-9]{1,9})", re.IGNORECASE)


def read(text: str) -> Draft:
    """Read a file that begins with a tag."""
    try:
        found = _texts_by_path(text)
    except DefusedXmlException:
        raise BadInputError("file_has_doctype") from None
    except ParseError as error:
        if error.code in _ENDS_EARLY:
            raise BadInputError("file_cut_short") from None
        raise BadInputError("file_syntax", line=error.position[0]) from None
    pairs = list(zip_longest(found["Table", "Move"], found["Table", "Time"]))
    check_frame_count(len(pairs))
    # How the program words the bus kind is not known, so there the values tell.
    is_pwm = any("pwm" in kind.lower() for kind in found["Type",])
    return Draft(
        [_frame(number, *pair) for number, pair in enumerate(pairs, 1)],
        Units.PWM if is_pwm else None,
        from_vendor=True,
        program=Program.LEARM_AI,
    )


def _texts_by_path(text: str) -> dict[tuple[str, ...], list[str]]:
    """Return the text of the elements, in order, by their path below the root."""
    found: dict[tuple[str, ...], list[str]] = defaultdict(list)
    path: list[str] = []
    events = iterparse(StringIO(text), ("start", "end"), forbid_dtd=True)
    for count, (event, element) in enumerate(events):
        if event == "end":
            found[tuple(path[1:])].append((element.text or "").strip())
            path.pop()
            continue
        path.append(element.tag.rpartition("}")[2])
        if path[0] != "NewDataSet":
            raise BadInputError("file_unknown")
        if len(path) > DEEPEST:
            raise BadInputError("file_too_deep", limit=DEEPEST)
        if count > 2 * _MOST_ELEMENTS:
            raise BadInputError("too_many_frames", limit=MOST_FRAMES)
    return found


def _frame(number: int, move: str | None, time: str | None) -> DraftFrame:
    timed = _TIME.fullmatch(time or "")
    if move is None or timed is None or _PAIR.sub("", move):
        raise BadInputError("frame_damaged", frame=number)
    positions: dict[int, float] = {}
    for servo, position in _PAIR.findall(move):
        if int(servo) in positions:
            raise BadInputError("frame_joint_twice", frame=number, joint=servo)
        positions[int(servo)] = int(position)
    return DraftFrame(int(timed[1]) / 1000, positions)
