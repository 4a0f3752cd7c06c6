"""The LeArm AI's firmware."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, override

from ...controls import Job, Response
from ...errors import BadInputError, NoAnswerError, RobotError
from ...model import Model
from ...motion import JointMove, Movement, Run
from ...outbox import Command, Priority
from ...settings import Settings
from . import protocol, servos
from .chunks import ChunkedBoard
from .errors import IgnoredError
from .pacing import paced
from .pauses import with_pauses_kept
from .protocol import Cmd, frame
from .storage import MOST_FRAMES

# Opening its USB port may reset it, and it is then deaf for over two seconds.
_BOOT_TRIES = 4
_HOME_S = 1.0
# What it reads for a bus servo that does not answer.
_NO_READING = -2048
_SECOND_ANSWER_S = 0.3
# While a group plays, an ESP32 looks for a frame only every 110 ms.
_PLAYING_GAP_S = 0.15
# An STM32 runs a command without parameters again when the next frame comes.
_RERUN_S = {
    frame(Cmd.STOP): 0.04,
    frame(Cmd.AI_IDENTIFY): 0.065,
    frame(Cmd.AI_OFFSETS): 0.065,
    frame(Cmd.AI_POSITIONS): 0.18,
}


class LearmAi(ChunkedBoard):
    """An arm that is never polled: any frame, even a question, ends its group."""

    groups = range(255)
    servos_per_stored_frame = 6
    open_source = True
    # It plays once for 0, and reads only the count's low byte.
    endless = 255
    needs_whole_writes = True
    any_frame_ends_group = True
    frozen_by_stop = frozenset(range(1, 6))

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare the servos, if the arm has ever said which kind it has."""
        super().__init__(model, settings, memory)
        self._identities_due = 0
        self._answers_twice = False
        # A bus servo that is unplugged can leave it deaf for 50 s at each reading.
        self._reading_unanswered = self._reads_slowly = False
        if "servo_type" in memory:
            self._add_known_servos()

    def _add_known_servos(self) -> None:
        board = servos.LEARM_AI[self.memory.facts["servo_type"]]
        self.add_servos(board, self._read_positions)
        self.can.actions["read_offsets"] = self._read_offsets
        self.can.buttons["rest_pose"] = lambda: Movement(
            perform=self._go_home, limit_s=None, brakes=False
        )

    @property
    def _has_bus(self) -> bool:
        return self.memory.get("servo_type") == "bus"

    @override
    async def send(self, command: Command, *, tries: int = 1) -> Any:
        try:
            return await super().send(command, tries=tries)
        except NoAnswerError:
            raise IgnoredError from None

    async def _identify(
        self, tries: int = _BOOT_TRIES, priority: Priority = Priority.ORDINARY
    ) -> protocol.Identity:
        def written() -> None:
            self._identities_due += 1

        data = frame(Cmd.AI_IDENTIFY)
        return await self.ask(
            data, protocol.Identity, tries=tries, priority=priority, on_write=written
        )

    @override
    async def probe(self) -> bool:
        await self._identify()
        return True

    @override
    async def greet(self) -> None:
        self._identities_due, self._answers_twice = 0, False
        await super().greet()
        identity = await self._identify()
        self.state.update(firmware=str(identity.version))
        if identity.servo_type != self.memory.get("servo_type"):
            # A waiting move was checked against the other kind's limits.
            error = RobotError("wrong_model", found=identity.servo_type)
            self.lanes.body.abandon(error)
            self.memory.remember("servo_type", identity.servo_type)
            self._add_known_servos()
            self.joints.forget()
            self.changes.tell("capabilities")
        if not (self.joints.pose or self._reads_slowly):
            with suppress(NoAnswerError):
                # A bus servo that is silent at a reading hangs an STM32 for good.
                if not (self._has_bus and await self._is_stm32()):
                    await self._read_positions()

    @override
    def stop_gap_s(self) -> float:
        playing = self.group_may_play or self._stopping_group or self.lanes.in_doubt
        return _PLAYING_GAP_S if playing else super().stop_gap_s()

    @override
    def lag_s(self) -> float:
        return super().lag_s() + _RERUN_S.get(self.channel.outbox.last_frame, 0)

    @override
    def can_read(self) -> bool:
        return not self._reads_slowly

    @override
    async def read_for_stop(self) -> dict[int, int] | None:
        return await self._ask_positions(Priority.STOP) if self.can_read() else None

    @override
    async def ask_for_receipt(self) -> None:
        if not (self.group_may_play or self.group_run):
            await self._identify(tries=2)

    @override
    async def prepare_for_group(self) -> None:
        await super().prepare_for_group()
        # Once the group plays, no question can show that the arm listens.
        await self.confirm_delivery()
        await self.receipts.finish()

    async def _is_stm32(self) -> bool:
        """Tell the builds apart: an STM32 answers again at the next frame."""
        self._answers_twice = False
        # Twice, as an answer can be lost.
        for _ in range(2):
            self._identities_due = 0
            await self._identify(tries=2)
            await self.send_stop()
            await asyncio.sleep(_SECOND_ANSWER_S)
            if self._identities_due < 0:
                return True
        return False

    @override
    async def prepare_for_flash(self, moves: list[JointMove]) -> list[JointMove]:
        kept = moves if self._has_bus else with_pauses_kept(moves)
        longest = max(len(protocol.download(0, 0, 0, m.positions, 0)) for m in moves)
        cut = longest > self.channel.link.longest_write
        if cut or kept != moves:
            await self.halt()
            if await self._is_stm32():
                if cut:
                    raise RobotError("store_needs_cable")
                return moves
        if (count := len(kept)) > MOST_FRAMES:
            raise BadInputError("store_pauses_too_long", value=count, limit=MOST_FRAMES)
        return kept

    @override
    def left_unsettled(self) -> bool:
        self.memory.remember("stm32", self._answers_twice or None)
        return super().left_unsettled()

    @override
    async def complete_frame(self, data: bytes) -> None:
        # An STM32 waits for nothing, and takes stray bytes as its last command again.
        if not (self._answers_twice or self.memory.get("stm32")):
            await super().complete_frame(data)

    @override
    async def wait_for_group(self, group: int) -> bool:
        return False

    @override
    def on_report(self, report: object) -> None:
        if isinstance(report, protocol.Identity):
            self._identities_due -= 1
            self._answers_twice |= self._identities_due < 0
        elif isinstance(report, protocol.Positions):
            unplugged = _NO_READING in report.servos.values()
            late = self._reading_unanswered or self._reads_slowly
            self._reads_slowly = unplugged and late

    async def _end_group(self) -> None:
        # A question would end it anyway, but unseen and with joints in travel.
        if self.group_run is not None:
            await self.stop()

    async def _ask_positions(
        self, priority: Priority = Priority.ORDINARY
    ) -> dict[int, int]:
        try:
            return await self._ask_positions_once(priority)
        except NoAnswerError:
            if self._reads_slowly:
                raise
            return await self._ask_positions_once(priority)

    async def _ask_positions_once(self, priority: Priority) -> dict[int, int]:
        if self._reading_unanswered:
            # Each reading that it found waiting would keep it deaf as long again.
            await self._identify(1, priority)
            self._reading_unanswered = False
            if self._reads_slowly and priority is Priority.STOP:
                raise IgnoredError
        try:
            question = frame(Cmd.AI_POSITIONS)
            report = await self.ask(question, protocol.Positions, priority=priority)
        except NoAnswerError:
            self._reading_unanswered = self._has_bus
            raise
        return {s: at for s, at in report.servos.items() if at != _NO_READING}

    async def _read_positions(self) -> dict[int, int]:
        await self._end_group()
        found = await self._ask_positions()
        self.joints.note(dict.fromkeys(self.joints.by_id) | found)
        return found

    def _read_offsets(self, servos: Sequence[object] = ()) -> Job:
        wanted = [self.joints.find(s) for s in servos] or self.joints.by_id.values()

        async def job() -> Response:
            await self._end_group()
            question = frame(Cmd.AI_OFFSETS)
            offsets = (await self.ask(question, protocol.Offsets, tries=2)).offsets
            return {"offsets": {joint.label: offsets.get(joint.id) for joint in wanted}}

        return job

    async def _go_home(self, run: Run) -> None:
        def written() -> None:
            pose = servos.AI_REST_POSE[self.memory.facts["servo_type"]]
            self.mover.note_move(pose, _HOME_S)
            self.joints.note(pose)

        await self.send(paced(frame(Cmd.AI_HOME), Priority.MOTION, on_write=written))
        # An STM32 sets out afresh at the next frame, so that frame comes at once.
        await self._identify(2, Priority.MOTION)
        written()
        run.under_way()
        await self.mover.follow(self.joints.by_id.keys(), followed=False)
