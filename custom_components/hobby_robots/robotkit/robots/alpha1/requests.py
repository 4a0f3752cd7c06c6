"""How an Alpha 1 is asked things: one request at a time, matched by its number."""

from collections.abc import Callable

from ...outbox import Command, Hold, Priority, Reply
from .protocol import Cmd, Report, frame

GAP_S = 0.02
REPLY_S = 1.5


def expecting(*cmds: Cmd, timeout_s: float = REPLY_S) -> Reply:
    """Return a reply that any of these frames ends the wait for."""
    return Reply(
        matches=lambda report: isinstance(report, Report) and report.cmd in cmds,
        timeout_s=timeout_s,
        hold=Hold.ALL_BUT_STOP,
    )


def request(
    cmd: Cmd, value: int = 0, priority: Priority = Priority.ORDINARY
) -> Command:
    """Return a command of one parameter."""
    return Command(frame(cmd, bytes([value])), GAP_S, priority, expecting(cmd))


def motion(
    data: bytes | Callable[[], bytes],
    cmd: Cmd,
    on_write: Callable[[], None] | None = None,
) -> Command:
    """Return a command that moves it. On the charger another frame may refuse it."""
    reply = Reply(
        matches=lambda report: (
            isinstance(report, Report)
            and (report.cmd is cmd or report == Report(Cmd.WHILE_CHARGING, b"\0"))
        ),
        timeout_s=REPLY_S,
        hold=Hold.ALL_BUT_STOP,
    )
    return Command(data, GAP_S, Priority.MOTION, reply, on_write=on_write)
