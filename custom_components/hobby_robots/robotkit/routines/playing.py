"""Plays a routine as one move for each frame."""

import asyncio
from functools import partial

from ..animations import repeats
from ..clock import now, sleep_until
from ..joints import Joints
from ..motion import JointMove, Movement, Run
from .fitting import check_fit
from .host import RoutineHost
from .routine import Routine

SHORTEST_FRAME_S = 0.02
# Catching up on more than this would rush through poses that keep an arm clear of
# things, so the rest of the routine is put back instead.
_MOST_CATCH_UP_S = 0.5


def play(
    host: RoutineHost, joints: Joints, routine: Routine, repeat: int, speed: float
) -> Movement:
    """Check a routine against the robot as it is now, and return its movement."""
    check_fit(routine, joints)
    sent: dict[int, int] = {}
    for frame in routine.outline:
        if frame.positions.keys() - sent.keys():
            sent |= frame.positions
            joints.check(sent)
    return Movement(
        perform=partial(_perform, host, joints, routine, repeat, speed),
        limit_s=None if repeat else host.limit_s,
        lane=joints.lane,
        brakes=False,
        label=routine.name,
    )


async def _perform(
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
            duration_s = max(frame.duration_s * 100 / speed, SHORTEST_FRAME_S)
            if frame.positions:
                followed = duration_s <= longest_s and (turn, index) != last
                travel_s = min(duration_s, longest_s)
                await joints.send(JointMove(dict(frame.positions), travel_s, followed))
                # The clock starts as the first frame leaves, however long it waited.
                if (left_at := host.channel.outbox.written_at) - due > slack_s:
                    due = left_at
                slack_s = _MOST_CATCH_UP_S
            run.under_way()
            if frame.positions and joints.follow is not None:
                await joints.follow(frame.positions.keys(), followed=followed)
            due += duration_s
            await sleep_until(due)
    if joints.follow is not None:
        await joints.follow(joints.by_id.keys(), followed=False)
    # Told once the run is over, so that what it sets off does not interrupt it.
    asyncio.get_running_loop().call_soon(
        host.events.tell, "routine", "finished", {"routine": routine.name}
    )
