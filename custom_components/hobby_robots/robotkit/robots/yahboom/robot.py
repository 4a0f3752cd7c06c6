"""A Yahboom car: it confirms nothing, and drives until it is told otherwise."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
import math
from typing import Any, override

from ...capabilities import BLACK, Choice, Glow, Job, Lamp, LampChange
from ...clock import forever, happens, now
from ...driving import Course, Direction, Wheels, nearest_step
from ...errors import BadInputError, RobotError
from ...joints import Joint, Joints
from ...links import LinkKind
from ...model import Model
from ...motion import Lane, Movement, Run, Stride
from ...outbox import Command, Priority
from ...robot import UNNOTICED_LOSS_S, Robot
from ...settings import Settings
from ...sounds import Sounds
from . import protocol, readings
from .firmware import Firmware, SpeedLadder
from .protocol import Camera, Mode, Move, Speed, Spin

type Gait = tuple[Move, Spin]

_STILL: Gait = (Move.STOP, Spin.NONE)
_GAITS = {
    Direction.FORWARD: (Move.FORWARD, Spin.NONE),
    Direction.BACKWARD: (Move.BACKWARD, Spin.NONE),
    Direction.LEFT: (Move.LEFT, Spin.NONE),
    Direction.RIGHT: (Move.RIGHT, Spin.NONE),
    Direction.SPIN_LEFT: (Move.STOP, Spin.LEFT),
    Direction.SPIN_RIGHT: (Move.STOP, Spin.RIGHT),
}
_GAP_S = 0.1
_HORN_GAP_S = 0.4
_SERVO_GAP_S = 0.75
_COLOUR_GAP_S = 0.2
_LEVELLING_GAP_S = 0.3
_MODE_OFF_GAP_S = 1.2
# These modes read their input only between steps.
_MODE_STEP_S = {Mode.OBSTACLE_AVOIDANCE: 5.0, Mode.COLOUR_SWEEP: 0.75}
_UNO_BOOT_S = 2.0
_LISTEN_S = 3.0
_FRONT_SERVO = Joint(id=0, low=0, high=180, part="front_servo")
_ARM_IDS = range(1, 7)
_BOARDS = {"arduino": "Arduino", "pi": "Raspberry Pi"}


class Yahboom(Robot):
    """Keeps track of what the car was told, since it cannot be asked."""

    def __init__(
        self,
        firmware: Firmware,
        model: Model,
        settings: Settings,
        memory: dict[str, Any],
    ) -> None:
        """Declare what this firmware can do."""
        super().__init__(model, settings, memory, protocol.Decoder())
        self._firmware = firmware
        self._speed = SpeedLadder(firmware)
        self._gait = _STILL
        self._mode = Mode.MANUAL
        self._camera = Camera.SAME
        self._recovered = False
        self._worded_at = -math.inf
        self._reported = asyncio.Event()
        can = self.can
        Wheels(self, self._follow)
        Sounds(self, {"horn": 1}, self._sound_horn)
        arm = (Joint(id=n, low=0, high=180) for n in _ARM_IDS if settings.arm_fitted)
        self._joints = Joints(
            self,
            (_FRONT_SERVO, *arm),
            self._send_stride,
            lane=Lane.HEAD,
            check=self._check_pose,
        )
        can.readings |= readings.offered(firmware) | set(memory.get("seen", ()))
        can.buttons["horn"] = partial(self._sound_horn, [1], 0, 1)
        can.lamps["lamp"] = Lamp(show=self._show_lamp, colour=True)
        can.assumed |= {"lamp", "mode"}
        if firmware.modes:
            names = tuple(mode.name.lower() for mode in firmware.modes)
            can.choices["mode"] = Choice(names, self._choose_mode)
        if firmware.is_car:
            can.buttons["toggle_fan"] = self._toggle_fan
        if firmware.has_camera:
            can.actions["nudge_camera"] = lambda direction, duration: self._move_camera(
                Camera[direction.upper()], duration
            )
            can.buttons["level_camera"] = partial(self._move_camera, Camera.LEVEL, 0.6)

    @override
    async def probe(self) -> bool:
        return await happens(self._reported, _LISTEN_S)

    @override
    async def greet(self) -> None:
        self._speed.forget()
        self._recovered = False
        if self.link.is_cable and self._firmware.board == "arduino":
            # Opening its USB port resets an Uno, and what it is sent meanwhile is lost.
            await self.send(self._stop_frame())
            self.outbox.hush(_UNO_BOOT_S)
        for lane in self.lanes.values():
            if error := await asyncio.shield(lane.brake()):
                raise error

    @override
    def left_unsettled(self) -> bool:
        # Only a cut "$4WD" frame jams it, and BLE delivers the others whole.
        maybe_cut = self.link.kind is not LinkKind.BLE and now() < self.outbox.ready_at
        recent = now() - self._worded_at < UNNOTICED_LOSS_S
        return maybe_cut or recent or self._mode is not Mode.MANUAL

    @override
    async def halt(self) -> None:
        self._gait = _STILL
        if self.in_doubt and not self._recovered:
            await self._recover()
        elif self._mode is not Mode.MANUAL:
            # A stop frame does not end a mode, and would spoil this frame if ahead.
            await self._leave_mode(_MODE_OFF_GAP_S + _MODE_STEP_S.get(self._mode, 0))
        else:
            await self.send(self._stop_frame())
        if self._firmware.modes:
            self.state.update(mode="manual")

    @override
    async def halt_head(self) -> None:
        if self._camera is not Camera.SAME:
            gap_s = _LEVELLING_GAP_S if self._camera is Camera.LEVEL else _GAP_S
            await self.send(
                Command(self._with_gait(camera=Camera.STOP), gap_s, Priority.STOP)
            )
            self._camera = Camera.SAME

    def _stop_frame(self, gap_s: float = _GAP_S) -> Command:
        return Command(protocol.positional(), gap_s, Priority.STOP)

    async def _recover(self) -> None:
        """Stop a car that may be driving, in any mode, or jammed by a cut frame."""
        await self.send(
            replace(self._colour(Glow(BLACK)), gap_s=0.25, priority=Priority.STOP)
        )
        await self.send(self._stop_frame(0.15))
        await self._leave_mode(6.0)
        await self.send(self._stop_frame())
        self._recovered = True
        self._worded_at = -math.inf
        if self._firmware.has_camera:
            self._camera = Camera.LEVEL

    async def _leave_mode(self, gap_s: float) -> None:
        await self.send(Command(protocol.mode(Mode.MANUAL), gap_s, Priority.STOP))
        # Counted from the end of the wait: a reconnect within it could spoil the frame.
        self._worded_at = now() + gap_s
        self._mode = Mode.MANUAL

    def _with_gait(self, **fields: Any) -> Callable[[], bytes]:
        """Return a frame that, when its turn comes, keeps the wheels as they are."""
        return lambda: protocol.positional(*self._gait, **fields)

    def _standing(self) -> bool:
        """Tell whether it can be deaf for a while without a stop coming late."""
        return self._gait == _STILL and self._camera is Camera.SAME

    def _require_manual(self) -> None:
        if self._mode is not Mode.MANUAL:
            raise RobotError("in_mode")

    def _in_manual(self, command: Command) -> Command:
        """Refuse a command during a mode, which may discard it or stop later."""
        self._require_manual()

        def encode() -> bytes:
            self._require_manual()
            data = command.frame() if callable(command.frame) else command.frame
            if data.startswith(b"$4WD"):
                self._worded_at = now()
            return data

        return replace(command, frame=encode)

    async def _follow(self, course: Course, run: Run) -> None:
        gait = _GAITS[course.direction]
        rung = nearest_step(course.effort, self._firmware.speeds)

        def encode(step: Speed) -> bytes:
            if step is not Speed.SAME:
                self._speed.took(step)
            # A car that stands gets its speed first, and only then sets off.
            if step is Speed.SAME or self._gait != _STILL:
                self._gait = gait
                run.start_clock()
            return protocol.positional(*self._gait, speed=step)

        while (
            step := self._speed.step_toward(rung)
        ) is not Speed.SAME or self._gait != gait:
            await self.send(Command(partial(encode, step), _GAP_S, Priority.MOTION))
        run.under_way()
        await forever()

    def _choose_mode(self, name: str) -> Movement | Job:
        mode = Mode[name.upper()]
        if mode is Mode.MANUAL:
            return self._back_to_manual

        def written() -> None:
            self._mode = mode
            # Modes set the speed, the lamp and the servo, and leave most sensors unread.
            self._speed.forget()
            stale = (*readings.offered(self._firmware), "lamp", _FRONT_SERVO.key)
            self.state.update_soon(dict.fromkeys(stale) | {"mode": name})

        async def perform(run: Run) -> None:
            self.lanes[Lane.HEAD].stop()
            beeping_s = 2.3 + 0.2 * mode + 0.3
            await self.send(
                Command(
                    protocol.mode(mode), beeping_s, Priority.MOTION, on_write=written
                )
            )
            run.under_way()
            await forever()

        return Movement(perform=perform, limit_s=self.settings.motion_limit_s)

    async def _back_to_manual(self) -> None:
        # The owner may be ending a mode that we did not start, so it is always sent.
        if self._mode is Mode.MANUAL and self._gait == _STILL and not self.body.busy:
            self._mode = Mode.LINE_TRACKING
        await self.stop()

    def _sound_horn(self, sounds: list[int], pause_s: float, repeat: int) -> Job:
        horn = Command(self._with_gait(horn=True), _HORN_GAP_S, when=self._standing)
        step = self._in_manual(horn), _HORN_GAP_S + pause_s
        return self.in_turn([step] * (len(sounds) * repeat))

    def _toggle_fan(self) -> Command:
        gap_s = self._firmware.fan_gap_s
        when = self._standing if gap_s > _GAP_S else None
        return self._in_manual(Command(self._with_gait(fan=True), gap_s, when=when))

    def _colour(self, glow: Glow) -> Command:
        return Command(
            protocol.colour(*glow.rgb),
            _COLOUR_GAP_S,
            on_write=self.showing("lamp", glow),
        )

    def _show_lamp(self, change: LampChange) -> Command:
        when = self._standing if self._firmware.colour_deafens else None
        return self._in_manual(
            replace(self._colour(change.glow), key="lamp", when=when)
        )

    def _move_camera(self, way: Camera, duration_s: float) -> Movement:
        def written() -> None:
            self._camera = way

        levels = way is Camera.LEVEL
        command = self._in_manual(
            Command(
                self._with_gait(camera=way),
                _LEVELLING_GAP_S if levels else _GAP_S,
                Priority.MOTION,
                when=self._standing if levels else None,
                on_write=written,
            )
        )

        async def perform(run: Run) -> None:
            await self.send(command)
            run.under_way()
            await forever()

        return Movement(lane=Lane.HEAD, perform=perform, limit_s=duration_s)

    def _check_pose(self, positions: Mapping[int, int]) -> None:
        self._require_manual()
        known = self._joints.pose.keys() | positions.keys()
        missing = [servo for servo in _ARM_IDS if servo not in known]
        if missing and positions.keys() & _ARM_IDS:
            raise BadInputError("pose_incomplete", missing=missing)

    async def _send_stride(self, stride: Stride) -> None:
        def front_servo() -> bytes:
            (degrees,) = self._joints.take(stride, [_FRONT_SERVO.id]).values()
            return protocol.front_servo(degrees)

        def arm() -> bytes:
            self._check_pose(stride.positions)
            self._joints.take(stride, stride.positions.keys() & _ARM_IDS)
            # A colour frame clears the jam that this one causes in a stock Arduino.
            colour = self._colour(self.state["lamp"] or Glow(BLACK))
            self.outbox.post(replace(colour, priority=Priority.STOP))
            return protocol.arm([self._joints.pose[servo] for servo in _ARM_IDS])

        if stride.positions.keys() & _ARM_IDS:
            command = Command(arm, _COLOUR_GAP_S, Priority.MOTION, when=self._standing)
            await self.send(self._in_manual(command))
        if stride.positions:
            command = Command(front_servo, _GAP_S, Priority.MOTION)
            if self._firmware.servo_deafens:
                command = replace(command, gap_s=_SERVO_GAP_S, when=self._standing)
            await self.send(self._in_manual(command))

    @override
    def on_report(self, report: object) -> None:
        self._reported.set()
        match report:
            case protocol.Sensors():
                self.state.update(readings.believed(report, self._firmware, self._mode))
                if report.printed_by is not None:
                    differs = report.printed_by != self._firmware.board
                    self.state.update(
                        answers_as=_BOARDS[report.printed_by] if differs else None
                    )
            case protocol.Gyro(values):
                self._show_extra(dict(zip(readings.GYRO, values, strict=True)))
            case protocol.Arm(degrees):
                self._show_extra(dict(zip(readings.ARM, degrees, strict=True)))
                if max(degrees) <= 180:
                    self._joints.note(dict(zip(_ARM_IDS, degrees, strict=True)))

    def _show_extra(self, values: Mapping[str, float]) -> None:
        """Show readings that no known firmware sends, adding them when first seen."""
        self.state.update(values)
        if not self.can.readings.issuperset(values):
            self.can.readings.update(values)
            self.remember("seen", sorted({*self.memory.get("seen", ()), *values}))
            self.changes.tell("capabilities")
