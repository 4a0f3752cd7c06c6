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
from ...outbox import Priority
from ...settings import Settings
from . import protocol, servos
from .protocol import Cmd, frame
from .published import PublishedFirmware

# Opening its USB port may reset it, and it is then deaf for over two seconds.
_BOOT_TRIES = 4
_HOME_S = 1.0


class LearmAi(PublishedFirmware):
    """An arm that is never polled: any frame, even a question, ends its group."""

    groups = range(255)
    servos_a_stored_frame = 6
    # It plays once for 0, and reads only the count's low byte.
    endless = 255
    # While a group plays, it looks for a frame only every 110 ms.
    stop_gap_s = 0.15

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare the servos, if the arm has ever said which kind it has."""
        super().__init__(model, settings, memory)
        self._arrivals: dict[int, float] = {}
        if "servo_type" in memory:
            self._fit_servos()

    def _fit_servos(self) -> None:
        self.fit(servos.LEARM_AI[self.memory["servo_type"]], read=self._read_positions)
        self.can.actions["read_offsets"] = self._read_offsets
        self.can.buttons["rest_pose"] = lambda: Movement(
            perform=self._go_home, limit_s=None, brakes=False
        )

    async def _identify(self) -> protocol.Identity:
        data = frame(Cmd.AI_IDENTIFY)
        return await self.ask(data, protocol.Identity, tries=_BOOT_TRIES)

    @override
    async def probe(self) -> bool:
        await self._identify()
        return True

    @override
    async def greet(self) -> None:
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

    @override
    def on_move(self, positions: dict[int, int], duration_s: float) -> None:
        self._arrivals |= dict.fromkeys(positions, now() + duration_s)

    @override
    async def halt(self) -> None:
        await super().halt()
        # A stop freezes the joints that are still on their way.
        if frozen := [servo for servo, at in self._arrivals.items() if at > now()]:
            self.joints.note(dict.fromkeys(frozen))
        self._arrivals.clear()

    @override
    async def see_through(self, group: int) -> bool:
        return False

    @override
    def on_report(self, report: object) -> None:
        """Do nothing, as it speaks only when asked."""

    async def _read[T](self, cmd: Cmd, answer: type[T]) -> T:
        # The question would end a group anyway, but unseen and with joints in travel.
        if self.group_run is not None:
            await self.stop()
        return await self.ask(frame(cmd), answer, tries=2)

    async def _read_positions(self) -> dict[int, int]:
        report = await self._read(Cmd.AI_POSITIONS, protocol.Positions)
        self.joints.note(report.servos)
        return report.servos

    def _read_offsets(self, servos: Sequence[object] = ()) -> Job:
        wanted = [self.joints.find(s) for s in servos] or self.joints.by_id.values()

        async def job() -> Response:
            offsets = (await self._read(Cmd.AI_OFFSETS, protocol.Offsets)).offsets
            return {"offsets": {joint.label: offsets.get(joint.id) for joint in wanted}}

        return job

    async def _go_home(self, run: Run) -> None:
        def written() -> None:
            pose = servos.AI_REST_POSE[self.memory["servo_type"]]
            self.on_move(pose, _HOME_S)
            self.joints.note(pose)

        command = self.command(frame(Cmd.AI_HOME), Priority.MOTION)
        await self.send(replace(command, on_write=written))
        run.under_way()
        await asyncio.sleep(_HOME_S)
