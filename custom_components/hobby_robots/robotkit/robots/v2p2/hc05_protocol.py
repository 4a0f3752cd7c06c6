"""The five-byte packets of the V2P2's own Bluetooth, and its 64-byte frames."""

from dataclasses import dataclass
import math
import re
import struct

HELLO = bytes.fromhex("01 55 10 00 00")
END_SESSION = bytes.fromhex("01 55 00 00 00")
HEAD_LOWEST, HEAD_HIGHEST, HEAD_AT_START = -70, 75, 20
TOP_SPEED, BACKWARD_SPEED = 3, -2
STEP_UNITS = 22
FRAME_S = 0.04
ALARM_MV = 1790
BATTERY_LOW = "Battery Low"


def _key(letter: str) -> bytes:
    return b"\x01\xaa" + letter.encode() + b"\0\0"


STOP = _key("x")
# Each speed's key, and how a data frame then shows it.
_SPEEDS = {1: ("s", 6), 2: ("F", 8), 3: ("f", 11), BACKWARD_SPEED: ("t", -8)}


def drive(speed: int) -> bytes:
    """Encode driving until told otherwise, at 1 to 3, or at -2."""
    return _key(_SPEEDS[speed][0])


def speed_code(speed: int) -> int:
    """Return `Data.speed_code` of a robot that has taken a speed, or a stop's 0."""
    return _SPEEDS[speed][1] if speed else 0


def toggle_spin(left: int) -> bytes:
    """Encode a spin to the side of this sign. In a spin, either one ends it."""
    return _key("c" if left > 0 else "C")


def step(left: int) -> bytes:
    """Encode adding one step, to the side of this sign, to the heading's target."""
    return _key("l" if left > 0 else "r")


def tilt_head(degrees: int) -> bytes:
    """Encode the head's angle; positive looks down."""
    return bytes((0x01, 0x55, 0x02, 0x09, degrees - HEAD_LOWEST))


@dataclass(frozen=True)
class Hello:
    """A session has begun."""


@dataclass(frozen=True)
class Scales:
    """What this unit's counters count. The defaults are the author's build."""

    degrees_per_100_units: int = 66
    wheel_mm: int = 44
    ticks_per_rev: int = 150

    @property
    def degrees_per_unit(self) -> float:
        """The heading counter's scale."""
        return self.degrees_per_100_units / 100

    @property
    def mm_per_tick(self) -> float:
        """The travel counter's scale."""
        return self.wheel_mm * math.pi / self.ticks_per_rev


@dataclass(frozen=True)
class Text:
    """A message, in place of one data frame."""

    text: str

    @property
    def is_version(self) -> bool:
        """Whether it is the firmware's version, which says that balancing begins."""
        return bool(re.fullmatch(r"V\d\.\d+", self.text))


@dataclass(frozen=True, kw_only=True)
class Data:
    """The readings. Moved and collision are left out, as nothing clears them."""

    tilt_degrees: int
    rev_per_s: float
    # The speed that it has been told, in twentieths of a turn a second.
    speed_code: int
    # Travel in steps of eight ticks, modulo 256.
    travel_eighths: int
    # Travel since the last data frame.
    new_ticks: int
    heading_units: int
    front_mm: int | None
    battery_mv: int
    effort_mv: int


_HELLO_REPLY = bytes.fromhex("01 55 11 08 03 00 00 00")
_FRAME_BYTES = 64
_MESSAGE = re.compile(
    re.escape(_HELLO_REPLY) + rb"|\x01[\x55\xaa\xab].{33}\0{29}", re.DOTALL
)
_BYTE_ZERO, _WORD_ZERO = 127, 4095
_NOTHING_MM = 255
_MOST_ADC_MV = 3300
_LEAST_SCALE = 10


def _parse_data(frame: bytes) -> Data | None:
    tilt, speed, eighths, code, new = (frame[i] - _BYTE_ZERO for i in (2, 5, 8, 11, 23))
    front, battery, effort, heading = (
        (word - _WORD_ZERO + 0x8000) % 0x10000 - 0x8000
        for word in struct.unpack_from(">HxxHHxxH", frame, 14)
    )
    # There is no checksum, but bytes that have slipped seldom pass for both of these.
    if not (0 <= front <= _NOTHING_MM and 0 <= battery <= _MOST_ADC_MV):
        return None
    return Data(
        tilt_degrees=tilt,
        rev_per_s=speed / 20,
        speed_code=code,
        travel_eighths=eighths % 256,
        new_ticks=new,
        heading_units=heading,
        front_mm=None if front == _NOTHING_MM else front,
        battery_mv=battery,
        effort_mv=effort,
    )


def _parse(message: bytes) -> object:
    if message == _HELLO_REPLY:
        return Hello()
    match tuple(message[1:6]):
        case 0xAB, *_:
            return _parse_data(message)
        case 0xAA, *_ if text := re.match(rb"([ -~]+)\r", message[2:]):
            return Text(text[1].decode())
        case 0x55, 0x13, *scales if min(scales) >= _LEAST_SCALE:
            return Scales(*scales)
    # The gains that open a session are of no use here.
    return None


class Decoder:
    """Finds each frame by its start and the zeros that end it, whatever came before."""

    def __init__(self) -> None:
        """Start with nothing."""
        self._rest = b""

    def feed(self, data: bytes) -> list[object]:
        """Return the reports that these bytes complete."""
        stream, at, reports = self._rest + data, 0, list[object]()
        while found := _MESSAGE.search(stream, at):
            if (report := _parse(found[0])) is None:
                at = found.start() + 1
            else:
                reports.append(report)
                at = found.end()
        self._rest = stream[max(at, len(stream) - _FRAME_BYTES + 1) :]
        return reports

    def reset(self) -> None:
        """Drop a part of a frame."""
        self._rest = b""
