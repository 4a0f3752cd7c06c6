"""How either toy needs its frames to be sent."""

from collections.abc import Callable

from ...channel import Channel
from ...outbox import Command, Priority, Reply
from .protocol import frame

GAP_S = 0.05
_REPLY_S = 1.0


def question(op: int, matches: Callable[[object], bool], *data: int) -> Command:
    """Return a command that is answered."""
    reply = Reply(matches=matches, timeout_s=_REPLY_S)
    return Command(frame(op, *data), GAP_S, reply=reply)


def change(
    channel: Channel,
    key: str,
    data: bytes | Callable[[], bytes],
    on_write: Callable[[], None] | None = None,
    priority: Priority = Priority.ORDINARY,
) -> Command:
    """Return a command that changes a setting, which the toy will not confirm."""
    return Command(
        data,
        GAP_S,
        priority,
        key=key,
        # A reply that is still on its way would show the old value over the new.
        when=lambda: not channel.outbox.awaits_reply,
        on_write=on_write,
    )
