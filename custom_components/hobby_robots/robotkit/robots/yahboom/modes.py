"""A Yahboom's autonomous modes, which a stop frame does not end."""

import asyncio
from dataclasses import dataclass, replace
import math

from ...channel import Channel
from ...clock import forever, now
from ...controls import Job
from ...errors import NoAnswerError, RobotError
from ...lanes import Lanes
from ...motion import Kind, Movement, Run
from ...outbox import Command, Priority
from ...state import State
from ...stopping import PendingStop, succeeded
from . import protocol, readings
from .accessories import DARK, Accessories
from .camera import CameraMount
from .car import Car
from .protocol import GAP_S, Mode, Sensors
from .reports import LAG_S
from .servos import FRONT_SERVO
from .wheels import Drivetrain

_OFF_GAP_S = 1.2
# These modes send no reports, and read their input only between steps.
_LONGEST_STEP_S = 5.0
_STEP_S = {Mode.OBSTACLE_AVOIDANCE: _LONGEST_STEP_S, Mode.COLOUR_SWEEP: 0.75}
# Each beeps for a second, so a car that has its reasons for silence gets no more, or
# twice as many after a mode that no report would betray.
_BLIND_LEAVES = 2
# Reports that were held up on their way come closer together than this.
_APART_S = 0.5
# Horns and servos put a report off, but must not hide a mode for as long as they last.
_PUT_OFF_AT_MOST_S = 2.0


@dataclass
class Modes:
    """Enters and leaves modes, and keeps track of which one the car is in."""

    car: Car
    wheels: Drivetrain
    camera: CameraMount
    accessories: Accessories
    channel: Channel
    lanes: Lanes
    state: State
    # The end of the silence that followed the last frame to leave.
    left_at = -math.inf
    # The end of the beeps that open or close a mode.
    _beeps_until = -math.inf
    # Full reports show that it has left only from this time.
    _count_from = math.inf
    _leaves_left = _BLIND_LEAVES

    @property
    def leaving(self) -> bool:
        """Whether the car is being given the silence that it needs to end a mode."""
        return now() < self.left_at

    def _proof_due_in_s(self) -> float:
        return self.car.reports.due_by(self.left_at, _PUT_OFF_AT_MOST_S) - now()

    def reset(self) -> None:
        """Take the car to be in manual."""
        self.car.mode = Mode.MANUAL
        self._beeps_until = self.left_at = -math.inf
        self._leaves_left = max(self._leaves_left, _BLIND_LEAVES)
        self.car.reports_needed = 0

    def show(self) -> None:
        """Put the mode into the state."""
        if self.car.firmware.modes:
            name = None if self.car.mode is None else self.car.mode.name.lower()
            self.state.update_soon({"mode": name})
            asyncio.get_running_loop().call_soon(self.lanes.show)

    async def leave(self, gap_s: float | None = None) -> None:
        """Brake, and go back to manual.

        The frame may wait in the car's buffer, through the beeps that open a mode or
        through one of its steps. Any frame that joined it there would spoil it.
        """
        if gap_s is None:
            # Nothing can follow this frame for seconds, and a camera would not wait.
            await self.camera.halt()
            gap_s = max(self._beeps_until - now(), 0) + self._step_s() + _OFF_GAP_S
            if self.car.reports_needed and self.left_at < math.inf:
                self._clear_the_way()

        def written() -> None:
            self.left_at, self._count_from = now() + gap_s, math.inf
            # A report that comes sooner was printed before the frame was read.
            self._beeps_until = max(self._beeps_until, now() + _OFF_GAP_S)
            # Behind a bridge, the first may have been printed before the mode began.
            self.car.reports_needed = 1 if self.channel.link.proves_delivery else 2
            self._leaves_left -= 1
            if self.car.mode is None:
                # Two of the modes light the lamp.
                self.state.update_soon({"lamp": None})
            self._change_to(Mode.MANUAL)
            self._watch_drives()

        frame, self.left_at = protocol.mode(Mode.MANUAL), math.inf
        await self.channel.send(
            Command(frame, gap_s, Priority.STOP, key="manual", on_write=written)
        )

    def _clear_the_way(self) -> None:
        """Let the car read what it has had since the last frame to leave."""
        outbox, quiet_s = self.channel.outbox, self.car.firmware.deaf_s + LAG_S
        lately = self.car.sent_since(max(now() - _LONGEST_STEP_S, self.left_at - LAG_S))
        if self.car.firmware.is_arduino and lately not in ([], [protocol.positional()]):
            # Until a step ends, these would spoil the frame or leave no room for it.
            quiet_s = _LONGEST_STEP_S
        outbox.pause(outbox.written_at + quiet_s - now())
        if self.car.may_be_jammed:
            # Of all colours, only black has digits that also read as leaving.
            outbox.post(replace(self.accessories.light(DARK), key=None))

    def _watch_drives(self) -> None:
        """End a drive that has gone ahead of the proof, once that is overdue."""
        if not self.car.reports_needed:
            return
        left_s, run = self._proof_due_in_s(), self.lanes.body.run
        driving = run is not None and run.live and run.movement.kind is Kind.DRIVE
        if driving and left_s <= 0 and self.car.reports.bound_to_come:
            self.lanes.body.fail(NoAnswerError())
            # So no further drive goes ahead without leaving again.
            self.car.mode = None
        self.channel.set_timer("left", max(left_s, _APART_S), self._watch_drives)

    def count_reports(self) -> None:
        """Note that the frame to leave is through, so that later reports tell of it."""
        self._count_from = min(self._count_from, max(now(), self._beeps_until))

    async def wait_out_leaving(self) -> None:
        """Wait for the end of the silence, which a report can cut short."""
        while self.leaving:
            await self.car.reports.next(min(self.left_at - now(), _OFF_GAP_S))

    async def confirm_left(self, stop: PendingStop) -> None:
        """Wait for full reports, which no mode sends, and leave again without them."""
        reports = self.car.reports
        while self.car.reports_needed:
            self.count_reports()
            await self.wait_out_leaving()
            if self.car.manual:
                # Read together with an earlier frame, it does not brake.
                await stop.repeat()
                stop.heard()
            while self.car.reports_needed and self.car.manual:
                if (left_s := self._proof_due_in_s()) < 0.001:
                    break
                await reports.next(left_s)
            if not self.car.reports_needed:
                break
            if self._leaves_left <= 0:
                if self.car.manual and not reports.bound_to_come:
                    self.car.reports_needed = 0
                    break
                stop.lose_sight()
            self.car.mode = None
            await stop.repeat()
            await self.lanes.confirm_delivery()
        self._leaves_left = _BLIND_LEAVES

    def on_sensors(self, report: Sensors) -> None:
        """Learn from the form of a report whether a mode is running."""
        if not self.car.firmware.modes:
            return
        if self.car.mode not in (None, Mode.MANUAL):
            run = self.lanes.body.run
            if run and not report.reduced and now() > self._beeps_until + LAG_S:
                self.lanes.body.end(run, NoAnswerError())
            return
        if report.reduced:
            if not self.leaving:
                self.car.mode = None
                if not self.car.wheels_still:
                    self.lanes.body.fail(RobotError("in_mode"))
        elif not self.car.reports_needed:
            self.car.mode = Mode.MANUAL
        elif now() >= self._count_from:
            self.car.mode = Mode.MANUAL
            self._count_from = now() + _APART_S
            self.car.reports_needed -= 1
            if self.leaving and not self.car.reports_needed:
                self.left_at = now()
                self.channel.outbox.end_pause()
        self.show()

    def _step_s(self) -> float:
        if self.car.mode is not None:
            return _STEP_S.get(self.car.mode, 0)
        reporting = now() - self.channel.heard_at < self.car.firmware.slowest_report_s
        return 0 if reporting else _LONGEST_STEP_S

    def _change_to(self, mode: Mode) -> None:
        self.car.mode = mode
        self.wheels.stopping()
        self.wheels.speed.forget()
        self.show()

    def choose(self, limit_s: float, name: str) -> Movement | Job:
        """Enter the mode of this name, for a limited time."""
        mode = Mode[name.upper()]
        if mode is Mode.MANUAL:
            return self._back_to_manual

        def require_echo() -> None:
            # It would wait for one without reading its input, and a Pi drives on.
            # It cuts a reading to whole centimetres, and takes 0 for none.
            none = self.car.reports.no_echo or (self.state["distance"] or 1) < 1
            if mode is Mode.OBSTACLE_AVOIDANCE and none:
                raise RobotError("no_echo")

        def written() -> None:
            self._change_to(mode)
            self._beeps_until = now() + 2.3 + 0.2 * mode
            self.car.reports_needed, self.car.drove = 0, False
            self.car.jam_risked_at = -math.inf
            self._leaves_left = _BLIND_LEAVES * (2 if mode in _STEP_S else 1)
            # Modes use the lamp and the servo, and leave most sensors unread.
            stale = (*readings.offered(self.car.firmware), "lamp", FRONT_SERVO.key)
            self.state.update_soon(dict.fromkeys(stale))

        async def perform(run: Run) -> None:
            await succeeded(self.lanes.head.stop())
            if not self.car.manual:
                await self.leave()
            if self.car.firmware.is_arduino:
                await self._wait_for_open_path(mode)
            require_echo()
            # Only leaving can follow it, and that need not wait for the car to set off.
            frame, when = protocol.mode(mode), self.car.takes_a_mode
            await self.channel.send(
                Command(frame, GAP_S, Priority.MOTION, when=when, on_write=written)
            )
            run.under_way()
            await forever()

        require_echo()
        return Movement(perform=perform, limit_s=limit_s)

    async def _wait_for_open_path(self, mode: Mode) -> None:
        """Keep an Arduino from reading a mode in the digits of an earlier frame."""
        reports = self.car.reports
        if self.car.may_be_jammed:
            self.accessories.resend_colour()
        echo_unknown = mode is Mode.OBSTACLE_AVOIDANCE and not reports.count
        if echo_unknown or not self.channel.link.proves_delivery:
            came = await reports.after(reports.count, reports.overdue_at - now())
            if not came and reports.has_reported:
                # If the phone app has left the fan on, the next try goes ahead.
                reports.give_up()
                raise NoAnswerError
        await self.car.confirm_delivery()

    async def _back_to_manual(self) -> None:
        # The owner may be ending a silent mode that we did not start.
        silent = now() > self.car.reports.due_by(self.car.reports.linked_at)
        if silent and not (self.lanes.body.busy or self.car.reports.fan_doubts):
            self.car.mode = None
        await self.lanes.stop()
