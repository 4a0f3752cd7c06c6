"""The frames that a car has lost, which only the timing of its reports tells."""

from dataclasses import dataclass

from ...channel import Channel
from ...clock import now
from ...links import LinkKind
from ...motion import Motion
from . import protocol
from .car_state import CarState
from .firmware import Firmware
from .lamp import FrontLamp
from .modes import Modes
from .reports import LAG_S, UNO_BOOT_S, Reports
from .servos import Servos
from .wheels import Drivetrain


@dataclass
class MissedFrames:
    """Sends again what may have been lost, or stops believing in it."""

    firmware: Firmware
    car: CarState
    reports: Reports
    wheels: Drivetrain
    lamp: FrontLamp
    servos: Servos
    modes: Modes
    channel: Channel
    body: Motion

    def on_full_report(self, report: protocol.Sensors) -> None:
        """Make good what the car may have missed, while deaf or starting."""
        reports, first = self.reports, not self.reports.count
        in_rhythm = reports.note(report, frames_sent=self.channel.outbox.written)
        if first:
            self.channel.cancel_timer("silent")
            # A Pi's Bluetooth module is up long before its program is.
            prompt_s = self.firmware.slowest_report_s + UNO_BOOT_S
            in_rhythm = now() - reports.linked_at < prompt_s
            restarted = self.firmware.board == "pi" or not in_rhythm
        else:
            restarted = not in_rhythm and self.channel.link.kind is not LinkKind.BLE
        if restarted:
            self.wheels.doubt_speed()
        since = now() - reports.spell_s - LAG_S
        trace = self.channel.trace
        pile = [data for at, way, data in trace if way == "sent" and at > since]
        if len(pile) < 2 or not reports.piles_frames or self.modes.unsettled:
            return
        if any(map(protocol.steps_speed, pile)):
            self.wheels.doubt_speed()
        if any(b"PTZ" in data for data in pile):
            self.servos.doubt()
        # On an Arduino, a full buffer can have cut such a frame, and jammed it.
        if any(b"CLR" in data or b"PTZ" in data for data in pile):
            self.lamp.resend()
        if not self.car.wheels_still:
            self.wheels.resend_gait()
        elif self.body.run is None and not all(map(protocol.only_stops, pile)):
            # A spell that ends in mid-frame has the rest read as a move.
            self.body.brake(None)
