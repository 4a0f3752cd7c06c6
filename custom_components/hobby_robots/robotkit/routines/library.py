"""One robot's routines, and the actions on them."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
import unicodedata
from uuid import uuid4

from ..clock import uninterrupted
from ..controls import Job, Offline, Response, Risky
from ..errors import BadInputError
from ..joints import Joints
from ..motion import Movement
from ..names import plain
from . import playing, storing
from .arms import fit_to_model
from .built_in import BuiltIns, fit_built_ins
from .channels import trim_draft, trim_routine
from .extras import extra_keys_of
from .fitting import check_units, fit, fit_pose, units_of
from .form import labels_of, write_form
from .host import RoutineHost
from .routine import (
    Draft,
    DraftFrame,
    Frame,
    Routine,
    Units,
    check_frame_count,
    tidy_name,
)

MOST_ROUTINES = 200

# Puts all of a robot's routines on the disk, or raises.
type Keeper = Callable[[list[Routine]], Awaitable[None]]


class RoutineLibrary:
    """A robot's routines. Each action is a control: it checks, and returns the work."""

    def __init__(
        self,
        host: RoutineHost,
        routines: Iterable[Routine],
        keep: Keeper,
        built_ins: BuiltIns | None = None,
    ) -> None:
        """Take what was kept, the way to keep a change, and the model's own."""
        self.by_id = {routine.id: routine for routine in routines}
        self._host = host
        self._keep = keep
        self._changing = asyncio.Lock()
        # A LeArm AI's joints are replaced when its servos change.
        self._built_in_for = lru_cache(maxsize=1)(
            lambda _joints: fit_built_ins(built_ins or {}, host)
        )

    @property
    def names(self) -> list[str]:
        """The names of the owner's routines, oldest first."""
        return [routine.name for routine in self.by_id.values()]

    @property
    def built_in(self) -> list[Routine]:
        """The built-in routines, but for those whose names the owner's have taken."""
        taken = set(map(plain, self.names))
        fitted = self._built_in_for(self._host.joints())
        return [routine for routine in fitted if routine.name not in taken]

    @property
    def built_in_offered(self) -> list[str]:
        """Those names that the owner has not given to a numbered animation either."""
        animations = self._host.animations
        named = animations.named if animations and animations.numbers else ()
        taken = {plain(each.name) for each in named}
        return [each.name for each in self.built_in if each.name not in taken]

    @property
    def extra_keys(self) -> list[str]:
        """What this robot's frames can hold besides joints."""
        return extra_keys_of(self._host)

    @property
    def _joints(self) -> Joints:
        joints = self._host.joints()
        assert joints is not None
        return joints

    def find(self, name: str) -> Routine:
        """Return the owner's routine with this name, or else the built-in one."""
        found = self._named(name) or _among(self.built_in, name)
        if found is None:
            allowed = [*self.names, *(each.name for each in self.built_in)]
            raise BadInputError("unknown_routine", value=name, allowed=allowed or "-")
        return found

    def play(self, routine: str, repeat: int = 1, speed: float = 100) -> Movement:
        """Play a routine a number of times, where 0 is without end."""
        return playing.play(self._host, self._trimmed(routine), repeat, speed)

    def try_out(self, draft: Draft, repeat: int = 1, speed: float = 100) -> Movement:
        """Play frames that are not kept. No event tells of their end."""
        routine = Routine(
            id="",
            name=tidy_name(draft.name or ""),
            units=units_of(self._host.joints()),
            frames=fit(draft, self._host),
        )
        return playing.play(self._host, routine, repeat, speed, tells_of_end=False)

    def pose(self) -> Job:
        """Give the present pose as a frame's positions, without going limp for it."""
        joints = self._joints

        async def job() -> Response:
            reader, labels = joints.reader, labels_of(joints)
            asks = reader is not None and not reader.goes_limp
            pose = await reader.read() if reader and asks else joints.pose
            return {labels[s]: at for s, at in fit_pose(pose, joints, 1).items()}

        return job

    def store(self, routine: str, group: int) -> Job:
        """Write a routine to one of the board's groups."""
        return storing.store(self._host, self._joints, self._trimmed(routine), group)

    def summarise(self) -> Offline:
        """List the routines."""
        return _answer(
            {
                "routines": [each.summary for each in self.by_id.values()],
                "built_in": [each.summary for each in self.built_in],
            }
        )

    def export(self, routine: str) -> Offline:
        """Give a routine in the form that `save` takes."""
        return _answer(write_form(self.find(routine), self._host.joints()))

    def save(
        self,
        name: str,
        frames: Sequence[DraftFrame],
        units: str | None = None,
        overwrite: bool = False,
    ) -> Offline:
        """Keep frames that were written out."""
        return self.take_in(
            Draft(frames, Units(units) if units else None), name, overwrite
        )

    def take_in(
        self, file: Draft, name: str | None = None, overwrite: bool = False
    ) -> Offline:
        """Keep what was read from a file, under the file's name if none is given."""
        wanted = (file.name or "") if name is None else name

        def place() -> Routine:
            routine = self._open(wanted)
            if routine.frames and not overwrite:
                raise BadInputError("routine_exists", value=routine.name)
            return routine

        place()
        joints = self._host.joints()
        units = units_of(joints)
        frames = fit_to_model(trim_draft(file, joints), self._host)
        return self._checked(lambda: replace(place(), units=units, frames=frames))

    def add_frame(
        self, routine: str, duration: float = 1, from_servos: bool = True
    ) -> Job:
        """Add the present pose to a routine, which is begun if it is new."""
        reader = self._joints.reader
        if reader is None or not from_servos:
            pose = dict(self._joints.pose)
            return self._checked(partial(self._extended, routine, duration, pose))
        # What can be refused is refused before the robot goes limp.
        self._extendable(routine)

        async def job() -> Response:
            pose = await reader.read()
            return await self._put(partial(self._extended, routine, duration, pose))

        return Risky(job) if reader.goes_limp else job

    def rename(self, routine: str, name: str) -> Offline:
        """Give a routine another name. Its button stays."""

        def renamed() -> Routine:
            found = self._own(routine)
            if (other := self._named(name)) is not None and other is not found:
                raise BadInputError("routine_name_taken", value=other.name)
            return replace(found, name=tidy_name(name))

        return self._checked(renamed)

    def delete(self, routine: str) -> Offline:
        """Forget a routine."""
        found = self._own(routine)

        async def job() -> None:
            async with self._changing:
                rest = {
                    key: each for key, each in self.by_id.items() if key != found.id
                }
                await uninterrupted(self._commit(rest))

        return Offline(job)

    def _trimmed(self, name: str) -> Routine:
        return trim_routine(self.find(name), self._host.joints())

    def _own(self, name: str) -> Routine:
        if (found := self.find(name)) is not self._named(name):
            raise BadInputError("routine_built_in", value=found.name)
        return found

    def _named(self, name: str) -> Routine | None:
        return _among(self.by_id.values(), name)

    def _open(self, name: str) -> Routine:
        """Return the routine with this name, or a new one that has no frames yet."""
        if (found := self._named(name)) is not None:
            return found
        if len(self.by_id) >= MOST_ROUTINES:
            raise BadInputError("too_many_routines", limit=MOST_ROUTINES)
        return Routine(
            id=uuid4().hex,
            name=tidy_name(name),
            units=units_of(self._host.joints()),
            frames=(),
        )

    def _extendable(self, name: str) -> Routine:
        routine = self._open(name)
        check_units(routine.units, self._joints)
        check_frame_count(len(routine.frames) + 1)
        return routine

    def _extended(
        self, name: str, duration_s: float, pose: Mapping[int, int]
    ) -> Routine:
        routine = self._extendable(name)
        positions = fit_pose(pose, self._joints, len(routine.frames) + 1)
        return replace(routine, frames=(*routine.frames, Frame(duration_s, positions)))

    def _checked(self, make: Callable[[], Routine]) -> Offline:
        make()
        return Offline(partial(self._put, make))

    async def _put(self, make: Callable[[], Routine]) -> Response:
        async with self._changing:
            # Made only now, since it builds on the changes that were ahead of it.
            routine = make()
            await uninterrupted(self._commit(self.by_id | {routine.id: routine}))
        return routine.summary

    async def _commit(self, by_id: dict[str, Routine]) -> None:
        """Show a change once it has been kept."""
        await self._keep(list(by_id.values()))
        self.by_id = by_id
        self._host.changes.tell("capabilities")


def _among(routines: Iterable[Routine], name: str) -> Routine | None:
    wanted = plain(unicodedata.normalize("NFC", name))
    return next((each for each in routines if plain(each.name) == wanted), None)


def _answer(response: Response) -> Offline:
    async def job() -> Response:
        return response

    return Offline(job)
