"""What all of Hiwonder's firmwares do alike: moves and groups."""

from abc import abstractmethod
import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
import math
from typing import Any, ClassVar, override

from ...animations import Animation, Animations
from ...capabilities import Response
from ...clock import forever, now, sleep_until
from ...errors import NoAnswerError, RobotError
from ...joints import Board, Joints, PoseReader
from ...links import Link, LinkKind
from ...model import Model
from ...motion import Run, Stride
from ...numbers import as_float
from ...outbox import Command, Priority, Reply
from ...robot import REPEAT_AFTER_S, Robot
from ...settings import Settings
from ...stopping import PendingStop
from . import protocol
from .measured import MeasuredJoints
from .mover import Mover
from .pacing import BYTE_S, REPLY_S, gap_s
from .protocol import Cmd, frame
from .receipts import Receipts
from .servos import PWM, fitted
from .storage import Storage
from .travel import LONGEST_MOVE_S

# Reports lag. One that a group has stopped may be about the group before ours, and
# the report that ours has started then follows it within this time.
STALE_REPORT_S = 0.25
# A stop that is no older than this serves for the one that goes before a group.
_FRESH_STOP_S = 0.25
_TICK_S = 0.025
_MOST_REPEATS = 3


class Hiwonder(Robot):
    """A board that acknowledges no move, and stops nothing when its link drops."""

    groups: ClassVar[range]
    servos_a_stored_frame: ClassVar[int]
    # Whether silence to a first download frame is a fault, and not a refusal.
    known_to_download: ClassVar[bool]
    # Repeats that stand for "without end".
    endless: ClassVar[int] = 0
    # Its firmware may run a frame at the first gap in it.
    needs_whole_writes: ClassVar[bool] = False
    frozen_by_stop: ClassVar[frozenset[int]] = frozenset()

    def __init__(
        self,
        model: Model,
        settings: Settings,
        memory: dict[str, Any],
        *,
        shared_timer: bool = False,
    ) -> None:
        """Declare what every board can do."""
        super().__init__(model, settings, memory, protocol.Decoder())
        self.animations = Animations(self, self._play, numbers=self.groups)
        # Both are cleared as a run command leaves.
        self.started = asyncio.Event()
        self.ended = asyncio.Event()
        self._group_run: Run | None = None
        self.mover = Mover(self, shared_timer=shared_timer)
        # We have run a group, and have neither stopped it nor heard of its end.
        self.group_may_play = False
        # By the board's own word, and perhaps at its gamepad's bidding.
        self.reports_group = False
        self._stopping_group = False
        self._stopped_at = -math.inf
        self.receipts = Receipts(self)
        self._storage = Storage(self)

    @abstractmethod
    async def see_through(self, group: int) -> bool:
        """Wait for the end of a group just run. False if the board will not tell."""

    async def flush_parser(self, size: int) -> None:
        """Complete a frame of up to this size, if the board would wait for it."""

    async def fit_to_flash(self, strides: list[Stride]) -> list[Stride]:
        """Return the frames to store, or refuse what the board would spoil."""
        return strides

    @property
    def stop_gap_s(self) -> float:
        """The wait after a stop."""
        return gap_s(4)

    @property
    def lag_s(self) -> float:
        """The longest from the last byte of the next move to its start."""
        return _TICK_S

    @property
    def can_read(self) -> bool:
        """Whether the board can tell where its joints are."""
        return False

    async def read_for_stop(self) -> dict[int, int] | None:
        """Ask where the joints are, ahead of all else. None if it cannot tell."""
        return None

    async def ask_for_receipt(self) -> None:
        """Put a harmless question, if the board has one that it answers just now."""

    def within_board(self, position: int) -> int:
        """Bring a reading into the range that the board takes."""
        assert self.joints.board is not None
        servo = self.joints.board.servo
        return min(max(position, servo.low), servo.high)

    @property
    def joints(self) -> Joints:
        """The servos, once they are fitted."""
        assert self.can.joints is not None
        return self.can.joints

    @property
    def group_run(self) -> Run | None:
        """The movement in hand, if it is a group that we have run."""
        return self._group_run if self._group_run is self.body.run else None

    def fit(
        self,
        board: Board,
        *,
        read: Callable[[], Awaitable[dict[int, int]]] | None = None,
    ) -> None:
        """Declare the servos, and the way to read them if there is one."""
        joints = (Joints if board.servo == PWM else MeasuredJoints)(
            self,
            fitted(board, self.settings),
            self.send_stride,
            travel_s=(0.02, 30.0),
            measured=read is not None and self.poll_s is not None,
            follow=self.mover.follow,
        )
        joints.board = board
        joints.store = self._storage.store
        if read is not None:

            async def describe() -> Response:
                return joints.describe(await read())

            joints.reader = PoseReader(read=read)
            self.can.actions["read_positions"] = lambda: describe

    def command(self, data: bytes, priority: Priority = Priority.ORDINARY) -> Command:
        """Return a command that is not answered."""
        return Command(data, gap_s(len(data)), priority)

    async def ask[T](
        self,
        data: bytes,
        answer: type[T],
        *,
        tries: int = 1,
        priority: Priority = Priority.ORDINARY,
    ) -> T:
        """Send a question, and return the report that answers it."""
        reply = Reply(
            matches=lambda report: isinstance(report, answer), timeout_s=REPLY_S
        )
        report: T = await self.send(
            replace(self.command(data, priority), reply=reply, key=data), tries=tries
        )
        return report

    async def rule_out_learm_ai(self, *, tries: int) -> None:
        """Refuse a LeArm AI, to which other boards' commands do harm."""
        with suppress(NoAnswerError):
            await self.ask(frame(Cmd.AI_IDENTIFY), protocol.Identity, tries=tries)
            raise RobotError("wrong_model", found="LeArm AI")

    @override
    def attach(self, link: Link) -> None:
        self.receipts = Receipts(self)
        super().attach(link)

    @override
    async def greet(self) -> None:
        travel = self.mover.travel
        # Behind a serial link, a board that is never polled can restart unnoticed.
        unnoticed = self.poll_s is None and self.link.kind is LinkKind.SERIAL
        travel.trusted_s = LONGEST_MOVE_S if unnoticed else math.inf
        self.mover.forget_hold()
        # A group whose stop was not proven may only now have begun.
        self.group_may_play |= self._stopping_group
        if self.can.joints is not None and travel.rests_at() == -math.inf:
            self._recall_travel()
        travel.start_afresh(now())
        self.mover.show()
        await self.stop_first()

    def _recall_travel(self) -> None:
        """Take up what the joints may still be doing from before a reload."""
        needs_s = (as_float(self.memory.get("move_ends_at")) or -math.inf) - now()
        if self._coasting:
            for servo in self.joints.by_id:
                seconds = min(max(needs_s, 0), LONGEST_MOVE_S)
                self.mover.travel.expect(servo, self._rest_at, seconds)
        self.group_may_play |= bool(self.memory.get("group_may_play"))

    @override
    def detach(self, error: RobotError) -> None:
        if self._session is not None:
            needs_s = self.mover.travel.least_s(now())
            self.remember("move_ends_at", now() + needs_s if needs_s else None)
            playing = self.group_may_play or self._stopping_group
            self.remember("group_may_play", playing or None)
        super().detach(error)

    @override
    def may_run_on(self) -> bool:
        stop = self.body.pending_stop
        return self.group_may_play or bool(stop and self._stopping_group)

    @override
    def moves_by_itself(self) -> bool:
        return self.reports_group

    @override
    async def confirm_delivery(self) -> None:
        await self.receipts.confirm()

    async def see_delivered(self) -> None:
        """Wait for the last frame to pass the Bluetooth module's slow line as well."""
        await self.confirm_delivery()
        outbox = self.outbox
        await sleep_until(outbox.written_at + len(outbox.last_frame) * BYTE_S)

    async def send_stop(self) -> None:
        """End the group that plays. The frame in hand may still travel to its goal."""
        command = Command(frame(Cmd.STOP), self.stop_gap_s, Priority.STOP)
        if self.group_may_play or self.reports_group:
            self._stopping_group, self.group_may_play = True, False
            self.mover.lose(LONGEST_MOVE_S)
        await self.send(command)
        self._stopped_at = now() + command.gap_s

    @override
    async def halt(self) -> None:
        await self.send_stop()
        await self.mover.hold()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        # A LeArm AI is first stopped before it has said what servos it has.
        if self.can.joints is None:
            return
        mover = self.mover
        watch = self.can_read and mover.unsettled
        await self.see_delivered()
        stop.delivered()
        for _ in range(_MOST_REPEATS):
            await asyncio.sleep(REPEAT_AFTER_S)
            await self.send_stop()
            await mover.hold_again()
            await self.confirm_delivery()
            if not self.reports_group:
                break
        # The report that it has stopped can be lost too.
        self.reports_group = self._stopping_group = False
        mover.travel.rests(mover.travel.aimless(now()) & self.frozen_by_stop)
        # Readings hold up a new move only if a joint is not accounted for without them.
        if not mover.travel.aimless(now()):
            stop.heard()
        while watch and await mover.sees_motion():
            await stop.repeat()
        mover.forget_hold()

    async def send_stride(self, stride: Stride) -> None:
        """Send a move."""
        await self.mover.send(stride)

    async def make_way_for_group(self) -> None:
        """Send a stop: a board that plays may ignore a run, or skip a first frame."""
        if now() - self._stopped_at > _FRESH_STOP_S or self.group_may_play:
            await self.send_stop()
        # The group's first frame would retime a joint that is on its way.
        if self.mover.travel.shared_timer:
            await self.mover.hold()

    async def _play(self, animation: Animation, repeat: int, run: Run) -> None:
        def written() -> None:
            self.group_may_play, self._stopping_group = True, False
            self.started.clear()
            self.ended.clear()
            self.call_off("stopped")
            self.joints.forget()
            self.mover.lose()

        await self.make_way_for_group()
        self._group_run = run
        group = animation.code[0]
        data = protocol.run(group, repeat or self.endless)
        await self.send(replace(self.command(data, Priority.MOTION), on_write=written))
        run.under_way()
        if await self.see_through(group):
            self.group_may_play = False
            return
        if repeat:
            run.lose_sight()
        await forever()
