"""Writes a routine to a board, as a group that it can play by itself."""

import asyncio
from functools import partial
import math
from typing import TYPE_CHECKING

from ..capabilities import Job
from ..clock import now
from ..errors import BadInputError, LinkError, RobotError, check_range
from ..joints import GroupStore, Joints
from ..motion import Stride
from .fitting import check_fit
from .routine import Routine

if TYPE_CHECKING:
    from ..robot import Robot

_LINKS_TRIED = 3
_RETURN_WITHIN_S = 30.0
_LOOK_EVERY_S = 0.25


def store(robot: Robot, joints: Joints, routine: Routine, group: int) -> Job:
    """Check that the board can hold a routine, and return the job of writing it."""
    board = joints.store
    assert board is not None
    check_range("group", group, board.numbers[0], board.numbers[-1])
    check_fit(routine, joints)
    strides = _strides(routine, joints, board)
    return partial(_write, robot, joints, board, group, strides)


def _strides(routine: Routine, joints: Joints, board: GroupStore) -> list[Stride]:
    """Return frames that only move: a wait becomes a move to where the joints are."""
    shortest_s, longest_s = joints.travel_s
    strides: list[Stride] = []
    for number, frame in enumerate(routine.frames, 1):
        if len(frame.positions) > board.most_servos:
            raise BadInputError(
                "store_too_many_servos",
                frame=number,
                value=len(frame.positions),
                limit=board.most_servos,
            )
        if not (frame.positions or strides):
            raise BadInputError("store_starts_with_pause")
        positions = dict(frame.positions or strides[-1].positions)
        for part in range(math.ceil(frame.duration_s / longest_s) or 1):
            left_s = frame.duration_s - part * longest_s
            strides.append(Stride(positions, min(max(left_s, shortest_s), longest_s)))
    if len(strides) > board.most_frames:
        raise BadInputError(
            "store_too_many_frames", value=len(strides), limit=board.most_frames
        )
    return strides


async def _write(
    robot: Robot, joints: Joints, board: GroupStore, group: int, strides: list[Stride]
) -> None:
    links_left = _LINKS_TRIED
    # An arm can answer with another kind of servo than the frames were checked for.
    while robot.can.joints is joints:
        try:
            return await board.write(group, strides)
        except LinkError as error:
            links_left -= 1
            if not (links_left and await _returns(robot)):
                raise RobotError("store_link_lost", group=group) from error
    raise RobotError("servos_changed")


async def _returns(robot: Robot) -> bool:
    """Wait a while for a lost robot, and tell whether it came back."""
    give_up_at = now() + _RETURN_WITHIN_S
    while now() < give_up_at:
        await asyncio.sleep(_LOOK_EVERY_S)
        try:
            await robot.gate()
        except RobotError as error:
            if error.key == "released":
                break
        else:
            return True
    return False
