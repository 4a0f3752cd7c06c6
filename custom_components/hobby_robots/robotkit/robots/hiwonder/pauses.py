"""Keeps the pauses of a group that an ESP32 plays on PWM servos.

That firmware ends a frame as soon as every output is at its goal, whatever its time.
"""

from collections.abc import Iterable

from ...motion import JointMove

_STILL_FRAME_S = 0.13
# Any frame's end is this uncertain, as the firmware looks only every 110 ms.
_UNNOTICED_S = 0.25


def with_pauses_kept(moves: Iterable[JointMove]) -> list[JointMove]:
    """Return the moves, with still ones added for the time that each would lose."""
    kept, pose = list[JointMove](), dict[int, int]()
    for move in moves:
        kept.append(move)
        if move.positions.keys() <= pose.keys():
            way = max(abs(goal - pose[s]) for s, goal in move.positions.items())
            # What is left to go is cut to whole units, so the last one takes no time.
            lasts_s = max(move.duration_s * (1 - 1 / max(way, 1)), _STILL_FRAME_S)
            if (lost_s := move.duration_s - lasts_s) > _UNNOTICED_S:
                still = JointMove(move.positions, _STILL_FRAME_S)
                kept += [still] * round(lost_s / _STILL_FRAME_S)
        pose |= move.positions
    return kept
