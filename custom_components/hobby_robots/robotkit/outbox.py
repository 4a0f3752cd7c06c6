"""The one writer of a link: order, pacing and replies."""

import asyncio
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import chain
import math

from .clock import cancelled_here, now, start
from .errors import LinkError, NoAnswerError, RobotError
from .links import Link, LossHandler

QUEUE_LIMIT = 256
_WRITE_TIMEOUT_S = 3.0
_FINISH_STEP_S = 0.01


class Priority(IntEnum):
    """Who goes first."""

    # Also goes out if its caller is cancelled, and however full the queue is.
    STOP = 0
    MOTION = 1
    ORDINARY = 2


class Hold(IntEnum):
    """The most urgent priority that has to wait for a reply."""

    EVERYTHING = Priority.STOP
    ALL_BUT_STOP = Priority.MOTION
    NOTHING = Priority.ORDINARY + 1


@dataclass(frozen=True, kw_only=True, slots=True)
class Reply:
    """What a command is answered with."""

    matches: Callable[[object], bool]
    timeout_s: float
    hold: Hold = Hold.NOTHING
    # Silence that the robot needs after a reply fails to come.
    recovery_s: float = 0.0


@dataclass(frozen=True, slots=True)
class Command:
    """A frame, and how the robot needs it to be sent."""

    # A function is called at the last moment, for frames that carry current state.
    frame: bytes | Callable[[], bytes]
    # How long the robot cannot take another frame.
    gap_s: float
    priority: Priority = Priority.ORDINARY
    reply: Reply | None = None
    # A newer command with the same key takes the place of one that still waits.
    key: Hashable = None
    # The command waits, and lets others pass, while this is false.
    when: Callable[[], bool] | None = None
    on_write: Callable[[], None] | None = None


@dataclass(eq=False, slots=True)
class _Ticket:
    command: Command
    callers: list[asyncio.Future[object]] = field(default_factory=list)
    posted: bool = False
    # Its place among the frames that were written, from 1.
    number: int = 0
    timer: asyncio.TimerHandle | None = None

    @property
    def wanted(self) -> bool:
        return self.posted or not all(map(asyncio.Future.done, self.callers))

    def settle(self, outcome: object) -> None:
        if self.timer is not None:
            self.timer.cancel()
        for caller in self.callers:
            if caller.done():
                continue
            if isinstance(outcome, Exception):
                caller.set_exception(outcome)
            else:
                caller.set_result(outcome)


class Outbox:
    """Writes one frame at a time, for as long as one link lasts."""

    def __init__(
        self,
        link: Link,
        *,
        deadline: Callable[[], float],
        trace: Callable[[bytes], None],
        lost: LossHandler,
    ) -> None:
        """Take the link, and a way to learn when a stop is next due."""
        self.last_frame = b""
        self.written_at = -math.inf
        self.ready_at = -math.inf
        # How many frames have been written, and how many a reply vouches for.
        self.written = self.answered = 0
        self._link = link
        self._deadline = deadline
        self._trace = trace
        self._lost = lost
        self._queues: tuple[list[_Ticket], ...] = tuple([] for _ in Priority)
        self._awaited: dict[_Ticket, Reply] = {}
        self._writing: _Ticket | None = None
        self._writer: asyncio.Task[None] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._closed: RobotError | None = None
        self._hold = Hold.NOTHING

    @property
    def awaits_reply(self) -> bool:
        """Whether a command is still to be answered."""
        return bool(self._awaited)

    def send(self, command: Command) -> asyncio.Future[object]:
        """Queue a command. The future has its reply; cancelling it withdraws it."""
        caller: asyncio.Future[object] = asyncio.get_running_loop().create_future()
        ticket = self._enqueue(command)
        ticket.callers.append(caller)
        self.pump()
        return caller

    def post(self, command: Command) -> None:
        """Queue a command whose fate nobody waits for."""
        try:
            self._enqueue(command).posted = True
        except RobotError:
            return
        self.pump()

    def pause(self, seconds: float) -> None:
        """Send nothing for a while."""
        self.ready_at = max(self.ready_at, now() + seconds)

    def end_pause(self) -> None:
        """Go on at once, as the robot has shown that it is no longer busy."""
        self.ready_at = min(self.ready_at, now())
        self.pump()

    # A former name.
    hush = pause

    def send_only_stops(self) -> None:
        """Hold back all else, for as long as the link lasts."""
        self._hold = Hold.ALL_BUT_STOP

    def offer(self, report: object) -> None:
        """Hand a report to the oldest command that it answers."""
        for ticket, reply in self._awaited.items():
            if reply.matches(report):
                if reply.hold is Hold.EVERYTHING:
                    self.pause(ticket.command.gap_s)
                self.answered = max(self.answered, ticket.number)
                self._answer(ticket, report)
                return

    async def finish(self) -> None:
        """Send only stops from now on, and wait until the robot has dealt with them."""
        self.send_only_stops()
        while not self._closed and (  # noqa: ASYNC110 - mostly a wait for the clock
            self._writing or self._queues[Priority.STOP] or self.ready_at > now()
        ):
            await asyncio.sleep(max(self.ready_at - now(), _FINISH_STEP_S))

    def close(self, error: RobotError) -> None:
        """Fail all that waits, and all that comes later."""
        self._closed = self._closed or error
        if self._timer is not None:
            self._timer.cancel()
        if self._writer is not None and self._writer is not asyncio.current_task():
            self._writer.cancel()
        for ticket in chain(*self._queues, self._awaited):
            ticket.settle(error)
        for queue in self._queues:
            queue.clear()
        self._awaited.clear()
        if self._writing is not None:
            self._writing.settle(error)

    def pump(self) -> None:
        """Write the next frame, now or when the robot can take it."""
        if self._timer is not None:
            self._timer.cancel()
            self._timer = None
        while not (self._writing or self._closed) and any(self._queues):
            if self.ready_at > now():
                self._timer = asyncio.get_running_loop().call_at(
                    self.ready_at, self.pump
                )
                return
            if (ticket := self._next()) is None:
                return
            self._writing = ticket
            self._writer = start(self._write(ticket))
            if not self._writer.done():
                self._watch(self._writer)

    def _watch(self, writer: asyncio.Task[None]) -> None:
        """Time a write that has to wait, as few do."""

        def stuck() -> None:
            writer.cancel()
            self._lost(LinkError("link_lost"))

        timer = asyncio.get_running_loop().call_later(_WRITE_TIMEOUT_S, stuck)
        writer.add_done_callback(lambda _: timer.cancel())
        writer.add_done_callback(lambda _: self.pump())

    def _enqueue(self, command: Command) -> _Ticket:
        if self._closed is not None:
            raise LinkError("link_lost")
        queue = self._queues[command.priority]
        if command.key is not None:
            for ticket in queue:
                if ticket.command.key == command.key:
                    ticket.command = command
                    ticket.callers[:] = [c for c in ticket.callers if not c.done()]
                    return ticket
        stops = command.priority is Priority.STOP
        # A question that its askers share waits only once, and may be a stop's proof.
        shared = command.key is not None and command.reply is not None
        if len(queue) >= QUEUE_LIMIT and not (stops or shared):
            queue[:] = [ticket for ticket in queue if ticket.wanted]
            if len(queue) >= QUEUE_LIMIT:
                raise RobotError("too_many_commands", limit=QUEUE_LIMIT)
        queue.append(ticket := _Ticket(command, posted=stops))
        return ticket

    def _next(self) -> _Ticket | None:
        held = min([self._hold, *[reply.hold for reply in self._awaited.values()]])
        # No frame may leave the robot busy at the moment when a stop is due.
        time_left = self._deadline() - now()
        for queue in self._queues[:held]:
            for ticket in tuple(queue):
                command = ticket.command
                if not ticket.wanted:
                    queue.remove(ticket)
                elif (
                    command.priority is Priority.STOP or command.gap_s < time_left
                ) and (command.when is None or command.when()):
                    queue.remove(ticket)
                    return ticket
        return None

    async def _write(self, ticket: _Ticket) -> None:
        command, reply = ticket.command, ticket.command.reply
        try:
            frame = command.frame() if callable(command.frame) else command.frame
            if command.on_write is not None:
                command.on_write()
        except Exception as error:  # noqa: BLE001 - the caller gets it
            self._writing = None
            ticket.settle(error)
            return
        self.last_frame, self.written_at = frame, now()
        ticket.number = self.written + 1
        self.pause(command.gap_s)
        self._trace(frame)
        if reply is not None:
            # The reply can arrive before the write returns.
            self._awaited[ticket] = reply
        try:
            await self._link.write(frame)
        except (Exception, asyncio.CancelledError) as error:
            if self._closed is not None or cancelled_here(error):
                raise asyncio.CancelledError from error
            # Any failure leaves the frame in doubt.
            lost = LinkError("link_lost")
            lost.__cause__ = error
            self._lost(lost)
            return
        self._writing, self.written = None, ticket.number
        self.pause(command.gap_s)
        if reply is None:
            ticket.settle(None)
        elif ticket in self._awaited:
            ticket.timer = asyncio.get_running_loop().call_later(
                reply.timeout_s, self._time_out, ticket
            )

    def _time_out(self, ticket: _Ticket) -> None:
        self.pause(self._awaited[ticket].recovery_s)
        self._answer(ticket, NoAnswerError())

    def _answer(self, ticket: _Ticket, outcome: object) -> None:
        del self._awaited[ticket]
        ticket.settle(outcome)
        self.pump()
