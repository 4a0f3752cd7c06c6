"""The LeArm AI's firmware."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar, override

from ...clock import now
from ...controls import Job, Response
from ...errors import BadInputError, NoAnswerError, RobotError
from ...model import Model
from ...motion import JointMove, Movement, Run
from ...outbox import Priority
from ...settings import Settings
from . import protocol, servos
from .pacing import paced
from .pauses import with_pauses_kept
from .protocol import Cmd, frame
from .robot import Hiwonder
from .storage import MOST_FRAMES

# Opening its USB port may reset it, and it is then deaf for over two seconds.
_BOOT_TRIES = 4
_HOME_S = 1.0
# What it reads for a bus servo that does not answer.
_NO_READING = -2048
_SECOND_ANSWER_S = 0.3
# Longer than a stored frame, or a reading of an unplugged servo, can keep it deaf.
_GONE_AFTER_S = 60.0


class IgnoredError(NoAnswerError):
    """A LeArm AI is silent, as it is in two of the modes of its K1 button."""

    def __init__(self) -> None:
        """Name the trouble."""
        RobotError.__init__(self, LearmAi.silence)


class LearmAi(Hiwonder):
    """An arm that is never polled: any frame, even a question, ends its group."""

    groups = range(255)
    servos_per_stored_frame = 6
    open_source = True
    # It plays once for 0, and reads only the count's low byte.
    endless = 255
    needs_whole_writes = True
    # While a group plays, an ESP32 looks for a frame only every 110 ms.
    playing_gap_s = 0.15
    # An STM32 runs a command without parameters again when the next frame comes.
    busy_after_s: ClassVar = {
        frame(Cmd.STOP): 0.04,
        frame(Cmd.AI_IDENTIFY): 0.065,
        frame(Cmd.AI_OFFSETS): 0.065,
        frame(Cmd.AI_POSITIONS): 0.18,
    }
    silence: str = "no_answer_check_k1"
    frozen_by_stop = frozenset(range(1, 6))

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare the servos, if the arm has ever said which kind it has."""
        super().__init__(model, settings, memory)
        self._identities_due = 0
        # A bus servo that is unplugged can leave it deaf for 50 s at each reading.
        self._reading_unanswered = False
        self.mover.read = self._read_for_stop = partial(self._read, Priority.STOP)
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

    async def _ask[T](
        self,
        cmd: Cmd,
        answer: type[T],
        tries: int,
        priority: Priority = Priority.ORDINARY,
    ) -> T:
        def written() -> None:
            self._identities_due += cmd is Cmd.AI_IDENTIFY

        try:
            return await self.ask(frame(cmd), answer, tries, priority, written)
        except NoAnswerError:
            if not self.channel.has_timer("silence"):
                self.channel.set_timer("silence", _GONE_AFTER_S, self._lose_if_stopping)
            raise IgnoredError from None

    def _lose_if_stopping(self) -> None:
        # No poll will find that it is off, and its stop would hold the link for ever.
        if self.lanes.body.pending_stop:
            self.lose(IgnoredError())

    async def _identify(
        self, tries: int = _BOOT_TRIES, priority: Priority = Priority.ORDINARY
    ) -> protocol.Identity:
        return await self._ask(Cmd.AI_IDENTIFY, protocol.Identity, tries, priority)

    @override
    async def probe(self) -> bool:
        await self._identify()
        return True

    @override
    async def greet(self) -> None:
        self._identities_due, self.may_wait_for_rest = 0, True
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
        if self.mover.read and not self.joints.pose:
            with suppress(NoAnswerError):
                # A bus servo that is silent at a reading hangs an STM32 for good.
                if not (self._has_bus and await self._is_stm32()):
                    await self._read_positions()

    @override
    async def ask_for_receipt(self) -> None:
        if not (self.group_may_play or self.group_run):
            await self._identify(tries=2)

    @override
    async def prepare_for_group(self) -> None:
        began_at = now()
        await super().prepare_for_group()
        # Once the group plays, no question can show that the arm listens.
        await self.confirm_delivery()
        if self.channel.heard_at < began_at and not self.channel.link.proves_delivery:
            # The path may have died since a fresh stop had its receipt.
            await self.ask_for_receipt()
        await self.receipts.finish()

    async def _is_stm32(self) -> bool:
        """Tell the builds apart: an STM32 answers again at the next frame."""
        self.may_wait_for_rest = True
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
    def on_report(self, report: object) -> None:
        self.channel.cancel_timer("silence")
        # Whatever frame it answers has ended its group.
        self.stopping_group = False
        if isinstance(report, protocol.Identity):
            self._identities_due -= 1
            # An STM32 waits for nothing, and runs its last command at stray bytes.
            self.may_wait_for_rest &= self._identities_due >= 0
        elif isinstance(report, protocol.Positions):
            late = self._reading_unanswered or not self.mover.read
            slow = late and _NO_READING in report.servos.values()
            self.mover.read = None if slow else self._read_for_stop

    async def _end_group(self) -> None:
        # A question would end it anyway, but unseen and with joints in travel.
        if self.group_run is not None:
            await self.stop()

    async def _read(self, priority: Priority, tries: int = 2) -> dict[int, int]:
        try:
            if self._reading_unanswered:
                # Each reading that it found waiting would keep it deaf as long again.
                await self._identify(1, priority)
                if priority is Priority.STOP and not self.mover.read:
                    raise IgnoredError
            self._reading_unanswered = False
            report = await self._ask(Cmd.AI_POSITIONS, protocol.Positions, 1, priority)
        except NoAnswerError:
            self._reading_unanswered = self._has_bus
            if tries == 1 or not self.mover.read:
                raise
            return await self._read(priority, tries - 1)
        return {s: at for s, at in report.servos.items() if at != _NO_READING}

    async def _read_positions(self) -> dict[int, int]:
        await self._end_group()
        found = await self._read(Priority.ORDINARY)
        self.joints.note(dict.fromkeys(self.joints.by_id) | found)
        return found

    def _read_offsets(self, servos: Sequence[object] = ()) -> Job:
        wanted = [self.joints.find(s) for s in servos] or self.joints.by_id.values()

        async def job() -> Response:
            await self._end_group()
            found = await self._ask(Cmd.AI_OFFSETS, protocol.Offsets, tries=2)
            return {"offsets": {j.label: found.offsets.get(j.id) for j in wanted}}

        return job

    async def _go_home(self, run: Run) -> None:
        def written() -> None:
            pose = servos.AI_REST_POSE[self.memory.facts["servo_type"]]
            self.mover.note_move(pose, _HOME_S, now(), sure=True)
            self.joints.note(pose)

        home = paced(frame(Cmd.AI_HOME), Priority.MOTION, on_write=written)
        await self.channel.send(home)
        # An STM32 sets out afresh at the next frame, so that frame comes at once.
        await self._identify(2, Priority.MOTION)
        written()
        run.under_way()
        await self.mover.follow(self.joints.by_id.keys(), followed=False)
