"""The two published firmwares: the teaching kits' and the LeArm AI's."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, override

from ...capabilities import Job, Response
from ...errors import NoAnswerError, RobotError
from ...joints import Joints
from ...links import LinkKind
from ...model import Model
from ...motion import Movement, Run
from ...outbox import Priority
from ...settings import Settings
from . import protocol, servos
from .protocol import Cmd, frame
from .robot import Hiwonder

_AI_BOOT_TRIES = 4
_AI_LOOP_WHILE_PLAYING_S = 0.12
_AI_HOME_S = 1.0


class _Published(Hiwonder):
    """A firmware whose parser waits for ever for the rest of a frame."""

    @override
    def left_unsettled(self) -> bool:
        self.note_possible_cut()
        return super().left_unsettled()


class OpenKit(_Published):
    """A board that answers no question, and reports groups only on its wired port."""

    groups = range(256)
    servos_a_stored_frame = 8

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare the servos."""
        super().__init__(model, settings, memory)
        self.fit(servos.OPEN)

    @override
    async def probe(self) -> bool:
        try:
            await self.send(self.question(frame(Cmd.BATTERY), protocol.Battery))
        except NoAnswerError:
            return False
        raise RobotError("wrong_model", found="LeArm, xArm, LSC")

    @override
    async def will_report_end(self) -> bool:
        return self.link.kind is LinkKind.SERIAL

    @override
    def on_report(self, report: object) -> None:
        if isinstance(report, protocol.GroupStopped):
            self.ended.set()
            run = self.body.run
            name = run.movement.label if run and run is self.group_run else None
            self.events.tell("animation", "finished", {"animation": name})


class LearmAi(_Published):
    """An arm that is never polled: any frame, even a question, ends its group."""

    groups = range(255)
    servos_a_stored_frame = 6
    # It plays once for 0, and reads only the count's low byte.
    endless = 255

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare the servos, if the arm has ever said which kind it has."""
        super().__init__(model, settings, memory)
        if "servo_type" in memory:
            self._fit_servos()

    def _fit_servos(self) -> None:
        joints = self.fit(
            servos.LEARM_AI[self.memory["servo_type"]], read=self._read_positions
        )
        self.can.actions["read_offsets"] = partial(self._read_offsets, joints)
        self.can.buttons["rest_pose"] = lambda: Movement(
            perform=self._go_home, limit_s=None, brakes=False
        )

    @override
    def gap_s(self, size: int) -> float:
        # Its loop is slow while a group plays, and any frame may come during one.
        slow = self.group_run is not None or self.in_doubt
        return super().gap_s(size) + (_AI_LOOP_WHILE_PLAYING_S if slow else 0)

    async def _identify(self) -> protocol.Identity:
        # Opening its USB port may reset it, and it is then deaf for over two seconds.
        question = self.question(frame(Cmd.AI_IDENTIFY), protocol.Identity)
        identity: protocol.Identity = await self.send(question, tries=_AI_BOOT_TRIES)
        return identity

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
            self.changes.tell("capabilities")

    @override
    async def halt(self) -> None:
        await super().halt()
        if self.group_run is not self.body.run:
            self.group_run = None

    @override
    async def will_report_end(self) -> bool:
        return False

    @override
    def on_report(self, report: object) -> None:
        """Do nothing, as it speaks only when asked."""

    async def _read_positions(self) -> dict[int, int]:
        question = self.question(frame(Cmd.AI_POSITIONS), protocol.Positions)
        report: protocol.Positions = await self.send(question, tries=2)
        assert self.can.joints is not None
        self.can.joints.note(report.servos)
        return report.servos

    def _read_offsets(self, joints: Joints, servos: Sequence[object] = ()) -> Job:
        wanted = [joints.find(servo) for servo in servos] or joints.by_id.values()

        async def job() -> Response:
            question = self.question(frame(Cmd.AI_OFFSETS), protocol.Offsets)
            report: protocol.Offsets = await self.send(question, tries=2)
            return {
                "offsets": {
                    joint.label: report.offsets.get(joint.id) for joint in wanted
                }
            }

        return job

    async def _go_home(self, run: Run) -> None:
        def written() -> None:
            assert self.can.joints is not None
            self.can.joints.note(servos.AI_REST_POSE[self.memory["servo_type"]])

        command = self.command(frame(Cmd.AI_HOME), Priority.MOTION)
        await self.send(replace(command, on_write=written))
        run.under_way()
        await asyncio.sleep(_AI_HOME_S)
