"""The bytes that MiPosaur and MiP agree on, and the text that both answer in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
import re

type Rgb = tuple[int, int, int]
type Parser = Callable[[bytes], object]

DEGREES_PER_UNIT = 5
MOST_TURN_UNITS = 255
MOST_DEGREES = MOST_TURN_UNITS * DEGREES_PER_UNIT
MOST_CM = 255
MOST_TIMED_MS = 255 * 7
MOST_SOUNDS = 8
DRIVE_STEPS = 32
TIMED_STEPS = 30
TURN_STEPS = 24
VOLUMES = range(8)
USER_ADDRESSES = range(0x20, 0x30)
BATTERY_EMPTY, BATTERY_FULL = 77, 124


class Op(IntEnum):
    """Opcodes that both toys have. Some carry different data on each."""

    IR_CODE = 0x03
    OTHER_ROBOT = 0x04
    SOUND = 0x06
    POSTURE = 0x08
    GESTURE = 0x0A
    SET_SENSING = 0x0C
    SENSING = 0x0D
    DETECT = 0x0E
    DETECTION = 0x0F
    WRITE_BYTE = 0x12
    READ_BYTE = 0x13
    FIRMWARE = 0x14
    VOLUME = 0x16
    HARDWARE = 0x19
    SHAKEN = 0x1A
    CLAP_GAP = 0x20
    DISTANCE = 0x70
    TIMED_FORWARD = 0x71
    TIMED_BACKWARD = 0x72
    TURN_LEFT = 0x73
    TURN_RIGHT = 0x74
    STOP = 0x77
    DRIVE = 0x78
    STATUS = 0x79
    CHEST = 0x83
    SET_CHEST = 0x84
    FLASH_CHEST = 0x89
    SET_EYES = 0x8A
    EYES = 0x8B
    SEND_IR = 0x8C
    SLEEP = 0xFA
    LEAVE_APP_MODE = 0xFE


def frame(op: int, *data: int) -> bytes:
    """Encode an opcode and its bytes."""
    return bytes([op, *data])


def code_of(table: Mapping[int, str], name: str) -> int:
    """Look a name up in one of the protocol's tables."""
    return next(code for code, each in table.items() if each == name)


def drive(ahead: int, right: int, *, crazy: bool = False) -> bytes:
    """Encode one packet of continuous drive; each axis is from -32 to 32."""
    boost = 0x80 if crazy else 0
    linear = ahead and boost + (ahead if ahead > 0 else 0x20 - ahead)
    # Crazy left has only 31 steps: the last would not fit a byte.
    spin = right and min(boost + (0x40 + right if right > 0 else 0x60 - right), 0xFF)
    return frame(Op.DRIVE, linear, spin)


def drive_distance(cm: int) -> bytes:
    """Encode a straight move. Its turn is left at 0, as the direction is in doubt."""
    return frame(Op.DISTANCE, cm < 0, abs(cm), 0, 0, 0)


def drive_timed(speed: int, duration_ms: int) -> bytes:
    """Encode a move that the toy times itself; a negative speed is backward."""
    op = Op.TIMED_FORWARD if speed > 0 else Op.TIMED_BACKWARD
    return frame(op, abs(speed), max(duration_ms // 7, 1))


def turn(
    degrees_right: float, speed: int, degrees_per_unit: int = DEGREES_PER_UNIT
) -> bytes:
    """Encode a turn on the spot."""
    op = Op.TURN_RIGHT if degrees_right > 0 else Op.TURN_LEFT
    return frame(op, round(abs(degrees_right) / degrees_per_unit), speed)


def play_sounds(sounds: Sequence[int], pause_ms: int, repeat: int, mute: int) -> bytes:
    """Encode sounds. A repeat count is read only after all eight pairs."""
    pairs = [byte for sound in sounds for byte in (sound, round(pause_ms / 30))]
    if repeat > 1:
        pairs += [mute, 0] * (MOST_SOUNDS - len(sounds)) + [repeat - 1]
    return frame(Op.SOUND, *pairs)


def flash_chest(rgb: Rgb, on_ms: int, off_ms: int) -> bytes:
    """Encode endless blinking."""
    return frame(Op.FLASH_CHEST, *rgb, round(on_ms / 20), round(off_ms / 20))


def send_ir(code: int, bits: int, power: int) -> bytes:
    """Encode an infrared code."""
    return frame(Op.SEND_IR, *code.to_bytes(4), bits, power)


def set_clap_gap(gap: int) -> bytes:
    """Encode the longest gap between claps that count together."""
    return frame(Op.CLAP_GAP, *gap.to_bytes(2))


@dataclass(frozen=True)
class Status:
    """Battery and posture; a MiPosaur adds its mood and battery type."""

    battery_raw: int
    posture: str | None
    mood: str | None = None
    battery_type: str | None = None

    @property
    def volts(self) -> float:
        """The battery's voltage."""
        return round(4.0 + (self.battery_raw - BATTERY_EMPTY) * 2.4 / 47, 2)


@dataclass(frozen=True)
class OtherModel:
    """A status of the length that the sibling sends."""

    name: str


@dataclass(frozen=True)
class Chest:
    """The chest LED."""

    rgb: Rgb
    on_ms: int = 0
    off_ms: int = 0


@dataclass(frozen=True)
class Firmware:
    """A firmware's date, and its build where the toy gives one."""

    date: str
    build: int | None


@dataclass(frozen=True)
class Hardware:
    """Hardware versions."""

    voice_version: int
    hardware: int


@dataclass(frozen=True)
class Volume:
    """The volume."""

    level: int


@dataclass(frozen=True)
class Sensing:
    """What the infrared sensors are used for."""

    mode: str | None


@dataclass(frozen=True)
class Detection:
    """How the toy shows itself to others; id 0 is off."""

    own_id: int
    power: int


@dataclass(frozen=True)
class StoredByte:
    """One byte of the toy's storage."""

    address: int
    value: int


@dataclass(frozen=True)
class Gesture:
    """A hand was seen."""

    code: int
    name: str | None


@dataclass(frozen=True)
class OtherRobot:
    """Another toy was seen."""

    robot_id: int


@dataclass(frozen=True)
class IrCode:
    """An infrared code was received."""

    byte_count: int
    code: int


@dataclass(frozen=True)
class Shaken:
    """The toy was shaken."""


@dataclass(frozen=True)
class PoweringDown:
    """The toy is switching itself off."""


def parse_version(data: bytes) -> Firmware:
    """Read a date that is BCD by the sheet and binary by the SDKs."""
    if data[0] == 0x20:
        return Firmware(f"{data[:2].hex()}-{data[2]:02x}-{data[3]:02x}", None)
    return Firmware(f"{2000 + data[0]}-{data[1]:02}-{data[2]:02}", data[3])


def _chest(data: bytes) -> Chest:
    times = (data[3] * 20, data[4] * 20) if len(data) == 5 else ()
    return Chest((data[0], data[1], data[2]), *times)


def _hardware(data: bytes) -> Hardware:
    return Hardware((data[0] - 6) // 8 + 1 if 6 <= data[0] <= 101 else 0, data[1])


def _ir_code(data: bytes) -> IrCode | None:
    count = data[0]
    if not 2 <= count < len(data):
        return None
    return IrCode(count, int.from_bytes(data[1 : 1 + count]))


# By opcode and the number of bytes after it.
SHARED_REPORTS: dict[tuple[int, int], Parser] = {
    **{(Op.IR_CODE, size): _ir_code for size in (3, 4, 5)},
    **{(Op.CHEST, size): _chest for size in (4, 5)},
    **{(Op.SHAKEN, size): lambda _: Shaken() for size in (0, 1)},
    (Op.OTHER_ROBOT, 1): lambda data: OtherRobot(*data),
    (Op.DETECTION, 2): lambda data: Detection(*data),
    (Op.READ_BYTE, 2): lambda data: StoredByte(*data),
    (Op.FIRMWARE, 4): parse_version,
    (Op.VOLUME, 1): lambda data: Volume(*data),
    (Op.HARDWARE, 2): _hardware,
    (Op.SLEEP, 0): lambda _: PoweringDown(),
}


class Decoder:
    """One notification is one message in hex text; there is no stream to reassemble."""

    def __init__(self, reports: Mapping[tuple[int, int], Parser]) -> None:
        """Take one model's table of reports."""
        self._reports = reports

    def feed(self, data: bytes) -> list[object]:
        """Decode a notification, ignoring one that does not parse."""
        text = data[: len(data) // 2 * 2]
        if not re.fullmatch(rb"[0-9A-Fa-f]{2,20}", text):
            return []
        message = bytes.fromhex(text.decode())
        parse = self._reports.get((message[0], len(message) - 1))
        report = parse(message[1:]) if parse else None
        return [] if report is None else [report]

    def reset(self) -> None:
        """Do nothing, as nothing is kept."""
