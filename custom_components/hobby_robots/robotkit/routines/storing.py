"""Writes a routine to a board, as a group that it can play by itself."""

import asyncio
from functools import partial
import math

from ..clock import now
from ..controls import Job
from ..errors import BadInputError, LinkError, RobotError, check_range
from ..joints import GroupStore, Joints
from ..motion import JointMove
from .extras import write_extras
from .fitting import check_fit
from .host import RoutineHost
from .routine import Routine

_LINKS_TRIED = 3
_RETURN_WITHIN_S = 30.0
_LOOK_EVERY_S = 0.25


def store(host: RoutineHost, joints: Joints, routine: Routine, group: int) -> Job:
    """Check that the board can hold a routine, and return the job of writing it."""
    board = joints.store
    assert board is not None
    check_range("group", group, board.numbers[0], board.numbers[-1])
    check_fit(routine, host)
    for number, frame in enumerate(routine.frames, 1):
        if frame.extras:
            held = list(write_extras(frame.extras))
            raise BadInputError("store_only_joints", frame=number, value=held)
    joint_moves = _joint_moves(routine, joints, board)
    return partial(_write, host, joints, board, group, joint_moves)


def _joint_moves(
    routine: Routine, joints: Joints, board: GroupStore
) -> list[JointMove]:
    """Return frames that only move: a wait becomes a move to where the joints are."""
    shortest_s, longest_s = joints.travel_s
    joint_moves: list[JointMove] = []
    for number, frame in enumerate(routine.frames, 1):
        if len(frame.positions) > board.most_servos:
            raise BadInputError(
                "store_too_many_servos",
                frame=number,
                value=len(frame.positions),
                limit=board.most_servos,
            )
        if not (frame.positions or joint_moves):
            raise BadInputError("store_starts_with_pause")
        positions = dict(frame.positions or joint_moves[-1].positions)
        for part in range(math.ceil(frame.duration_s / longest_s) or 1):
            left_s = frame.duration_s - part * longest_s
            joint_moves.append(
                JointMove(positions, min(max(left_s, shortest_s), longest_s))
            )
    if len(joint_moves) > board.most_frames:
        raise BadInputError(
            "store_too_many_frames", value=len(joint_moves), limit=board.most_frames
        )
    return joint_moves


async def _write(
    host: RoutineHost,
    joints: Joints,
    board: GroupStore,
    group: int,
    joint_moves: list[JointMove],
) -> None:
    links_left = _LINKS_TRIED
    # An arm can answer with another kind of servo than the frames were checked for.
    while host.joints() is joints:
        try:
            return await board.write(group, joint_moves)
        except LinkError as error:
            links_left -= 1
            if not (links_left and await _returns(host)):
                raise RobotError("store_link_lost", group=group) from error
    raise RobotError("servos_changed")


async def _returns(host: RoutineHost) -> bool:
    """Wait a while for a lost robot, and tell whether it came back."""
    give_up_at = now() + _RETURN_WITHIN_S
    while now() < give_up_at:
        await asyncio.sleep(_LOOK_EVERY_S)
        try:
            await host.channel.availability.ready()
        except RobotError as error:
            if error.key == "released":
                break
        else:
            return True
    return False
