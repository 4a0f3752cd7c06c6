"""The stock boards: classic LeArm, xArm, LSC and the Bus Servo Controller."""

import asyncio
from collections.abc import Iterable, Iterator, Sequence, Set as AbstractSet
from contextlib import suppress
from functools import partial
from itertools import batched
from typing import Any, override

from ...arms.limp import LimpServos, Torque
from ...arms.recording import Recorder
from ...clock import happens
from ...controls import Job
from ...errors import NoAnswerError
from ...joints import Board
from ...links import LinkKind
from ...model import Model
from ...outbox import Command, Priority
from ...settings import BATTERY_PACKS, Settings, percent_between
from ...stopping import REPEAT_AFTER_S, PendingStop
from . import protocol
from .pacing import REPLY_S, SERVOS_PER_HID_FRAME, paced
from .protocol import Cmd, frame
from .robot import STALE_REPORT_S, Hiwonder
from .servos import BUS
from .travel import LONGEST_MOVE_S


def _about_servos(cmd: Cmd, ids: Iterable[int]) -> Iterator[bytes]:
    for some in batched(ids, SERVOS_PER_HID_FRAME, strict=False):
        yield protocol.about_servos(cmd, some)


class StockBoard(Hiwonder):
    """A board that reports its voltage and its groups, at least on a cable."""

    poll_s = 5.0
    groups = range(231)
    # What fits one HID report.
    servos_per_stored_frame = 18

    def __init__(
        self, board: Board, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what this board can do."""
        # Nobody knows how a PWM board times its servos, so the worse is assumed.
        super().__init__(model, settings, memory, shared_timer=board.servo != BUS)
        self._has_bus = board.servo == BUS
        self._pack = BATTERY_PACKS.get(settings.battery_pack)
        self.add_servos(board, read=self._read_positions if self._has_bus else None)
        self.can.readings |= {"voltage", "battery"} if self._pack else {"voltage"}
        self.can.actions["set_animation_speed"] = self._set_speed
        self._limp = LimpServos(
            self.joints,
            Torque(
                halt=self.halt,
                release=self._unload_twice,
                read=partial(self._read_for_stop, tries=1),
                hold=self.mover.stiffen,
                confirm_delivery=self.wait_for_delivery,
                ping=self.ask_for_receipt,
            ),
            memory=self.memory,
            state=self.state,
            perform=self.do,
        )
        if self._has_bus:
            self.can.actions["release_servos"] = self._release
            self.mover.read = self._read_for_stop
            recorder = Recorder(
                self.joints,
                self._limp,
                channel=self.channel,
                body=self.lanes.body,
                perform=self.do,
                limit_s=settings.motion_limit_s,
            )
            self.can.add_recorder(recorder)

    @property
    def _may_be_silent(self) -> bool:
        """That a board answers over BLE is not established."""
        return self.channel.link.kind is LinkKind.BLE

    @property
    def _sending_frames(self) -> bool:
        """Whether a move, a routine or a download is in hand."""
        return self.lanes.body.run is not self.group_run

    async def _read_battery(self, tries: int = 1) -> None:
        await self.ask(frame(Cmd.BATTERY), protocol.Battery, tries=tries)

    @override
    async def probe(self) -> bool:
        try:
            await self._read_battery(tries=2)
        except NoAnswerError:
            if not self._may_be_silent:
                raise
            # Only once: a stock board beeps at a command that it does not know.
            await self.rule_out_learm_ai(tries=1)
            return False
        return True

    @override
    async def greet(self) -> None:
        self.reports_group = False
        if self._may_be_silent:
            self.misses_allowed = None
        if self._limp.owed:
            # The link then begins with a stop, and every stop holds them.
            self.lanes.doubt()
        await super().greet()
        if not self._may_be_silent:
            await self._read_battery()
        self._limp.show()

    @override
    async def halt(self) -> None:
        await super().halt()
        await self._limp.hold()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        await self._limp.prove(stop)
        await super().prove_halt(stop)

    @override
    async def poll(self, *, first: bool) -> None:
        # A poll would put a routine's frames, or a download's, out of step.
        if not self._sending_frames and (self._may_be_silent or not first):
            await self._read_battery()
            # It answers on this link after all, so its silence now means something.
            self.misses_allowed = Hiwonder.misses_allowed
        if self._has_bus and not self._sending_frames:
            # A board on USB alone is there, though its servos have no power to answer.
            with suppress(NoAnswerError):
                await self._read_positions()

    async def _read_for_stop(self, tries: int = 2) -> dict[int, int] | None:
        # Over BLE it may never answer, and on USB alone its servos have no power.
        with suppress(NoAnswerError):
            tries = 1 if self.misses_allowed is None else tries
            return await self._ask_positions(Priority.STOP, tries)
        return None

    @override
    async def ask_for_receipt(self) -> None:
        await self._read_battery(tries=2)

    @override
    async def wait_for_group(self, group: int) -> bool:
        return await happens(self.started, REPLY_S) and await self.ended.wait()

    @override
    def receive(self, data: bytes) -> None:
        if self.channel.session is not None and self.channel.link.kind is LinkKind.HID:
            data = protocol.first_frame(data)
        super().receive(data)

    @override
    def on_report(self, report: object) -> None:
        match report:
            case protocol.Battery(millivolts):
                volts = millivolts / 1000
                battery = percent_between(volts, *self._pack) if self._pack else None
                self.state.update(voltage=round(volts, 2), battery=battery)
            case protocol.GroupStarted(group) if group is not None:
                self.reports_group = True
                self.mover.lose_track()
                self.started.set()
                self.channel.cancel_timer("stopped")
                self.joints.forget()
                self.state.update(playing=self.animations.numbered(group).name)
                # The report of its end can be lost.
                self.channel.set_timer(
                    "playing", self.settings.motion_limit_s, self._group_over
                )
            case protocol.GroupStopped():
                self.reports_group = False
                if not self.stopping_group:
                    self.mover.lose_track(LONGEST_MOVE_S)
                self.stopping_group = False
                self.lanes.show()
                self.channel.set_timer("stopped", STALE_REPORT_S, self._group_over)
            case protocol.GroupFinished(group):
                self.mover.lose_track()
                self._group_over()
                name = self.animations.numbered(group).name
                self.events.tell("animation", "finished", {"animation": name})

    def _group_over(self) -> None:
        # Until our group has started, an end is that of the one before it.
        if self.started.is_set():
            self.ended.set()
        self.reports_group = False
        self.lanes.show()
        run = self.lanes.body.run
        if not (run and run.in_sight and run.movement.label):
            self.state.update(playing=None)

    async def _ask_positions(
        self, priority: Priority = Priority.ORDINARY, tries: int = 1
    ) -> dict[int, int]:
        found = dict[int, int]()
        for data in _about_servos(Cmd.POSITIONS, self.joints.by_id):
            report = await self.ask(
                data, protocol.Positions, tries=tries, priority=priority
            )
            found |= report.servos
        return found

    async def _read_positions(self) -> dict[int, int]:
        found = await self._ask_positions()
        # During a move the sliders stay on its targets.
        if not self._sending_frames:
            # A servo that is unplugged is left out of the reply.
            self.joints.note(dict.fromkeys(self.joints.by_id) | found)
        return found

    def _set_speed(self, speed: float, animation: object = None) -> Command:
        group = protocol.ALL_GROUPS
        if animation is not None:
            group = self.animations.find(animation).code[0]
        return paced(protocol.speed(group, round(speed)), key=("speed", group))

    def _release(self, servos: Sequence[object] = ()) -> Job:
        ids = {self.joints.find(servo).id for servo in servos} or {*self.joints.by_id}

        async def job() -> None:
            await self.stop()
            await self.lanes.until_proven()
            await self._unload(ids)

        return job

    async def _unload(self, ids: AbstractSet[int]) -> None:
        for data in _about_servos(Cmd.UNLOAD, sorted(ids)):
            await self.channel.send(paced(data))
        await self.wait_for_delivery()
        self.travel.note_at_rest(ids)

    async def _unload_twice(self, ids: AbstractSet[int]) -> None:
        """Leave no hand forcing a servo that missed its frame."""
        # The repeat of an earlier hold would pull the arm back to where that was.
        self.mover.held = None
        await self._unload(ids)
        await asyncio.sleep(REPEAT_AFTER_S)
        await self._unload(ids)
