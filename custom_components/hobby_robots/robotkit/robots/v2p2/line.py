"""The V2P2's serial line: one command, then its reply or a silence."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
import math
from typing import Any

from ...channel import Channel
from ...clock import happens, now
from ...errors import NoAnswerError, RobotError
from ...outbox import Command, Hold, Priority, Reply
from . import protocol
from .protocol import Query, Verdict

_GAP_S = 0.02
# The only cure for a receiver that has lost count.
SILENCE_S = 0.2
_CABLE_REPLY_S = 0.25
_BRIDGE_REPLY_S = 1.0

type Hook = Callable[[], None]


def _nothing() -> None:
    """Stand in for a hook that was not given."""


def _answers(frame: bytes, report: object) -> bool:
    if frame[:1] == b"G":
        return isinstance(report, protocol.ANSWERS[Query(chr(frame[1]))])
    # A stop is never refused, so a refusal is of a command that it was mangled into.
    return isinstance(report, Verdict) and (report.ok or frame != protocol.STOP)


class Line:
    """Replies carry no mark, so each is taken for that of the last command."""

    def __init__(self, channel: Channel, decoder: protocol.Decoder) -> None:
        """Take the channel to send through, and the decoder of its replies."""
        self.answered_at = -math.inf
        # How long the last reply took.
        self.round_trip_s = 0.0
        self._channel = channel
        self._decoder = decoder
        self._on_accepted: Hook = _nothing
        self._replied = asyncio.Event()
        self._unanswered = False
        # Whether the last reply could only be that of the last command.
        self._trusted = False
        # A command went unanswered, so a reply may be that one's, or that of a burst.
        self._out_of_step = False

    @property
    def _timeout_s(self) -> float:
        return _CABLE_REPLY_S if self._channel.link.is_cable else _BRIDGE_REPLY_S

    def command(
        self,
        frame: bytes,
        priority: Priority = Priority.ORDINARY,
        on_write: Hook = _nothing,
        on_accepted: Hook = _nothing,
    ) -> Command:
        """Return a command. Its hooks are called even if its sender has left."""

        def written() -> None:
            self._decoder.reset()
            self._replied.clear()
            self._out_of_step |= self._unanswered
            self._unanswered = True
            self._on_accepted = on_accepted
            on_write()

        # Even a stop waits its turn: two commands in a burst corrupt each other.
        reply = Reply(
            matches=lambda _: True,
            timeout_s=self._timeout_s,
            hold=Hold.EVERYTHING,
            recovery_s=SILENCE_S,
        )
        # Only a stop or a question is harmless if it meets another in a burst.
        harmless = frame == protocol.STOP or frame[:1] == b"G"
        when = None if harmless else self.may_send
        return Command(frame, _GAP_S, priority, reply, when=when, on_write=written)

    def may_send(self) -> bool:
        """Tell whether the line is in step, and if not, see that it gets so."""
        if not (self._out_of_step or self._unanswered):
            return True
        self._channel.set_timer("resync", 0, self._resync)
        return False

    def _resync(self) -> None:
        if self._out_of_step or self._unanswered:
            question = self.command(protocol.ask(Query.VERSION))
            self._channel.outbox.post(replace(question, key="resync"))

    def match_reply(self, report: object) -> bool:
        """Tell whether a report is the reply that is awaited, and note it if so."""
        outbox = self._channel.outbox
        if not outbox.awaits_reply:
            # It says nothing unasked, so this is noise, or a reply that came too late.
            self._out_of_step = True
            return False
        self._replied.set()
        if not _answers(outbox.last_frame, report):
            outbox.pause(SILENCE_S)
            return False
        self.answered_at, self._unanswered = now(), False
        self.round_trip_s = now() - outbox.written_at
        self._trusted = not self._out_of_step
        if self._out_of_step:
            # Replies flow again. After a silence, the next one can only be its own.
            self._out_of_step = False
            outbox.pause(SILENCE_S)
        elif report == Verdict(ok=True):
            self._on_accepted()
        return True

    async def until_answered(self) -> None:
        """Wait for the outcome of the command in flight, if there is one."""
        outbox = self._channel.outbox
        if outbox.awaits_reply:
            await happens(self._replied, outbox.written_at + self._timeout_s - now())

    async def ask(
        self, query: Query, priority: Priority = Priority.ORDINARY, *, tries: int = 1
    ) -> Any:
        """Return the answer to a question."""
        frame = protocol.ask(query)
        return await self._exchange(frame, self.command(frame, priority), tries)

    async def send(
        self,
        frame: bytes,
        priority: Priority = Priority.MOTION,
        *,
        on_write: Hook = _nothing,
        on_accepted: Hook = _nothing,
        tries: int = 1,
    ) -> None:
        """Have a command accepted. Only one that is safe to repeat may have tries."""
        command = self.command(frame, priority, on_write, on_accepted)
        if not (await self._exchange(frame, command, tries)).ok:
            raise RobotError("not_balancing")

    async def _exchange(self, frame: bytes, command: Command, tries: float) -> Any:
        while tries > 0:
            try:
                report = await self._channel.send(command)
            except NoAnswerError:
                report = None
            if not _answers(frame, report):
                tries -= 1
            elif self._trusted or frame != protocol.STOP:
                return report
            else:
                # One such reply is to be expected after each that was missed.
                tries -= 0.5
        raise NoAnswerError
