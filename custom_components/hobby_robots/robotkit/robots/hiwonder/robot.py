"""What all of Hiwonder's firmwares do alike: moves and groups."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Set as AbstractSet
from contextlib import suppress
from functools import partial
import math
from typing import Any, ClassVar, override

from ...animations import Animation, Animations
from ...arms.arm import Arm, has_arm
from ...clock import forever, happens, now, sleep_until
from ...controls import Response
from ...errors import NoAnswerError, RobotError
from ...joints import Board, GroupStore, Joints, PoseReader
from ...links import LinkKind
from ...model import Model
from ...motion import JointMove, Run
from ...numbers import as_float
from ...outbox import Command, Priority, Reply
from ...robot import UNNOTICED_LOSS_S, Robot
from ...settings import Settings
from ...stopping import REPEAT_AFTER_S, PendingStop
from . import protocol
from .geometry import GEOMETRIES
from .mover import Mover
from .pacing import BYTE_S, REPLY_S, gap_s, paced
from .protocol import Cmd, frame
from .receipts import Receipts
from .servos import PWM, MeasuredJoints, configured
from .storage import MOST_FRAMES, Storage, exclusive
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
# By then a group's stop has had its effect or its repeat, unless a reply went astray.
_REPEAT_OVERDUE_S = 0.25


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
    frozen_by_stop: ClassVar[frozenset[int]] = frozenset()
    # The wait after a stop that may find a group playing.
    playing_gap_s: ClassVar[float] = gap_s(4)
    # How long the next move may have to wait behind each of these frames.
    busy_after_s: ClassVar[dict[bytes, float]] = {}
    # The error for its silence, if that has a likely reason.
    silence: str | None = None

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
        # A group has been sent its stop, and nothing has yet shown that it heard.
        self.stopping_group = False
        self._stopped_at = self._greeted_at = -math.inf
        # It may take whatever follows a cut frame, a stop too, as that frame's rest.
        self.may_wait_for_rest = True

        busy_s = self.busy_after_s
        self.travel = Travel(
            shared_timer=shared_timer,
            lag_s=lambda: _TICK_S + busy_s.get(self.channel.outbox.last_frame, 0),
            expect_rest=self.lanes.expect_rest,
        )
        self.receipts = Receipts(self.channel, self.travel, self.ask_for_receipt)
        self.mover = Mover(
            channel=self.channel,
            travel=self.travel,
            receipts=self.receipts,
            joints=lambda: self.joints,
            needs_whole_writes=self.needs_whole_writes,
        )
        self._storage = Storage(
            state=self.state,
            channel=self.channel,
            halt=self._halt_for_flash,
            prepare=self.prepare_for_flash,
            complete_frame=self.complete_frame,
            open_source=self.open_source,
            silence=self.silence,
        )
        self.animations = Animations(settings, self._play, numbers=self.groups)

        self.can.add_animations(self.animations)
        self.can.add_animation_picker(self.animations, self.memory)
        self.can.actions["erase_animations"] = partial(exclusive, self._storage.erase)
        self.can.readings.add("store_progress")

    def add_servos(
        self, board: Board, read: Callable[[], Awaitable[dict[int, int]]] | None = None
    ) -> None:
        """Declare the servos, and the way to read them if there is one."""
        joints = (Joints if board.servo == PWM else MeasuredJoints)(
            self.state,
            configured(board, self.settings),
            self._send_move,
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
        if has_arm(joints):
            arm = Arm(
                joints,
                GEOMETRIES[self.model.key],
                self.settings,
                locate=self._locate,
                confirm_delivery=self.confirm_delivery,
            )
            self.can.add_arm(arm)
        if read is not None:

            async def describe() -> Response:
                return joints.describe(await read())

            joints.reader = PoseReader(read=read)
            self.can.actions["read_positions"] = lambda: describe

    async def wait_for_group(self, group: int) -> bool:
        """Wait for the end of a group just run. False if the board will not tell."""
        return False

    async def complete_frame(self, data: bytes) -> None:
        """Send the bytes that a board with a cut frame is waiting for."""
        if self.may_wait_for_rest:
            await self.channel.send(Command(data, _AFTER_CUT_FRAME_S, Priority.STOP))

    async def prepare_for_flash(self, moves: list[JointMove]) -> list[JointMove]:
        """Return the frames to store, or refuse what the board would spoil."""
        return moves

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

    async def ask[T](
        self,
        data: bytes,
        answer: type[T],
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
        report: T = await self.channel.send(command, tries=tries)
        return report

    async def rule_out_learm_ai(self, *, tries: int) -> None:
        """Refuse a LeArm AI, to which other boards' commands do harm."""
        with suppress(NoAnswerError):
            await self.ask(frame(Cmd.AI_IDENTIFY), protocol.Identity, tries=tries)
            raise RobotError("wrong_model", found="LeArm AI")

    @override
    async def greet(self) -> None:
        if self.can.joints is not None and self._greeted_at == -math.inf:
            self._recall_travel()
        self._greeted_at = now()
        if missing := self.memory.get("cut_frame"):
            await self.complete_frame(bytes.fromhex(missing))
            self.memory.remember("cut_frame", None)
        # Behind a serial link, a board that is never polled can restart unnoticed.
        unnoticed = self.poll_s is None and self.channel.link.kind is LinkKind.SERIAL
        self.travel.trusted_s = LONGEST_MOVE_S if unnoticed else math.inf
        self.mover.held = None
        self.travel.link_opened()
        await self.lanes.stop_first()
        # The first move would wait for this, and fall behind other robots'.
        if (stop := self.lanes.body.pending_stop) and stop.moving is not False:
            await happens(stop.was_heard, 2 * REPEAT_AFTER_S)

    def _recall_travel(self) -> None:
        """Take up what the joints may still be doing from before a reload."""
        self.group_may_play = bool(self.memory.get("group_may_play"))
        ids, travel = self.joints.by_id, self.travel
        ends_at = as_float(self.memory.get("move_ends_at")) or -math.inf
        travel.lose_track(ids, self.lanes.rest_at - now(), ends_at - now())
        if late_s := self.memory.get("late_move_s"):
            seconds = max(late_s, travel.least_s(now()))
            travel.sent(dict.fromkeys(ids, 0), seconds, now(), sure=False)

    @override
    def detach(self, error: RobotError) -> None:
        # Until the first greeting, what is remembered is all that is known.
        if self.channel.session is not None and self._greeted_at > -math.inf:
            self.receipts.link_closing()
            self.travel.show()
            needs_s = self.travel.least_s(now())
            self.memory.remember("move_ends_at", now() + needs_s if needs_s else None)
            self.memory.remember("late_move_s", self.travel.unconfirmed_s() or None)
            # A group whose stop is not proven may even be still to begin.
            self.group_may_play = self.may_run_on()
            self.memory.remember("group_may_play", self.group_may_play or None)
        super().detach(error)

    @override
    def left_unsettled(self) -> bool:
        if self.may_wait_for_rest and (missing := self._perhaps_missing()):
            # The board will still be waiting after Home Assistant has restarted.
            self.memory.remember("cut_frame", missing.hex())
        return super().left_unsettled()

    def _perhaps_missing(self) -> bytes:
        """Return what completes a cut frame, and is skipped if there is none."""
        link, outbox = self.channel.link, self.channel.outbox
        if link.kind is LinkKind.BLE:
            # Chunks arrive whole, so this ends it with the positions that were meant.
            # Any filler would be a position too, which a LeArm AI takes to an end stop.
            since = max(self._greeted_at, now() - UNNOTICED_LOSS_S)
            for at, way, data in reversed(self.channel.trace):
                if way == "sent" and at >= since and len(data) > link.longest_write:
                    return data[int(link.longest_write) :]
            return b""
        waits = self.open_source and now() < outbox.ready_at
        return bytes(len(outbox.last_frame)) if waits else b""

    @override
    def may_run_on(self) -> bool:
        return self.group_may_play or self.stopping_group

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
        playing = self.may_run_on() or self.lanes.in_doubt
        gap = self.playing_gap_s if playing else gap_s(4)
        return Command(frame(Cmd.STOP), gap, Priority.STOP)

    def _repeat_stop(self, times: int = 2) -> None:
        """Leave no group playing on a lost stop while a reply is waited for."""
        run = self.lanes.body.run
        if times and self.stopping_group and not (run and run.live):
            self.channel.outbox.post(self._stop_command())
            again = partial(self._repeat_stop, times - 1)
            self.channel.set_timer("repeat", _REPEAT_OVERDUE_S, again)

    async def send_stop(self) -> None:
        """End the group that plays. The frame in hand may still travel to its goal."""
        command = self._stop_command()
        if self.group_may_play or self.reports_group:
            self.stopping_group, self.group_may_play = True, False
            self.mover.lose_track(LONGEST_MOVE_S)
        await self.channel.send(command)
        self._stopped_at = now() + command.gap_s
        self.channel.set_timer("repeat", _REPEAT_OVERDUE_S, self._repeat_stop)

    @override
    async def halt(self) -> None:
        await self.send_stop()
        await self.mover.hold()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        # A LeArm AI is first stopped before it has said what servos it has.
        if self.can.joints is None:
            return
        mover, travel = self.mover, self.travel
        # What still moves when any move of ours is over is somebody else's doing.
        watch_until = now() + LONGEST_MOVE_S if mover.read and mover.unsettled else 0
        await self.wait_for_delivery()
        stop.delivered()
        for repeats in range(1, _MOST_REPEATS + 1):
            await asyncio.sleep(REPEAT_AFTER_S)
            await self.send_stop()
            await mover.hold_again()
            await self.confirm_delivery()
            # A group may have no end, so a stop that shows no effect goes once more.
            if not (self.reports_group or (self.stopping_group and repeats == 1)):
                break
        # The report that it has stopped can be lost too.
        self.reports_group = self.stopping_group = False
        travel.note_at_rest(travel.goal_unknown(now()) & self.frozen_by_stop)
        # Readings hold up a new move only if a joint is not accounted for without them.
        if not travel.goal_unknown(now()):
            stop.heard()
        while now() < watch_until and await mover.sees_motion():
            await stop.repeat()
        mover.held = None

    async def _send_move(self, move: JointMove) -> None:
        if self.reports_group:
            await self.send_stop()
        await self.mover.send(move)

    async def _locate(self, ids: AbstractSet[int]) -> Mapping[int, int]:
        if self.reports_group:
            await self.send_stop()
        return await self.mover.locate(ids)

    async def _store(self, group: int, moves: list[JointMove]) -> None:
        await self.do(exclusive(partial(self._storage.write, group, moves)))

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
            self.group_may_play, self.stopping_group = True, False
            self.started.clear()
            self.ended.clear()
            self.channel.cancel_timer("stopped")
            self.joints.forget()
            self.mover.lose_track()

        await self.prepare_for_group()
        self._group_run = run
        group = animation.code[0]
        data = protocol.run(group, repeat or self.endless)
        await self.channel.send(paced(data, Priority.MOTION, on_write=written))
        run.under_way()
        if await self.wait_for_group(group):
            self.group_may_play = False
            return
        if repeat:
            run.lose_sight()
        await forever()
