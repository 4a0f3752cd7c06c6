"""A Yahboom car: it confirms nothing, and drives until it is told otherwise."""

from functools import partial
from typing import Any, override

from ...clock import now
from ...controls import Choice, Lamp
from ...driving import Course, Wheels
from ...errors import RobotError
from ...model import Model
from ...motion import Run
from ...robot import UNNOTICED_LOSS_S, Robot
from ...settings import Settings
from ...sounds import Sounds
from ...stopping import PendingStop, succeeded
from . import evidence, protocol, readings
from .accessories import Accessories
from .camera import CameraMount
from .car import Car
from .firmware import Firmware
from .modes import Modes
from .recovery import Recovery
from .reports import Reports
from .servos import Servos
from .wheels import Drivetrain

_LISTEN_S = 3.0
# A car that is silent for this long on a new link is no longer expected to report.
_NEVER_REPORTS_S = 300.0
_BOARDS = {"arduino": "Arduino", "pi": "Raspberry Pi"}


class Yahboom(Robot):
    """Assembles the parts, and hands each stop and report to the right ones."""

    runs_away = True

    def __init__(
        self,
        firmware: Firmware,
        model: Model,
        settings: Settings,
        memory: dict[str, Any],
    ) -> None:
        """Assemble the parts, and declare what they can do."""
        self._decoder = protocol.Decoder()
        super().__init__(model, settings, memory, self._decoder)
        can, channel, lanes, state = self.can, self.channel, self.lanes, self.state
        self.reports = reports = Reports(firmware, self.memory)
        self.car = car = Car(firmware, reports, channel, lanes)
        self.wheels = wheels = Drivetrain(car, channel, lanes)
        self.camera = camera = CameraMount(car, channel)
        self.accessories = extras = Accessories(car, channel, lanes, state)
        self.servos = Servos(car, extras, channel, lanes, state, settings.arm_fitted)
        self.modes = Modes(car, wheels, camera, extras, channel, lanes, state)
        joints = self.servos.joints
        self.recovery = Recovery(
            car, wheels, camera, extras, joints, self.modes, channel, lanes
        )

        can.readings.update(readings.offered(firmware), self.memory.get("seen", ()))
        can.add_wheels(Wheels(self._drive, needs_full_attention=True))
        if firmware.modes:
            names = tuple(mode.name.lower() for mode in firmware.modes)
            choose = partial(self.modes.choose, settings.motion_limit_s)
            can.choices["mode"] = Choice(names, choose)
            can.assumed.add("mode")
        if firmware.has_camera:
            can.actions["nudge_camera"] = self.camera.nudge
            can.buttons["level_camera"] = self.camera.level
        can.lamps["lamp"] = Lamp(show=extras.show, colour=True)
        can.assumed.add("lamp")
        can.add_joints(joints)
        can.add_sounds(Sounds({"horn": 1}, extras.sound_horn))
        can.buttons["horn"] = partial(extras.sound_horn, [1], 0, 1)
        if firmware.is_car:
            can.buttons["toggle_fan"] = extras.toggle_fan

    @override
    async def probe(self) -> bool:
        return await self.reports.next(_LISTEN_S)

    @override
    async def greet(self) -> None:
        self.channel.set_timer("silent", _NEVER_REPORTS_S, self.reports.give_up)
        in_doubt = self.lanes.in_doubt or self.memory.get("stop_owed")
        if in_doubt and self.car.firmware.has_camera:
            # Assume the worst, so that the next halt stops the camera.
            self.car.camera = protocol.Camera.LEVEL
        await self.recovery.greet()

    @override
    def detach(self, error: RobotError) -> None:
        super().detach(error)
        # What was in doubt has been noted, and the next greeting settles it.
        self.recovery.recovered = False
        self.reports.reset()
        self.modes.reset()

    @override
    def left_unsettled(self) -> bool:
        # Any link but BLE can cut the frame in flight.
        cut = not self.car.on_ble and now() < self.channel.outbox.ready_at
        cut |= now() - self.car.jam_risked_at < UNNOTICED_LOSS_S
        return (cut and self.car.firmware.jams) or self.car.unsettled

    @override
    async def confirm_delivery(self) -> None:
        await self.car.confirm_delivery()

    @override
    def moves_by_itself(self) -> bool | None:
        return None if self.recovery.needs_full_stop or self.car.mode is None else False

    @override
    async def halt(self) -> None:
        self.wheels.stopping()
        if self.recovery.needs_full_stop:
            await self.recovery.full_stop()
        elif self.car.manual:
            await self.wheels.send_stop()
        else:
            # A stop frame does not end a mode, and would spoil this frame if ahead.
            await self.modes.leave()
        self.modes.show()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        if self.car.unsettled:
            await self.confirm_delivery()
            stop.delivered()
            await self.modes.confirm_left(stop)
        else:
            await evidence.delivery(self.car, stop)
            if self.wheels.slowed.is_set():
                stop.heard()
        await evidence.hearing(self.car, stop, self.accessories.resend_colour)

    @override
    async def halt_head(self) -> None:
        full_stop = self.lanes.body.pending_stop
        if full_stop and self.recovery.needs_full_stop:
            # Without a link this raises, as the full stop would never be sent.
            await self.confirm_delivery()
            await succeeded(full_stop.sent)
        # A mere repeat would hold its caller up for all the silence that ends a mode.
        if not (self.car.camera_still and self.modes.leaving):
            await self.camera.halt()

    @override
    async def prove_head_halt(self, stop: PendingStop) -> None:
        if self.car.camera_stopping:
            await self.confirm_delivery()
            stop.delivered()
            left_at = None
            # Leaving a mode keeps repeats from being sent, and can push out the rest.
            while left_at != self.modes.left_at:
                await self.modes.wait_out_leaving()
                left_at = self.modes.left_at
                await evidence.hearing(self.car, stop, self.accessories.resend_colour)
            self.car.camera_stopping = False

    @override
    async def before_disconnect(self) -> None:
        if self.car.unsettled:
            # The next link begins with the full stop, so this need not be waited out.
            self.lanes.doubt()
            if self.modes.leaving:
                self.channel.outbox.send_only_stops()
                self.channel.outbox.end_pause()
        elif protocol.may_jam(self.channel.outbox.last_frame):
            # A colour that waited for the wheels has gone out behind their stop.
            self.channel.outbox.send_only_stops()
            await self.wheels.send_stop()

    async def _drive(self, course: Course, run: Run) -> None:
        self.wheels.forget_stale_speed()
        if not self.car.manual:
            await self.modes.leave()
        self.car.drove = not self.car.unsettled
        await self.wheels.follow(course, run)

    @override
    def on_report(self, report: protocol.Report) -> None:
        if isinstance(report, protocol.Sensors):
            self._on_sensors(report)
        elif isinstance(report, protocol.Gyro):
            self._show_extra(readings.GYRO, report.values)
        else:
            self._show_extra(readings.ARM, report.degrees)
            self.servos.on_arm(report.degrees)
        self.reports.wake()

    def _on_sensors(self, report: protocol.Sensors) -> None:
        if not report.reduced:
            self.recovery.on_full_report(report, started=self._decoder.started)
            self._decoder.started = False
        self.modes.on_sensors(report)
        self.lanes.show()
        self.state.update(readings.measured(report, self.car.firmware, self.car.mode))
        if (board := report.printed_by) is not None:
            differs = (board == "arduino") != self.car.firmware.is_arduino
            self.state.update(answers_as=_BOARDS[board] if differs else "")

    def _show_extra(self, keys: tuple[str, ...], values: tuple[float, ...]) -> None:
        """Show readings that no known firmware sends, adding them when first seen."""
        self.state.update(dict(zip(keys, values, strict=True)))
        if not self.can.readings.issuperset(keys):
            self.can.readings.update(keys)
            seen = {*self.memory.get("seen", ()), *keys}
            self.memory.remember("seen", sorted(seen))
            self.changes.tell("capabilities")
