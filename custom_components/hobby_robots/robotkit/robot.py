"""What every family builds on. It holds a channel, lanes, memory and state together."""

from abc import ABC, abstractmethod
import asyncio
from collections.abc import Callable
from datetime import datetime
from functools import partial
import math
from typing import Any

from .capabilities import Capabilities
from .channel import Channel, Decoder
from .clock import now
from .controls import Operation, Response
from .errors import RobotError
from .former_names import former_argument
from .lanes import Lanes
from .links import Link
from .memory import Memory
from .model_spec import ModelSpec
from .motion import Movement
from .outbox import Command
from .routines.host import RoutineHost
from .settings import Settings
from .state import Signals, State
from .stopping import REPEAT_AFTER_S, PendingStop, Stopper

# A radio can take this long to notice that its frames are going nowhere.
UNNOTICED_LOSS_S = 10.0
# How long a link that has been found dead is kept for a last stop.
_LAST_STOP_S = 0.4


class Robot(ABC):
    """One robot, whether or not it is connected."""

    # Seconds between polls; None for a robot that must not be asked anything.
    poll_s: float | None = None
    # Unanswered polls in a row that mean it has gone; None if silence means nothing.
    misses_allowed: int | None = 3
    # Whether it drives on when its link is lost.
    runs_away = False

    def __init__(
        self,
        model: ModelSpec,
        settings: Settings,
        memory: dict[str, Any],
        decoder: Decoder,
    ) -> None:
        """Take what the owner has set, and what was remembered from earlier runs."""
        self.model = model
        self.settings = settings
        self.can = Capabilities(readings={"moving"})
        self.state = State()
        # Under each key of `can.events`, listeners get the event's type and its data.
        self.events = Signals()
        # "memory" and "capabilities" tell that those have changed.
        self.changes = Signals()
        self.memory = Memory(memory, self.state, partial(self.changes.tell, "memory"))
        self.channel: Channel = Channel(
            decoder,
            adapt=self.adapt,
            deadline=lambda: self.lanes.deadline(),  # noqa: PLW0108 - made below
            lose=self.lose,
            dead=partial(self.give_up, within_s=_LAST_STOP_S),
        )
        self.lanes: Lanes = Lanes(
            self.channel,
            self.state,
            self.memory,
            body=Stopper(self.halt, self.prove_halt),
            head=Stopper(self.halt_head, self.prove_head_halt),
            confirm_delivery=self.confirm_delivery,
            moves_by_itself=self.moves_by_itself,
        )
        self.local_time: Callable[[], datetime] = lambda: datetime.now().astimezone()
        self.ran_away_at = -math.inf
        self._lost: Callable[[RobotError], None] | None = None
        self._operations = 0

    # What a program calls.

    @former_argument("deed", "operation")
    async def do(self, operation: Operation, *, wait: bool = True) -> Response | None:
        """Carry out what a control returned."""
        if operation is None:
            return None
        self._operations += 1
        try:
            if isinstance(operation, Movement):
                await self.lanes.perform(operation, wait=wait)
                return None
            await self.channel.availability.ready()
            session, response = self.channel.session, None
            if isinstance(operation, Command):
                await self.channel.send(operation)
            else:
                response = await operation()
            if self.channel.session is session:
                await self.confirm_delivery()
            return response
        finally:
            self._operations -= 1
            self.lanes.note_activity()

    async def stop(self) -> None:
        """End all motion, ahead of everything that waits."""
        await self.lanes.stop()

    @property
    def busy(self) -> bool:
        """Whether anything that was asked for is still in hand."""
        return bool(self._operations) or self.lanes.busy

    @property
    def routine_host(self) -> RoutineHost:
        """What a `RoutineLibrary` needs of this robot."""
        return RoutineHost(
            model_key=self.model.key,
            joints=lambda: self.can.joints,
            wheels=self.can.wheels,
            sounds=self.can.sounds,
            animations=self.can.animations,
            # The first is the one that shows most.
            lamp=next(iter(self.can.lamps.values()), None),
            reversed_joints=self.settings.reversed_joints,
            lane=self.lanes.routine,
            do=self.do,
            channel=self.channel,
            events=self.events,
            changes=self.changes,
            limit_s=self.settings.motion_limit_s,
        )

    # What a connection calls.

    def attach(
        self, link: Link, lost: Callable[[RobotError], None] | None = None
    ) -> None:
        """Start to use a link, and take whom to tell if it is lost."""
        self._lost = lost
        self.channel.attach(link)
        self.memory.show_preferences()
        self.lanes.link_opened()

    def receive(self, data: bytes) -> None:
        """Take bytes from the link."""
        for report in self.channel.reports_in(data):
            self.on_report(report)

    def greeted(self) -> None:
        """Note that `greet` has got through, so the robot's state is known."""
        self.lanes.trust()
        self.ran_away_at = -math.inf

    async def prepare_disconnect(self, *, for_good: bool) -> None:
        """Stop the robot, and see the last frame through."""
        outbox = self.channel.outbox
        await self.lanes.stop_last(for_good=for_good)
        await self.before_disconnect()
        await outbox.finish()
        await self.channel.path.confirm()

    def detach(self, error: RobotError) -> None:
        """Stop using the link. Nothing that waited for it will ever be sent."""
        if self.channel.session is not None:
            self.channel.detach(error)
            self.lanes.link_closed(error)

    def lose(self, error: RobotError) -> None:
        """Note that the robot has gone, or can no longer be trusted to listen."""
        if self.channel.session is None:
            return
        if self.left_unsettled():
            self.lanes.doubt()
        if self.may_run_on():
            self.ran_away_at = now()
        self.detach(error)
        if self._lost is not None:
            self._lost(error)

    async def give_up(self, error: RobotError, within_s: float = 2.0) -> None:
        """Lose a robot that no longer answers, after a stop that it may still hear."""
        if (session := self.channel.session) is not None:
            session.outbox.send_only_stops()
            await self.lanes.fail(error, within_s)
            if self.channel.session is session:
                self.lose(error)

    # What a family supplies.

    @abstractmethod
    async def probe(self) -> bool:
        """Check harmlessly that this is the robot. False if it is rightly silent."""

    @abstractmethod
    async def greet(self) -> None:
        """Make a fresh link safe, and learn what must be known before any command."""

    @abstractmethod
    def on_report(self, report: Any) -> None:
        """Take in what the robot says."""

    def adapt(self, command: Command) -> Command:
        """Add what this family needs to every command that the channel sends."""
        return command

    async def poll(self, *, first: bool) -> None:  # noqa: B027
        """Ask for readings; the first time on a link, for all the rest too."""

    async def before_disconnect(self) -> None:  # noqa: B027
        """Prepare a stopped robot for a deliberate disconnect."""

    @abstractmethod
    async def halt(self) -> None:
        """Send the body its stop, whatever it may be doing."""

    async def prove_halt(self, stop: PendingStop) -> None:
        """Return once the body is known to have heard its stop, repeating it as needed.

        A robot that confirms nothing gets it twice, over a path that is seen to work.
        """
        await stop.repeat_until(self.confirm_delivery())
        stop.delivered()
        await asyncio.sleep(REPEAT_AFTER_S)
        await stop.repeat()
        await stop.repeat_until(self.confirm_delivery())

    async def halt_head(self) -> None:  # noqa: B027
        """Stop what moves in the head's lane, where that can be stopped."""

    async def prove_head_halt(self, stop: PendingStop) -> None:  # noqa: B027
        """Return once the head is known to have heard its stop."""

    async def confirm_delivery(self) -> None:
        """Wait until all that was written is known to have got through, or raise."""
        await self.channel.path.confirm()

    def moves_by_itself(self) -> bool | None:
        """Tell whether it moves at somebody else's bidding; None if it may."""
        return False

    def may_run_on(self) -> bool:
        """Tell, as a link is lost, whether the robot is left moving without end."""
        return self.runs_away and self.lanes.body_may_run_on

    def left_unsettled(self) -> bool:
        """Tell, as a link is lost, whether the robot's state is now in doubt."""
        return self.lanes.body.busy or now() - self.lanes.active_at < UNNOTICED_LOSS_S
