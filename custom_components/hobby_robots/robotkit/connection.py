"""Keeps a robot connected for as long as it is on and wanted."""

import asyncio
from collections.abc import Callable
import logging
import math

from .availability import Status
from .clock import cancelled_here, forever, happens, now, uninterrupted
from .errors import LinkError, NoAnswerError, RobotError
from .links import Link, LinkKind
from .retry import SHORT_PAUSE_S, PagingSchedule, RetrySchedule
from .robot import Robot

__all__ = ["Connection", "Status"]

_LOGGER = logging.getLogger(__name__)

_RESTING_CHECK_S = 5.0
_BUSY_CHECK_S = 1.0
# A bridge that is in use accepts a second client, and hangs up within this time.
_REFUSAL_S = 0.25
_SILENT_BRIDGE_S = 10.0
# After this long, a robot that was lost in motion has been switched off or picked up.
_RUNAWAY_S = 300.0
# Longer than Yahboom's slowest stop, and within Home Assistant's 20 s for shutdown.
_LEAVE_TIMEOUT_S = 15.0


class Connection:
    """Opens the link, greets the robot, polls it, and starts again when it goes."""

    def __init__(
        self,
        robot: Robot,
        kind: LinkKind,
        make_link: Callable[[], Link],
        changed: Callable[[], None],
    ) -> None:
        """Take a way to make each link, and a listener for status and fault."""
        self.on_demand = robot.settings.connection_mode == "on_demand"
        self._robot = robot
        self._channel = robot.channel
        self._availability = robot.channel.availability
        self._kind = kind
        self._retries = RetrySchedule(advertises=kind is LinkKind.BLE)
        if kind is LinkKind.RFCOMM:
            self._availability.asks_when_off = True
            self._retries = PagingSchedule(
                self._availability.demanded, urgent=lambda: self.may_be_running
            )
        self._make_link = make_link
        self._changed = changed
        self._keeper: asyncio.Task[None] | None = None
        self._switching = asyncio.Lock()
        self._interrupted = asyncio.Event()
        self._loss: RobotError | None = None
        self._first_poll = False
        self._served_at = -math.inf
        self._surprises: set[type[BaseException]] = set()

    @property
    def status(self) -> Status:
        """Where the connection stands."""
        return self._availability.status

    @property
    def fault(self) -> RobotError | None:
        """Why the robot is not connected, if that is known."""
        return self._availability.fault

    @property
    def active_at(self) -> float:
        """When the robot last had something to do."""
        return self._robot.lanes.active_at

    @property
    def can_rest(self) -> bool:
        """Whether the link could be given up now for another robot's sake."""
        return (
            self.on_demand
            and self.status is Status.CONNECTED
            and not (self._robot.busy or self._availability.demands or self._first_poll)
        )

    @property
    def may_be_running(self) -> bool:
        """Whether the robot was lost a short while ago, with its wheels turning."""
        return now() - self._robot.ran_away_at < _RUNAWAY_S

    async def open(self) -> None:
        """Start to look for the robot, even if the caller is cancelled."""
        await uninterrupted(self._start())

    async def _start(self) -> None:
        async with self._switching:
            if self._keeper is None:
                self._set(Status.OFF, None)
                self._retries.expect()
                self._keeper = asyncio.create_task(self._keep())

    async def close(self) -> None:
        """Stop the robot and let go of it, even if the caller is cancelled."""
        await uninterrupted(self._close())

    async def _close(self) -> None:
        async with self._switching:
            self._set(Status.RELEASED, None)
            if (keeper := self._keeper) is not None:
                keeper.cancel()
                await asyncio.wait([keeper])
                self._keeper = None
            self._robot.state.forget()

    async def stop(self) -> None:
        """Stop the robot, and any movement that waits for the link."""
        if self.status is Status.CONNECTED:
            await self._robot.stop()
            return
        self._robot.lanes.withdraw()
        if self.status is Status.OFF:
            # A robot that is tried only now and then is tried at once, and so stopped.
            self._availability.demanded.set()
        if self.may_be_running:
            raise RobotError("out_of_reach")
        # A resting robot was stopped before its link was released.
        if self.status is not Status.RESTING:
            raise self._availability.reason

    def rest(self) -> None:
        """Give up a link that `can_rest`."""
        self._set(Status.RESTING, None)
        self._interrupted.set()

    def advertised(self) -> None:
        """Note an advertisement of the robot."""
        self._retries.advertised()

    def _set(self, status: Status, fault: RobotError | None) -> None:
        if self._availability.report(status, fault):
            self._changed()

    def _went_off(self, fault: RobotError) -> None:
        self._set(Status.OFF, fault)
        self._robot.state.forget()

    def _lost(self, error: RobotError) -> None:
        self._loss = error
        self._interrupted.set()
        if self.status is Status.CONNECTED:
            self._went_off(error)

    def _receive(self, data: bytes) -> None:
        try:
            self._robot.receive(data)
        except Exception as error:  # noqa: BLE001 - the next report may be fine
            self._explain(error)

    def _explain(self, error: BaseException) -> RobotError:
        """Log an error, loudly only if it is the first of an unforeseen kind."""
        if isinstance(error, RobotError):
            _LOGGER.debug("%s: %s (%r)", self._robot.model.name, error, error.__cause__)
            return error
        _LOGGER.log(
            logging.DEBUG if type(error) in self._surprises else logging.WARNING,
            "Unexpected error with a %s",
            self._robot.model.name,
            exc_info=error,
        )
        self._surprises.add(type(error))
        return LinkError("unexpected", error=type(error).__name__)

    async def _keep(self) -> None:
        while True:
            fault = None
            self._retries.attempt_began()
            try:
                await self._visit()
            except (Exception, asyncio.CancelledError) as error:
                # A backend may let out a cancellation of its own, or replace ours.
                if self.status is Status.RELEASED or cancelled_here(error):
                    raise asyncio.CancelledError from error
                fault = self._robot.model.likely_cause(self._explain(error), self._kind)
            self._retries.attempt_ended()
            if fault is None:
                await self._until_wanted()
            elif fault.key == "no_slots" and self.status is Status.RESTING:
                # The robot is there, and another's slot may be free in a moment.
                self._set(Status.RESTING, fault)
                await asyncio.sleep(SHORT_PAUSE_S)
                await self._until_wanted()
            else:
                self._went_off(fault)
                await self._retries.next_chance(fault)

    async def _until_wanted(self) -> None:
        """Rest until there is a command, or a reason to look for the robot."""
        while not (self._availability.demands or self._retries.missing):
            self._availability.demanded.clear()
            await happens(self._availability.demanded, _RESTING_CHECK_S)

    async def _visit(self) -> None:
        """Hold one link until it is lost, or return when it is no longer needed."""
        robot, link, rest_s = self._robot, self._make_link(), 0.0
        try:
            await self._open(link)
            opened_at, rest_s = now(), 0.0 if link.is_bridge else robot.model.rest_s
            while True:
                try:
                    return await self._serve(link)
                except NoAnswerError as error:
                    if not self._stays_open(link, opened_at):
                        raise
                    robot.lose(error)
                    self._went_off(error)
                    await asyncio.sleep(SHORT_PAUSE_S)
                    self._attach(link)
        finally:
            robot.detach(LinkError("link_lost"))
            await uninterrupted(_hang_up(link, rest_s))

    async def _open(self, link: Link) -> None:
        self._attach(link)
        opening = link.open(self._receive, self._robot.lose)
        try:
            async with asyncio.timeout(self._retries.patience_s):
                # A device node is opened in a thread, which cannot be cancelled.
                await (uninterrupted(opening) if link.is_cable else opening)
        except TimeoutError:
            raise LinkError("not_in_range") from None

    def _stays_open(self, link: Link, opened_at: float) -> bool:
        """Tell whether to wait for a silent robot on this link, or on a new one."""
        # Opening a port can reset the board. And a bridge's old connection may still
        # hold frames, which only a stop on the same connection is sure to come after.
        # But a bridge may itself be stuck, so it is opened afresh from time to time.
        silent_s = now() - max(opened_at, self._channel.heard_at, self._served_at)
        return link.is_cable or (link.is_bridge and silent_s < _SILENT_BRIDGE_S)

    def _attach(self, link: Link) -> None:
        self._loss = None
        self._interrupted.clear()
        self._robot.attach(link, self._lost)

    async def _serve(self, link: Link) -> None:
        try:
            await self._greet(link)
            self._first_poll = True
            self._robot.lanes.show()
            self._set(Status.CONNECTED, None)
            robot = self._robot
            watchers = (
                asyncio.create_task(self._watch()),
                asyncio.create_task(
                    self._channel.path.watch(lambda: robot.state["moving"] is not False)
                ),
            )
            try:
                await self._until_idle_or_lost(now())
            finally:
                for watcher in watchers:
                    watcher.cancel()
                self._served_at = now()
                self._retries.expect()
        except asyncio.CancelledError:
            await self._leave(for_good=True)
            raise
        await uninterrupted(self._leave(for_good=False))

    async def _greet(self, link: Link) -> None:
        started_at = now()
        try:
            await self._robot.greet()
            await self._channel.path.confirm()
        except LinkError as error:
            raise self._loss or error from None
        except RobotError:
            link.distrust()
            raise
        if link.is_bridge and self._channel.heard_at < started_at:
            await happens(self._interrupted, _REFUSAL_S)
        if self._loss is not None:
            raise self._loss
        self._robot.greeted()

    async def _until_idle_or_lost(self, connected_at: float) -> None:
        idle_s = self._robot.settings.idle_time
        while not self._interrupted.is_set():
            if not self.on_demand:
                await self._interrupted.wait()
            elif not self.can_rest:
                await happens(self._interrupted, _BUSY_CHECK_S)
            elif (left_s := max(self.active_at, connected_at) + idle_s - now()) > 0.001:
                await happens(self._interrupted, left_s)
            else:
                self.rest()
        if self._loss is not None:
            raise self._loss

    async def _watch(self) -> None:
        robot, first, misses = self._robot, True, 0
        while True:
            asked_at = now()
            try:
                await robot.poll(first=first)
                first, misses = False, 0
            except NoAnswerError as error:
                misses = 0 if self._channel.heard_at > asked_at else misses + 1
                if robot.misses_allowed is not None and misses >= robot.misses_allowed:
                    await robot.give_up(error)
            except Exception as error:  # noqa: BLE001 - the next poll may go better
                self._explain(error)
            self._first_poll = False
            if robot.poll_s is None:
                await forever()
            elif misses and robot.misses_allowed is not None:
                await asyncio.sleep(min(robot.poll_s, 1.0))
            else:
                await asyncio.sleep(robot.poll_s)

    async def _leave(self, *, for_good: bool) -> None:
        robot = self._robot
        try:
            async with asyncio.timeout(_LEAVE_TIMEOUT_S):
                await robot.prepare_disconnect(for_good=for_good)
        except TimeoutError:
            # A slow proof is no surprise: the stop stays owed to the next link.
            robot.lanes.doubt()
        except Exception as error:  # noqa: BLE001 - the link is closed all the same
            self._explain(error)
            # What a lost link leaves in doubt was judged as it went.
            if not isinstance(error, LinkError):
                robot.lanes.doubt()


async def _hang_up(link: Link, rest_s: float) -> None:
    await link.close()
    await asyncio.sleep(rest_s)
