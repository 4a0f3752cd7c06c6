"""The stock boards: classic LeArm, xArm, LSC and the Bus Servo Controller."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, override

from ...capabilities import Job
from ...clock import happens
from ...errors import NoAnswerError
from ...joints import Board
from ...links import LinkKind
from ...model import Model
from ...outbox import Command
from ...settings import BATTERY_PACKS, Settings, percent_between
from . import protocol
from .protocol import Cmd, frame
from .robot import REPLY_S, Hiwonder
from .servos import BUS

# What fits the reply into one HID report.
_SERVOS_A_READ = 19


class StockBoard(Hiwonder):
    """A board that reports its voltage and its groups, at least on a cable."""

    poll_s = 5.0
    groups = range(231)
    servos_a_stored_frame = 18

    def __init__(
        self, board: Board, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what this board can do."""
        super().__init__(model, settings, memory)
        self._has_bus = board.servo == BUS
        self._pack = BATTERY_PACKS.get(settings.battery_pack)
        self._joints = self.fit(
            board, read=self._read_positions if self._has_bus else None
        )
        self.can.readings |= {"voltage", "battery"} if self._pack else {"voltage"}
        self.can.actions["set_animation_speed"] = self._set_speed
        if self._has_bus:
            self.can.actions["release_servos"] = self._release

    def _ask_battery(self) -> Command:
        return self.question(frame(Cmd.BATTERY), protocol.Battery)

    @override
    async def probe(self) -> bool:
        try:
            await self.send(self._ask_battery(), tries=2)
        except NoAnswerError:
            # That a board answers over BLE is not established.
            if self.link.kind is not LinkKind.BLE:
                raise
            return False
        return True

    @override
    async def greet(self) -> None:
        await super().greet()
        if self.link.kind is LinkKind.BLE:
            self.misses_allowed = None
        else:
            await self.send(self._ask_battery())

    @override
    async def poll(self, *, first: bool) -> None:
        # A poll would put a routine's frames, or a download's, out of step.
        if self.body.run is not None and self.body.run is not self.group_run:
            return
        if not first or self.state["voltage"] is None:
            await self.send(self._ask_battery())
            # It answers on this link after all, so its silence now means something.
            self.misses_allowed = Hiwonder.misses_allowed
        if self._has_bus:
            await self._read_positions()

    @override
    async def will_report_end(self) -> bool:
        return await happens(self.started, REPLY_S)

    @override
    def known_to_download(self) -> bool:
        return False

    @override
    def on_report(self, report: object) -> None:
        match report:
            case protocol.Battery(millivolts):
                volts = millivolts / 1000
                battery = percent_between(volts, *self._pack) if self._pack else None
                self.state.update(voltage=round(volts, 2), battery=battery)
            case protocol.GroupStarted(group) if group is not None:
                self.started.set()
                self.ended.clear()
                self.forget_pose()
                self.state.update(playing=self.animations.numbered(group).name)
                self.later("playing", self.settings.motion_limit_s, self._group_over)
            case protocol.GroupStopped():
                self._group_over()
            case protocol.GroupFinished(group):
                self._group_over()
                self.announce_finished(group)

    def _group_over(self) -> None:
        # The stop that precedes a run is reported too, before that run has started.
        if self.started.is_set() and not self.ended.is_set():
            self.ended.set()
            self.call_off("playing")
            self.state.update(playing=None)

    async def _read_positions(self) -> dict[int, int]:
        ids, found = list(self._joints.by_id), dict[int, int]()
        for at in range(0, len(ids), _SERVOS_A_READ):
            data = protocol.about_servos(Cmd.POSITIONS, ids[at : at + _SERVOS_A_READ])
            found |= (await self.send(self.question(data, protocol.Positions))).servos
        # A servo that is unplugged is left out of the reply.
        self._joints.note(dict.fromkeys(ids) | found)
        return found

    def _set_speed(self, speed: float, animation: object = None) -> Command:
        group = protocol.ALL_GROUPS
        if animation is not None:
            group = self.animations.find(animation).code[0]
        return replace(
            self.command(protocol.speed(group, round(speed))), key=("speed", group)
        )

    def _release(self, servos: Sequence[object] = ()) -> Job:
        ids = sorted(
            {self._joints.find(servo).id for servo in servos} or self._joints.by_id
        )

        async def job() -> None:
            await self.stop()
            for at in range(0, len(ids), _SERVOS_A_READ):
                data = protocol.about_servos(Cmd.UNLOAD, ids[at : at + _SERVOS_A_READ])
                await self.send(self.command(data))

        return job
