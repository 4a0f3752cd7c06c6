"""The bytes that are MiP's own. Several mean something else to a MiPosaur."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from .protocol import (
    SHARED_REPORTS,
    Gesture,
    Op,
    OtherModel,
    Parser,
    Sensing,
    Status,
    code_of,
    frame,
)

GET_UP_FROM_EITHER_SIDE = 2


class OwnOp(IntEnum):
    """MiP's own opcodes."""

    RADAR = 0x0C
    SET_REMOTE = 0x10
    REMOTE = 0x11
    SET_VOLUME = 0x15
    CLAPS = 0x1D
    SET_CLAP_SENSING = 0x1E
    CLAP_SENSING = 0x1F
    GET_UP = 0x23
    SET_GAME = 0x76
    LEAN = 0x81
    GAME = 0x82
    ODOMETER = 0x85
    RESET_ODOMETER = 0x86


FALLS = {"backward": 0, "forward": 1}
POSTURES = {
    0: "on_back",
    1: "face_down",
    2: "upright",
    3: "picked_up",
    4: "handstand",
    5: "face_down_on_tray",
    6: "on_kickstand",
}
GAMES = {
    1: "app",
    2: "cage",
    3: "tracking",
    4: "dance",
    5: "default",
    6: "stack",
    7: "trick",
    8: "roam",
}
SENSING = {0: "off", 2: "gesture", 4: "radar"}
RADAR = {1: "clear", 2: "within_30_cm", 3: "under_10_cm"}
GESTURES = {
    0x0A: "left",
    0x0B: "right",
    0x0C: "sweep_left",
    0x0D: "sweep_right",
    0x0E: "hold",
    0x0F: "forward",
    0x10: "back",
}
HEAD_LEDS = {0: "off", 1: "on", 2: "blink_slow", 3: "blink_fast"}


def set_head(leds: Sequence[str]) -> bytes:
    """Encode the four head LEDs, from left to right."""
    return frame(Op.SET_EYES, *(code_of(HEAD_LEDS, led) for led in leds))


@dataclass(frozen=True)
class Game:
    """The game mode."""

    mode: str | None


@dataclass(frozen=True)
class Head:
    """The four head LEDs."""

    leds: tuple[str | None, ...]


@dataclass(frozen=True)
class Radar:
    """How near the nearest thing is."""

    distance: str | None


@dataclass(frozen=True)
class Odometer:
    """How far it has ever driven."""

    ticks: int

    @property
    def cm(self) -> float:
        """The distance."""
        return round(self.ticks / 48.5, 1)


@dataclass(frozen=True)
class Lean:
    """How it leans under a load; negative has the weight in front."""

    degrees: int


@dataclass(frozen=True)
class Claps:
    """Claps were heard."""

    count: int


@dataclass(frozen=True)
class ClapSensing:
    """Whether and how it listens for claps."""

    enabled: bool
    gap: int


@dataclass(frozen=True)
class Remote:
    """Whether it obeys the infrared remote."""

    enabled: bool


REPORTS: dict[tuple[int, int], Parser] = SHARED_REPORTS | {
    (Op.STATUS, 2): lambda data: Status(data[0], POSTURES.get(data[1])),
    (Op.STATUS, 4): lambda _: OtherModel("MiPosaur"),
    (Op.GESTURE, 1): lambda data: Gesture(data[0], GESTURES.get(data[0])),
    (Op.SENSING, 1): lambda data: Sensing(SENSING.get(data[0])),
    (Op.EYES, 4): lambda data: Head(tuple(map(HEAD_LEDS.get, data))),
    (OwnOp.RADAR, 1): lambda data: Radar(RADAR.get(data[0])),
    (OwnOp.REMOTE, 1): lambda data: Remote(bool(data[0])),
    (OwnOp.CLAPS, 1): lambda data: Claps(*data),
    (OwnOp.CLAP_SENSING, 3): lambda d: ClapSensing(bool(d[0]), int.from_bytes(d[1:])),
    (OwnOp.LEAN, 1): lambda data: Lean(int.from_bytes(data, signed=True)),
    (OwnOp.GAME, 1): lambda data: Game(GAMES.get(data[0])),
    (OwnOp.ODOMETER, 4): lambda data: Odometer(int.from_bytes(data)),
}
