"""Keeps the pauses of a group that an ESP32 plays on PWM servos.

That firmware ends a frame as soon as every output is at its goal, whatever its time.
"""

from collections.abc import Iterable

from ...motion import Stride

_STILL_FRAME_S = 0.13
# Any frame's end is this uncertain, as the firmware looks only every 110 ms.
_UNNOTICED_S = 0.25


def with_pauses_kept(strides: Iterable[Stride]) -> list[Stride]:
    """Return the strides, with still ones added for the time that each would lose."""
    kept, pose = list[Stride](), dict[int, int]()
    for stride in strides:
        kept.append(stride)
        if stride.positions.keys() <= pose.keys():
            way = max(abs(goal - pose[s]) for s, goal in stride.positions.items())
            # What is left to go is cut to whole units, so the last one takes no time.
            lasts_s = max(stride.duration_s * (1 - 1 / max(way, 1)), _STILL_FRAME_S)
            if (lost_s := stride.duration_s - lasts_s) > _UNNOTICED_S:
                still = Stride(stride.positions, _STILL_FRAME_S)
                kept += [still] * round(lost_s / _STILL_FRAME_S)
        pose |= stride.positions
    return kept
