"""Turns the samples of a recording into the few frames that follow them closely."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
import math
from typing import NamedTuple

from ..routines.routine import DraftFrame

# Playback begins wherever the arm is, which may be across its whole range.
APPROACH_S = 3.0


class Sample(NamedTuple):
    """Where the servos were at a time. All of a recording's have the same servos."""

    at: float
    positions: Mapping[int, int]


def thin(samples: Sequence[Sample], tolerance: float) -> list[DraftFrame]:
    """Return frames that stray from no sample by more than so many units.

    The stillness at either end is left out, so there are none if nothing moved.
    """
    if (start := _stillness(samples, tolerance)) == len(samples):
        return []
    moving = samples[start - 1 :]
    end = len(moving) - _stillness(moving[::-1], tolerance)
    corners = _corners(moving[: max(end, 1) + 1], tolerance)
    return [
        DraftFrame(APPROACH_S, corners[0].positions),
        *(DraftFrame(round(b.at - a.at, 3), b.positions) for a, b in pairwise(corners)),
    ]


def _stillness(samples: Sequence[Sample], tolerance: float) -> int:
    """Count the samples, from the first, in which nothing has yet moved."""
    for count, (_, positions) in enumerate(samples):
        first = samples[0].positions
        if any(abs(positions[servo] - at) > tolerance for servo, at in first.items()):
            return count
    return len(samples)


def _corners(samples: Sequence[Sample], tolerance: float) -> list[Sample]:
    """Keep a sample only if a straight line cannot go on past it."""
    corners = [samples[0]]
    any_speed = dict.fromkeys(samples[0].positions, (-math.inf, math.inf))
    # By servo, the speeds from the last corner that pass near every sample since.
    allowed = dict(any_speed)
    for before, sample in pairwise(samples):
        speeds = _speeds(corners[-1], sample)
        if any(not low <= speeds[s] <= high for s, (low, high) in allowed.items()):
            corners.append(before)
            allowed, speeds = dict(any_speed), _speeds(before, sample)
        margin = tolerance / (sample.at - corners[-1].at)
        for servo, (low, high) in allowed.items():
            speed = speeds[servo]
            allowed[servo] = max(low, speed - margin), min(high, speed + margin)
    return [*corners, samples[-1]]


def _speeds(start: Sample, end: Sample) -> dict[int, float]:
    seconds = end.at - start.at
    return {s: (at - start.positions[s]) / seconds for s, at in end.positions.items()}
