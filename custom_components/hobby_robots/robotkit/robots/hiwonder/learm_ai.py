"""The LeArm AI's firmware."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, override

from ...capabilities import Job, Response
from ...clock import now
from ...errors import RobotError
from ...model import Model
from ...motion import Movement, Run
from ...outbox import Priority, Reply
from ...settings import Settings
from . import protocol, servos
from .pacing import REPLY_S
from .protocol import Cmd, frame
from .published import PublishedFirmware

# Opening its USB port may reset it, and it is then deaf for over two seconds.
_BOOT_TRIES = 4
_HOME_S = 1.0
# What it reads for a bus servo that does not answer.
_NO_READING = -2048
_SECOND_ANSWER_S = 0.4


class LearmAi(PublishedFirmware):
    """An arm that is never polled: any frame, even a question, ends its group."""

    groups = range(255)
    servos_a_stored_frame = 6
    # It plays once for 0, and reads only the count's low byte.
    endless = 255
    # While a group plays, it looks for a frame only every 110 ms.
    stop_gap_s = 0.15
    # An STM32 first runs a question again.
    latency_s = 0.09
    needs_whole_writes = True

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare the servos, if the arm has ever said which kind it has."""
        super().__init__(model, settings, memory)
        self._identities_due = 0
        if "servo_type" in memory:
            self._fit_servos()

    def _fit_servos(self) -> None:
        self.fit(servos.LEARM_AI[self.memory["servo_type"]], read=self._read_positions)
        self.can.actions["read_offsets"] = self._read_offsets
        self.can.buttons["rest_pose"] = lambda: Movement(
            perform=self._go_home, limit_s=None, brakes=False
        )

    async def _identify(self, tries: int = _BOOT_TRIES) -> protocol.Identity:
        def written() -> None:
            self._identities_due += 1

        reply = Reply(
            matches=lambda report: isinstance(report, protocol.Identity),
            timeout_s=REPLY_S,
        )
        command = self.command(frame(Cmd.AI_IDENTIFY))
        identity: protocol.Identity = await self.send(
            replace(command, reply=reply, key=Cmd.AI_IDENTIFY, on_write=written),
            tries=tries,
        )
        return identity

    @override
    async def probe(self) -> bool:
        await self._identify()
        return True

    @override
    async def greet(self) -> None:
        self._identities_due = 0
        await super().greet()
        identity = await self._identify()
        self.state.update(firmware=str(identity.version))
        if identity.servo_type != self.memory.get("servo_type"):
            # A waiting move was checked against the other kind's limits.
            self.body.abandon(RobotError("wrong_model", found=identity.servo_type))
            self.remember("servo_type", identity.servo_type)
            self._fit_servos()
            self.joints.forget()
            self.changes.tell("capabilities")

    @property
    @override
    def can_read(self) -> bool:
        return True

    @override
    async def read_for_stop(self) -> dict[int, int]:
        return await self._ask_positions(Priority.STOP)

    @override
    async def ask_for_receipt(self) -> None:
        if not self.group_may_play:
            await self._identify(tries=2)

    @override
    async def check_download(self, size: int) -> None:
        if size <= self.link.longest_write:
            return
        await self.halt()
        for _ in range(2):
            self._identities_due = 0
            await self._identify(tries=2)
            await self.send_stop()
            await asyncio.sleep(_SECOND_ANSWER_S)
            if self._identities_due < 0:
                raise RobotError("store_needs_cable")

    @override
    async def _complete(self, data: bytes) -> None:
        # An STM32 waits for nothing, and takes stray bytes as its last command again.
        if not self.memory.get("stm32"):
            await super()._complete(data)

    @override
    async def see_through(self, group: int) -> bool:
        return False

    @override
    def on_report(self, report: object) -> None:
        if isinstance(report, protocol.Identity):
            # The builds give one version, but an STM32 answers again at the next frame.
            self._identities_due -= 1
            self.remember("stm32", self._identities_due < 0 or None)

    async def _end_group(self) -> None:
        # A question would end it anyway, but unseen and with joints in travel.
        if self.group_run is not None:
            await self.stop()

    async def _ask_positions(
        self, priority: Priority = Priority.ORDINARY
    ) -> dict[int, int]:
        report = await self.ask(
            frame(Cmd.AI_POSITIONS), protocol.Positions, tries=2, priority=priority
        )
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
            pose = servos.AI_REST_POSE[self.memory["servo_type"]]
            self.mover.travel.sent(pose, _HOME_S, now())
            self.mover.show()
            self.joints.note(pose)

        command = self.command(frame(Cmd.AI_HOME), Priority.MOTION)
        await self.send(replace(command, on_write=written))
        run.under_way()
        await self.mover.follow(self.joints.by_id.keys(), followed=False)
