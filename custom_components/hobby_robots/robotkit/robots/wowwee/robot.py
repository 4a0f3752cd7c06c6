"""What MiPosaur and MiP do alike."""

from abc import abstractmethod
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any, ClassVar, override

from ...controls import Choice, Job, Lamp, Level, Response, Rgb
from ...driving import Wheels
from ...errors import BadInputError, NoAnswerError, RobotError, check_range
from ...model import Model
from ...outbox import Command, Priority
from ...robot import Robot
from ...settings import Settings, percent_between
from ...sounds import Sounds
from . import protocol
from .chest import BLINK_MS, ChestLamp
from .commands import GAP_S, change, question
from .moves import Moves
from .protocol import USER_ADDRESSES, Op, code_of, frame

# A toy can lose a reply.
TRIES = 3


class WowWee(Robot):
    """A balancing toy with a lamp, sounds and infrared sensors."""

    poll_s = 30.0

    reports: ClassVar[Mapping[tuple[int, int], protocol.Parser]]
    postures: ClassVar[Mapping[int, str]]
    fallen_postures: ClassVar[set[str]]
    gestures: ClassVar[Mapping[int, str]]
    sensing: ClassVar[Mapping[int, str]]
    sounds: ClassVar[Mapping[str, int]]
    favourite_sounds: ClassVar[tuple[str, ...]]
    set_volume_op: ClassVar[int]
    fades: ClassVar[bool]
    degrees_per_unit: ClassVar[int]

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Assemble the parts, and declare what both toys can do."""
        super().__init__(model, settings, memory, protocol.Decoder(self.reports))
        # Until the toy has shown its model, it gets only what both take alike.
        self.identified = False
        self.moves = moves = Moves(self.channel, self.lanes.body, self.degrees_per_unit)
        self._chest = ChestLamp(self.channel, self.state, self.encode_chest)
        self._in_long_sound = False

        can = self.can
        can.add_wheels(Wheels(moves.follow, proportional=True))
        can.add_sounds(
            Sounds(self.sounds, self._play_sounds, favourites=self.favourite_sounds)
        )
        can.lamps["chest"] = Lamp(
            show=self._chest.show,
            colour=True,
            fades=self.fades,
            flashes=True,
            effects=tuple(BLINK_MS),
        )
        can.readings |= {"battery", "voltage", "fallen"}
        can.add_named_readings({"posture": tuple(self.postures.values())})
        can.events |= {
            "gesture": (*self.gestures.values(), "unknown"),
            "shake": ("shaken",),
            "clap": ("clapped",),
            "ir_code": ("received",),
            "other_robot": ("seen",),
        }
        can.choices["sensing"] = Choice(tuple(self.sensing.values()), self._set_sensing)
        can.levels["volume"] = Level(protocol.VOLUMES, self._set_volume)
        can.buttons["sleep"] = lambda: self._sleep
        can.actions.update(
            drive_crazy=Wheels(moves.follow_crazy).drive,
            drive_timed=moves.drive_timed,
            drive_distance=moves.drive_distance,
            turn=moves.turn,
            blink_lamp=self._chest.blink,
            send_ir_code=self._send_ir_code,
            detect_robots=self._detect_robots,
            write_user_byte=self._write_user_byte,
            read_user_byte=self._read_user_byte,
            read_settings=lambda: self._read_settings,
        )

    @abstractmethod
    def encode_chest(self, rgb: Rgb, fade_s: float) -> bytes:
        """Encode a steady colour."""

    @abstractmethod
    async def read_model_settings(self) -> Response:
        """Read the settings that only this model has."""

    @abstractmethod
    async def after_stop(self) -> None:
        """Do what the stop command leaves undone on this model."""

    async def ask(
        self, op: int, answer: type | tuple[type, ...], *, tries: int = 1
    ) -> Any:
        """Send a question, and return the report that answers it."""
        command = question(op, lambda report: isinstance(report, answer))
        return await self.channel.send(command, tries=tries)

    async def ask_optional(self, *questions: tuple[int, type]) -> None:
        """Ask for things that we can do without, should a reply be lost."""
        for op, answer in questions:
            with suppress(NoAnswerError):
                await self.ask(op, answer, tries=2)

    def setting(self, key: str, value: object, data: bytes) -> Command:
        """Return the command that changes a setting, and shows it as changed."""
        return change(self.channel, key, data, self.state.setter(key, value))

    async def restore_sensing(self) -> None:
        """Switch sensing on again after something that switched it off."""
        if (mode := self.state["sensing"]) not in (None, "off"):
            data = self._sensing_frame(mode)
            await self.channel.send(Command(data, GAP_S, Priority.MOTION))

    async def _identify(self) -> None:
        # The status request is the same on both toys, and its reply tells them apart.
        answers = protocol.Status, protocol.OtherModel
        status = await self.ask(Op.STATUS, answers, tries=TRIES)
        if isinstance(status, protocol.OtherModel):
            await self.before_disconnect()
            raise RobotError("wrong_model", found=status.name)
        self.identified = True

    @override
    async def probe(self) -> bool:
        await self._identify()
        await self.before_disconnect()
        return True

    @override
    async def greet(self) -> None:
        self.identified = False
        # Moves that the toy times itself go on without a link.
        await self.lanes.stop_first()
        await self._identify()
        # A move can switch sensing off, so it is read before the first can be made.
        await self.ask_optional((Op.SENSING, protocol.Sensing))

    @override
    async def poll(self, *, first: bool) -> None:
        if not first:
            await self.ask(Op.STATUS, protocol.Status)
        await self.ask_optional((Op.CHEST, protocol.Chest))
        if first:
            await self.ask_optional(
                (Op.VOLUME, protocol.Volume),
                (Op.FIRMWARE, protocol.Firmware),
                (Op.HARDWARE, protocol.Hardware),
            )

    @override
    async def halt(self) -> None:
        await self.channel.send(Command(frame(Op.STOP), GAP_S, Priority.STOP))
        if self.identified:
            await self.after_stop()

    @override
    async def stop(self) -> None:
        await super().stop()
        # Not part of `halt`, where the end of every drive would cut a sound short.
        if self._in_long_sound:
            mute = self._play_sounds([self.sounds["mute_stop"]], pause_s=0, repeat=1)
            self.channel.outbox.post(mute)

    @override
    async def before_disconnect(self) -> None:
        await self._chest.end_flash()
        await self.channel.send(Command(frame(Op.LEAVE_APP_MODE), GAP_S, Priority.STOP))

    @override
    def on_report(self, report: object) -> None:
        match report:
            case protocol.Status():
                self._on_status(report)
            case protocol.Chest():
                self._chest.on_report(report)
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

    def _on_status(self, status: protocol.Status) -> None:
        posture = status.posture
        fallen = None if posture is None else posture in self.fallen_postures
        if (fallen or posture == "picked_up") and posture != self.state["posture"]:
            self.lanes.routine.fail(RobotError("not_balancing"))
            self.moves.on_balance_lost()
        self.state.update(
            battery=percent_between(
                status.battery_raw, protocol.BATTERY_EMPTY, protocol.BATTERY_FULL
            ),
            voltage=status.volts,
            posture=posture,
            fallen=fallen,
        )

    def _sensing_frame(self, mode: str) -> bytes:
        return frame(Op.SET_SENSING, code_of(self.sensing, mode))

    def _set_sensing(self, mode: str) -> Command:
        return self.setting("sensing", mode, self._sensing_frame(mode))

    def _set_volume(self, level: int) -> Command:
        return self.setting("volume", level, frame(self.set_volume_op, level))

    def _play_sounds(self, sounds: list[int], pause_s: float, repeat: int) -> Command:
        if len(sounds) > protocol.MOST_SOUNDS:
            raise BadInputError(
                "too_many_sounds", value=len(sounds), limit=protocol.MOST_SOUNDS
            )

        def written() -> None:
            self._in_long_sound = len(sounds) * repeat > 1

        data = protocol.play_sounds(
            sounds, round(pause_s * 1000), repeat, self.sounds["mute_stop"]
        )
        return Command(data, GAP_S, on_write=written)

    def _send_ir_code(self, code: int, bits: int, power: int) -> Command:
        check_range("code", code, 0, 2**bits - 1)
        return Command(protocol.send_ir(code, bits, power), GAP_S)

    def _detect_robots(self, own_id: int, power: int) -> Job:
        async def job() -> None:
            await self.channel.send(Command(frame(Op.DETECT, own_id, power), GAP_S))
            # Detection takes the sensors from gestures and radar.
            await self.ask_optional((Op.SENSING, protocol.Sensing))

        return job

    def _write_user_byte(self, address: int, value: int) -> Command:
        check_range("address", address, USER_ADDRESSES[0], USER_ADDRESSES[-1])
        return Command(frame(Op.WRITE_BYTE, address, value), GAP_S)

    def _read_user_byte(self, address: int) -> Job:
        def matches(report: object) -> bool:
            return isinstance(report, protocol.StoredByte) and report.address == address

        async def job() -> Response:
            command = question(Op.READ_BYTE, matches, address)
            return asdict(await self.channel.send(command, tries=TRIES))

        return job

    async def _read_settings(self) -> Response:
        detection = await self.ask(Op.DETECTION, protocol.Detection, tries=TRIES)
        return {"detection": asdict(detection), **await self.read_model_settings()}

    async def _sleep(self) -> None:
        await self.stop()
        outbox = self.channel.outbox
        try:
            await self.channel.send(Command(frame(Op.SLEEP), GAP_S))
            await self.confirm_delivery()
        except RobotError as error:
            # The toy can be gone before the write returns, as it was asked to be.
            if outbox.last_frame != frame(Op.SLEEP) or isinstance(error, NoAnswerError):
                raise
