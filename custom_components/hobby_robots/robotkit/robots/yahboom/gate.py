"""When a frame may go to a car that is deaf at times, and discards it in a mode."""

from dataclasses import dataclass, replace

from ...channel import Channel
from ...clock import now
from ...errors import RobotError
from ...lanes import Lanes
from ...links import LinkKind
from ...links.ble import CHUNK_BYTES
from ...outbox import Command
from .car_state import CarState
from .firmware import Firmware
from .protocol import GAP_S, Camera
from .reports import LAG_S, Reports


@dataclass
class FrameGate:
    """The conditions that commands wait for, or are refused by."""

    firmware: Firmware
    car: CarState
    reports: Reports
    channel: Channel
    lanes: Lanes

    def takes_frames(self) -> bool:
        """Tell whether frames at the usual pace would each be obeyed."""
        if self.reports.surely_deaf:
            left_s = self.reports.overdue_at - now()
            self.channel.set_timer("deaf", left_s, self.lanes.show)
            return False
        return self.car.camera is not Camera.LEVEL

    def standing(self) -> bool:
        """Tell whether it can be kept busy, with no stop coming late or pushed out."""
        stop = self.lanes.body.pending_stop
        if stop is not None and stop.moving and not stop.outcome.done():
            # The path may have stalled, so the time to settle counts from delivery.
            self.car.stopped_at = now()
            self.channel.set_timer("settled", GAP_S, self.lanes.show)
            return False
        settled_at = self.car.stopped_at + self.firmware.deaf_s + 2 * LAG_S
        # Only a long wait is worth cutting short on the word of the reports' rhythm.
        listening = self.firmware.deaf_s >= 1 and self.reports.surely_listening
        if self.reports.piles_frames:
            # The stop may have been lost in that spell, so its repeat goes first.
            listening &= self.channel.outbox.written_at >= self.reports.last_at
        if now() < settled_at and not listening:
            left_s = settled_at - now() + 0.001
            self.channel.set_timer("settled", left_s, self.lanes.show)
            return False
        return self.car.wheels_still and self.car.camera_still and self.takes_frames()

    def track_cuts(self, command: Command) -> Command:
        """Have a command note when it leaves in more than one piece."""

        def encode() -> bytes:
            data = command.frame() if callable(command.frame) else command.frame
            whole = self.channel.link.kind is LinkKind.BLE and len(data) <= CHUNK_BYTES
            if data.startswith(b"$4WD") and not whole:
                self.car.jam_risked_at = now()
            if command.gap_s > GAP_S:
                self.reports.put_off(command.gap_s)
            return data

        return replace(command, frame=encode)

    def manual_only(self, command: Command) -> Command:
        """Refuse a command during a mode, both now and when its turn comes."""
        self.require_manual()

        def encode() -> bytes:
            self.require_manual()
            return command.frame() if callable(command.frame) else command.frame

        when = command.when or self.takes_frames
        return self.track_cuts(replace(command, frame=encode, when=when))

    def require_manual(self) -> None:
        """Refuse a command that a mode would discard, or undo."""
        car, run = self.car, self.lanes.body.run
        if not car.manual or (run is not None and run.movement is car.mode_movement):
            raise RobotError("in_mode")
