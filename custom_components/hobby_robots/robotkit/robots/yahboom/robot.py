"""A Yahboom car: it confirms nothing, and drives until it is told otherwise."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
import math
from typing import Any, override

from ...capabilities import BLACK, Glow, Job, Lamp, LampChange
from ...clock import happens, now
from ...errors import RobotError
from ...links import LinkKind
from ...links.ble import CHUNK_BYTES
from ...model import Model
from ...outbox import Command, Priority
from ...robot import UNNOTICED_LOSS_S, Robot
from ...settings import Settings
from ...sounds import Sounds
from . import protocol, readings
from .camera import CameraMount
from .firmware import Firmware
from .modes import Modes
from .protocol import GAP_S
from .servos import Servos
from .wheels import Drivetrain

_HORN_GAP_S = 0.4
_COLOUR_GAP_S = 0.2
_UNO_BOOT_S = 2.0
_LISTEN_S = 3.0
_BOARDS = {"arduino": "Arduino", "pi": "Raspberry Pi"}


def _stop_frame(gap_s: float = GAP_S) -> Command:
    return Command(protocol.positional(), gap_s, Priority.STOP)


class Yahboom(Robot):
    """Stopping, reports, and the lamp, horn and fan."""

    runs_away = True

    def __init__(
        self,
        firmware: Firmware,
        model: Model,
        settings: Settings,
        memory: dict[str, Any],
    ) -> None:
        """Declare what this firmware can do."""
        super().__init__(model, settings, memory, protocol.Decoder())
        self.firmware = firmware
        self.wheels = Drivetrain(self)
        self.modes = Modes(self)
        self.camera = CameraMount(self)
        self._servos = Servos(self)
        self._recovered = False
        self._jam_risked_at = -math.inf
        self._reported = asyncio.Event()
        Sounds(self, {"horn": 1}, self._sound_horn)
        can = self.can
        can.readings |= readings.offered(firmware) | set(memory.get("seen", ()))
        can.buttons["horn"] = partial(self._sound_horn, [1], 0, 1)
        can.lamps["lamp"] = Lamp(show=self._show_lamp, colour=True)
        can.assumed.add("lamp")
        if firmware.is_car:
            can.buttons["toggle_fan"] = self._toggle_fan

    @override
    async def probe(self) -> bool:
        return await happens(self._reported, _LISTEN_S)

    @override
    async def greet(self) -> None:
        self.wheels.speed.forget()
        self._recovered = False
        if self.link.is_cable and self.firmware.board == "arduino":
            # Opening its USB port resets an Uno, and what it is sent meanwhile is lost.
            await self.send(_stop_frame(_UNO_BOOT_S))
        # As the lanes' own stops, these are seen through even by an unload.
        for lane in self.lanes.values():
            if error := await asyncio.shield(lane.brake()):
                raise error

    @override
    def left_unsettled(self) -> bool:
        # BLE delivers each write whole. Any other link can cut the frame in flight.
        cut = self.link.kind is not LinkKind.BLE and now() < self.outbox.ready_at
        cut |= now() - self._jam_risked_at < UNNOTICED_LOSS_S
        return (cut and self.firmware.jams) or self.modes.unsettled

    @override
    def lose(self, error: RobotError) -> None:
        super().lose(error)
        # What was in doubt has been noted, and the next greeting settles it.
        self.modes.start_afresh()
        self.camera.doubt()

    @override
    async def halt(self) -> None:
        self.wheels.stopping()
        if self.in_doubt and not self._recovered:
            await self._recover()
        elif self.modes.manual:
            await self.send(_stop_frame(self.camera.gap_s))
        else:
            # A stop frame does not end a mode, and would spoil this frame if ahead.
            await self.modes.leave()
        self.modes.show()

    @override
    async def say_goodbye(self) -> None:
        # A frame that has just ended either may have gone into a dead link.
        self.in_doubt |= self.modes.unsettled or self.camera.unsettled

    @override
    async def halt_head(self) -> None:
        await self.camera.halt()

    async def _recover(self) -> None:
        """Stop a car that may be driving, in any mode, or jammed by a cut frame."""
        if self.firmware.dies_of_cut_colour and self.link.kind is LinkKind.BLE:
            # BLE cuts a frame only between writes. Outside a frame, this is ignored.
            rest = protocol.colour(*BLACK)[CHUNK_BYTES:]
            await self.send(Command(rest, GAP_S, Priority.STOP))
        dark = self.colour(Glow(BLACK))
        await self.send(replace(dark, gap_s=0.25, priority=Priority.STOP))
        await self.send(_stop_frame(0.15))
        await self.modes.leave(6.0)
        self.camera.doubt()
        await self.send(_stop_frame(self.camera.gap_s))
        await self.camera.halt()
        self.modes.start_afresh()
        self._recovered, self._jam_risked_at = True, -math.inf

    def standing(self) -> bool:
        """Tell whether it can be deaf for a while without a stop coming late."""
        return self.wheels.still and self.camera.still

    def in_manual(self, command: Command) -> Command:
        """Refuse a command during a mode, both now and when its turn comes."""
        self.modes.require_manual()

        def encode() -> bytes:
            self.modes.require_manual()
            data = command.frame() if callable(command.frame) else command.frame
            whole = self.link.kind is LinkKind.BLE and len(data) <= CHUNK_BYTES
            if data.startswith(b"$4WD") and not whole:
                self._jam_risked_at = now()
            return data

        def when() -> bool:
            # Each frame would push the one before out of the buffer.
            return not self.camera.levelling

        return replace(command, frame=encode, when=command.when or when)

    def colour(self, glow: Glow) -> Command:
        """Return the command that sets the lamp."""
        return Command(
            protocol.colour(*glow.rgb),
            _COLOUR_GAP_S,
            on_write=self.showing("lamp", glow),
        )

    def _show_lamp(self, change: LampChange) -> Command:
        # Cut between its two writes, the frame would leave it driving and deaf.
        when = self.standing if self.firmware.jams else None
        return self.in_manual(replace(self.colour(change.glow), key="lamp", when=when))

    def _sound_horn(self, sounds: list[int], pause_s: float, repeat: int) -> Job:
        frame = self.wheels.keeping_gait(horn=True)
        horn = self.in_manual(Command(frame, _HORN_GAP_S, when=self.standing))
        return self.in_turn([(horn, _HORN_GAP_S + pause_s)] * (len(sounds) * repeat))

    def _toggle_fan(self) -> Command:
        def written() -> None:
            # An Arduino sends no reports while its fan is on.
            if self.firmware.board == "arduino":
                self.state.update_soon(dict.fromkeys(readings.offered(self.firmware)))

        frame, gap_s = self.wheels.keeping_gait(fan=True), self.firmware.fan_gap_s
        when = self.standing if gap_s > GAP_S else None
        return self.in_manual(Command(frame, gap_s, when=when, on_write=written))

    @override
    def on_report(self, report: protocol.Report) -> None:
        self._reported.set()
        if isinstance(report, protocol.Sensors):
            self._on_sensors(report)
        elif isinstance(report, protocol.Gyro):
            self._show_extra(dict(zip(readings.GYRO, report.values, strict=True)))
        else:
            self._show_extra(dict(zip(readings.ARM, report.degrees, strict=True)))
            self._servos.on_arm(report.degrees)

    def _on_sensors(self, report: protocol.Sensors) -> None:
        self.modes.on_sensors(report)
        self.state.update(readings.believed(report, self.firmware, self.modes.current))
        if (board := report.printed_by) is not None:
            differs = board != self.firmware.board
            self.state.update(answers_as=_BOARDS[board] if differs else "")

    def _show_extra(self, values: Mapping[str, float]) -> None:
        """Show readings that no known firmware sends, adding them when first seen."""
        self.state.update(values)
        if not self.can.readings.issuperset(values):
            self.can.readings.update(values)
            self.remember("seen", sorted({*self.memory.get("seen", ()), *values}))
            self.changes.tell("capabilities")
