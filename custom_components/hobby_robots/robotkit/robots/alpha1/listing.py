"""Reading the names on an Alpha 1's card, however slowly or late they come."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
import math

from ...channel import Channel
from ...clock import happens, now
from ...errors import LinkError, NoAnswerError, RobotError
from .protocol import Cmd, Report
from .requests import GAP_S, REPLY_S, request

# For each try, the silence after which it has failed.
ONE_TRY = (3.0,)
THREE_TRIES = (3.0, 9.0, 18.0)
# The rest of a longer list is not worth the wait.
_MOST_NAMES = 1000
_LONGEST_HOLD_S = 15.0
_LOOK_EVERY_S = 0.25
_PARTS = (Cmd.LIST, Cmd.NAME, Cmd.LIST_END)


@dataclass
class Listing:
    """Asks for the list, and takes in one that comes, even if nobody waits any more."""

    _channel: Channel
    _on_list: Callable[[list[bytes]], None]
    _names: list[bytes] | None = None
    _asked_at: float = -math.inf
    _active_at: float = -math.inf
    _ended: asyncio.Event = field(default_factory=asyncio.Event)
    _failed: bool = False

    @property
    def under_way(self) -> bool:
        """Whether more names are due at any moment."""
        return self._names is not None and now() < self._active_at + REPLY_S

    def lets_pass(self) -> bool:
        """Tell whether another request may go, as it takes one at a time."""
        return not self.under_way or now() > self._asked_at + _LONGEST_HOLD_S

    def reset(self) -> None:
        """Drop the part of a list that an earlier link brought."""
        self._names = None

    async def ask(self) -> None:
        """Ask for the list, unless it is on its way."""
        if self.under_way:
            return

        def sent() -> None:
            # The end of an earlier list may yet come, and needs its beginning.
            self._names = self._names or []
            self._asked_at = now()
            self._note_activity()

        ask = request(Cmd.LIST, 0, lambda r: r.cmd in _PARTS, key="list", on_write=sent)
        with suppress(NoAnswerError):
            await self._channel.send(ask)

    async def read(self, silences_s: Sequence[float]) -> None:
        """Wait for a whole list, for as long as names keep coming."""
        outbox = self._channel.outbox
        for silence_s in silences_s:
            ended = self._ended
            await self.ask()
            while not ended.is_set() and now() < self._active_at + silence_s:
                await happens(ended, _LOOK_EVERY_S)
                if self._channel.outbox is not outbox:
                    raise LinkError("link_lost")
            if ended.is_set() and not self._failed:
                return
        raise RobotError("card_unreadable") if ended.is_set() else NoAnswerError()

    def on_report(self, report: Report) -> None:
        """Follow a list from its acknowledgement to its end."""
        if report.cmd is Cmd.LIST:
            self._names = []
        if self._names is None or report.cmd not in _PARTS:
            return
        if report.cmd is Cmd.NAME:
            self._names.append(report.params.rstrip(b"\0"))
        ended = report.cmd is Cmd.LIST_END
        if ended or len(self._names) >= _MOST_NAMES:
            names, self._names = self._names, None
            self._failed = ended and bool(report.params[0])
            if not self._failed:
                self._on_list(names)
            self._ended.set()
            self._ended = asyncio.Event()
        self._note_activity()

    def _note_activity(self) -> None:
        self._active_at = now()
        self._channel.set_timer("listing", REPLY_S + GAP_S, self._channel.outbox.pump)
        self._channel.outbox.pump()
