"""How an Alpha 1 is asked things: one request at a time, matched by its number."""

from collections.abc import Callable
from typing import Any

from ...outbox import Command, Hold, Reply
from .protocol import TOO_LOW_TO_PLAY, Cmd, Report, frame

GAP_S = 0.02
REPLY_S = 1.5


def refusal(report: Report) -> str | None:
    """Return an error's key, if the report says that a motion has moved nothing."""
    if report.cmd is Cmd.PLAY and (code := report.params[0]):
        return "battery_too_low" if code == TOO_LOW_TO_PLAY else "action_missing"
    # On the charger this may come in place of the reply to a motion.
    return "on_charger" if report == Report(Cmd.WHILE_CHARGING, b"\0") else None


def request(
    cmd: Cmd,
    value: int = 0,
    answers: Callable[[Report], bool] | None = None,
    timeout_s: float = REPLY_S,
    **fields: Any,
) -> Command:
    """Return a command with these fields, whose reply all but a stop wait for."""
    answers = answers or (lambda report: report.cmd is cmd)
    reply = Reply(
        matches=lambda report: isinstance(report, Report) and answers(report),
        timeout_s=timeout_s,
        hold=Hold.ALL_BUT_STOP,
    )
    fields.setdefault("frame", frame(cmd, bytes([value])))
    return Command(gap_s=GAP_S, reply=reply, **fields)
