"""Plays a routine. One that only moves joints is one move for each frame."""

import asyncio

from ..animations import repeats
from ..clock import now, sleep_until
from ..joints import Joints
from ..motion import JointMove, Lane, Movement, Run
from .fitting import check_fit
from .host import RoutineHost
from .routine import Routine
from .stepping import play_in_steps
from .timing import MOST_CATCH_UP_S, seconds_of


def play(
    host: RoutineHost,
    routine: Routine,
    repeat: int,
    speed: float,
    *,
    tells_of_end: bool = True,
) -> Movement:
    """Check a routine against the robot as it is now, and return its movement."""
    check_fit(routine, host)
    joints, sent = host.joints(), dict[int, int]()
    for frame in routine.outline:
        if joints is not None and frame.positions.keys() - sent.keys():
            sent |= frame.positions
            joints.check(sent)
    extras = [frame.extras for frame in routine.outline if frame.extras]
    roams = any(each.drive or each.animation is not None for each in extras)

    async def perform(run: Run) -> None:
        if extras or joints is None:
            await play_in_steps(host, joints, routine, repeat, speed, run)
        else:
            await _move_joints(host, joints, routine, repeat, speed, run)
        if tells_of_end:
            # Told once the run is over, so that what it sets off does not interrupt it.
            asyncio.get_running_loop().call_soon(
                host.events.tell, "routine", "finished", {"routine": routine.name}
            )

    return Movement(
        perform=perform,
        limit_s=host.limit_s if roams or not repeat else None,
        lane=Lane.ROUTINE if extras or joints is None else joints.lane,
        brakes=False,
        moves=roams or bool(sent),
        label=routine.name,
    )


async def _move_joints(
    host: RoutineHost,
    joints: Joints,
    routine: Routine,
    repeat: int,
    speed: float,
    run: Run,
) -> None:
    longest_s = joints.travel_s[1]
    last = repeat - 1, len(routine.frames) - 1
    due, slack_s = now(), 0.0
    for turn in repeats(repeat):
        for index, frame in enumerate(routine.frames):
            duration_s = seconds_of(frame, speed)
            if frame.positions:
                followed = duration_s <= longest_s and (turn, index) != last
                travel_s = min(duration_s, longest_s)
                await joints.send(JointMove(dict(frame.positions), travel_s, followed))
                # The clock starts as the first frame leaves, however long it waited.
                if (left_at := host.channel.outbox.written_at) - due > slack_s:
                    due = left_at
                slack_s = MOST_CATCH_UP_S
            run.under_way()
            if frame.positions and joints.follow is not None:
                await joints.follow(frame.positions.keys(), followed=followed)
            due += duration_s
            await sleep_until(due)
    if joints.follow is not None:
        await joints.follow(joints.by_id.keys(), followed=False)
