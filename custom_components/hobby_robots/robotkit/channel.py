"""A robot's traffic, on whichever link it has: frames, timers and the trace."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
import math
from typing import Any, Protocol

from .availability import Availability
from .clock import now
from .errors import LinkError, NoAnswerError, RobotError
from .links import Link
from .outbox import Command, Outbox
from .path_check import PathCheck

_TRACE_FRAMES = 100
_TRACE_BYTES = 256


class Decoder(Protocol):
    """Turns what arrives into reports."""

    def feed(self, data: bytes) -> Iterable[object]:
        """Return the reports that these bytes complete."""

    def reset(self) -> None:
        """Drop a part of a frame."""


@dataclass(frozen=True)
class Session:
    """What lasts as long as one link."""

    link: Link
    outbox: Outbox
    path: PathCheck


class Channel:
    """Sends commands and decodes reports. Nothing that waits outlasts its link."""

    def __init__(
        self,
        decoder: Decoder,
        *,
        adapt: Callable[[Command], Command],
        deadline: Callable[[], float],
        lose: Callable[[RobotError], None],
        dead: Callable[[RobotError], Awaitable[None]],
    ) -> None:
        """Take when a stop is next due, and whom to tell of a lost or a dead link."""
        self.availability = Availability()
        self.session: Session | None = None
        self.heard_at = -math.inf
        self.trace: deque[tuple[float, str, bytes]] = deque(maxlen=_TRACE_FRAMES)
        # Bytes in the trace that identify this one robot.
        self.secrets: set[bytes] = set()
        self.lose = lose
        self._decoder = decoder
        self._adapt = adapt
        self._deadline = deadline
        self._dead = dead
        self._timers: dict[str, asyncio.TimerHandle] = {}

    @property
    def link(self) -> Link:
        """The link in use."""
        return self._require_session().link

    @property
    def outbox(self) -> Outbox:
        """The writer of the link in use."""
        return self._require_session().outbox

    @property
    def path(self) -> PathCheck:
        """The check on the link in use."""
        return self._require_session().path

    def _require_session(self) -> Session:
        if self.session is None:
            raise LinkError("link_lost")
        return self.session

    def attach(self, link: Link) -> None:
        """Start to use a link."""
        self._decoder.reset()
        trace = partial(self._note, "sent")
        outbox = Outbox(link, deadline=self._deadline, trace=trace, lost=self.lose)
        self.session = Session(link, outbox, PathCheck(link, outbox, self._dead))

    def detach(self, error: RobotError) -> None:
        """Stop using the link, and fail all that waits for it."""
        session, self.session = self._require_session(), None
        session.outbox.close(error)
        session.path.close(error)
        for name in tuple(self._timers):
            self.cancel_timer(name)

    async def send(self, command: Command, *, tries: int = 1) -> Any:
        """Send a command, and return its reply if it has one."""
        command = self._adapt(command)
        while True:
            try:
                return await self.outbox.send(command)
            except NoAnswerError:
                # Noise that looks like the start of a long frame hides real ones.
                self._decoder.reset()
                if (tries := tries - 1) < 1:
                    raise

    def reports_in(self, data: bytes) -> Iterator[object]:
        """Yield each report, and then hand it to the command that it answers."""
        self._note("received", data)
        if self.session is not None:
            self.path.alive_at = now()
        for report in self._decoder.feed(data):
            if (session := self.session) is None:
                return
            self.heard_at = now()
            yield report
            session.outbox.offer(report)

    def set_timer(self, name: str, seconds: float, action: Callable[[], None]) -> None:
        """Do something later on this link, in place of the last thing of that name."""
        self.cancel_timer(name)

        def go_off() -> None:
            # The loop may be early by the resolution of its clock.
            del self._timers[name]
            action()

        # A job can learn of its reply just after the link has gone.
        if self.session is not None:
            self._timers[name] = asyncio.get_running_loop().call_later(seconds, go_off)

    def has_timer(self, name: str) -> bool:
        """Tell whether a timer is still to go off."""
        return name in self._timers and self._timers[name].when() > now()

    def cancel_timer(self, name: str) -> None:
        """Cancel a timer, if it is set."""
        if (timer := self._timers.pop(name, None)) is not None:
            timer.cancel()

    def _note(self, way: str, data: bytes) -> None:
        self.trace.append((now(), way, data[:_TRACE_BYTES]))
