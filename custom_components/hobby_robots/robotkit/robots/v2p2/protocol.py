"""The six-byte commands of the V2P2's auxiliary port, and their replies."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
import re
import struct

STOP = b"X0000\n"
SPEEDS_MM_S = (47, 61, 76, 90)
MOST_TURN_DEGREES = 99
MOST_TONES = 3
TONE_S = 0.117
DEGREES_PER_UNIT = 0.66
MM_PER_TICK = 0.9215
MM_PER_REV = 138.2
VOLTS_PER_LEVEL = 0.03224
BATTERY_EMPTY, BATTERY_FULL = 223, 255
MODES = {
    0: "idle",
    1: "restoring",
    2: "normal",
    3: "overloaded",
    4: "battery_low",
    5: "overheated",
    10: "test_1",
    11: "test_2",
    12: "test_3",
}


class Query(StrEnum):
    """What can be asked."""

    READY = "R"
    VERSION = "F"
    BATTERY = "B"
    IR_LEVEL = "D"
    TILT = "A"
    SPEED = "V"
    STATUS = "b"


def _command(text: str) -> bytes:
    # The firmware counts bytes, and one too many or too few shifts all that follows.
    if len(text) != 5:
        raise ValueError(text)
    return f"{text}\n".encode()


def ask(query: Query) -> bytes:
    """Encode a question."""
    return _command(f"G{query}000")


def drive(speed: int) -> bytes:
    """Encode driving until told otherwise, at -4 to 4. Zero does not stop it."""
    return _command(f"F{speed:+}00")


def turn(degrees_left: int) -> bytes:
    """Encode adding to the heading's target; 0 cancels any turn or spin."""
    if abs(degrees_left) > MOST_TURN_DEGREES:
        # A hundreds digit would start a spin without end.
        raise ValueError(degrees_left)
    return _command(f"T{degrees_left:+04}")


def spin(rate_left: int) -> bytes:
    """Encode spinning until told otherwise, at -2 to 2; 0 cancels it."""
    return _command(f"T{rate_left:+}00")


def servo(servo_id: int, degrees: int) -> bytes:
    """Encode a servo's angle."""
    return _command(f"M{servo_id}{degrees:+03}")


def beep(tones: Sequence[int], volume: int) -> bytes:
    """Encode up to three tones."""
    return _command(f"S{''.join(map(str, tones)):0<3}{volume}")


@dataclass(frozen=True)
class Verdict:
    """A command was accepted or refused."""

    ok: bool


@dataclass(frozen=True)
class Version:
    """The start of the firmware's version."""

    text: str


@dataclass(frozen=True)
class Battery:
    """The battery's level, which is not a percentage."""

    level: int

    @property
    def volts(self) -> float:
        """The voltage, up to the scale's top of 8.22 V."""
        return round(self.level * VOLTS_PER_LEVEL, 2)


@dataclass(frozen=True)
class IrLevel:
    """The ranger's raw level; larger is nearer."""

    raw: int


@dataclass(frozen=True)
class Tilt:
    """The lean; forward is positive."""

    degrees: int


@dataclass(frozen=True)
class WheelSpeed:
    """The mean speed of the wheels."""

    rev_per_s: float


@dataclass(frozen=True, kw_only=True)
class Status:
    """The status packet. Collision and moved mean "since the last one"."""

    # None for a number that the firmware does not have.
    mode: str | None
    autonomous: bool
    collision: bool
    moved: bool
    tilt_degrees: int
    heading_units: int
    front_mm: int | None
    travel_ticks: int


@dataclass(frozen=True)
class Garbled:
    """Bytes that are no reply."""


ANSWERS: dict[Query, type] = {
    Query.READY: Verdict,
    Query.VERSION: Version,
    Query.BATTERY: Battery,
    Query.IR_LEVEL: IrLevel,
    Query.TILT: Tilt,
    Query.SPEED: WheelSpeed,
    Query.STATUS: Status,
}
_LENGTHS = {
    **dict.fromkeys(b"ON", 3),
    **dict.fromkeys(b"BDAV", 5),
    ord("F"): 6,
    ord("b"): 8,
}


def _parse(reply: bytes) -> object:
    if reply[0] == ord("b"):
        flags, tilt, heading, front, travel = struct.unpack(">xBBhBh", reply)
        if flags & 0x80:
            return None
        return Status(
            mode=MODES.get(flags & 0x0F),
            autonomous=bool(flags & 0x10),
            collision=bool(flags & 0x20),
            moved=bool(flags & 0x40),
            tilt_degrees=tilt - 127,
            heading_units=heading,
            front_mm=None if front == 255 else front,
            travel_ticks=travel,
        )
    if reply in (b"OK\n", b"NO\n"):
        return Verdict(reply == b"OK\n")
    if re.fullmatch(rb"F[ -~]{3,4}\n", reply):
        return Version(reply[1:-1].decode())
    if not re.fullmatch(rb"(?:[BD]\d|[AV][+-])\d\d\n", reply):
        return None
    number = int(reply[1:])
    match reply[:1]:
        case b"B":
            return Battery(number)
        case b"D":
            return IrLevel(number)
        case b"A":
            return Tilt(number)
    return WheelSpeed(number / 20)


class Decoder:
    """Takes each reply's length from its first byte: a status may hold newlines.

    Nothing marks a reply's start, so after a bad one it ignores all until `reset`,
    which belongs before each command.
    """

    def __init__(self) -> None:
        """Start with nothing."""
        self._rest: bytes | None = b""

    def feed(self, data: bytes) -> list[object]:
        """Return the replies that these bytes complete."""
        if self._rest is None:
            return []
        stream, at, reports = self._rest + data, 0, list[object]()
        while at < len(stream):
            size = _LENGTHS.get(stream[at], 0)
            if size == 6 and stream[at + 4 : at + 5] == b"\n":
                # Older firmware may give three characters of its version.
                size = 5
            if at + size > len(stream):
                break
            if not size or (report := _parse(stream[at : at + size])) is None:
                self._rest = None
                return [*reports, Garbled()]
            reports.append(report)
            at += size
        self._rest = stream[at:]
        return reports

    def reset(self) -> None:
        """Expect the start of a reply."""
        self._rest = b""
