"""What all of Hiwonder's firmwares do alike: moves and groups."""

from abc import abstractmethod
import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, ClassVar, override

from ...animations import Animation, Animations
from ...capabilities import Response
from ...clock import forever, now
from ...errors import NoAnswerError, RobotError
from ...joints import Board, Joints, PoseReader
from ...links import LinkKind
from ...model import Model
from ...motion import Run, Stride
from ...outbox import Command, Priority, Reply
from ...robot import Robot
from ...settings import Settings
from . import protocol
from .protocol import Cmd, frame
from .servos import fitted
from .storage import Storage

_GAP_S = 0.03
# 9600 baud, on the cable and behind the BLE bridge alike.
_BYTE_S = 10 / 9600
REPLY_S = 1.0
# Reports lag. One that a group has stopped may be about the group before ours, and
# the report that ours has started then follows it within this time.
STALE_REPORT_S = 0.25
_SERVOS_A_FRAME = 83
SERVOS_A_HID_FRAME = 19


def _gap_s(size: int) -> float:
    return _GAP_S + size * _BYTE_S


class Hiwonder(Robot):
    """A board that acknowledges no move, and stops nothing when its link drops."""

    groups: ClassVar[range]
    servos_a_stored_frame: ClassVar[int]
    # Whether silence to a first download frame is a fault, and not a refusal.
    known_to_download: ClassVar[bool]
    # Repeats that stand for "without end".
    endless: ClassVar[int] = 0
    stop_gap_s: ClassVar[float] = _gap_s(4)

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what every board can do."""
        super().__init__(model, settings, memory, protocol.Decoder())
        self.animations = Animations(self, self._play, numbers=self.groups)
        # Both are cleared as a run command leaves.
        self.started = asyncio.Event()
        self.ended = asyncio.Event()
        self._group_run: Run | None = None
        self._storage = Storage(self)

    @abstractmethod
    async def see_through(self, group: int) -> bool:
        """Wait for the end of a group just run. False if the board will not tell."""

    async def flush_parser(self, size: int) -> None:
        """Complete a frame of up to this size, if the board would wait for it."""

    def on_move(self, positions: dict[int, int], duration_s: float) -> None:
        """Note that a move is leaving."""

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
        joints = Joints(
            self,
            fitted(board, self.settings),
            self.send_stride,
            travel_s=(0.02, 30.0),
            measured=read is not None and self.poll_s is not None,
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
        return Command(data, _gap_s(len(data)), priority)

    async def ask[T](self, data: bytes, answer: type[T], *, tries: int = 1) -> T:
        """Send a question, and return the report that answers it."""
        reply = Reply(
            matches=lambda report: isinstance(report, answer), timeout_s=REPLY_S
        )
        report: T = await self.send(
            replace(self.command(data), reply=reply), tries=tries
        )
        return report

    async def rule_out_learm_ai(self, *, tries: int) -> None:
        """Refuse a LeArm AI, to which other boards' commands do harm."""
        with suppress(NoAnswerError):
            await self.ask(frame(Cmd.AI_IDENTIFY), protocol.Identity, tries=tries)
            raise RobotError("wrong_model", found="LeArm AI")

    @override
    async def greet(self) -> None:
        if self.in_doubt:
            await self.halt()

    @override
    async def halt(self) -> None:
        await self.send(Command(frame(Cmd.STOP), self.stop_gap_s, Priority.STOP))

    async def send_stride(self, stride: Stride) -> None:
        """Send a move, in one frame if the link can carry it."""
        most = SERVOS_A_HID_FRAME if self.link.kind is LinkKind.HID else _SERVOS_A_FRAME

        def encode() -> bytes:
            positions = self.joints.take(stride, islice(stride.positions, most))
            self.on_move(positions, stride.duration_s)
            return protocol.move(positions, round(stride.duration_s * 1000))

        while stride.positions:
            size = 7 + 3 * min(len(stride.positions), most)
            await self.send(Command(encode, _gap_s(size), Priority.MOTION))

    async def _play(self, animation: Animation, repeat: int, run: Run) -> None:
        def written() -> None:
            self._group_run = run
            self.started.clear()
            self.ended.clear()
            self.call_off("stopped")
            self.joints.forget()

        # A board that is playing may ignore a run, or skip the new group's first frame.
        if self.outbox.last_frame != frame(Cmd.STOP) or now() >= self.outbox.ready_at:
            await self.halt()
        group = animation.code[0]
        data = protocol.run(group, repeat or self.endless)
        await self.send(replace(self.command(data, Priority.MOTION), on_write=written))
        run.under_way()
        if await self.see_through(group):
            return
        if repeat:
            run.lose_sight()
        await forever()
