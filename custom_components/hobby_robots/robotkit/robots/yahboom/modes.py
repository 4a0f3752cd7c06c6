"""A Yahboom's autonomous modes, which a stop frame does not end."""

import math
from typing import TYPE_CHECKING

from ...capabilities import Choice, Job
from ...clock import forever, now
from ...errors import RobotError
from ...motion import Lane, Movement, Run
from ...outbox import Command, Priority
from ...robot import UNNOTICED_LOSS_S
from . import protocol, readings
from .protocol import GAP_S, Mode, Sensors
from .servos import FRONT_SERVO

if TYPE_CHECKING:
    from .robot import Yahboom

_OFF_GAP_S = 1.2
# These modes send no reports, and read their input only between steps.
_STEP_S = {Mode.OBSTACLE_AVOIDANCE: 5.0, Mode.COLOUR_SWEEP: 0.75}
_SLOWEST_REPORT_S = 10.0


class Modes:
    """Enters and leaves modes, and keeps track of which one the car is in."""

    def __init__(self, robot: Yahboom) -> None:
        """Offer the firmware's modes."""
        # None for a mode that somebody else has started.
        self.current: Mode | None = Mode.MANUAL
        self._robot = robot
        self._starts_at = self._left_at = -math.inf
        self._no_echo = False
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
        return not self.manual or now() - self._left_at < UNNOTICED_LOSS_S

    def require_manual(self) -> None:
        """Refuse a command that a mode would discard, or undo."""
        if not self.manual:
            raise RobotError("in_mode")

    def start_afresh(self) -> None:
        """Take the car to be in manual, with nothing known of its echo."""
        self.current, self._left_at, self._no_echo = Mode.MANUAL, -math.inf, False

    def show(self) -> None:
        """Put the mode into the state."""
        if self._robot.firmware.modes:
            name = None if self.current is None else self.current.name.lower()
            self._robot.state.update_soon({"mode": name})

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
            self._left_at = now() + gap_s
            self._change_to(Mode.MANUAL)

        frame = protocol.mode(Mode.MANUAL)
        await self._robot.send(
            Command(frame, gap_s, Priority.STOP, key="manual", on_write=written)
        )

    def on_sensors(self, report: Sensors) -> None:
        """Learn from the form of a report whether a mode is running."""
        if not report.reduced:
            self._no_echo = report.distance_cm is None
        ours = self.current not in (None, Mode.MANUAL) or now() < self._left_at
        if self._robot.firmware.modes and not ours:
            self.current = None if report.reduced else Mode.MANUAL
            self.show()

    def _step_s(self) -> float:
        if self.current is not None:
            return _STEP_S.get(self.current, 0)
        reporting = now() - self._robot.heard_at < _SLOWEST_REPORT_S
        return 0 if reporting else max(_STEP_S.values())

    def _change_to(self, mode: Mode) -> None:
        self.current = mode
        self._robot.wheels.speed.forget()
        self.show()

    def _choose(self, name: str) -> Movement | Job:
        robot, mode = self._robot, Mode[name.upper()]
        if mode is Mode.MANUAL:
            return self._back_to_manual
        if mode is Mode.OBSTACLE_AVOIDANCE and self._no_echo:
            # It would wait for one without reading its input, and a Pi drives on.
            raise RobotError("no_echo")

        def written() -> None:
            self._change_to(mode)
            self._starts_at = now() + 2.3 + 0.2 * mode
            # Modes use the lamp and the servo, and leave most sensors unread.
            stale = (*readings.offered(robot.firmware), "lamp", FRONT_SERVO.key)
            robot.state.update_soon(dict.fromkeys(stale))

        async def perform(run: Run) -> None:
            robot.lanes[Lane.HEAD].stop()
            if not self.manual:
                await self.leave()
            # Only leaving can follow it, and that need not wait for the car to set off.
            await robot.send(
                Command(protocol.mode(mode), GAP_S, Priority.MOTION, on_write=written)
            )
            run.under_way()
            await forever()

        return Movement(perform=perform, limit_s=robot.settings.motion_limit_s)

    async def _back_to_manual(self) -> None:
        # The owner may be ending a silent mode that we did not start.
        if not self._robot.body.busy:
            self.current = None
        await self._robot.stop()
