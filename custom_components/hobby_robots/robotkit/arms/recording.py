"""Records a routine from servos that are limp, and are moved by hand."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import count

from ..availability import Status
from ..channel import Channel
from ..clock import now, sleep_until, uninterrupted
from ..controls import MovingJob, Offline, Response
from ..errors import BadInputError, RobotError
from ..joints import Joints
from ..motion import Motion, Movement, Run, next_order
from ..routines.fitting import units_of
from ..routines.library import RoutineLibrary
from ..routines.routine import LONGEST_NAME, DraftFrame, tidy_name
from .limp import LimpServos
from .thinning import Sample, thin

_SAMPLE_S = 0.1
# A board takes a move of six servos no more often than this.
_SHORTEST_FRAME_S = 0.06
# The joints' entities follow every so many samples.
_SHOWN_EVERY = 5
# The first that lets a recording be stored on the board is used, or else the closest.
_TOLERANCES_DEGREES = (1, 2)


class Recorder:
    """Releases, samples and saves. It is the stop at its end that holds the servos."""

    def __init__(
        self,
        joints: Joints,
        limp: LimpServos,
        *,
        channel: Channel,
        body: Motion,
        perform: Callable[[Movement], Awaitable[object]],
        limit_s: float,
    ) -> None:
        """Take the joints' lane, the way to carry out a movement, and its limit."""
        self.limp = limp
        self._joints = joints
        self._channel = channel
        self._body = body
        self._perform = perform
        self._limit_s = limit_s

    def record(
        self,
        routines: RoutineLibrary,
        name: str,
        *,
        duration: float = 60,
        countdown: float = 3,
        servos: Sequence[object] = (),
        overwrite: bool = False,
    ) -> MovingJob:
        """Record until a stop, or for so many seconds at most."""
        named = {self._joints.find(servo).id for servo in servos}
        save = partial(routines.save, units=units_of(self._joints))
        # What saving would refuse is refused before anything goes limp.
        pose = {joint.id: joint.low for joint in self._joints.by_id.values()}
        save(name, [DraftFrame(1, pose)], overwrite=overwrite)
        samples: list[Sample] = []
        movement = Movement(
            perform=partial(self._sample, named, countdown, samples),
            limit_s=min(duration, self._limit_s),
            refuses_with="busy_recording",
            order=next_order(),
        )

        async def keep(*, whole: bool) -> Response | None:
            if not (frames := self._frames(samples)):
                return None
            # A recording that was cut short never takes a good routine's place.
            saving = _keep(save, tidy_name(name), frames, overwrite and whole)
            return await uninterrupted(saving)

        async def job() -> Response:
            failure = None
            try:
                await self._perform(movement)
            except asyncio.CancelledError:
                with suppress(RobotError):
                    await keep(whole=False)
                raise
            except RobotError as error:
                failure = error
            if not samples:
                raise failure or RobotError("called_off")
            unloading = self._channel.availability.status is Status.RELEASED
            return await self._finish(keep(whole=not (failure or unloading)), failure)

        return MovingJob(job, movement)

    async def _finish(
        self, saving: Awaitable[Response | None], failure: Exception | None
    ) -> Response:
        """Save, and wait for the hold. That a servo is limp is told before all else."""
        # A stop lets a movement's caller return at once, with its hold yet to come.
        stop = self._body.pending_stop if self._channel.session else None
        kept = unsaved = None
        try:
            kept = await saving
        except RobotError as error:
            unsaved = error
        if failure is None and stop is not None:
            failure = await asyncio.shield(stop.outcome)
        if self.limp.unsafe:
            if kept is None:
                raise RobotError("recording_left_limp") from failure
            raise RobotError("recording_saved_limp", value=kept["name"]) from failure
        if kept is None:
            raise unsaved or failure or RobotError("nothing_recorded")
        if failure is not None:
            raise RobotError("recording_saved_early", value=kept["name"]) from failure
        return kept

    async def _sample(
        self, named: set[int], countdown_s: float, samples: list[Sample], run: Run
    ) -> None:
        limp = self.limp
        with limp.recording(run):
            pose = await limp.prepare(named, countdown_s)
            samples.append(Sample(now(), self._within_limits(pose)))
            await limp.release(pose.keys())
            run.under_way()
            due = now()
            while True:
                due = max(due + _SAMPLE_S, now() + _SHORTEST_FRAME_S)
                await sleep_until(due)
                found = await limp.read()
                # A servo that a reply leaves out keeps its last position.
                pose = {servo: found.get(servo, at) for servo, at in pose.items()}
                samples.append(Sample(now(), self._within_limits(pose)))
                if not len(samples) % _SHOWN_EVERY:
                    self._joints.note(pose)

    def _within_limits(self, pose: Mapping[int, int]) -> dict[int, int]:
        joints = self._joints.by_id
        return {
            s: min(max(at, joints[s].low), joints[s].high) for s, at in pose.items()
        }

    def _frames(self, samples: Sequence[Sample]) -> list[DraftFrame]:
        board, store = self._joints.board, self._joints.store
        assert board is not None
        assert store is not None
        scale = board.servo.units_per_degree
        tries = (thin(samples, degrees * scale) for degrees in _TOLERANCES_DEGREES)
        if len(closest := next(tries)) <= store.most_frames:
            return closest
        return next((t for t in tries if 0 < len(t) <= store.most_frames), closest)


async def _keep(
    save: Callable[..., Offline], name: str, frames: list[DraftFrame], overwrite: bool
) -> Response | None:
    """Save under a name or, if that may not be replaced, with a number after it."""
    wanted, numbers = name, count(2)
    while True:
        try:
            return await save(wanted, frames, overwrite=overwrite)()
        except BadInputError as error:
            if error.key != "routine_exists":
                raise
        suffix = f" {next(numbers)}"
        wanted = name[: LONGEST_NAME - len(suffix)] + suffix
