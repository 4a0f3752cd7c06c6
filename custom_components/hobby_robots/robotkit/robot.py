"""What every family builds on: a link's traffic, the state and the lanes of motion."""

from abc import ABC, abstractmethod
import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Iterable
from datetime import datetime
from functools import partial
import math
from typing import Any, Protocol

from .capabilities import Capabilities, Deed, Job, Response
from .clock import cancelled_here, happens, now, sleep_until, start
from .errors import LinkError, NoAnswerError, RobotError
from .links import Link
from .model import Model
from .motion import Lane, Motion, Movement
from .numbers import as_float
from .outbox import Command, Outbox
from .path_check import PathCheck
from .settings import Settings
from .state import Signals, State
from .stopping import Brake, Outcome, PendingStop, any_moving, succeeded

# A radio can take this long to notice that its frames are going nowhere.
UNNOTICED_LOSS_S = 10.0
# Between a stop and its repeat, so that the two are not lost together.
REPEAT_AFTER_S = 0.15
# How long a link that has been found dead is kept for a last stop.
_LAST_STOP_S = 0.4
# How long evidence is waited for, once the robot is no longer busy.
_PROOF_S = 4.0
# No joint is sent on a longer way than 30 s.
_LONGEST_COAST_S = 35.0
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


async def _stopped(outcomes: list[Outcome]) -> None:
    for outcome in outcomes:
        await succeeded(outcome)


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
                confirm=self.confirm_delivery,
                brake=Brake(
                    send=partial(self._halt_lane, lane),
                    repeat=self.halt if lane is Lane.BODY else self.halt_head,
                    prove=self.prove_halt
                    if lane is Lane.BODY
                    else self.prove_head_halt,
                    changed=self.show_motion,
                ),
                changed=self.show_motion,
            )
            for lane in Lane
        }
        self.body = self.lanes[Lane.BODY]
        self._decoder = decoder
        self._session: tuple[Link, Outbox, PathCheck] | None = None
        self._rest_at = -math.inf
        self._coasts: bool | None = False
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._preferences: dict[str, object] = {}
        self._label: str | None = None
        # We have set the body off, and have yet to prove it stopped.
        self._set_off = False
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
        """Send the body its stop, whatever it may be doing."""

    @abstractmethod
    def on_report(self, report: Any) -> None:
        """Take in what the robot says."""

    async def halt_head(self) -> None:  # noqa: B027
        """Stop what moves in the head's lane, where that can be stopped."""

    async def prove_halt(self, stop: PendingStop) -> None:
        """Return once the body is known to have heard its stop, repeating it as needed.

        A robot that confirms nothing gets it twice, over a path that is seen to work.
        """
        await self.confirm_delivery()
        stop.delivered()
        await asyncio.sleep(REPEAT_AFTER_S)
        await stop.repeat()
        await self.confirm_delivery()

    async def prove_head_halt(self, stop: PendingStop) -> None:  # noqa: B027
        """Do the same for the head's lane."""

    async def confirm_delivery(self) -> None:
        """Wait until all that was written is known to have got through, or raise."""
        await self.path.confirm()

    def moves_by_itself(self) -> bool | None:
        """Tell whether it moves at somebody else's bidding; None if it may."""
        return False

    def may_run_on(self) -> bool:
        """Tell, as a link is lost, whether the robot is left moving without end."""
        stop = self.body.pending_stop
        heard = self.body.run is None and stop is not None and stop.was_heard.is_set()
        return self.runs_away and self._set_off and self.body.busy and not heard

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
        lanes = self.lanes.values()
        return bool(self._deeds) or self._coasting or any(lane.busy for lane in lanes)

    @property
    def _coasting(self) -> bool:
        return self._coasts is not False

    @property
    def link(self) -> Link:
        """The link in use."""
        return self._require_session()[0]

    @property
    def outbox(self) -> Outbox:
        """The writer of the link in use."""
        return self._require_session()[1]

    @property
    def path(self) -> PathCheck:
        """The check on the link in use."""
        return self._require_session()[2]

    def _require_session(self) -> tuple[Link, Outbox, PathCheck]:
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
        dead = partial(self.give_up, within_s=_LAST_STOP_S)
        self._session = link, outbox, PathCheck(link, outbox, dead)
        self.state.update(self._preferences)
        # The loop's clock outlasts a reload and a restart, though not a reboot.
        rest_at = as_float(self.memory.get("rest_at")) or -math.inf
        if rest_at > now() + _LONGEST_COAST_S:
            rest_at = -math.inf
        self.expect_rest(rest_at, sure=False)
        self.show_motion()

    def detach(self, error: RobotError) -> None:
        """Stop using the link. Nothing that waited for it will ever be sent."""
        if self._session is None:
            return
        (_, outbox, path), self._session = self._session, None
        outbox.close(error)
        path.close(error)
        for lane in self.lanes.values():
            lane.lose_link(error)
        self.remember("rest_at", self._rest_at if self._coasting else None)
        if self._owes_stop:
            self.remember("stop_owed", True)
        for timer in self._timers.values():
            timer.cancel()
        self._timers.clear()

    def lose(self, error: RobotError) -> None:
        """Note that the robot has gone, or can no longer be trusted to listen."""
        if self._session is not None:
            self.in_doubt |= self.left_unsettled()
            if self.may_run_on():
                self.ran_away_at = now()
            self.detach(error)
            self.on_lost(error)

    async def give_up(self, error: RobotError, within_s: float = 2.0) -> None:
        """Lose a robot that no longer answers, after a stop that it may still hear."""
        if (session := self._session) is None:
            return
        self.outbox.send_only_stops()
        for lane in self.lanes.values():
            if lane.run is not None and lane.run.live:
                lane.fail(error)
        stops = (lane.pending_stop for lane in self.lanes.values())
        if sent := [stop.sent for stop in stops if stop and not stop.sent.done()]:
            await asyncio.wait(sent, timeout=within_s)
        if self._session is session:
            self.lose(error)

    def receive(self, data: bytes) -> None:
        """Take bytes from the link."""
        self._note("received", data)
        if self._session is not None:
            self.path.alive_at = now()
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
            session, response = self._session, None
            if isinstance(deed, Command):
                await self.send(deed)
            else:
                response = await deed()
            if self._session is session:
                await self.confirm_delivery()
            return response
        finally:
            self._deeds -= 1
            self.active_at = now()

    async def stop(self) -> None:
        """End all motion, ahead of everything that waits."""
        self._end_series()
        await _stopped([lane.stop() for lane in self.lanes.values()])

    async def stop_for_good(self) -> None:
        """Stop, and wait for the proof, so that no repeat undoes what is done next."""
        await self.stop()
        while stops := [s for lane in self.lanes.values() if (s := lane.pending_stop)]:
            if self._session is None:
                raise LinkError("link_lost")
            if not await happens(stops[0].over, _PROOF_S):
                raise NoAnswerError

    async def stop_first(self) -> None:
        """Begin a link with a stop, if the robot may be in need of one."""
        unsure = self.in_doubt or self._owes_stop or self.memory.get("stop_owed")
        if unsure or self.runs_away:
            moving = None if unsure else False
            await _stopped([lane.brake(moving) for lane in self.lanes.values()])
            self.remember("stop_owed", None)

    @property
    def _owes_stop(self) -> bool:
        stops = (lane.pending_stop for lane in self.lanes.values())
        return any(stop and stop.moving is not False for stop in stops)

    def expect_rest(self, at: float, *, sure: bool = True) -> None:
        """Note until when it moves, or may move, whatever becomes of its movement."""
        self._rest_at = at
        if (left_s := at - now()) > 0:
            self._coasts = sure or None
            self.later("rest", left_s, partial(self.expect_rest, -math.inf))
        else:
            self._coasts = False
            self.call_off("rest")
        asyncio.get_running_loop().call_soon(self.show_motion)

    def withdraw(self) -> None:
        """End, without sending anything, the motion that waits for a link."""
        self._end_series()
        for lane in self.lanes.values():
            lane.abandon(None)

    async def take_leave(self, *, for_good: bool) -> None:
        """Stop the robot, and see the last frame through, before a disconnect.

        Unless it is for good, a movement that waits for the next link is kept.
        """
        if for_good:
            self._end_series()
        stop = Motion.stop if for_good else Motion.brake
        await _stopped([stop(lane) for lane in self.lanes.values()])
        outbox = self.outbox
        for lane in self.lanes.values():
            if (pending := lane.pending_stop) and pending.moving is not False:
                busy_s = max(outbox.ready_at - now(), 0)
                await happens(pending.over, busy_s + _PROOF_S)
        for lane in self.lanes.values():
            lane.end_repeats()
        await self.say_goodbye()
        await outbox.finish()
        await self.path.confirm()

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

    def show_motion(self) -> None:
        """Bring what is shown up to date with all that is known of its motion."""
        if self._session is None:
            self._label = None
            return
        # A frame may have been held back for a deadline that has since moved.
        self.outbox.pump()
        lanes = [lane.moving for lane in self.lanes.values()]
        self._set_off = self.body.moving or (self._set_off and self.body.busy)
        self.state.update(
            moving=any_moving(*lanes, self._coasts, self.moves_by_itself())
        )
        runs = [run for lane in self.lanes.values() if (run := lane.run) and run.live]
        self.state.update(may_be_playing=not all(run.in_sight for run in runs))
        labels = (run.movement.label for run in runs if run.in_sight)
        if (label := next(filter(None, labels), None)) != self._label:
            self._label = label
            self.state.update(playing=label)

    def _note(self, way: str, data: bytes) -> None:
        self.trace.append((now(), way, data[:_TRACE_BYTES]))
