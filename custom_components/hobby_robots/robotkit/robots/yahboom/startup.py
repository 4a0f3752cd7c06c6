"""How a link begins, with a car that may have been left doing anything."""

from dataclasses import dataclass, replace
import math

from ...channel import Channel
from ...clock import happens, now
from ...controls import BLACK
from ...lanes import Lanes
from ...links import LinkKind
from ...links.ble import CHUNK_BYTES
from ...outbox import Command, Priority
from . import protocol
from .camera import CameraMount
from .car_state import CarState
from .firmware import Firmware
from .lamp import DARK, FrontLamp
from .modes import Modes
from .protocol import GAP_S
from .reports import UNO_BOOT_S, Reports
from .wheels import Drivetrain

_FULL_STOP_SILENCE_S = 6.0
# Stepping the speed is part of connecting, as far as it fits in these times: the usual
# one, and that for a car whose report has to be awaited.
_GREETING_S = 1.3
_LISTENING_GREETING_S = 2.6


@dataclass
class Startup:
    """Brings the car to a known state."""

    firmware: Firmware
    car: CarState
    reports: Reports
    wheels: Drivetrain
    camera: CameraMount
    lamp: FrontLamp
    modes: Modes
    channel: Channel
    lanes: Lanes
    # It has had the full stop on this link.
    recovered = False
    _ready_by = -math.inf

    @property
    def needs_full_stop(self) -> bool:
        """Whether a plain stop frame may not be enough."""
        return self.lanes.in_doubt and not self.recovered

    @property
    def _may_be_booting(self) -> bool:
        """Opening its USB port resets an Uno, also where a bridge opens that port."""
        is_uno = self.firmware.board == "arduino"
        return is_uno and self.channel.link.kind is LinkKind.SERIAL

    async def greet(self) -> None:
        """Stop the car, and step it to its lowest speed."""
        wheels, reports = self.wheels, self.reports
        self._ready_by = now() + _GREETING_S
        reports.linked_at = now()
        wheels.speed.forget()
        wheels.slowed.clear()
        await self.lanes.stop_first(always=True)
        if self._may_be_booting:
            await reports.after(0, reports.linked_at + UNO_BOOT_S - now())
        wheels.slow_down_when_idle()
        if self.lanes.body.run is None:
            await happens(wheels.slowed, self._ready_by - now())
            # Each step has said stop again, so the first drive waits for no report.
            if (stop := self.lanes.body.pending_stop) is not None:
                stop.heard()

    async def full_stop(self) -> None:
        """Stop a car that may be driving, in any mode, or jammed by a cut frame."""
        firmware, dark = self.firmware, self.lamp.command(DARK)
        if firmware.dies_of_cut_colour and self.channel.link.kind is LinkKind.BLE:
            # BLE cuts a frame only between writes. Outside a frame, this is ignored.
            rest = protocol.colour(*BLACK)[CHUNK_BYTES:]
            await self.channel.send(Command(rest, GAP_S, Priority.STOP))
        if firmware.jams:
            await self.channel.send(replace(dark, gap_s=0.25))
        # The camera's stop is one for the wheels too.
        if firmware.has_camera:
            await self.camera.halt()
        else:
            await self.wheels.send_stop(0.15)
        if firmware.modes and not await self._reports_manual():
            await self.modes.leave(_FULL_STOP_SILENCE_S)
            await self.lanes.confirm_delivery()
            self.modes.count_reports()
            await self.wheels.send_stop()
            # Two of the modes leave the lamp lit.
            await self.channel.send(dark)
            self._ready_by = now() + _GREETING_S
        self.recovered, self.car.jam_risked_at = True, -math.inf

    async def _reports_manual(self) -> bool:
        """Listen for the full report that no mode sends, if one is due soon."""
        reports, patience_s = self.reports, self.firmware.slowest_report_s
        if not self.firmware.reports_often:
            return False
        self._ready_by = reports.linked_at + _LISTENING_GREETING_S
        until = reports.linked_at + patience_s + UNO_BOOT_S * self._may_be_booting
        while not reports.count and self.car.manual:
            if not await reports.next(until - now()):
                break
        return bool(reports.count)
