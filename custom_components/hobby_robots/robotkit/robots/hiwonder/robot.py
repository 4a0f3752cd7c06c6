"""What all of Hiwonder's firmwares do alike: moves, groups and their storage."""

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
from ...joints import Board, GroupStore, Joints, PoseReader
from ...links import LinkKind
from ...links.ble import CHUNK_BYTES
from ...model import Model
from ...motion import Kind, Movement, Run, Stride
from ...outbox import Command, Hold, Priority, Reply
from ...robot import UNNOTICED_LOSS_S, Robot
from ...settings import Settings
from . import protocol
from .protocol import Cmd, frame
from .servos import fitted

_GAP_S = 0.03
# 9600 baud, on the cable and behind the BLE bridge alike.
_BYTE_S = 10 / 9600
REPLY_S = 1.0
_FLASH_S = 3.0
_DOWNLOAD_TRIES = 3
_SERVOS_A_FRAME = 83
_SERVOS_A_HID_FRAME = 19


class Hiwonder(Robot):
    """A board that acknowledges no move, and stops nothing when its link drops."""

    groups: ClassVar[range]
    servos_a_stored_frame: ClassVar[int]
    # Repeats that stand for "without end".
    endless: ClassVar[int] = 0

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what every board can do."""
        super().__init__(model, settings, memory, protocol.Decoder())
        self.group_run: Run | None = None
        # Both are cleared as a run command leaves.
        self.started = asyncio.Event()
        self.ended = asyncio.Event()
        self.animations = Animations(self, self._play, numbers=self.groups)
        self.can.actions["erase_animations"] = lambda: self.storing(self._erase)
        # What would complete a frame that the last link may have cut.
        self._uncut = b""

    @abstractmethod
    async def will_report_end(self) -> bool:
        """Tell, just after a run command, whether the board will report the end."""

    def fit(
        self,
        board: Board,
        *,
        read: Callable[[], Awaitable[dict[int, int]]] | None = None,
    ) -> Joints:
        """Declare the servos, and the way to read them if there is one."""
        joints = Joints(
            self,
            fitted(board, self.settings),
            self._send_stride,
            travel_s=(0.02, 30.0),
            measured=read is not None and self.poll_s is not None,
        )
        self.can.readings.add("store_progress")
        joints.board = board
        joints.store = GroupStore(
            numbers=self.groups,
            most_frames=255,
            most_servos=self.servos_a_stored_frame,
            write=self._download,
        )
        if read is not None:

            async def describe() -> Response:
                return joints.describe(await read())

            joints.reader = PoseReader(read=read)
            self.can.actions["read_positions"] = lambda: describe
        return joints

    def gap_s(self, size: int) -> float:
        """Return how long to leave after a frame of this many bytes."""
        return _GAP_S + size * _BYTE_S

    def command(self, data: bytes, priority: Priority = Priority.ORDINARY) -> Command:
        """Return a command that is not answered."""
        return Command(data, self.gap_s(len(data)), priority)

    def question(self, data: bytes, answer: type) -> Command:
        """Return a command that is answered."""
        reply = Reply(
            matches=lambda report: isinstance(report, answer), timeout_s=REPLY_S
        )
        return replace(self.command(data), reply=reply)

    def storing(self, work: Callable[[], Awaitable[None]]) -> Movement:
        """Return work on the board's flash, which nothing else may come between."""
        return Movement(
            kind=Kind.STORAGE, perform=lambda _: work(), limit_s=None, brakes=False
        )

    @override
    async def greet(self) -> None:
        if self.in_doubt:
            await self.finish_cut_frame()
            await self.halt()

    async def finish_cut_frame(self) -> None:
        """Feed a parser that has no timeout, lest it take the next frame as data."""
        if self._uncut:
            await self.send(self.command(self._uncut, Priority.STOP))
            self._uncut = b""

    def note_possible_cut(self) -> None:
        """Work out, as the link goes, what the last frame may still lack."""
        outbox = self.outbox
        if self.link.kind is LinkKind.BLE:
            # Chunks arrive whole, so this completes it with what was meant. If
            # nothing was missing, the board skips it as bytes between frames.
            tail = outbox.last_frame[CHUNK_BYTES:]
            if tail and now() - outbox.written_at < UNNOTICED_LOSS_S:
                self._uncut = bytes(len(tail)) if protocol.HEADER in tail else tail
        elif now() < outbox.ready_at:
            self._uncut = bytes(len(outbox.last_frame))

    @override
    async def halt(self) -> None:
        await self.send(self.command(frame(Cmd.STOP), Priority.STOP))

    def announce_finished(self, group: int) -> None:
        """Tell that a group has played to its end."""
        name = self.animations.numbered(group).name
        self.events.tell("animation", "finished", {"animation": name})

    def forget_pose(self) -> None:
        """Note that a group has moved the joints from where we put them."""
        if self.can.joints is not None:
            self.can.joints.forget()

    async def _send_stride(self, stride: Stride) -> None:
        joints = self.can.joints
        assert joints is not None
        most = (
            _SERVOS_A_HID_FRAME if self.link.kind is LinkKind.HID else _SERVOS_A_FRAME
        )

        def encode() -> bytes:
            positions = joints.take(stride, islice(stride.positions, most))
            return protocol.move(positions, round(stride.duration_s * 1000))

        while stride.positions:
            size = 7 + 3 * min(len(stride.positions), most)
            await self.send(Command(encode, self.gap_s(size), Priority.MOTION))

    async def _play(self, animation: Animation, repeat: int, run: Run) -> None:
        def written() -> None:
            self.group_run = run
            self.started.clear()
            self.ended.clear()
            self.forget_pose()

        # A board that is playing may ignore a run, or skip the new group's first frame.
        if self.outbox.last_frame != frame(Cmd.STOP) or now() >= self.outbox.ready_at:
            await self.halt()
        data = protocol.run(animation.code[0], repeat or self.endless)
        await self.send(replace(self.command(data, Priority.MOTION), on_write=written))
        run.under_way()
        if await self.will_report_end():
            await self.ended.wait()
            return
        if repeat:
            run.lose_sight()
        await forever()

    async def _write_flash(self, data: bytes, answer: type) -> None:
        reply = Reply(
            matches=lambda report: isinstance(report, answer),
            timeout_s=_FLASH_S,
            hold=Hold.ALL_BUT_STOP,
        )
        await self.send(replace(self.command(data, Priority.MOTION), reply=reply))

    async def _erase(self) -> None:
        await self.halt()
        try:
            await self._write_flash(protocol.erase_all(), protocol.Erased)
        except NoAnswerError:
            raise RobotError("erase_unanswered") from None

    async def _download(self, group: int, strides: list[Stride]) -> None:
        """Write a group, from its first frame again if an acknowledgement is missed."""
        frames = [
            protocol.download(
                group, len(strides), at, s.positions, round(s.duration_s * 1000)
            )
            for at, s in enumerate(strides)
        ]
        acknowledged = 0

        async def write() -> None:
            nonlocal acknowledged
            await self.halt()
            for done, data in enumerate(frames):
                self.state.update(store_progress=done * 100 // len(frames))
                await self._write_flash(data, protocol.Downloaded)
                acknowledged += 1
            self.state.update(store_progress=100)

        async def persist() -> None:
            for _ in range(_DOWNLOAD_TRIES):
                with suppress(NoAnswerError):
                    return await write()
                if not acknowledged and not self.known_to_download():
                    break
                # The silence may be a frame that lost bytes and still waits for them.
                self._uncut = bytes(max(map(len, frames)))
                await self.finish_cut_frame()
                await asyncio.sleep(_FLASH_S)
            raise RobotError("store_failed" if acknowledged else "store_unsupported")

        try:
            await self.do(self.storing(persist))
        except BaseException:
            self.state.update(store_progress=None)
            raise

    def known_to_download(self) -> bool:
        """Tell whether silence to a first download frame is a fault, not a refusal."""
        return True
