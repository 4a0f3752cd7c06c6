"""Plays a routine that does more than move joints, as ordinary movements in turn."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

from ..animations import repeats
from ..clock import now
from ..controls import BLACK, WHITE, LampChange, LampState, Operation
from ..errors import NoAnswerError
from ..joints import Joints
from ..motion import Run
from ..routine_lane import Steps
from .host import RoutineHost
from .routine import LONGEST_DRIVE_S, Drive, Frame, Routine
from .timing import MOST_CATCH_UP_S, seconds_of

# A drive that the next is to take over from ends by itself if that is this late.
_HANDOVER_S = 0.25
# Longer than any robot keeps a sound or a colour waiting, unless it is deaf.
_CUE_WITHIN_S = 15.0


def _with_next(routine: Routine, repeat: int) -> Iterator[tuple[Frame, Frame | None]]:
    frames = chain.from_iterable(routine.frames for _ in repeats(repeat))
    for frame, following in pairwise(chain(frames, [None])):
        assert frame is not None
        yield frame, following


async def play_in_steps(
    host: RoutineHost,
    joints: Joints | None,
    routine: Routine,
    repeat: int,
    speed: float,
    run: Run,
) -> None:
    """Play a routine that has been checked."""
    steps = host.lane.steps(run)
    player = _Player(host, joints, speed, run, steps, due=now())
    for frame, following in _with_next(routine, repeat):
        await player.play(frame, following)
    await steps.finish_all()


@dataclass
class _Player:
    host: RoutineHost
    joints: Joints | None
    speed: float
    run: Run
    steps: Steps
    # When the frame in hand is to end.
    due: float
    slack_s: float = 0.0

    async def play(self, frame: Frame, following: Frame | None) -> None:
        seconds, extras = seconds_of(frame, self.speed), frame.extras
        if extras.drive is None or self._needs_standstill(frame):
            await self._accompany(frame, following)
        if extras.drive is not None:
            await self._drive(extras.drive, frame, following)
            return
        if extras.animation is None:
            self._under_way(seconds)
        else:
            assert self.host.animations is not None
            step = await self.steps.begin(self.host.animations.play(extras.animation))
            self._under_way(seconds)
            # One that is cut short can leave the robot off its balance.
            await self.steps.finish(step)
        await self.steps.sleep_until(self.due)

    def _under_way(self, seconds: float) -> None:
        """Time a frame that has just reached the robot."""
        self.run.under_way()
        if now() - self.due > self.slack_s:
            self.due = now()
        self.due += seconds
        self.slack_s = MOST_CATCH_UP_S

    def _needs_standstill(self, frame: Frame) -> bool:
        """Tell whether the wheels must stand before a frame that drives."""
        wheels, extras = self.host.wheels, frame.extras
        assert wheels is not None
        busy = bool(frame.positions or extras.sounds or extras.lamp)
        return wheels.walks or (busy and wheels.needs_full_attention)

    async def _drive(self, drive: Drive, frame: Frame, following: Frame | None) -> None:
        wheels, steps = self.host.wheels, self.steps
        assert wheels is not None
        seconds = seconds_of(frame, self.speed)
        rolls_on = (
            seconds <= LONGEST_DRIVE_S
            and following is not None
            and following.extras.drive is not None
            and not self._needs_standstill(following)
        )
        # Played slowly, it goes about as far. Played fast, it drives no faster.
        pace = drive.speed * min(self.speed / 100, 1)
        limit_s = min(seconds, LONGEST_DRIVE_S) + _HANDOVER_S * rolls_on
        await steps.until_stop_heard()
        step = await steps.begin(wheels.drive(drive.direction, pace, limit_s))
        self._under_way(seconds)
        if not self._needs_standstill(frame):
            await self._accompany(frame, following)
        if rolls_on:
            await steps.sleep_until(step.deadline - _HANDOVER_S)
        else:
            await steps.finish(step)
            await steps.sleep_until(self.due)

    async def _accompany(self, frame: Frame, following: Frame | None) -> None:
        """Send a frame's colour, its sounds and its joints."""
        host, extras = self.host, frame.extras
        if (rgb := extras.lamp) is not None:
            assert host.lamp is not None
            shown = rgb if host.lamp.colour or rgb == BLACK else WHITE
            await self._cue(host.lamp.show(LampChange(state=LampState(shown))))
        if extras.sounds:
            assert host.sounds is not None
            await self._cue(host.sounds.play(extras.sounds))
        if frame.positions:
            assert self.joints is not None
            seconds = seconds_of(frame, self.speed)
            shortest_s, longest_s = self.joints.travel_s
            travel_s = min(max(seconds, shortest_s), longest_s)
            move = self.joints.move(frame.positions, travel_s)
            assert move.joint_move is not None
            move.joint_move.followed = seconds <= longest_s and bool(
                following and following.positions
            )
            await self.steps.begin(move)

    async def _cue(self, operation: Operation) -> None:
        try:
            async with asyncio.timeout(_CUE_WITHIN_S):
                await self.host.do(operation)
        except TimeoutError:
            raise NoAnswerError from None
