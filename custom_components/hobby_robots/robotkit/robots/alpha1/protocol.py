"""The FB BF frames of the Alpha 1."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time
from enum import IntEnum
import struct

HEADER = b"\xfb\xbf"
END = 0xED
SERVOS = range(1, 17)
UNIT_MS = 20
MOST_RUN_MS = 255 * UNIT_MS
MOST_NAME_BYTES = 110
# The first character of a name may mark a basic move, a dance or a story.
MARKS = "@#%"
TOO_LOW_TO_PLAY = 2


class Cmd(IntEnum):
    """Commands, and the reports that carry the same numbers."""

    HANDSHAKE = 0x01
    LIST = 0x02
    PLAY = 0x03
    STOP = 0x05
    SOUND = 0x06
    RESUME = 0x07
    HEARTBEAT = 0x08
    STATE = 0x0A
    VOLUME = 0x0B
    RELEASE = 0x0C
    LEDS = 0x0D
    SET_CLOCK = 0x0E
    ALARM = 0x0F
    SET_ALARM = 0x10
    FIRMWARE = 0x11
    BATTERY = 0x18
    LOW_BATTERY = 0x19
    HARDWARE = 0x20
    MOVE_ONE = 0x22
    MOVE_ALL = 0x23
    # Reading an angle cuts that servo's power.
    ANGLE = 0x24
    ANGLES = 0x25
    SET_OFFSET = 0x26
    SET_OFFSETS = 0x27
    OFFSET = 0x28
    OFFSETS = 0x29
    SERVO_VERSION = 0x2A
    SERVO_VERSIONS = 0x2B
    ENDED = 0x31
    WHILE_CHARGING = 0x32
    # Any parameter but 0 overwrites the serial number.
    SERIAL = 0x33
    CHIP_ID = 0x34
    NAME = 0x80
    LIST_END = 0x81


def frame(cmd: Cmd, params: bytes = b"\0") -> bytes:
    """Wrap a command."""
    body = bytes([len(params) + 5, cmd]) + params
    return HEADER + body + bytes([sum(body) & 0xFF, END])


def _times(run_ms: int, hold_ms: int) -> bytes:
    return struct.pack(">BH", round(run_ms / UNIT_MS), round(hold_ms / UNIT_MS))


def move_one(servo: int, degrees: int, run_ms: int, hold_ms: int) -> bytes:
    """Encode a move of one servo. The hold includes the travel."""
    return frame(Cmd.MOVE_ONE, bytes([servo, degrees]) + _times(run_ms, hold_ms))


def move_all(degrees: Sequence[int], run_ms: int, hold_ms: int) -> bytes:
    """Encode a move of all sixteen."""
    return frame(Cmd.MOVE_ALL, bytes(degrees) + _times(run_ms, hold_ms))


def set_offset(servo: int, offset: int) -> bytes:
    """Encode overwriting one servo's calibration."""
    return frame(Cmd.SET_OFFSET, struct.pack(">Bh", servo, offset))


def set_offsets(offsets: Sequence[int]) -> bytes:
    """Encode overwriting the calibration of all sixteen."""
    return frame(Cmd.SET_OFFSETS, struct.pack(">16h", *offsets))


def set_clock(now: datetime) -> bytes:
    """Encode the time, in plain binary."""
    return frame(Cmd.SET_CLOCK, bytes([now.year % 100, *now.timetuple()[1:6]]))


def set_alarm(at: time, name: bytes, *, enabled: bool, daily: bool) -> bytes:
    """Encode the alarm. An empty name is followed by one zero byte."""
    head = bytes([enabled, daily, at.hour, at.minute, at.second, len(name)])
    return frame(Cmd.SET_ALARM, head + (name or b"\0"))


def printable(text: str) -> str:
    """Put spaces in place of what cannot be shown."""
    return "".join(letter if letter.isprintable() else " " for letter in text).strip()


def as_text(raw: bytes) -> str:
    """Read text that is GBK on the 1S and the Pro, and UTF-8 on later robots."""
    raw = raw.rstrip(b"\0")
    with suppress(UnicodeDecodeError):
        text = raw.decode()
        # Much GBK is also valid UTF-8, of two bytes a letter. Chinese takes three.
        sizes = {len(letter.encode()) for letter in text}
        if 3 in sizes and 2 not in sizes:
            return printable(text)
    return printable(raw.decode("gbk", errors="replace"))


def file_name(raw: bytes) -> str:
    """Read a name or a path, without its folder and its extension."""
    file = as_text(raw).replace("\\", "/").rpartition("/")[2]
    return file[:-4] if file.lower().endswith(".hts") else file


@dataclass(frozen=True)
class Report:
    """A frame from the robot. The functions below read the parameters of each kind."""

    cmd: Cmd
    params: bytes


@dataclass(frozen=True)
class Battery:
    """The battery. The percentage means nothing on the charger."""

    millivolts: int
    charge_state: int
    percent: int


@dataclass(frozen=True)
class Alarm:
    """When the robot plays an action by itself."""

    enabled: bool
    daily: bool
    time: str
    name: bytes


def battery(params: bytes) -> Battery:
    """Read a battery report."""
    return Battery(*struct.unpack(">HBB", params))


def state(params: bytes) -> dict[str, object]:
    """Read one of the five state frames."""
    index, value = params
    meanings: tuple[dict[str, object], ...] = (
        {"mute": value == 1},
        {"paused": value == 0},
        {"volume": value},
        {"leds": value == 1},
        {"card": value == 1},
    )
    return meanings[index] if index < len(meanings) else {}


def alarm(params: bytes) -> Alarm:
    """Read the alarm."""
    enabled, daily, hour, minute, second, size = params[:6]
    name = params[6 : 6 + size] if size > 1 else b""
    return Alarm(bool(enabled), bool(daily), f"{hour:02}:{minute:02}:{second:02}", name)


def results(report: Report) -> dict[int, int]:
    """Read the reply to a move or to new offsets, by servo id; zero is success."""
    if len(report.params) == len(SERVOS):
        return dict(enumerate(report.params, 1))
    return {report.params[0]: report.params[1]}


def angles(params: bytes) -> list[int | None]:
    """Read angles; a servo that did not answer gives None."""
    return [angle if angle <= 180 else None for angle in params]


def offsets(params: bytes) -> list[int | None]:
    """Read offsets; a servo that did not answer gives None."""
    pairs = (params[at : at + 2] for at in range(0, len(params), 2))
    return [None if p[0] == 0x88 else int.from_bytes(p, signed=True) for p in pairs]


def versions(params: bytes) -> list[str | None]:
    """Read servo versions; a servo that did not answer gives None."""
    fours = (params[at : at + 4] for at in range(0, len(params), 4))
    return [None if four[0] == 0x88 else four.hex() for four in fours]


_FIXED_SIZES: dict[int, int] = {
    Cmd.STATE: 2,
    Cmd.BATTERY: 4,
    Cmd.MOVE_ONE: 2,
    Cmd.MOVE_ALL: 16,
    Cmd.ANGLE: 2,
    Cmd.ANGLES: 16,
    Cmd.SET_OFFSET: 2,
    Cmd.SET_OFFSETS: 16,
    Cmd.OFFSET: 3,
    Cmd.OFFSETS: 32,
    Cmd.SERVO_VERSION: 5,
    Cmd.SERVO_VERSIONS: 64,
}


def _plausible(length: int, cmd: int) -> bool:
    size = length - 5
    least = 6 if cmd == Cmd.ALARM else 1
    return cmd in Cmd and size >= least and _FIXED_SIZES.get(cmd, size) == size


class Decoder:
    """Finds frames by length, sum and end byte; nothing in them is escaped."""

    _rest = b""

    def feed(self, data: bytes) -> list[Report]:
        """Return the reports that these bytes complete."""
        stream, at, reports = self._rest + data, 0, []
        while (found := stream.find(HEADER, at)) >= 0:
            at = found
            if len(stream) < at + 4:
                break
            length, cmd = stream[at + 2 : at + 4]
            if _plausible(length, cmd):
                if len(stream) <= (last := at + length):
                    break
                body = stream[at + 2 : last - 1]
                if stream[last] == END and stream[last - 1] == sum(body) & 0xFF:
                    reports.append(Report(Cmd(cmd), body[2:]))
                    at = last
            at += 1
        else:
            at = max(at, len(stream) - 1)
        self._rest = stream[at:]
        return reports

    def reset(self) -> None:
        """Drop a part of a frame."""
        self._rest = b""
