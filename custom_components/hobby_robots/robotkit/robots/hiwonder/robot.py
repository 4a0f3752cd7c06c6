"""What all of Hiwonder's firmwares do alike: moves and groups."""

from abc import abstractmethod
import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
import math
from typing import Any, ClassVar, override

from ...animations import Animation, Animations
from ...clock import forever, happens, now, sleep_until
from ...controls import Response
from ...errors import NoAnswerError, RobotError
from ...joints import Board, GroupStore, Joints, PoseReader
from ...links import Link, LinkKind
from ...model import Model
from ...motion import JointMove, Run
from ...numbers import as_float
from ...outbox import Command, Priority, Reply
from ...robot import Robot
from ...settings import Settings
from ...stopping import REPEAT_AFTER_S, PendingStop
from . import protocol
from .measured import MeasuredJoints
from .mover import Mover
from .pacing import BYTE_S, REPLY_S, gap_s, paced
from .protocol import Cmd, frame
from .receipts import Receipts
from .servos import PWM, configured
from .storage import MOST_FRAMES, Storage
from .travel import LONGEST_MOVE_S, Travel

# Reports lag. One that a group has stopped may be about the group before ours, and
# the report that ours has started then follows it within this time.
STALE_REPORT_S = 0.25
# A stop that is no older than this serves for the one that goes before a group.
_FRESH_STOP_S = 0.25
# What was cut may be a download frame, and the board then works on its flash.
_AFTER_CUT_FRAME_S = 0.3
_TICK_S = 0.025
_MOST_REPEATS = 3
# A stop's repeat is usually out by then, unless a reply has gone astray.
_REPEAT_OVERDUE_S = 0.45


class Hiwonder(Robot):
    """A board that acknowledges no move, and stops nothing when its link drops."""

    groups: ClassVar[range]
    servos_per_stored_frame: ClassVar[int]
    # Its firmware is known to take downloads, and to have a parser with no timeout.
    open_source: ClassVar[bool] = False
    # Repeats that stand for "without end".
    endless: ClassVar[int] = 0
    # Its firmware may run a frame at the first gap in it.
    needs_whole_writes: ClassVar[bool] = False
    # Then whatever follows a lost stop serves for it.
    any_frame_ends_group: ClassVar[bool] = False
    frozen_by_stop: ClassVar[frozenset[int]] = frozenset()

    def __init__(
        self,
        model: Model,
        settings: Settings,
        memory: dict[str, Any],
        *,
        shared_timer: bool = False,
    ) -> None:
        """Assemble the parts, and declare what every board can do."""
        super().__init__(model, settings, memory, protocol.Decoder())
        # Both are cleared as a run command leaves.
        self.started = asyncio.Event()
        self.ended = asyncio.Event()
        self._group_run: Run | None = None
        # We have run a group, and have neither stopped it nor heard of its end.
        self.group_may_play = False
        # By the board's own word, and perhaps at its gamepad's bidding.
        self.reports_group = False
        self._stopping_group = False
        self._stopped_at = -math.inf

        self.travel = Travel(shared_timer=shared_timer, lag_s=self.lag_s)
        self.receipts = Receipts(
            channel=self.channel,
            travel=self.travel,
            show_travel=self._show_travel,
            ask_for_receipt=self.ask_for_receipt,
        )
        self.mover = Mover(
            channel=self.channel,
            send_command=self.send,
            travel=self.travel,
            show_travel=self._show_travel,
            receipts=self.receipts,
            joints=lambda: self.joints,
            can_read=self.can_read,
            read_for_stop=self.read_for_stop,
            needs_whole_writes=self.needs_whole_writes,
        )
        self._storage = Storage(
            state=self.state,
            send=self.send,
            halt=self._halt_for_flash,
            prepare=self.prepare_for_flash,
            complete_frame=self.complete_frame,
            open_source=self.open_source,
        )
        self.animations = Animations(settings, self._play, numbers=self.groups)

        self.can.add_animations(self.animations)
        self.can.add_animation_picker(self.animations, self.memory)
        self.can.actions["erase_animations"] = self._storage.erase
        self.can.readings.add("store_progress")

    def add_servos(
        self, board: Board, read: Callable[[], Awaitable[dict[int, int]]] | None = None
    ) -> None:
        """Declare the servos, and the way to read them if there is one."""
        joints = (Joints if board.servo == PWM else MeasuredJoints)(
            self.state,
            configured(board, self.settings),
            self.send_move,
            travel_s=(0.02, 30.0),
            measured=read is not None and self.poll_s is not None,
            follow=self.mover.follow,
        )
        joints.board = board
        joints.store = GroupStore(
            numbers=self.groups,
            most_frames=MOST_FRAMES,
            most_servos=self.servos_per_stored_frame,
            write=self._store,
        )
        self.can.add_joints(joints)
        if read is not None:

            async def describe() -> Response:
                return joints.describe(await read())

            joints.reader = PoseReader(read=read)
            self.can.actions["read_positions"] = lambda: describe

    @abstractmethod
    async def wait_for_group(self, group: int) -> bool:
        """Wait for the end of a group just run. False if the board will not tell."""

    async def complete_frame(self, data: bytes) -> None:
        """Send the bytes that a board with a cut frame is waiting for."""
        await self.send(Command(data, _AFTER_CUT_FRAME_S, Priority.STOP))

    async def prepare_for_flash(self, moves: list[JointMove]) -> list[JointMove]:
        """Return the frames to store, or refuse what the board would spoil."""
        return moves

    def stop_gap_s(self) -> float:
        """Return the wait after a stop."""
        return gap_s(4)

    def lag_s(self) -> float:
        """Return the longest from the last byte of the next move to its start."""
        return _TICK_S

    def can_read(self) -> bool:
        """Tell whether the board can say where its joints are."""
        return False

    async def read_for_stop(self) -> dict[int, int] | None:
        """Ask where the joints are, ahead of all else. None if it cannot tell."""
        return None

    async def ask_for_receipt(self) -> None:
        """Put a harmless question, if the board has one that it answers just now."""

    @property
    def joints(self) -> Joints:
        """The servos, once they are declared."""
        assert self.can.joints is not None
        return self.can.joints

    @property
    def group_run(self) -> Run | None:
        """The movement in hand, if it is a group that we have run."""
        return self._group_run if self._group_run is self.lanes.body.run else None

    async def send(self, command: Command, *, tries: int = 1) -> Any:
        """Send a command. All go this way, so that a board can explain its silence."""
        return await self.channel.send(command, tries=tries)

    async def ask[T](
        self,
        data: bytes,
        answer: type[T],
        *,
        tries: int = 1,
        priority: Priority = Priority.ORDINARY,
        on_write: Callable[[], None] | None = None,
    ) -> T:
        """Send a question, and return the report that answers it."""
        reply = Reply(
            matches=lambda report: isinstance(report, answer), timeout_s=REPLY_S
        )
        # One receipt is as good as another, but each reading is somebody's own.
        key = None if answer is protocol.Positions else data
        command = paced(data, priority, reply=reply, key=key, on_write=on_write)
        report: T = await self.send(command, tries=tries)
        return report

    async def rule_out_learm_ai(self, *, tries: int) -> None:
        """Refuse a LeArm AI, to which other boards' commands do harm."""
        with suppress(NoAnswerError):
            await self.ask(frame(Cmd.AI_IDENTIFY), protocol.Identity, tries=tries)
            raise RobotError("wrong_model", found="LeArm AI")

    @override
    def attach(
        self, link: Link, lost: Callable[[RobotError], None] | None = None
    ) -> None:
        self.receipts.link_opened()
        super().attach(link, lost)

    @override
    async def greet(self) -> None:
        # Behind a serial link, a board that is never polled can restart unnoticed.
        unnoticed = self.poll_s is None and self.channel.link.kind is LinkKind.SERIAL
        self.travel.trusted_s = LONGEST_MOVE_S if unnoticed else math.inf
        self.mover.forget_hold()
        # A group whose stop was not proven may only now have begun.
        self.group_may_play |= self._stopping_group
        if self.can.joints is not None and self.travel.rests_at() == -math.inf:
            self._recall_travel()
        self.travel.link_opened(now())
        self._show_travel()
        await self.lanes.stop_first()
        # The first move would wait for this, and fall behind other robots'.
        if (stop := self.lanes.body.pending_stop) and stop.moving is not False:
            await happens(stop.was_heard, 2 * REPEAT_AFTER_S)

    def _show_travel(self) -> None:
        sure = self.travel.surely_moving(now())
        self.lanes.expect_rest(self.travel.rests_at(), sure=sure)

    def _recall_travel(self) -> None:
        """Take up what the joints may still be doing from before a reload."""
        needs_s = (as_float(self.memory.get("move_ends_at")) or -math.inf) - now()
        if self.lanes.rest_at > now():
            for servo in self.joints.by_id:
                seconds = min(max(needs_s, 0), LONGEST_MOVE_S)
                self.travel.expect(servo, self.lanes.rest_at, seconds)
        self.group_may_play |= bool(self.memory.get("group_may_play"))

    @override
    def detach(self, error: RobotError) -> None:
        if self.channel.session is not None:
            self.receipts.link_closing()
            needs_s = self.travel.least_s(now())
            self.memory.remember("move_ends_at", now() + needs_s if needs_s else None)
            playing = self.group_may_play or self._stopping_group
            self.memory.remember("group_may_play", playing or None)
        super().detach(error)

    @override
    def may_run_on(self) -> bool:
        stop = self.lanes.body.pending_stop
        return self.group_may_play or bool(stop and self._stopping_group)

    @override
    def moves_by_itself(self) -> bool:
        return self.reports_group

    @override
    async def confirm_delivery(self) -> None:
        await self.receipts.confirm()

    async def wait_for_delivery(self) -> None:
        """Wait for the last frame to pass the Bluetooth module's slow line as well."""
        await self.confirm_delivery()
        outbox = self.channel.outbox
        await sleep_until(outbox.written_at + len(outbox.last_frame) * BYTE_S)

    def _stop_command(self) -> Command:
        return Command(frame(Cmd.STOP), self.stop_gap_s(), Priority.STOP)

    def _repeat_stop(self) -> None:
        """Leave no group playing on a lost stop while a reply is waited for."""
        body = self.lanes.body
        if (
            self._stopping_group
            and body.pending_stop
            and not (body.run and body.run.live)
        ):
            self.channel.outbox.post(self._stop_command())

    async def send_stop(self) -> None:
        """End the group that plays. The frame in hand may still travel to its goal."""
        command = self._stop_command()
        self.channel.cancel_timer("repeat")
        if self.group_may_play or self.reports_group:
            self._stopping_group, self.group_may_play = True, False
            self.mover.lose_track(LONGEST_MOVE_S)
        await self.send(command)
        self._stopped_at = now() + command.gap_s

    @override
    async def halt(self) -> None:
        await self.send_stop()
        if not self.any_frame_ends_group:
            self.channel.set_timer("repeat", _REPEAT_OVERDUE_S, self._repeat_stop)
        await self.mover.hold()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        # A LeArm AI is first stopped before it has said what servos it has.
        if self.can.joints is None:
            return
        mover, travel = self.mover, self.travel
        watch = self.can_read() and mover.unsettled
        await self.wait_for_delivery()
        stop.delivered()
        # Nothing shows that an open kit's group has stopped, and it may have no end.
        unseen = self.open_source and not self.any_frame_ends_group
        least = 2 if unseen and self._stopping_group else 1
        for repeats in range(1, _MOST_REPEATS + 1):
            await asyncio.sleep(REPEAT_AFTER_S)
            await self.send_stop()
            await mover.hold_again()
            await self.confirm_delivery()
            if repeats >= least and not self.reports_group:
                break
        # The report that it has stopped can be lost too.
        self.reports_group = self._stopping_group = False
        travel.note_at_rest(travel.goal_unknown(now()) & self.frozen_by_stop)
        # Readings hold up a new move only if a joint is not accounted for without them.
        if not travel.goal_unknown(now()):
            stop.heard()
        while watch and await mover.sees_motion():
            await stop.repeat()
        mover.forget_hold()

    async def send_move(self, move: JointMove) -> None:
        """Send a move."""
        await self.mover.send(move)

    async def _store(self, group: int, moves: list[JointMove]) -> None:
        await self.do(self._storage.write(group, moves))

    async def _halt_for_flash(self) -> None:
        await self.halt()
        if self.mover.unsettled:
            await self.confirm_delivery()

    async def prepare_for_group(self) -> None:
        """Send a stop: a board that plays may ignore a run, or skip a first frame."""
        if now() - self._stopped_at > _FRESH_STOP_S or self.group_may_play:
            await self.send_stop()
        # The group's first frame would retime a joint that is on its way.
        if self.travel.shared_timer:
            await self.mover.hold()

    async def _play(self, animation: Animation, repeat: int, run: Run) -> None:
        def written() -> None:
            self.group_may_play, self._stopping_group = True, False
            self.started.clear()
            self.ended.clear()
            self.channel.cancel_timer("stopped")
            self.joints.forget()
            self.mover.lose_track()

        await self.prepare_for_group()
        self._group_run = run
        group = animation.code[0]
        data = protocol.run(group, repeat or self.endless)
        await self.send(paced(data, Priority.MOTION, on_write=written))
        run.under_way()
        if await self.wait_for_group(group):
            self.group_may_play = False
            return
        if repeat:
            run.lose_sight()
        await forever()
