"""What MiPosaur and MiP do alike."""

from abc import abstractmethod
import asyncio
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
import math
from typing import Any, ClassVar, override

from ...capabilities import (
    BLACK,
    Choice,
    Glow,
    Job,
    Lamp,
    LampChange,
    Level,
    Response,
    Rgb,
)
from ...clock import now, sleep_until
from ...driving import Course, Wheels, nearest_step
from ...errors import BadInputError, NoAnswerError, RobotError, check_range
from ...model import Model
from ...motion import Movement, Run
from ...outbox import Command, Priority, Reply
from ...robot import Robot
from ...settings import Settings, percent_between
from ...sounds import Sounds
from . import protocol
from .protocol import Op, frame

GAP_S = 0.05
_PACKET_PERIOD_S = 0.05
# Half a period, so that another command fits between two drive packets.
_PACKET_GAP_S = 0.025
_REPLY_S = 1.0
# Neither toy reports the end of a move, and no source gives its pace. These are slow
# guesses, so that the stop which follows does not cut the move short.
_CM_PER_S = 20.0
_DEGREES_PER_S = 60.0
_DEGREES_PER_S_PER_STEP = 5.0
_SETTLE_S = 1.0
_POSTURE_S = 3.0
_BLINK_MS = {"blink_slow": 500, "blink_fast": 140}
_FALLEN = {"stuck_face_down", "face_down", "face_down_on_tray"}


def code_of(table: Mapping[int, str], name: str) -> int:
    """Look a name up in one of the protocol's tables."""
    return next(code for code, each in table.items() if each == name)


class WowWee(Robot):
    """A balancing toy that drives only while drive packets keep coming."""

    poll_s = 30.0

    reports: ClassVar[Mapping[tuple[int, int], protocol.Parser]]
    postures: ClassVar[Mapping[int, str]]
    fallen_postures: ClassVar[set[str]] = _FALLEN
    gestures: ClassVar[Mapping[int, str]]
    sensing: ClassVar[Mapping[int, str]]
    sounds: ClassVar[Mapping[str, int]]
    favourite_sounds: ClassVar[tuple[str, ...]]
    mute_sound: ClassVar[int]
    set_volume_op: ClassVar[int]
    fades: ClassVar[bool]

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what both toys can do."""
        super().__init__(model, settings, memory, protocol.Decoder(self.reports))
        self._packet_due = -math.inf
        can = self.can
        wheels = Wheels(self, self._follow, proportional=True)
        Sounds(self, self.sounds, self._play_sounds, favourites=self.favourite_sounds)
        can.readings |= {"battery", "voltage", "fallen"}
        can.add_named_readings({"posture": tuple(self.postures.values())})
        can.events |= {
            "gesture": (*self.gestures.values(), "unknown"),
            "shake": ("shaken",),
            "clap": ("clapped",),
            "ir_code": ("received",),
            "other_robot": ("seen",),
        }
        can.lamps["chest"] = Lamp(
            show=self._show_chest,
            colour=True,
            fades=self.fades,
            flashes=True,
            effects=tuple(_BLINK_MS),
        )
        can.choices["sensing"] = Choice(tuple(self.sensing.values()), self._set_sensing)
        can.levels["volume"] = Level(
            protocol.VOLUMES,
            lambda level: self.setting(
                "volume", level, frame(self.set_volume_op, level)
            ),
        )
        can.buttons["sleep"] = lambda: self._sleep
        can.actions.update(
            drive_crazy=lambda direction, speed, duration: replace(
                wheels.drive(direction, speed, duration),
                perform=partial(
                    self._follow, Course.toward(direction, speed), crazy=True
                ),
            ),
            drive_timed=self._drive_timed,
            drive_distance=self._drive_distance,
            turn=self._turn,
            blink_lamp=self._blink_lamp,
            send_ir_code=self._send_ir_code,
            detect_robots=self._detect_robots,
            set_clap_gap=lambda gap: Command(protocol.set_clap_gap(gap), GAP_S),
            write_user_byte=self._write_user_byte,
            read_user_byte=self._read_user_byte,
            read_settings=lambda: self._read_settings,
        )

    @abstractmethod
    def steady_chest(self, rgb: Rgb, fade_s: float) -> bytes:
        """Encode a steady colour."""

    @abstractmethod
    async def own_settings(self) -> Response:
        """Read the settings that only this model has."""

    async def ask(self, op: int, answer: type, *data: int, tries: int = 1) -> Any:
        """Send a question, and return the report that answers it."""
        reply = Reply(
            matches=lambda report: isinstance(report, answer), timeout_s=_REPLY_S
        )
        return await self.send(
            Command(frame(op, *data), GAP_S, reply=reply), tries=tries
        )

    async def ask_each(self, *questions: tuple[int, type]) -> None:
        """Ask for things that we can do without, should a reply be lost."""
        for op, answer in questions:
            with suppress(NoAnswerError):
                await self.ask(op, answer, tries=2)

    def setting(self, key: str, value: object, data: bytes) -> Command:
        """Return the command that changes a setting; the toy will not confirm it."""
        return Command(data, GAP_S, key=key, on_write=self.showing(key, value))

    def one_move(self, data: bytes, seconds: float, *, brakes: bool = True) -> Movement:
        """Return a move that the toy makes by itself in about this time."""

        async def perform(run: Run) -> None:
            await self.send(Command(data, GAP_S, Priority.MOTION))
            run.under_way()
            await asyncio.sleep(seconds)

        return Movement(perform=perform, limit_s=None, brakes=brakes)

    def change_posture(self, data: bytes) -> Movement:
        """Return a change of posture, which a stop is not sent to interrupt."""
        return self.one_move(data, _POSTURE_S, brakes=False)

    def restore_sensing(self) -> None:
        """Switch sensing on again after something that switched it off."""
        if (mode := self.state["sensing"]) not in (None, "off"):
            data = frame(Op.SET_SENSING, code_of(self.sensing, mode))
            self.outbox.post(
                Command(
                    data,
                    GAP_S,
                    key="restore",
                    when=lambda: self.state["sensing"] == mode,
                )
            )

    async def _identify(self) -> None:
        # The status request is the same on both toys, and its reply tells them apart.
        status = await self.send(
            Command(
                frame(Op.STATUS),
                GAP_S,
                reply=Reply(
                    matches=lambda r: isinstance(
                        r, protocol.Status | protocol.OtherModel
                    ),
                    timeout_s=_REPLY_S,
                ),
            ),
            tries=3,
        )
        if isinstance(status, protocol.OtherModel):
            raise RobotError("wrong_model", found=status.name)

    @override
    async def probe(self) -> bool:
        try:
            await self._identify()
        finally:
            with suppress(RobotError):
                await self.say_goodbye()
        return True

    @override
    async def greet(self) -> None:
        if self.in_doubt:
            # Moves that the toy times itself go on without a link.
            await WowWee.halt(self)
        await self._identify()

    @override
    async def poll(self, *, first: bool) -> None:
        if first:
            await self.ask_each(
                (Op.CHEST, protocol.Chest),
                (Op.VOLUME, protocol.Volume),
                (Op.SENSING, protocol.Sensing),
                (Op.FIRMWARE, protocol.Firmware),
                (Op.HARDWARE, protocol.Hardware),
            )
        else:
            await self.ask(Op.STATUS, protocol.Status)
            await self.ask_each((Op.CHEST, protocol.Chest))

    @override
    async def halt(self) -> None:
        await self.send(Command(frame(Op.STOP), GAP_S, Priority.STOP))

    @override
    async def say_goodbye(self) -> None:
        await self.send(Command(frame(Op.LEAVE_APP_MODE), GAP_S, Priority.STOP))

    @override
    def on_report(self, report: object) -> None:
        match report:
            case protocol.Status(raw, posture):
                self.state.update(
                    battery=percent_between(
                        raw, protocol.BATTERY_EMPTY, protocol.BATTERY_FULL
                    ),
                    voltage=report.volts,
                    posture=posture,
                    fallen=None if posture is None else posture in self.fallen_postures,
                )
            case protocol.Chest():
                self._read_chest(report)
            case protocol.Volume(level):
                self.state.update(volume=level if level in protocol.VOLUMES else None)
            case protocol.Sensing(mode):
                self.state.update(sensing=mode)
            case protocol.Firmware(date, build):
                self.state.update(firmware=date if build is None else f"{date}.{build}")
            case protocol.Hardware(voice, hardware):
                self.state.update(hardware=f"{hardware} (voice chip {voice})")
            case protocol.Gesture(code, name):
                self.events.tell("gesture", name or "unknown", {"code": code})
            case protocol.Shaken():
                self.events.tell("shake", "shaken", {})
            case protocol.IrCode():
                self.events.tell("ir_code", "received", asdict(report))
            case protocol.OtherRobot():
                self.events.tell("other_robot", "seen", asdict(report))
            case protocol.PoweringDown():
                self.lose(RobotError("switched_off"))

    async def _follow(self, course: Course, run: Run, *, crazy: bool = False) -> None:
        packet = protocol.drive(
            nearest_step(course.ahead, protocol.DRIVE_STEPS),
            nearest_step(course.right, protocol.DRIVE_STEPS),
            crazy=crazy,
        )

        def written() -> None:
            self._packet_due = now() + _PACKET_PERIOD_S

        while True:
            await sleep_until(self._packet_due)
            await self.send(
                Command(packet, _PACKET_GAP_S, Priority.MOTION, on_write=written)
            )
            run.under_way()

    def _drive_timed(self, direction: str, speed: float, duration: float) -> Movement:
        check_range("duration", duration, 0.01, protocol.MOST_TIMED_MS / 1000)
        step = nearest_step(Course.toward(direction, speed).ahead, protocol.TIMED_STEPS)
        return self.one_move(
            protocol.drive_timed(step, round(duration * 1000)), duration
        )

    def _drive_distance(self, distance: float, speed: float) -> Movement | None:
        # The command has no speed. Legs go singly, as a stop may not empty its queue.
        whole, rest = divmod(round(abs(distance)), protocol.MOST_CM)
        legs = [cm for cm in [protocol.MOST_CM] * whole + [rest] if cm]

        async def perform(run: Run) -> None:
            for cm in legs:
                data = protocol.drive_distance(cm if distance > 0 else -cm)
                await self.one_move(data, cm / _CM_PER_S + _SETTLE_S).perform(run)

        return Movement(perform=perform, limit_s=None) if legs else None

    def _turn(self, angle: float, speed: float) -> Movement | None:
        check_range("angle", angle, -protocol.MOST_DEGREES, protocol.MOST_DEGREES)
        if not round(angle / protocol.DEGREES_PER_UNIT):
            return None
        step = nearest_step(speed / 100, protocol.TURN_STEPS)
        rate = _DEGREES_PER_S + _DEGREES_PER_S_PER_STEP * step
        return self.one_move(protocol.turn(angle, step), abs(angle) / rate + _SETTLE_S)

    def _play_sounds(self, sounds: list[int], pause_s: float, repeat: int) -> Command:
        if len(sounds) > protocol.MOST_SOUNDS:
            raise BadInputError(
                "too_many_sounds", value=len(sounds), limit=protocol.MOST_SOUNDS
            )
        data = protocol.play_sounds(
            sounds, round(pause_s * 1000), repeat, self.mute_sound
        )
        return Command(data, GAP_S)

    def _show_chest(self, change: LampChange) -> Command:
        glow = change.glow
        if (flash_s := change.flash_s) is not None:

            def put_back() -> None:
                before = LampChange(glow=self.state["chest"] or Glow(BLACK))
                self.outbox.post(self._show_chest(before))

            blink_ms = _BLINK_MS["blink_fast"]
            return Command(
                protocol.flash_chest(glow.rgb, blink_ms, blink_ms),
                GAP_S,
                key="chest",
                on_write=partial(self.later, "flash", flash_s, put_back),
            )
        if glow.effect is not None:
            blink_ms = _BLINK_MS[glow.effect]
            return self._chest(glow, protocol.flash_chest(glow.rgb, blink_ms, blink_ms))
        return self._chest(glow, self.steady_chest(glow.rgb, change.fade_s or 0))

    def _chest(self, glow: Glow, data: bytes) -> Command:
        def written() -> None:
            self.call_off("flash")
            self.state.update_soon({"chest": glow})

        return Command(data, GAP_S, key="chest", on_write=written)

    def _blink_lamp(self, rgb_color: Rgb, on_time: float, off_time: float) -> Command:
        on_ms, off_ms = round(on_time * 1000), round(off_time * 1000)
        glow = Glow(rgb_color, _blink_name(on_ms))
        return self._chest(glow, protocol.flash_chest(rgb_color, on_ms, off_ms))

    def _read_chest(self, chest: protocol.Chest) -> None:
        if self.is_due("flash"):
            return
        rgb, shown = chest.rgb, self.state["chest"]
        # The toy may keep only the top six bits of blue.
        if shown is not None and (*shown.rgb[:2], shown.rgb[2] & 0xFC) == rgb:
            rgb = shown.rgb
        self.state.update(
            chest=Glow(rgb, _blink_name(chest.on_ms) if chest.off_ms else None)
        )

    def _set_sensing(self, mode: str) -> Command:
        return self.setting(
            "sensing", mode, frame(Op.SET_SENSING, code_of(self.sensing, mode))
        )

    def _send_ir_code(self, code: int, bits: int, power: int) -> Command:
        check_range("code", code, 0, 2**bits - 1)
        return Command(protocol.send_ir(code, bits, power), GAP_S)

    def _detect_robots(self, own_id: int, power: int) -> Job:
        async def job() -> None:
            await self.send(Command(frame(Op.DETECT, own_id, power), GAP_S))
            # Detection takes the sensors from gestures and radar.
            await self.ask_each((Op.SENSING, protocol.Sensing))

        return job

    def _write_user_byte(self, address: int, value: int) -> Command:
        check_range(
            "address", address, protocol.USER_ADDRESSES[0], protocol.USER_ADDRESSES[-1]
        )
        return Command(frame(Op.WRITE_BYTE, address, value), GAP_S)

    def _read_user_byte(self, address: int) -> Job:
        reply = Reply(
            matches=lambda r: (
                isinstance(r, protocol.StoredByte) and r.address == address
            ),
            timeout_s=_REPLY_S,
        )

        async def job() -> Response:
            command = Command(frame(Op.READ_BYTE, address), GAP_S, reply=reply)
            stored: protocol.StoredByte = await self.send(command, tries=3)
            return asdict(stored)

        return job

    async def _read_settings(self) -> Response:
        detection = await self.ask(Op.DETECTION, protocol.Detection, tries=3)
        return {"detection": asdict(detection), **await self.own_settings()}

    async def _sleep(self) -> None:
        await self.stop()
        await self.send(Command(frame(Op.SLEEP), GAP_S))


def _blink_name(on_ms: int) -> str:
    return min(_BLINK_MS, key=lambda name: abs(_BLINK_MS[name] - on_ms))
