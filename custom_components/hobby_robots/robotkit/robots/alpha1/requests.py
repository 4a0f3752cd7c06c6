"""How an Alpha 1 is asked things: one request at a time, matched by its number."""

from collections.abc import Callable

from ...outbox import Command, Hold, Priority, Reply
from .protocol import Cmd, Report, frame

GAP_S = 0.02
REPLY_S = 1.5
# On the charger this may come in place of the reply to a motion.
CHARGER_REFUSAL = Report(Cmd.WHILE_CHARGING, b"\0")


def awaiting(answers: Callable[[Report], bool]) -> Reply:
    """Return a reply that only a stop does not wait for."""
    return Reply(
        matches=lambda report: isinstance(report, Report) and answers(report),
        timeout_s=REPLY_S,
        hold=Hold.ALL_BUT_STOP,
    )


def request(
    cmd: Cmd, value: int = 0, priority: Priority = Priority.ORDINARY
) -> Command:
    """Return a command of one parameter."""
    reply = awaiting(lambda report: report.cmd is cmd)
    return Command(frame(cmd, bytes([value])), GAP_S, priority, reply)


def motion(encode: Callable[[], bytes], *cmds: Cmd) -> Command:
    """Return a command that moves it, and so must never be sent twice."""
    reply = awaiting(lambda report: report.cmd in cmds or report == CHARGER_REFUSAL)
    return Command(encode, GAP_S, Priority.MOTION, reply)
