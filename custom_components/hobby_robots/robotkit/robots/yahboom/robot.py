"""A Yahboom car: it confirms nothing, and drives until it is told otherwise."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
import math
from typing import Any, override

from ...capabilities import BLACK, Glow, Job
from ...clock import happens, now
from ...errors import RobotError
from ...links import LinkKind
from ...links.ble import CHUNK_BYTES
from ...model import Model
from ...outbox import Command, Priority
from ...robot import UNNOTICED_LOSS_S, Robot
from ...settings import Settings
from ...sounds import Sounds
from ...stopping import PendingStop, succeeded
from . import protocol, readings
from .camera import CameraMount
from .evidence import Evidence
from .firmware import Firmware
from .lamp import FrontLamp
from .modes import Modes
from .protocol import GAP_S
from .reports import LAG_S, Reports
from .servos import Servos
from .wheels import Drivetrain

_HORN_GAP_S = 0.4
_UNO_BOOT_S = 2.0
_LISTEN_S = 3.0
_FULL_STOP_SILENCE_S = 6.0
# Stepping the speed is part of connecting, as far as it fits in these times: the usual
# one, and that for a car whose report has to be awaited.
_GREETING_S = 1.3
_LISTENING_GREETING_S = 2.6
# A car that is silent for this long on a new link is no longer expected to report.
_NEVER_REPORTS_S = 300.0
_BOARDS = {"arduino": "Arduino", "pi": "Raspberry Pi"}


class Yahboom(Robot):
    """Stopping, reports, and the horn and fan."""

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
        self.reports = Reports(firmware, has_reported=bool(memory.get("has_reported")))
        self.wheels = Drivetrain(self)
        self.modes = Modes(self)
        self.camera = CameraMount(self)
        self.lamp = FrontLamp(self)
        self._servos = Servos(self)
        self._evidence = Evidence(firmware, self.reports, self.confirm_delivery)
        self._recovered = False
        self._jam_risked_at = self._ready_by = -math.inf
        Sounds(self, {"horn": 1}, self._sound_horn)
        can = self.can
        can.readings |= readings.offered(firmware) | set(memory.get("seen", ()))
        can.buttons["horn"] = partial(self._sound_horn, [1], 0, 1)
        if firmware.is_car:
            can.buttons["toggle_fan"] = self._toggle_fan

    @override
    async def probe(self) -> bool:
        return await self.reports.next(_LISTEN_S)

    @property
    def _may_be_booting(self) -> bool:
        """Opening its USB port resets an Uno, also where a bridge opens that port."""
        return self.firmware.board == "arduino" and self.link.kind is LinkKind.SERIAL

    @override
    async def greet(self) -> None:
        wheels, reports = self.wheels, self.reports
        self._ready_by = now() + _GREETING_S
        reports.link_opened()
        self.later("silent", _NEVER_REPORTS_S, partial(self._note_reporting, False))
        wheels.speed.forget()
        wheels.slowed.clear()
        if self.in_doubt or self.memory.get("stop_owed"):
            self.camera.doubt()
        await self.stop_first()
        if self._may_be_booting:
            await reports.after(0, reports.linked_at + _UNO_BOOT_S - now())
        wheels.slow_down_when_idle()
        if self.body.run is None:
            await happens(wheels.slowed, self._ready_by - now())
            # Each step has said stop again, so the first drive waits for no report.
            if (stop := self.body.pending_stop) is not None:
                stop.heard()

    @override
    def detach(self, error: RobotError) -> None:
        super().detach(error)
        # What was in doubt has been noted, and the next greeting settles it.
        self._recovered = False
        self.reports.start_afresh()
        self.modes.start_afresh()

    @property
    def _needs_full_stop(self) -> bool:
        return self.in_doubt and not self._recovered

    @override
    def left_unsettled(self) -> bool:
        # BLE delivers each write whole. Any other link can cut the frame in flight.
        cut = self.link.kind is not LinkKind.BLE and now() < self.outbox.ready_at
        cut |= now() - self._jam_risked_at < UNNOTICED_LOSS_S
        return (cut and self.firmware.jams) or self.modes.unsettled

    @override
    def moves_by_itself(self) -> bool | None:
        return None if self._needs_full_stop or self.modes.current is None else False

    @override
    async def halt(self) -> None:
        self.wheels.stopping()
        if self._needs_full_stop:
            await self._recover()
        elif self.modes.manual:
            await self._send_stop()
        else:
            # A stop frame does not end a mode, and would spoil this frame if ahead.
            await self.modes.leave()
        self.modes.show()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        proves = self.link.proves_delivery
        if self.modes.unsettled:
            await self.confirm_delivery()
            stop.delivered()
            await self.modes.see_left(stop)
        else:
            await self._evidence.delivery(stop, link_proves=proves)
            if self.wheels.slowed.is_set():
                stop.heard()
        await self._evidence.hearing(stop, link_proves=proves)

    @override
    async def halt_head(self) -> None:
        if self._needs_full_stop and (full_stop := self.body.pending_stop) is not None:
            # Without a link this raises, as the full stop would never be sent.
            await self.confirm_delivery()
            await succeeded(full_stop.sent)
        # A mere repeat would hold its caller up for all the silence that ends a mode.
        if not (self.camera.still and self.modes.leaving):
            await self.camera.halt()

    @override
    async def prove_head_halt(self, stop: PendingStop) -> None:
        if self.camera.stopping:
            await self.confirm_delivery()
            stop.delivered()
            await self.modes.wait_out_leaving()
            await self._evidence.hearing(stop, link_proves=self.link.proves_delivery)
            self.camera.stopping = False

    @override
    async def say_goodbye(self) -> None:
        if self.modes.unsettled:
            # The next link begins with the full stop, so this need not be waited out.
            self.in_doubt = True
            if self.modes.leaving:
                self.outbox.end_hush()

    async def _send_stop(self, gap_s: float = GAP_S) -> None:
        gap_s = max(gap_s, self.camera.gap_s)
        await self.send(Command(self.wheels.keeping_gait(), gap_s, Priority.STOP))

    async def _recover(self) -> None:
        """Stop a car that may be driving, in any mode, or jammed by a cut frame."""
        firmware, dark = self.firmware, self.lamp.command(Glow(BLACK))
        if firmware.dies_of_cut_colour and self.link.kind is LinkKind.BLE:
            # BLE cuts a frame only between writes. Outside a frame, this is ignored.
            rest = protocol.colour(*BLACK)[CHUNK_BYTES:]
            await self.send(Command(rest, GAP_S, Priority.STOP))
        if firmware.jams:
            await self.send(replace(dark, gap_s=0.25))
        # The camera's stop is one for the wheels too.
        await (self.camera.halt() if firmware.has_camera else self._send_stop(0.15))
        if firmware.modes and not await self._reports_manual():
            await self.modes.leave(_FULL_STOP_SILENCE_S)
            await self.confirm_delivery()
            self.modes.count_reports()
            await self._send_stop()
            # Two of the modes leave the lamp lit.
            await self.send(dark)
            self._ready_by = now() + _GREETING_S
        self._recovered, self._jam_risked_at = True, -math.inf

    async def _reports_manual(self) -> bool:
        """Listen for the full report that no mode sends, if one is due soon."""
        reports, patience_s = self.reports, self.firmware.slowest_report_s
        if not self.firmware.reports_often:
            return False
        self._ready_by = reports.linked_at + _LISTENING_GREETING_S
        until = reports.linked_at + patience_s + _UNO_BOOT_S * self._may_be_booting
        while not reports.count and self.modes.manual:
            if not await reports.next(until - now()):
                break
        return bool(reports.count)

    def takes_frames(self) -> bool:
        """Tell whether frames at the usual pace would each be obeyed."""
        if self.reports.surely_deaf:
            self.later("deaf", self.reports.overdue_at - now(), self.show_motion)
            return False
        return not self.camera.levelling

    def standing(self) -> bool:
        """Tell whether it can be kept busy, with no stop coming late or pushed out."""
        settled_at = self.wheels.stopped_at + self.firmware.deaf_s + 2 * LAG_S
        if now() < settled_at and not self.reports.surely_listening:
            self.later("settled", settled_at - now() + 0.001, self.show_motion)
            return False
        return self.wheels.still and self.camera.still and self.takes_frames()

    def watching_for_cuts(self, command: Command) -> Command:
        """Have a command note when it leaves in more than one piece."""

        def encode() -> bytes:
            data = command.frame() if callable(command.frame) else command.frame
            whole = self.link.kind is LinkKind.BLE and len(data) <= CHUNK_BYTES
            if data.startswith(b"$4WD") and not whole:
                self._jam_risked_at = now()
            if command.gap_s > GAP_S:
                self.reports.put_off(command.gap_s)
            return data

        return replace(command, frame=encode)

    def in_manual(self, command: Command) -> Command:
        """Refuse a command during a mode, both now and when its turn comes."""
        self.modes.require_manual()

        def encode() -> bytes:
            self.modes.require_manual()
            return command.frame() if callable(command.frame) else command.frame

        when = command.when or self.takes_frames
        return self.watching_for_cuts(replace(command, frame=encode, when=when))

    def _sound_horn(self, sounds: list[int], pause_s: float, repeat: int) -> Job:
        frame = self.wheels.keeping_gait(horn=True)
        horn = self.in_manual(Command(frame, _HORN_GAP_S, when=self.standing))
        return self.in_turn([(horn, _HORN_GAP_S + pause_s)] * (len(sounds) * repeat))

    def _toggle_fan(self) -> Command:
        def written() -> None:
            # An Arduino sends no reports while its fan is on.
            if self.firmware.board == "arduino":
                self.reports.fan_toggled()
                self.state.update_soon(dict.fromkeys(readings.offered(self.firmware)))

        frame, gap_s = self.wheels.keeping_gait(fan=True), self.firmware.fan_gap_s
        when = self.standing if gap_s > GAP_S else None
        return self.in_manual(Command(frame, gap_s, when=when, on_write=written))

    @override
    def on_report(self, report: protocol.Report) -> None:
        if isinstance(report, protocol.Sensors):
            self._on_sensors(report)
        elif isinstance(report, protocol.Gyro):
            self._show_extra(dict(zip(readings.GYRO, report.values, strict=True)))
        else:
            self._show_extra(dict(zip(readings.ARM, report.degrees, strict=True)))
            self._servos.on_arm(report.degrees)
        self.reports.wake()

    def _on_sensors(self, report: protocol.Sensors) -> None:
        if not report.reduced:
            self._follow_rhythm(report)
        self.modes.on_sensors(report)
        self.show_motion()
        self.state.update(readings.believed(report, self.firmware, self.modes.current))
        if (board := report.printed_by) is not None:
            differs = board != self.firmware.board
            self.state.update(answers_as=_BOARDS[board] if differs else "")

    def _follow_rhythm(self, report: protocol.Sensors) -> None:
        """Make good what the car may have missed, while deaf or starting."""
        reports, first = self.reports, not self.reports.count
        in_rhythm = reports.note(report, frames_sent=self.outbox.written)
        if first:
            self.call_off("silent")
            self._note_reporting(True)
            # A Pi's Bluetooth module is up long before its program is.
            prompt_s = self.firmware.slowest_report_s + _UNO_BOOT_S
            in_rhythm = now() - reports.linked_at < prompt_s
            restarted = self.firmware.board == "pi" or not in_rhythm
        else:
            restarted = not in_rhythm and self.link.kind is not LinkKind.BLE
        if restarted:
            self.wheels.doubt_speed()
        since = now() - reports.spell_s - LAG_S
        pile = [data for at, way, data in self.trace if way == "sent" and at > since]
        if len(pile) < 2 or not reports.piles_frames or self.modes.unsettled:
            return
        if any(map(protocol.steps_speed, pile)):
            self.wheels.doubt_speed()
        if any(b"PTZ" in data for data in pile):
            self._servos.doubt()
        # On an Arduino, a full buffer can have cut such a frame, and jammed it.
        if any(b"CLR" in data or b"PTZ" in data for data in pile):
            self.lamp.again()
        if not self.wheels.still:
            self.wheels.restate()
        elif self.body.run is None and not all(map(protocol.only_stops, pile)):
            # A spell that ends in mid-frame has the rest read as a move.
            self.body.brake(None)

    def _note_reporting(self, has_reported: bool) -> None:
        self.reports.has_reported = has_reported
        self.remember("has_reported", has_reported or None)

    def _show_extra(self, values: Mapping[str, float]) -> None:
        """Show readings that no known firmware sends, adding them when first seen."""
        self.state.update(values)
        if not self.can.readings.issuperset(values):
            self.can.readings.update(values)
            self.remember("seen", sorted({*self.memory.get("seen", ()), *values}))
            self.changes.tell("capabilities")
