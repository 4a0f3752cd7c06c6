"""Keeps a robot connected for as long as it is on and wanted."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from enum import StrEnum
import logging
import math

from .clock import forever, happens, now, start
from .errors import LinkError, NoAnswerError, RobotError
from .links import Link, LinkKind
from .robot import Robot

_LOGGER = logging.getLogger(__name__)

_SHORT_PAUSE_S = 0.25
_PORT_PAUSE_S = 1.0
_LONGEST_PAUSE_S = 5.0
_WRONG_ROBOT_PAUSE_S = 60.0
# A BLE robot is tried when it advertises, and this often in case that was missed.
_UNHEARD_RETRY_S = 30.0
# Advertising again after this long a silence is taken as being switched on.
_FRESH_START_S = 3.0
_DEMAND_TIMEOUT_S = 30.0
# Longer than Yahboom's slowest stop, and within Home Assistant's 20 s for shutdown.
_LEAVE_TIMEOUT_S = 15.0


class Status(StrEnum):
    """Where a connection stands."""

    OFF = "off"
    CONNECTED = "connected"
    # Believed to be on, and connected only when there is a command.
    RESTING = "resting"
    # Left to the phone app.
    RELEASED = "released"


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
        self.status = Status.OFF
        self.fault: RobotError | None = None
        self.on_demand = robot.settings.connection_mode == "on_demand"
        self._robot = robot
        self._advertises = kind is LinkKind.BLE
        self._make_link = make_link
        self._changed = changed
        self._keeper: asyncio.Task[None] | None = None
        self._switching = asyncio.Lock()
        self._demands: list[asyncio.Future[None]] = []
        self._demanded = asyncio.Event()
        self._advertised = asyncio.Event()
        self._advertised_at = -math.inf
        self._interrupted = asyncio.Event()
        self._loss: RobotError | None = None
        self._failures = 0
        robot.gate = self._ready
        robot.on_lost = self._lost

    @property
    def can_rest(self) -> bool:
        """Whether the link could be given up now for another robot's sake."""
        return (
            self.on_demand
            and self.status is Status.CONNECTED
            and not (self._robot.busy or self._demands)
        )

    async def open(self) -> None:
        """Start to look for the robot."""
        async with self._switching:
            if self._keeper is None:
                self._set(Status.OFF, None)
                self._keeper = asyncio.create_task(self._keep())

    async def close(self) -> None:
        """Stop the robot and let go of it."""
        async with self._switching:
            self._set(Status.RELEASED, None)
            if (keeper := self._keeper) is not None:
                if not keeper.cancelling():
                    keeper.cancel()
                await asyncio.wait([keeper])
                self._keeper = None
            self._robot.state.forget()

    async def stop(self) -> None:
        """Stop the robot, and any movement that waits for the link."""
        if self.status is Status.CONNECTED:
            await self._robot.stop()
            return
        for lane in self._robot.lanes.values():
            lane.abandon(None)
        # A resting robot was stopped before its link was released.
        if self.status is not Status.RESTING:
            raise self._reason()

    def rest(self) -> None:
        """Give up an idle link early."""
        if self.can_rest:
            self._set(Status.RESTING, None)
            self._interrupted.set()

    def advertised(self) -> None:
        """Note an advertisement of the robot."""
        if now() - self._advertised_at > _FRESH_START_S:
            self._failures = 0
        self._advertised_at = now()
        self._advertised.set()

    def vanished(self) -> None:
        """Note that the robot has not advertised for a long time."""
        if self.status is Status.RESTING:
            self._demanded.set()

    async def _ready(self) -> None:
        if self.status is Status.CONNECTED:
            return
        if self.status is not Status.RESTING:
            raise self._reason()
        self._demands.append(demand := asyncio.get_running_loop().create_future())
        self._demanded.set()
        try:
            async with asyncio.timeout(_DEMAND_TIMEOUT_S):
                await demand
        except TimeoutError:
            raise self.fault or LinkError("cannot_connect") from None
        finally:
            self._demands.remove(demand)

    def _reason(self) -> RobotError:
        if self.status is Status.RELEASED:
            return RobotError("released")
        if self.fault is None or self.fault.key == "link_lost":
            return LinkError("switched_off")
        return RobotError(self.fault.key, **self.fault.values)

    def _set(self, status: Status, fault: RobotError | None) -> None:
        before = self.status, self.fault and self.fault.key
        self.status, self.fault = status, fault
        for demand in self._demands:
            if status is Status.RESTING or demand.done():
                continue
            if status is Status.CONNECTED:
                demand.set_result(None)
            else:
                demand.set_exception(self._reason())
        if before != (status, fault and fault.key):
            self._changed()

    def _went_off(self, fault: RobotError) -> None:
        if self.status is not Status.RELEASED:
            self._set(Status.OFF, fault)
            self._robot.state.forget()

    def _lost(self, error: RobotError) -> None:
        self._loss = error
        self._interrupted.set()
        if self.status is Status.CONNECTED:
            self._went_off(error)

    async def _keep(self) -> None:
        while True:
            try:
                await self._visit()
            except RobotError as error:
                _LOGGER.debug("No connection: %s (%r)", error, error.__cause__)
                await self._after_failure(error)
            except Exception as error:
                known = self.fault is not None and self.fault.key == "unexpected"
                _LOGGER.log(
                    logging.DEBUG if known else logging.WARNING,
                    "Unexpected error while connecting to a %s",
                    self._robot.model.name,
                    exc_info=True,
                )
                await self._after_failure(
                    LinkError("unexpected", error=type(error).__name__)
                )
            else:
                await self._wait_for_demand()

    async def _wait_for_demand(self) -> None:
        await asyncio.sleep(self._robot.model.rest_s)
        if not self._demands:
            self._demanded.clear()
            await self._demanded.wait()

    async def _after_failure(self, error: RobotError) -> None:
        if error.key == "no_slots" and self.status is Status.RESTING:
            # The robot is there, and another's slot may be free in a moment.
            self._set(Status.RESTING, error)
            await asyncio.sleep(_SHORT_PAUSE_S)
            await self._wait_for_demand()
            return
        self._went_off(error)
        self._advertised.clear()
        self._failures = min(self._failures + 1, 10)
        await asyncio.sleep(max(self._pause_s(error), self._robot.model.rest_s))
        if self._advertises and not await happens(self._advertised, _UNHEARD_RETRY_S):
            self._failures = 0

    def _pause_s(self, error: RobotError) -> float:
        if error.key == "wrong_model":
            return _WRONG_ROBOT_PAUSE_S
        if error.key in ("no_slots", "no_adapter", "not_in_range"):
            return _PORT_PAUSE_S
        if self._advertises:
            return min(_SHORT_PAUSE_S * 2.0 ** (self._failures - 1), _LONGEST_PAUSE_S)
        return _SHORT_PAUSE_S if isinstance(error, NoAnswerError) else _PORT_PAUSE_S

    async def _visit(self) -> None:
        """Hold one link until it is lost, or return when it is no longer needed."""
        robot, link = self._robot, self._make_link()
        try:
            self._attach(link)
            await link.open(robot.receive, robot.lose)
            while True:
                try:
                    return await self._serve()
                except NoAnswerError as error:
                    # Opening a port can reset the board, so a cable stays open.
                    if not link.is_cable:
                        raise
                    robot.lose(error)
                    self._went_off(error)
                    await asyncio.sleep(_SHORT_PAUSE_S)
                    self._attach(link)
        finally:
            robot.detach(LinkError("link_lost"))
            await _uninterrupted(start(link.close()))

    def _attach(self, link: Link) -> None:
        self._loss = None
        self._interrupted.clear()
        self._robot.attach(link)

    async def _serve(self) -> None:
        try:
            await self._greet()
            connected_at = now()
            self._set(Status.CONNECTED, None)
            watcher = asyncio.create_task(self._watch())
            try:
                await self._until_idle_or_lost(connected_at)
            finally:
                watcher.cancel()
        except asyncio.CancelledError:
            await self._leave(for_good=True)
            raise
        await _uninterrupted(start(self._leave(for_good=False)))

    async def _greet(self) -> None:
        try:
            await self._robot.greet()
        except LinkError as error:
            raise self._loss or error from None
        if self._loss is not None:
            raise self._loss
        self._robot.in_doubt = False

    async def _until_idle_or_lost(self, connected_at: float) -> None:
        robot, idle_s = self._robot, self._robot.settings.idle_time
        while not self._interrupted.is_set():
            if not self.on_demand:
                await self._interrupted.wait()
            elif not self.can_rest:
                await happens(self._interrupted, idle_s)
            elif (
                left_s := max(robot.active_at, connected_at) + idle_s - now()
            ) > 0.001:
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
                misses = 0 if robot.heard_at > asked_at else misses + 1
                if robot.misses_allowed is not None and misses >= robot.misses_allowed:
                    robot.lose(error)
            except RobotError as error:
                _LOGGER.debug("A poll was not sent: %s", error)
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
                await robot.take_leave(for_good=for_good)
        except (RobotError, TimeoutError) as error:
            robot.in_doubt = True
            _LOGGER.debug("Could not stop the robot before disconnecting: %r", error)


async def _uninterrupted(task: asyncio.Task[None]) -> None:
    """See a task through even if we are cancelled meanwhile."""
    try:
        await asyncio.shield(task)
    except asyncio.CancelledError:
        with suppress(Exception):
            await task
        raise
