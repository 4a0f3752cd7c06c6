"""Servos that are owed a hold, until two have got through to each of them.

The debt outlasts the link and Home Assistant. A hold is only ever a move to where a
servo has just been read, so paying it late moves nothing.
"""

import asyncio
from collections import Counter
from collections.abc import (
    Awaitable,
    Callable,
    Iterator,
    Mapping,
    Sequence,
    Set as AbstractSet,
)
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum

from ..clock import uninterrupted
from ..controls import Job
from ..errors import NoAnswerError, RobotError
from ..joints import Joints
from ..memory import Memory
from ..motion import Movement, Run
from ..state import State
from ..stopping import REPEAT_AFTER_S, PendingStop

# Nothing shows that a servo has heard, and one frame can be lost.
_HOLDS = 2
# A servo that so many readings leave out is unplugged, or has no power.
_MISSES = 3


class Phase(StrEnum):
    """Where a recording stands."""

    IDLE = "idle"
    WARNING = "warning"
    RECORDING = "recording"
    HOLDING = "holding"


@dataclass(frozen=True, kw_only=True)
class Torque:
    """A family's ways with servos that can be released and read."""

    # Ends whatever moves the servos, without waiting for proof.
    halt: Callable[[], Awaitable[None]]
    release: Callable[[AbstractSet[int]], Awaitable[None]]
    # Asks once, ahead of all else. None if there is no answer.
    read: Callable[[], Awaitable[Mapping[int, int] | None]]
    hold: Callable[[Mapping[int, int]], Awaitable[None]]
    # Each of these two raises if the board cannot be reached.
    confirm_delivery: Callable[[], Awaitable[None]]
    ping: Callable[[], Awaitable[None]]


class LimpServos:
    """Releases servos for a recording. Each stop calls `hold`, and then `prove`."""

    def __init__(
        self,
        joints: Joints,
        torque: Torque,
        *,
        memory: Memory,
        state: State,
        perform: Callable[[Movement], Awaitable[object]],
    ) -> None:
        """Take the way to carry out a movement, and where the debt is kept."""
        self._joints = joints
        self._torque = torque
        self._memory = memory
        self._state = state
        self._perform = perform
        self._recording: Run | None = None
        self._released = False
        self._just_held: set[int] = set()
        self._given_up: set[int] = set()

    @property
    def owed(self) -> set[int]:
        """The servos that may be limp, and should not be."""
        return set(self._joints.by_id).intersection(self._memory.get("hold_owed", ()))

    @property
    def unsafe(self) -> bool:
        """Whether a servo is still to be held, or the last hold passed one over."""
        return bool(self.owed or self._given_up)

    @property
    def phase(self) -> Phase:
        """Where a recording stands, even while there is no link."""
        if self._recording is not None:
            return Phase.RECORDING if self._released else Phase.WARNING
        return Phase.HOLDING if self.owed else Phase.IDLE

    def show(self) -> None:
        """Put the phase into the state, which forgets all when a robot goes."""
        self._state.update(recording=self.phase.value)

    def _owe(self, ids: AbstractSet[int]) -> None:
        self._memory.remember("hold_owed", sorted(ids))
        self.show()

    @contextmanager
    def recording(self, run: Run) -> Iterator[None]:
        """Show that a recording is in hand."""
        self._recording, self._released = run, False
        self.show()
        try:
            yield
        finally:
            # A cancelled run gets here a turn late, perhaps after the next has begun.
            if self._recording is run:
                self._recording = None
                self.show()

    async def prepare(self, named: set[int], countdown_s: float) -> dict[int, int]:
        """Warn, and return the pose of the servos that are to be released."""
        await self._torque.halt()
        # What cannot be read could never be held again.
        ids = set(await self._answering(named, needed=named))
        await asyncio.sleep(countdown_s)
        # A group that missed the first stop would move the arm in its owner's hands.
        await self._torque.halt()
        return await self._answering(ids, needed=named)

    async def release(self, ids: AbstractSet[int]) -> None:
        """Let servos go limp, once a crash could no longer forget them."""
        self._owe(self.owed | ids)
        await uninterrupted(self._memory.flush())
        self._released = True
        self.show()
        await self._torque.release(ids)

    async def read(self) -> Mapping[int, int]:
        """Ask where the servos are, and raise if the board keeps silent."""
        for _ in range(_MISSES):
            if (found := await self._torque.read()) is not None:
                return found
        raise NoAnswerError

    async def _answering(self, ids: set[int], *, needed: set[int]) -> dict[int, int]:
        """Read these servos, or all, and refuse if none answers or one that must."""
        ids, pose = ids or set(self._joints.by_id), dict[int, int]()
        for _ in range(_MISSES):
            found = await self._torque.read() or {}
            pose |= {servo: found[servo] for servo in sorted(found.keys() & ids)}
            if pose.keys() == ids:
                break
        if silent := (needed - pose.keys() if pose else ids):
            raise RobotError("servos_silent", joints=self._labels(silent))
        return pose

    def _labels(self, ids: AbstractSet[int]) -> list[str]:
        return [self._joints.by_id[servo].label for servo in sorted(ids)]

    def hold_servos(self, servos: Sequence[object] = ()) -> Job:
        """Stiffen servos where they are. It is a stop as well."""
        joints = self._joints
        named = {joints.find(servo).id for servo in servos}
        # A bare channel may well have no servo on it.
        needed = named or {joint.id for joint in joints.by_id.values() if joint.part}

        async def job() -> None:
            if self._recording is not None:
                self._recording.expire()
            pose = await self._answering(named, needed=set())

            async def owe(_: Run) -> None:
                self._owe(self.owed | pose.keys())

            await self._perform(Movement(perform=owe, limit_s=None))
            if silent := needed - pose.keys():
                raise RobotError("not_held", joints=self._labels(silent))

        return job

    async def hold(self) -> None:
        """Send each servo that is owed a hold to where it is now, if it says."""
        self._just_held = set()
        if owed := self.owed:
            found = await self._torque.read() or {}
            if pose := {servo: found[servo] for servo in owed & found.keys()}:
                await self._torque.hold(pose)
                self._just_held = set(pose)

    async def prove(self, stop: PendingStop) -> None:
        """Repeat the hold, each time from a new reading, until the debt is paid."""
        owed, holds, misses = self.owed, Counter[int](), Counter[int]()
        while owed:
            await self._torque.confirm_delivery()
            if not self._just_held:
                # Only a board that answers shows that the silence is its servos'.
                await self._torque.ping()
            holds.update(self._just_held)
            misses.update(owed - self._just_held)
            unsure = {servo for servo in owed if holds[servo] < _HOLDS}
            if all(misses[servo] >= _MISSES for servo in unsure):
                self._given_up = unsure
                self._owe(self.owed - owed)
                if unsure:
                    stop.fail(RobotError("not_held", joints=self._labels(unsure)))
                return
            await asyncio.sleep(REPEAT_AFTER_S)
            await self.hold()
