"""The bytes that are MiPosaur's own. Several mean something else to a MiP."""

from dataclasses import dataclass
from enum import IntEnum

from .protocol import (
    SHARED_REPORTS,
    Firmware,
    Gesture,
    Op,
    OtherModel,
    Parser,
    Rgb,
    Sensing,
    Status,
    frame,
    parse_version,
)

MOST_FADE_MS = 2550
# The sheet says 5, as for MiP. The SDKs say 4, and so does an owner's toy.
DEGREES_PER_UNIT = 4


class OwnOp(IntEnum):
    """MiPosaur's own opcodes."""

    BALL = 0x09
    MOOD = 0x0B
    BALL_BEARING = 0x15
    BALL_DANCE = 0x17
    SET_VOLUME = 0x18
    BOOTLOADER = 0x34
    ANIMATION = 0x76


class Stance(IntEnum):
    """What it can be told to do; the status numbers postures otherwise."""

    SIT = 0
    FALL_ON_FACE = 1
    STAND = 2


POSTURES = {
    0: "stuck_face_down",
    1: "face_down",
    2: "upright",
    3: "on_back",
    7: "picked_up",
    9: "sleeping",
}
MOODS = {0: "annoyed", 1: "curious", 2: "excited"}
BATTERY_TYPES = {0: "normal", 1: "rechargeable"}
SENSING = {0: "automatic", 1: "off", 2: "gesture", 3: "radar"}
GESTURES = {
    1: "swipe_left_to_right",
    2: "swipe_right_to_left",
    3: "circle_left_right_back",
    4: "circle_right_left_back",
    5: "hold_front_and_back",
    6: "approach_front",
    7: "approach_back",
    8: "pulled",
    9: "pushed",
    10: "seated_back",
    11: "seated_left",
    12: "seated_right",
    13: "seated_centre",
}
BALL_MODES = {1: "dance", 2: "meat", 3: "teddy_bear", 4: "ball", 5: "leash", 6: "nest"}
SIDES = {1: "left", 2: "centre", 3: "right"}
_WHILE = {1: "standing", 2: "sitting"}


def play_animation(number: int, *, sound: bool) -> bytes:
    """Encode an animation. The flag is 0 for sound."""
    return frame(OwnOp.ANIMATION, number, not sound)


def set_chest(rgb: Rgb, fade_ms: int) -> bytes:
    """Encode a steady colour. The vendor's apps never fade in less than one unit."""
    return frame(Op.SET_CHEST, *rgb, max(round(fade_ms / 10), 1))


def blink_eyes(on_ms: int, off_ms: int, count: int) -> bytes:
    """Encode blinking."""
    return frame(Op.SET_EYES, round(on_ms / 8), round(off_ms / 8), count)


@dataclass(frozen=True)
class AnimationEnded:
    """An animation is over."""

    number: int


@dataclass(frozen=True)
class Eyes:
    """How the eyes last blinked."""

    on_ms: int
    off_ms: int
    count: int


@dataclass(frozen=True)
class Ball:
    """What the toy has noticed of its ball, and claps."""

    mode: str | None
    shaken: str | None
    beam_off: bool
    close_range: str | None
    claps: int
    side: str | None


@dataclass(frozen=True)
class BallBearing:
    """Where the ball is, in units that the vendor does not give."""

    range: int
    angle: int


@dataclass(frozen=True)
class BallDance:
    """The ball asked for a dance."""


@dataclass(frozen=True)
class Bootloader:
    """The bootloader's version."""

    version: Firmware


def _status(data: bytes) -> Status:
    return Status(
        data[0], POSTURES.get(data[1]), MOODS.get(data[2]), BATTERY_TYPES.get(data[3])
    )


def _ball(data: bytes) -> Ball:
    return Ball(
        BALL_MODES.get(data[0]),
        _WHILE.get(data[1]),
        data[2] == 1,
        _WHILE.get(data[3]),
        data[4],
        SIDES.get(data[5]),
    )


REPORTS: dict[tuple[int, int], Parser] = SHARED_REPORTS | {
    (Op.STATUS, 4): _status,
    (Op.STATUS, 2): lambda _: OtherModel("MiP"),
    (Op.GESTURE, 1): lambda data: Gesture(data[0], GESTURES.get(data[0])),
    (Op.SENSING, 1): lambda data: Sensing(SENSING.get(data[0])),
    (Op.EYES, 3): lambda data: Eyes(data[0] * 8, data[1] * 8, data[2]),
    (OwnOp.ANIMATION, 1): lambda data: AnimationEnded(*data),
    (OwnOp.BALL, 6): _ball,
    (OwnOp.BALL_BEARING, 3): lambda d: BallBearing(d[0], -d[2] if d[1] else d[2]),
    (OwnOp.BALL_DANCE, 1): lambda _: BallDance(),
    (OwnOp.BOOTLOADER, 4): lambda data: Bootloader(parse_version(data)),
}
