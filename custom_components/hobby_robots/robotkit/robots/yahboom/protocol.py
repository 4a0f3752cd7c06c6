"""The `$...#` text of Yahboom's 4WD firmware."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
import re

# The wait after a frame that the firmware obeys at once.
GAP_S = 0.1
# A sensor that times out reads about 655, and the programs then measure again.
NO_ECHO_CM = 500


class Move(IntEnum):
    """The move field."""

    STOP = 0
    FORWARD = 1
    BACKWARD = 2
    LEFT = 3
    RIGHT = 4


class Spin(IntEnum):
    """The spin field, which overrides the move."""

    NONE = 0
    LEFT = 1
    RIGHT = 2


class Speed(IntEnum):
    """The speed field: there are only steps."""

    SAME = 0
    UP = 1
    DOWN = 2


class Camera(IntEnum):
    """The servo field's values for the camera, which moves until it is stopped."""

    SAME = 0
    UP = 3
    DOWN = 4
    LEVEL = 5
    LEFT = 6
    RIGHT = 7
    STOP = 8


class Mode(IntEnum):
    """The modes. There is no 1, which leaves an Arduino driving and deaf."""

    MANUAL = 0
    LINE_TRACKING = 2
    OBSTACLE_AVOIDANCE = 3
    COLOUR_SWEEP = 4
    LIGHT_SEEKING = 5
    FOLLOWING = 6


def positional(
    move: Move = Move.STOP,
    spin: Spin = Spin.NONE,
    *,
    horn: bool = False,
    speed: Speed = Speed.SAME,
    camera: Camera = Camera.SAME,
    fan: bool = False,
) -> bytes:
    """Encode the nine fields. Whatever else it does, the frame also sets the wheels."""
    fields = (move, spin, horn, speed, camera, 0, 0, fan, 0)
    return f"${','.join(str(int(field)) for field in fields)}#".encode()


def only_stops(frame: bytes) -> bool:
    """Tell whether a frame does nothing but stop."""
    return frame in (positional(), positional(camera=Camera.STOP))


def steps_speed(frame: bytes) -> bool:
    """Tell whether a frame changes the speed."""
    return b"4WD" not in frame and frame[7:8] in (b"1", b"2")


def may_jam(frame: bytes) -> bool:
    """Tell whether a frame is a colour or an angle, which jams an Arduino if cut."""
    return b"CLR" in frame or b"PTZ" in frame


def front_servo(degrees_from_left: int) -> bytes:
    """Encode the front servo's angle."""
    return f"$4WD,PTZ{degrees_from_left}#".encode()


def colour(red: int, green: int, blue: int) -> bytes:
    """Encode the lamp. On a Pi, a short number inherits digits from the one before."""
    return f"$4WD,CLR{red:03},CLG{green:03},CLB{blue:03}#".encode()


def mode(wanted: Mode) -> bytes:
    """Encode entering a mode, or braking and leaving any."""
    digits = "10" if wanted is Mode.MANUAL else f"{wanted:d}1"
    return f"$4WD,MODE{digits}#".encode()


def arm(degrees: Sequence[int]) -> bytes:
    """Encode six arm joints. A stock Arduino then ignores stop, until a colour."""
    joints = ",".join(f"J{number}{angle}" for number, angle in enumerate(degrees, 1))
    return f"$4WD,Servo{joints}#".encode()


@dataclass(frozen=True, kw_only=True)
class Sensors:
    """A sensor report as it was printed."""

    distance_cm: float | None
    volts: float
    grey: int
    line: tuple[bool, ...]
    obstacle: tuple[bool, ...]
    light: tuple[bool, ...]
    # A mode's report, in which all but one group of digits are made up.
    reduced: bool
    # "arduino" or "pi", where the way that numbers are printed tells.
    printed_by: str | None


@dataclass(frozen=True)
class Gyro:
    """Rotation and then acceleration, x, y and z, in unknown units."""

    values: tuple[float, ...]


@dataclass(frozen=True)
class Arm:
    """The arm's six angles."""

    degrees: tuple[int, ...]


type Report = Sensors | Gyro | Arm

_NUMBER = rb"(-?\d{1,6}(?:\.\d{1,6})?)"
_REPORT = re.compile(
    # In modes, a Pi leaves out the "$" and an Arduino may leave out the "#".
    rb"4WD,(?:CSB%b,PV%b,GS(\d{1,4}),LF([01]{4}),HW([01]{2}),GM([01]{2})|%b#|%b#)"
    % (
        _NUMBER,
        _NUMBER,
        b",".join(b"MPU" + axis + _NUMBER for axis in b"gx gy gz ax ay az".split()),
        b",".join(rb"J%d(\d{1,3})" % number for number in range(1, 7)),
    )
)
_LONGEST_REPORT = 160
_ARDUINO_PLACEHOLDERS = {(b"0", b"8", b"0"), (b"120", b"8.3", b"000")}


def _sensors(fields: Sequence[bytes], *, opened: bool) -> Sensors:
    distance, volts, grey = fields[:3]
    line, obstacle, light = (
        tuple(d == ord("1") for d in group) for group in fields[3:]
    )
    printed_by = None
    if b"." in distance:
        printed_by = "arduino"
    elif (volts, grey) == (b"8.4", b"0"):
        printed_by = "pi"
    return Sensors(
        distance_cm=float(distance) if 0 < float(distance) < NO_ECHO_CM else None,
        volts=float(volts),
        grey=int(grey),
        line=line,
        obstacle=obstacle,
        light=light,
        reduced=(distance, volts, grey) in _ARDUINO_PLACEHOLDERS
        or (printed_by == "pi" and distance == b"0" and not opened),
        printed_by=printed_by,
    )


class Decoder:
    """Finds reports among whatever else the module and the firmware print."""

    # The Python program has said that it has started. Whoever acts on that resets it.
    started = False
    _rest = b""

    def feed(self, data: bytes) -> list[Report]:
        """Return the reports that these bytes complete."""
        stream, end = self._rest + data, 0
        self.started |= b"serial is on!" in stream
        reports: list[Report] = []
        for match in _REPORT.finditer(stream):
            fields, begin, end = match.groups(), match.start(), match.end()
            if fields[0] is not None:
                opened = stream[begin - 1 : begin] == b"$"
                reports.append(_sensors(fields[:6], opened=opened))
            elif fields[6] is not None:
                reports.append(Gyro(tuple(map(float, fields[6:12]))))
            else:
                reports.append(Arm(tuple(map(int, fields[12:]))))
        self._rest = stream[end:][-_LONGEST_REPORT:]
        return reports

    def reset(self) -> None:
        """Drop a part of a report."""
        self._rest = b""
