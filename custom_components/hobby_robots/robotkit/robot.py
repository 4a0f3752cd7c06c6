"""What every family builds on: a link's traffic, the state and the lanes of motion."""

from abc import ABC, abstractmethod
import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from datetime import datetime
from functools import partial
import math
from typing import Any, Protocol

from .capabilities import Capabilities, Deed, Job, Response
from .clock import cancelled_here, now, sleep_until, start
from .errors import LinkError, NoAnswerError, RobotError
from .links import Link
from .model import Model
from .motion import Lane, Motion, Movement
from .outbox import Command, Outbox
from .settings import Settings
from .state import Signals, State

# A radio can take this long to notice that its frames are going nowhere.
UNNOTICED_LOSS_S = 10.0
_TRACE_FRAMES = 100
_TRACE_BYTES = 256


class Decoder(Protocol):
    """Turns what arrives into reports."""

    def feed(self, data: bytes) -> Iterable[object]:
        """Return the reports that these bytes complete."""

    def reset(self) -> None:
        """Drop a part of a frame."""


async def _no_gate() -> None:
    """Let a robot that is used without a Connection act at once."""


async def _stopped(haltings: list[asyncio.Task[RobotError | None]]) -> None:
    for halting in haltings:
        if error := await asyncio.shield(halting):
            raise error


class Robot(ABC):
    """One robot, whether or not it is connected."""

    # Seconds between polls; None for a robot that must not be asked anything.
    poll_s: float | None = None
    # Unanswered polls in a row that mean it has gone; None if silence means nothing.
    misses_allowed: int | None = 3
    # Whether it drives on when its link is lost.
    runs_away = False

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any], decoder: Decoder
    ) -> None:
        """Take what the owner has set, and what was remembered from earlier runs."""
        self.model = model
        self.settings = settings
        self.memory = memory
        self.can = Capabilities(readings={"moving"})
        self.state = State()
        # Under each key of `can.events`, listeners get the event's type and its data.
        self.events = Signals()
        # "memory" and "capabilities" tell that those have changed.
        self.changes = Signals()
        self.trace: deque[tuple[float, str, bytes]] = deque(maxlen=_TRACE_FRAMES)
        # Bytes in the trace that identify this one robot.
        self.secrets: set[bytes] = set()
        # It may be moving, or hold part of a frame, without our knowing.
        self.in_doubt = True
        self.active_at = -math.inf
        self.heard_at = -math.inf
        self.ran_away_at = -math.inf
        self.gate: Callable[[], Awaitable[None]] = _no_gate
        self.local_time: Callable[[], datetime] = lambda: datetime.now().astimezone()
        self.on_lost: Callable[[RobotError], None] = lambda _: None
        self.lanes = {
            lane: Motion(
                ready=lambda: self.gate(),  # noqa: PLW0108 - the gate is set later
                halt=partial(self._halt_lane, lane),
                changed=self._show_motion,
            )
            for lane in Lane
        }
        self.body = self.lanes[Lane.BODY]
        self._decoder = decoder
        self._session: tuple[Link, Outbox] | None = None
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._preferences: dict[str, object] = {}
        self._label: str | None = None
        self._deeds = 0
        self._stops = 0
        self._series: set[asyncio.Task[None]] = set()

    @abstractmethod
    async def probe(self) -> bool:
        """Check harmlessly that this is the robot. False if it is rightly silent."""

    @abstractmethod
    async def greet(self) -> None:
        """Make a fresh link safe, and learn what must be known before any command."""

    @abstractmethod
    async def halt(self) -> None:
        """Stop the body, whatever it may be doing. It waits only on the outbox."""

    @abstractmethod
    def on_report(self, report: Any) -> None:
        """Take in what the robot says."""

    async def halt_head(self) -> None:  # noqa: B027
        """Stop what moves in the head's lane, where that can be stopped."""

    async def poll(self, *, first: bool) -> None:  # noqa: B027
        """Ask for readings; the first time on a link, for all the rest too."""

    async def say_goodbye(self) -> None:  # noqa: B027
        """Prepare a stopped robot for a deliberate disconnect."""

    def left_unsettled(self) -> bool:
        """Tell, as a link is lost, whether the robot's state is now in doubt."""
        return self.body.busy or now() - self.active_at < UNNOTICED_LOSS_S

    @property
    def busy(self) -> bool:
        """Whether anything that was asked for is still in hand."""
        return bool(self._deeds) or any(lane.busy for lane in self.lanes.values())

    @property
    def link(self) -> Link:
        """The link in use."""
        return self._require_session()[0]

    @property
    def outbox(self) -> Outbox:
        """The writer of the link in use."""
        return self._require_session()[1]

    def _require_session(self) -> tuple[Link, Outbox]:
        if self._session is None:
            raise LinkError("link_lost")
        return self._session

    def attach(self, link: Link) -> None:
        """Start to use a link."""
        self._decoder.reset()
        outbox = Outbox(
            link,
            deadline=self._deadline,
            trace=partial(self._note, "sent"),
            lost=self.lose,
        )
        self._session = link, outbox
        self.state.update(self._preferences, moving=False)

    def detach(self, error: RobotError) -> None:
        """Stop using the link. Nothing that waited for it will ever be sent."""
        if self._session is None:
            return
        outbox, self._session = self.outbox, None
        outbox.close(error)
        for lane in self.lanes.values():
            if lane.run is not None and lane.run.live:
                lane.abandon(error)
        for timer in self._timers.values():
            timer.cancel()
        self._timers.clear()

    def lose(self, error: RobotError) -> None:
        """Note that the robot has gone, or can no longer be trusted to listen."""
        if self._session is not None:
            self.in_doubt |= self.left_unsettled()
            if self.runs_away and self.body.moving:
                self.ran_away_at = now()
            self.detach(error)
            self.on_lost(error)

    async def give_up(self, error: RobotError) -> None:
        """Lose a robot that no longer answers, after a stop that it may still hear."""
        busy = [lane for lane in self.lanes.values() if lane.busy]
        for lane in busy:
            lane.fail(error)
        with suppress(RobotError):
            await _stopped([lane.brake() for lane in busy])
        self.lose(error)

    def receive(self, data: bytes) -> None:
        """Take bytes from the link."""
        self._note("received", data)
        for report in self._decoder.feed(data):
            if self._session is None:
                return
            outbox = self.outbox
            self.heard_at = now()
            self.on_report(report)
            outbox.offer(report)

    async def do(self, deed: Deed, *, wait: bool = True) -> Response | None:
        """Carry out what a control returned."""
        if deed is None:
            return None
        self._deeds += 1
        try:
            if isinstance(deed, Movement):
                await self.lanes[deed.lane].perform(deed, wait=wait)
                return None
            await self.gate()
            if isinstance(deed, Command):
                await self.send(deed)
                return None
            return await deed()
        finally:
            self._deeds -= 1
            self.active_at = now()

    async def stop(self) -> None:
        """End all motion, ahead of everything that waits."""
        self._end_series()
        await _stopped([lane.stop() for lane in self.lanes.values()])

    def withdraw(self) -> None:
        """End, without sending anything, the motion that waits for a link."""
        self._end_series()
        for lane in self.lanes.values():
            lane.abandon(None)

    async def take_leave(self, *, for_good: bool) -> None:
        """Stop the robot, and see the last frame through, before a disconnect.

        Unless it is for good, a movement that waits for the next link is kept.
        """
        stop = Motion.stop if for_good else Motion.brake
        await _stopped([stop(lane) for lane in self.lanes.values()])
        await self.say_goodbye()
        await self.outbox.finish()

    async def send(self, command: Command, *, tries: int = 1) -> Any:
        """Send a command, and return its reply if it has one."""
        while True:
            try:
                return await self.outbox.send(command)
            except NoAnswerError:
                # Noise that looks like the start of a long frame hides real ones.
                self._decoder.reset()
                if (tries := tries - 1) < 1:
                    raise

    def in_turn(self, steps: Iterable[tuple[Command, float]]) -> Job:
        """Return a job that sends commands, each followed by a pause, until a stop."""
        stops = self._stops

        async def send_all() -> None:
            outbox, due = self.outbox, -math.inf
            for command, pause_s in steps:
                await sleep_until(due)
                if self.outbox is not outbox:
                    raise LinkError("link_lost")
                await self.send(command)
                due = now() + pause_s

        async def job() -> None:
            if self._stops != stops:
                return
            # A task of its own, so that a stop withdraws even a command that waits.
            self._series.add(series := start(send_all()))
            try:
                await series
            except asyncio.CancelledError as error:
                if cancelled_here(error):
                    raise
            finally:
                self._series.remove(series)

        return job

    def _end_series(self) -> None:
        self._stops += 1
        for series in self._series:
            series.cancel()

    def showing(self, key: str, value: object) -> Callable[[], None]:
        """Return an `on_write` that takes a setting to be as it was sent."""
        return partial(self.state.update_soon, {key: value})

    def later(self, name: str, seconds: float, action: Callable[[], None]) -> None:
        """Do something later on this link, in place of the last thing of that name."""
        self.call_off(name)
        # A job can learn of its reply just after the link has gone.
        if self._session is not None:
            self._timers[name] = asyncio.get_running_loop().call_later(seconds, action)

    def is_due(self, name: str) -> bool:
        """Tell whether what `later` arranged is still to come."""
        return name in self._timers and self._timers[name].when() > now()

    def call_off(self, name: str) -> None:
        """Cancel what `later` arranged."""
        if (timer := self._timers.pop(name, None)) is not None:
            timer.cancel()

    def remember(self, key: str, value: object) -> None:
        """Keep a plain value across restarts."""
        if self.memory.get(key) != value:
            self.memory[key] = value
            self.changes.tell("memory")

    def prefer(self, key: str, *, default: object) -> None:
        """Declare a setting that is kept here, not on the robot."""
        self._preferences[key] = self.memory.get(key, default)
        self.state.update(self._preferences)

    def set_preference(self, key: str, value: object) -> None:
        """Change a setting that is kept here."""
        self._preferences[key] = value
        self.remember(key, value)
        self.state.update({key: value})

    async def _halt_lane(self, lane: Lane) -> None:
        try:
            await (self.halt() if lane is Lane.BODY else self.halt_head())
        finally:
            self.active_at = now()

    def _deadline(self) -> float:
        runs = (lane.run for lane in self.lanes.values())
        return min((run.deadline for run in runs if run is not None), default=math.inf)

    def _show_motion(self) -> None:
        if self._session is not None:
            # A frame may have been held back for a deadline that has since moved.
            self.outbox.pump()
        moving = {lane.moving for lane in self.lanes.values()}
        self.state.update(moving=True in moving or (None if None in moving else False))
        runs = (lane.run for lane in self.lanes.values())
        labels = (
            run.movement.label for run in runs if run and run.live and run.in_sight
        )
        if (label := next(filter(None, labels), None)) != self._label:
            self._label = label
            self.state.update(playing=label)

    def _note(self, way: str, data: bytes) -> None:
        self.trace.append((now(), way, data[:_TRACE_BYTES]))
