"""The Servos page shows each servo whole, and stores only what the owner changed."""

from collections.abc import Iterable, Mapping
import re
from typing import Any

from .markdown import as_literal
from .robotkit.errors import BadInputError, show
from .robotkit.joints import Board, Joint
from .robotkit.numbers import as_number

type Row = dict[str, Any]


def rows(
    board: Board, present: Iterable[Joint], stored: Mapping[str, Mapping[str, Any]]
) -> list[Row]:
    """Return a row for each servo that is in use, or that the owner has described."""
    own = {int(servo): row for servo, row in stored.items() if int(servo) in board.ids}
    servos = sorted({joint.id for joint in present} | own.keys())
    return [{"servo": n, **_usual(board, n), **own.get(n, {})} for n in servos]


def changes(board: Board, row: Mapping[str, Any]) -> Row:
    """Return a row without what the model says anyway, refusing crossed limits."""
    whole = {k: round(float(row[k])) for k in ("servo", "low", "high") if k in row}
    servo, usual = whole["servo"], _usual(board, whole["servo"])
    low, high = ((usual | whole)[end] for end in ("low", "high"))
    if low >= high:
        raise BadInputError("bad_limits", value=servo, low=low, high=high)
    return {k: value for k, value in {**row, **whole}.items() if value != usual.get(k)}


def channels(text: str, board: Board) -> list[int] | None:
    """Read a list such as "0-3, 8"."""
    chosen: set[int] = set()
    for part in filter(None, re.split(r"[,;\s]+", re.sub(r"\s*-\s*", "-", text))):
        low, dash, high = part.partition("-")
        first, last = as_number(low), as_number(high if dash else low)
        if (
            first is None
            or last is None
            or not board.ids[0] <= first <= last <= board.ids[-1]
        ):
            raise BadInputError("bad_channels", value=part, allowed=board.ids)
        chosen.update(range(first, last + 1))
    return sorted(chosen) or None


def ranges(board: Board, present: Iterable[Joint]) -> dict[str, str]:
    """Return the placeholders that show what the board and its servos allow."""
    return {
        "channels": show(board.ids),
        "lowest": show(board.servo.low),
        "highest": show(board.servo.high),
        "ranges": "\n".join(map(_range_line, present)),
    }


def _range_line(joint: Joint) -> str:
    name = as_literal(joint.name or _part_name(joint))
    label = f"{joint.id}, {name}" if name else joint.id
    least, most = map(show, joint.degree_limits)
    return f"- **{label}**: {joint.low}-{joint.high} ({least}°-{most}°)"


def _usual(board: Board, servo: int) -> Row:
    joint, widest = board.joint(servo), board.servo
    # The board's limits can be narrower than the servo's span, but are centred in it.
    span = round(widest.degrees(widest.low) + widest.degrees(widest.high))
    named = {"name": _part_name(joint)} if joint.part else {}
    return named | {"span": span, "low": joint.low, "high": joint.high}


def _part_name(joint: Joint) -> str:
    return (joint.part or "").replace("_", " ").capitalize()
