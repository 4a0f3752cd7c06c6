"""What both kinds of Alpha 1 file hold: poses, each with its travel and a pause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...errors import BadInputError
from ..routine import (
    LONGEST_FRAME_S,
    Draft,
    DraftFrame,
    Program,
    Units,
    check_frame_count,
)

SERVOS = range(1, 17)
TICK_MS = 20

_HIGHEST = 180
# One of the vendor's own dances asks for 184.
_SLACK_DEGREES = 10


@dataclass(frozen=True, slots=True)
class Pose:
    """A frame of such a file. Its whole time includes the travel."""

    angles: dict[int, int]
    travel_ms: float
    whole_ms: float


def draft_of(poses: Sequence[Pose], name: str | None = None) -> Draft:
    """Return a move for each pose, and a pause after each one that is held."""
    frames = [
        frame for number, pose in enumerate(poses, 1) for frame in _frames(number, pose)
    ]
    check_frame_count(len(frames))
    return Draft(frames, Units.DEGREES, name, from_vendor=True, program=Program.ALPHA1)


def _frames(number: int, pose: Pose) -> Iterator[DraftFrame]:
    if not 0 <= pose.whole_ms <= LONGEST_FRAME_S * 1000:
        raise BadInputError(
            "frame_duration",
            frame=number,
            value=pose.whole_ms / 1000,
            high=LONGEST_FRAME_S,
        )
    if not 0 <= pose.travel_ms <= pose.whole_ms:
        raise BadInputError("frame_damaged", frame=number)
    # Any frame plays for a tick, so a shorter move or pause would lengthen the dance.
    whole_ms, travel_ms = round(pose.whole_ms), max(round(pose.travel_ms), TICK_MS)
    if whole_ms - travel_ms < TICK_MS:
        travel_ms = whole_ms
    angles = {servo: _clamped(number, servo, at) for servo, at in pose.angles.items()}
    yield DraftFrame(travel_ms / 1000, angles)
    if whole_ms > travel_ms:
        yield DraftFrame((whole_ms - travel_ms) / 1000, dict[int, float]())


def _clamped(frame: int, servo: int, degrees: int) -> int:
    within = min(max(degrees, 0), _HIGHEST)
    if abs(degrees - within) > _SLACK_DEGREES:
        raise BadInputError(
            "file_angle", frame=frame, servo=servo, value=degrees, high=_HIGHEST
        )
    return within
