"""The 0x55 0x55 frames of Hiwonder's servo boards."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum
import re
import struct

HEADER = b"\x55\x55"
ALL_GROUPS = 0xFF
# No board takes more than 12.6 V. A higher figure is a cut frame and the next header.
_MOST_MILLIVOLTS = 20_000


class Cmd(IntEnum):
    """Commands. Several numbers mean something else as a report, or on a LeArm AI."""

    AI_IDENTIFY = 1
    AI_OFFSETS = 2
    MOVE = 3
    RUN = 6
    STOP = 7
    ERASE = 8
    # On a LeArm AI this writes calibration to flash.
    SPEED = 11
    AI_HOME = 12
    AI_POSITIONS = 13
    BATTERY = 15
    UNLOAD = 20
    POSITIONS = 21
    DOWNLOAD = 25


def frame(cmd: Cmd, params: bytes = b"") -> bytes:
    """Wrap a command."""
    return HEADER + bytes([len(params) + 2, cmd]) + params


def _pose(positions: Mapping[int, int], time_ms: int) -> bytes:
    servos = (struct.pack("<BH", *servo) for servo in positions.items())
    return struct.pack("<BH", len(positions), time_ms) + b"".join(servos)


def move(positions: Mapping[int, int], time_ms: int) -> bytes:
    """Encode a move of servos, by id."""
    return frame(Cmd.MOVE, _pose(positions, time_ms))


def run(group: int, times: int) -> bytes:
    """Encode playing a group; 0 times is without end."""
    return frame(Cmd.RUN, struct.pack("<BH", group, times))


def speed(group: int, percent: int) -> bytes:
    """Encode a group's speed. Only stock boards may be sent this."""
    return frame(Cmd.SPEED, struct.pack("<BH", group, percent))


def erase_all() -> bytes:
    """Encode wiping every group."""
    return frame(Cmd.ERASE, bytes([ALL_GROUPS]))


def about_servos(cmd: Cmd, ids: Iterable[int]) -> bytes:
    """Encode unloading or reading bus servos."""
    listed = bytes(ids)
    return frame(cmd, bytes([len(listed)]) + listed)


def download(
    group: int, total: int, index: int, positions: Mapping[int, int], time_ms: int
) -> bytes:
    """Encode one frame of a group; the index counts from 0."""
    return frame(Cmd.DOWNLOAD, bytes([group, total, index]) + _pose(positions, time_ms))


@dataclass(frozen=True)
class Battery:
    """The supply voltage."""

    millivolts: int


@dataclass(frozen=True)
class GroupStarted:
    """A group has begun. The open firmware does not say which."""

    group: int | None = None
    times: int | None = None


@dataclass(frozen=True)
class GroupStopped:
    """A group was stopped, or, on the open firmware, finished."""


@dataclass(frozen=True)
class GroupFinished:
    """A group ended by itself."""

    group: int
    times: int


@dataclass(frozen=True)
class Erased:
    """The groups were wiped."""


@dataclass(frozen=True)
class Downloaded:
    """A download frame arrived, whatever was in it."""


@dataclass(frozen=True)
class Positions:
    """Where servos are, by id."""

    servos: dict[int, int]


@dataclass(frozen=True)
class Identity:
    """A LeArm AI's kind of servo, and its firmware's version."""

    servo_type: str
    version: int


@dataclass(frozen=True)
class Offsets:
    """A LeArm AI's trims, by id."""

    offsets: dict[int, int]


_LENGTHS = {
    Cmd.AI_IDENTIFY: (4,),
    Cmd.AI_OFFSETS: (14,),
    Cmd.RUN: (2, 5),
    Cmd.STOP: (2,),
    Cmd.ERASE: (2, 5),
    Cmd.AI_POSITIONS: (20,),
    Cmd.BATTERY: (4,),
    Cmd.DOWNLOAD: (2,),
}
_HEADS = [rb"\x%02x\x%02x" % (n, cmd) for cmd, ns in _LENGTHS.items() for n in ns]
# A reading's count of servos, once it has come, has to agree with its length.
_HEADS += [rb"\x%02x\x15(?:\x%02x|\Z)" % (3 * n + 3, n) for n in range(85)]
_HEAD = re.compile(b"%s(?:%s)" % (HEADER, b"|".join(_HEADS)))


def _parse(cmd: int, params: bytes) -> object:
    match cmd:
        case Cmd.BATTERY:
            millivolts = int.from_bytes(params, "little")
            return Battery(millivolts) if millivolts <= _MOST_MILLIVOLTS else None
        case Cmd.RUN:
            return GroupStarted(*struct.unpack("<BH", params) if params else ())
        case Cmd.STOP:
            return GroupStopped()
        case Cmd.ERASE:
            return GroupFinished(*struct.unpack("<BH", params)) if params else Erased()
        case Cmd.DOWNLOAD:
            return Downloaded()
        case Cmd.POSITIONS:
            return Positions(dict(struct.iter_unpack("<Bh", params[1:])))
        case Cmd.AI_POSITIONS:
            return Positions(dict(struct.iter_unpack("<Bh", params)))
        case Cmd.AI_OFFSETS:
            return Offsets(dict(struct.iter_unpack("<Bb", params)))
        case Cmd.AI_IDENTIFY if params[0] in (1, 2):
            return Identity("pwm" if params[0] == 1 else "bus", params[1])
    return None


def first_frame(report: bytes) -> bytes:
    """Return the frame that a HID report opens with; the rest of it is left-overs."""
    whole = report.startswith(HEADER) and len(report) > 2
    return report[: report[2] + 2] if whole else b""


class Decoder:
    """Finds reports in a stream. With no checksum, only known shapes are believed."""

    def __init__(self) -> None:
        """Start with nothing."""
        self._rest = b""

    def feed(self, data: bytes) -> list[object]:
        """Return the reports that these bytes complete."""
        stream, at, reports = self._rest + data, 0, []
        while head := _HEAD.search(stream, at):
            at = head.start()
            if (end := at + 2 + stream[at + 2]) > len(stream):
                break
            if report := _parse(stream[at + 3], stream[at + 4 : end]):
                reports.append(report)
            at = end if report else at + 1
        # The last three bytes may be the beginning of a head.
        self._rest = stream[at:] if head else stream[at:][-3:]
        return reports

    def reset(self) -> None:
        """Drop a part of a frame."""
        self._rest = b""
