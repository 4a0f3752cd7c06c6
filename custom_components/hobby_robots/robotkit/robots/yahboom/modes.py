"""A Yahboom's autonomous modes, which a stop frame does not end."""

import asyncio
import math
from typing import TYPE_CHECKING

from ...capabilities import Choice, Job
from ...clock import forever, now
from ...errors import NoAnswerError, RobotError
from ...motion import Kind, Lane, Movement, Run
from ...outbox import Command, Priority
from ...stopping import PendingStop, succeeded
from . import protocol, readings
from .protocol import GAP_S, Mode, Sensors
from .reports import LAG_S
from .servos import FRONT_SERVO

if TYPE_CHECKING:
    from .robot import Yahboom

_OFF_GAP_S = 1.2
# These modes send no reports, and read their input only between steps.
_STEP_S = {Mode.OBSTACLE_AVOIDANCE: 5.0, Mode.COLOUR_SWEEP: 0.75}
# Each beeps for a second, so a car that has its reasons for silence gets no more.
_BLIND_LEAVES = 2
# Reports that were held up on their way come closer together than this.
_APART_S = 0.5


class Modes:
    """Enters and leaves modes, and keeps track of which one the car is in."""

    def __init__(self, robot: Yahboom) -> None:
        """Offer the firmware's modes."""
        # None for a mode that somebody else has started.
        self.current: Mode | None = Mode.MANUAL
        self._robot = robot
        self._starts_at = self._left_at = self._beeps_until = -math.inf
        # How many more full reports must show that it has left, and from when.
        self._reports_needed, self._count_from = 0, math.inf
        self._leaves = 0
        self._chosen: Movement | None = None
        if modes := robot.firmware.modes:
            names = tuple(mode.name.lower() for mode in modes)
            robot.can.choices["mode"] = Choice(names, self._choose)
            robot.can.assumed.add("mode")

    @property
    def manual(self) -> bool:
        """Whether the car takes ordinary frames."""
        return self.current is Mode.MANUAL

    @property
    def unsettled(self) -> bool:
        """Whether a link that is lost now may leave the car in a mode."""
        return not self.manual or bool(self._reports_needed)

    @property
    def leaving(self) -> bool:
        """Whether the car is being given the silence that it needs to end a mode."""
        return now() < self._left_at

    def require_manual(self) -> None:
        """Refuse a command that a mode would discard, or undo."""
        run = self._robot.body.run
        if not self.manual or (run is not None and run.movement is self._chosen):
            raise RobotError("in_mode")

    def start_afresh(self) -> None:
        """Take the car to be in manual."""
        self.current = Mode.MANUAL
        self._starts_at = self._left_at = -math.inf
        self._reports_needed = self._leaves = 0

    def show(self) -> None:
        """Put the mode into the state."""
        if self._robot.firmware.modes:
            name = None if self.current is None else self.current.name.lower()
            self._robot.state.update_soon({"mode": name})
            asyncio.get_running_loop().call_soon(self._robot.show_motion)

    async def leave(self, gap_s: float | None = None) -> None:
        """Brake, and go back to manual.

        The frame may wait in the car's buffer, through the beeps that open a mode or
        through one of its steps. Any frame that joined it there would spoil it.
        """
        if gap_s is None:
            # Nothing can follow this frame for seconds, and a camera would not wait.
            await self._robot.camera.halt()
            gap_s = max(self._starts_at - now(), 0) + self._step_s() + _OFF_GAP_S

        def written() -> None:
            self._left_at, self._count_from = now() + gap_s, math.inf
            # A report that comes sooner was printed before the frame was read.
            self._beeps_until = now() + _OFF_GAP_S
            # Behind a bridge, the first may have been printed before the mode began.
            self._reports_needed = 1 if self._robot.link.proves_delivery else 2
            self._leaves += 1
            if self.current is None:
                # Two of the modes light the lamp.
                self._robot.state.update_soon({"lamp": None})
            self._change_to(Mode.MANUAL)
            self._watch_drives()

        frame, self._left_at = protocol.mode(Mode.MANUAL), math.inf
        await self._robot.send(
            Command(frame, gap_s, Priority.STOP, key="manual", on_write=written)
        )

    def _watch_drives(self) -> None:
        """End a drive that has gone ahead of the proof, once that is overdue."""
        robot = self._robot
        if not self._reports_needed:
            return
        left_s, run = robot.reports.due_by(self._left_at) - now(), robot.body.run
        driving = run is not None and run.live and run.movement.kind is Kind.DRIVE
        if driving and left_s <= 0 and robot.reports.bound_to_come:
            robot.body.fail(NoAnswerError())
        robot.later("left", max(left_s, _APART_S), self._watch_drives)

    def count_reports(self) -> None:
        """Note that the frame to leave is through, so that later reports tell of it."""
        earliest = max(now(), self._starts_at, self._beeps_until)
        self._count_from = min(self._count_from, earliest)

    async def wait_out_leaving(self) -> None:
        """Wait for the end of the silence, which a report can cut short."""
        while self.leaving:
            await self._robot.reports.next(min(self._left_at - now(), _OFF_GAP_S))

    async def see_left(self, stop: PendingStop) -> None:
        """Wait for full reports, which no mode sends, and leave again without them."""
        robot, reports = self._robot, self._robot.reports
        while self._reports_needed:
            self.count_reports()
            await self.wait_out_leaving()
            if self.manual:
                # Read together with an earlier frame, it does not brake.
                await stop.repeat()
                stop.heard()
            while self._reports_needed and self.manual:
                if (left_s := reports.due_by(self._left_at) - now()) < 0.001:
                    break
                await reports.next(left_s)
            if not self._reports_needed:
                break
            if self._leaves >= _BLIND_LEAVES:
                if self.manual and not reports.bound_to_come:
                    self._reports_needed = 0
                    break
                stop.lose_sight()
            self.current = None
            await stop.repeat()
            await robot.confirm_delivery()
        self._leaves = 0

    def on_sensors(self, report: Sensors) -> None:
        """Learn from the form of a report whether a mode is running."""
        robot = self._robot
        if not robot.firmware.modes:
            return
        if self.current not in (None, Mode.MANUAL):
            run = robot.body.run
            if (
                run is not None
                and not report.reduced
                and now() > self._starts_at + LAG_S
            ):
                robot.body.end(run, NoAnswerError())
            return
        if report.reduced:
            if not self.leaving:
                self.current = None
                if not robot.wheels.still:
                    robot.body.fail(RobotError("in_mode"))
        elif not self._reports_needed:
            self.current = Mode.MANUAL
        elif now() >= self._count_from:
            self.current = Mode.MANUAL
            self._count_from = now() + _APART_S
            self._reports_needed -= 1
            if self.leaving and not self._reports_needed:
                self._left_at = now()
                robot.outbox.end_hush()
        self.show()

    def _step_s(self) -> float:
        if self.current is not None:
            return _STEP_S.get(self.current, 0)
        robot = self._robot
        reporting = now() - robot.heard_at < robot.firmware.slowest_report_s
        return 0 if reporting else max(_STEP_S.values())

    def _change_to(self, mode: Mode) -> None:
        self.current = mode
        self._robot.wheels.stopping()
        self._robot.wheels.speed.forget()
        self.show()

    def _choose(self, name: str) -> Movement | Job:
        robot, mode = self._robot, Mode[name.upper()]
        if mode is Mode.MANUAL:
            return self._back_to_manual

        def require_echo() -> None:
            # It would wait for one without reading its input, and a Pi drives on.
            if mode is Mode.OBSTACLE_AVOIDANCE and robot.reports.no_echo:
                raise RobotError("no_echo")

        def written() -> None:
            self._change_to(mode)
            self._starts_at, self._reports_needed = now() + 2.3 + 0.2 * mode, 0
            # Modes use the lamp and the servo, and leave most sensors unread.
            stale = (*readings.offered(robot.firmware), "lamp", FRONT_SERVO.key)
            robot.state.update_soon(dict.fromkeys(stale))

        async def perform(run: Run) -> None:
            await succeeded(robot.lanes[Lane.HEAD].stop())
            if not self.manual:
                await self.leave()
            if mode is Mode.OBSTACLE_AVOIDANCE:
                await robot.reports.first()
                require_echo()
            # Only leaving can follow it, and that need not wait for the car to set off.
            await robot.send(
                Command(protocol.mode(mode), GAP_S, Priority.MOTION, on_write=written)
            )
            run.under_way()
            await forever()

        require_echo()
        self._chosen = Movement(perform=perform, limit_s=robot.settings.motion_limit_s)
        return self._chosen

    async def _back_to_manual(self) -> None:
        # The owner may be ending a silent mode that we did not start.
        robot = self._robot
        silent = now() > robot.reports.due_by(robot.reports.linked_at)
        if silent and not (robot.body.busy or robot.reports.silenced):
            self.current = None
        await robot.stop()
