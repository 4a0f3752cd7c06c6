"""Brings a car to a known state, on a new link and after frames that it has lost."""

from dataclasses import dataclass, replace
import math

from ...channel import Channel
from ...clock import happens, now, sleep_until
from ...joints import Joints
from ...lanes import Lanes
from . import protocol
from .accessories import DARK, Accessories
from .camera import CameraMount
from .car import Car
from .modes import Modes
from .reports import LAG_S, UNO_BOOT_S
from .servos import FRONT_SERVO, TURNING_S
from .wheels import Drivetrain

_FULL_STOP_SILENCE_S = 6.0
# Stepping the speed is part of connecting, as far as it fits in these times: the usual
# one, and that for a car whose report has to be awaited.
_GREETING_S = 1.3
_LISTENING_GREETING_S = 2.6


@dataclass
class Recovery:
    """It may have been left doing anything, and only its reports tell of losses."""

    car: Car
    wheels: Drivetrain
    camera: CameraMount
    accessories: Accessories
    joints: Joints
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

    async def greet(self) -> None:
        """Stop the car, and step it to its lowest speed."""
        wheels, reports = self.wheels, self.car.reports
        self._ready_by = now() + _GREETING_S
        reports.linked_at = now()
        wheels.speed.forget()
        wheels.slowed.clear()
        await self.lanes.stop_first(always=True)
        if self.car.firmware.is_arduino and not self.car.on_ble:
            # Opening its USB port resets an Uno, also where a bridge opens that port.
            await reports.after(0, reports.linked_at + UNO_BOOT_S - now())
        wheels.slow_down_when_idle()
        if self.lanes.body.run is None:
            await happens(wheels.slowed, self._ready_by - now())
            # Each step has said stop again, so the first drive waits for no report.
            if (stop := self.lanes.body.pending_stop) is not None:
                stop.heard()

    async def full_stop(self) -> None:
        """Stop a car that may be driving, in any mode, or jammed by a cut frame."""
        firmware, dark = self.car.firmware, self.accessories.light(DARK)
        if firmware.is_arduino and self.car.drove and self.lanes.body_may_run_on:
            # In a burst, what follows the colour is read as one frame, and not obeyed.
            await self.wheels.send_stop()
        if firmware.jams:
            await self.channel.send(replace(dark, gap_s=0.25))
        # The camera's stop is one for the wheels too.
        if firmware.has_camera:
            await self.camera.halt()
        else:
            await self.wheels.send_stop(0.15)
        manual = firmware.is_arduino and await self._reports_manual()
        if firmware.is_arduino and not manual:
            # In a stall's burst, the stop would lend its digits to the mode frame.
            await self.car.confirm_delivery()
            await sleep_until(self.car.backlog_until)
        if self.car.may_be_jammed:
            # Had the first colour been lost, a jam would spoil the next frame.
            await self.channel.send(dark)
        if firmware.modes and not manual:
            await self.modes.leave(_FULL_STOP_SILENCE_S)
            await self.lanes.confirm_delivery()
            self.modes.count_reports()
            await self.wheels.send_stop()
            # Two of the modes leave the lamp lit.
            await self.channel.send(dark)
            self._ready_by = now() + _GREETING_S
        self.recovered = True

    async def _reports_manual(self) -> bool:
        """Listen for an Arduino's full report, which no mode sends."""
        reports, patience_s = self.car.reports, self.car.firmware.slowest_report_s
        self._ready_by = reports.linked_at + _LISTENING_GREETING_S
        until = reports.linked_at + patience_s + (0 if self.car.on_ble else UNO_BOOT_S)
        while not reports.count and self.car.manual:
            if not await reports.next(until - now()):
                break
        return bool(reports.count)

    def on_full_report(self, report: protocol.Sensors, *, started: bool) -> None:
        """Make good what the car may have missed, while deaf or starting."""
        car, reports, first = self.car, self.car.reports, not self.car.reports.count
        if car.may_be_jammed and car.manual and not reports.expected:
            # No report was due, so none has told of a stall at a bridge.
            unseen = car.jam_risked_at > max(reports.last_at, reports.linked_at)
            if unseen and not self.channel.link.proves_delivery:
                self.accessories.resend_colour()
        restarted = not reports.note(report) and (first or not car.on_ble)
        # A Pi's Bluetooth module is up long before its program is.
        if restarted or started or (first and car.firmware.boots_unseen):
            self.wheels.doubt_speed()
        if not (reports.piles_frames and car.manual):
            return
        pile = car.sent_since(max(reports.waited_since, self.modes.left_at - LAG_S))
        mere_stops = all(map(protocol.only_stops, pile))
        long = any(map(protocol.may_jam, pile))
        if long or (car.wheels_still and not mere_stops):
            # It only now obeys what has waited, and a servo takes the longest.
            car.backlog_until = max(car.backlog_until, now() + TURNING_S)
        if long and len(pile) > 1:
            # On an Arduino, a full buffer can have cut that frame, and jammed it.
            self.accessories.resend_colour()
        if len(pile) < 2 or car.unsettled:
            return
        if any(map(protocol.steps_speed, pile)):
            self.wheels.doubt_speed()
        if any(b"PTZ" in data for data in pile):
            self.joints.note({FRONT_SERVO.id: None})
        if not car.wheels_still:
            self.wheels.resend_gait()
        elif self.lanes.body.run is None and not mere_stops:
            # A spell that ends in mid-frame has the rest read as a move.
            self.lanes.body.brake(None)
