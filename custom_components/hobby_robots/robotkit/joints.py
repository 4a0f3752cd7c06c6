"""Servos: their limits, their units, and moving them."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Mapping, Set as AbstractSet
from dataclasses import dataclass, replace
import math
from typing import Protocol

from .errors import BadInputError, check_range
from .motion import JointMove, Kind, Lane, Movement, Run
from .names import plain
from .numbers import as_number
from .state import State


@dataclass(frozen=True, kw_only=True)
class Joint:
    """A servo. Positions are in the board's units."""

    id: int
    low: int
    high: int
    # The model's word for it, such as "gripper"; None for a bare channel.
    part: str | None = None
    # The owner's word for it.
    name: str | None = None
    position_at_zero: int = 0
    units_per_degree: float = 1.0
    # Open and closed, for a gripper.
    grip: tuple[int, int] | None = None
    # False for a channel that is probably not in use.
    usual: bool = True

    @property
    def key(self) -> str:
        """The key of its state, which is its position."""
        return f"joint_{self.id}"

    @property
    def label(self) -> str:
        """What to call it in a message or a response."""
        return self.name or self.part or str(self.id)

    @property
    def degree_limits(self) -> tuple[float, float]:
        """The limits in tenths of a degree, rounded inward."""
        low, high = (
            round((end - self.position_at_zero) / self.units_per_degree * 10, 6)
            for end in (self.low, self.high)
        )
        return math.ceil(low) / 10, math.floor(high) / 10

    def degrees(self, position: int) -> float:
        """Convert a position."""
        return round((position - self.position_at_zero) / self.units_per_degree, 1)

    def at_angle(self, degrees: float) -> int:
        """Convert an angle, refusing one outside the limits."""
        low, high = self.degree_limits
        if not low <= degrees <= high:
            raise BadInputError(
                "angle_out_of_range",
                joint=self.label,
                value=degrees,
                low=low,
                high=high,
            )
        return round(self.position_at_zero + degrees * self.units_per_degree)

    def at_position(self, position: float) -> int:
        """Refuse a position outside the limits."""
        if not self.low <= position <= self.high:
            raise BadInputError(
                "position_out_of_range",
                joint=self.label,
                value=position,
                low=self.low,
                high=self.high,
            )
        return round(position)


@dataclass(frozen=True, kw_only=True)
class Board:
    """The servos that a board can have, where the owner chooses among them."""

    # A servo with the widest limits that the board takes.
    servo: Joint
    ids: range
    usual: tuple[Joint, ...]

    def joint(self, servo_id: int) -> Joint:
        """Return a servo as it is before the owner has said anything of it."""
        bare = replace(self.servo, id=servo_id)
        return next((joint for joint in self.usual if joint.id == servo_id), bare)


@dataclass(frozen=True, kw_only=True)
class PoseReader:
    """A way to ask the servos where they are."""

    read: Callable[[], Awaitable[dict[int, int]]]
    goes_limp: bool = False


@dataclass(frozen=True, kw_only=True)
class GroupStore:
    """A way to write moves to the board as a numbered animation."""

    numbers: range
    most_frames: int
    most_servos: int
    write: Callable[[int, list[JointMove]], Awaitable[None]]


class Follower(Protocol):
    """A family's way with joints whose travel takes more than one frame."""

    async def __call__(self, ids: AbstractSet[int], *, followed: bool) -> None:
        """Send the rest, and wait for these joints, unless another move follows."""


class Joints:
    """A robot's servos."""

    def __init__(
        self,
        state: State,
        joints: Iterable[Joint],
        send: Callable[[JointMove], Awaitable[None]],
        *,
        lane: Lane = Lane.BODY,
        travel_s: tuple[float, float] = (0.0, 30.0),
        measured: bool = False,
        check: Callable[[Mapping[int, int]], None] | None = None,
        follow: Follower | None = None,
    ) -> None:
        """Take the family's way to send a move, which empties it with `take`."""
        self.by_id = {joint.id: joint for joint in joints}
        self.send = send
        self.follow = follow
        self.lane = lane
        self.measured = measured
        self.travel_s = travel_s
        self.board: Board | None = None
        self.reader: PoseReader | None = None
        self.store: GroupStore | None = None
        self._check = check
        self._state = state

    @property
    def pose(self) -> dict[int, int]:
        """The positions that are known, by servo id."""
        return {
            joint.id: position
            for joint in self.by_id.values()
            if (position := self._state[joint.key]) is not None
        }

    def find(self, servo: object) -> Joint:
        """Return the joint with this id or name."""
        if (number := as_number(servo)) is not None and number in self.by_id:
            return self.by_id[number]
        joints = self.by_id.values()
        for names in (
            {plain(joint.name): joint for joint in joints if joint.name},
            {plain(joint.part or f"servo {joint.id}"): joint for joint in joints},
        ):
            if plain(servo) in names:
                return names[plain(servo)]
        raise BadInputError(
            "unknown_joint",
            value=servo,
            allowed=[
                f"{j.label} ({j.id})" if j.name or j.part else j.id for j in joints
            ],
        )

    def resolve(
        self, values: Mapping[object, float], convert: Callable[[Joint, float], int]
    ) -> dict[int, int]:
        """Turn values by id or name into checked positions by id."""
        positions: dict[int, int] = {}
        for servo, value in values.items():
            joint = self.find(servo)
            if joint.id in positions:
                raise BadInputError("joint_twice", joint=joint.label)
            positions[joint.id] = convert(joint, value)
        return positions

    def move_one(
        self,
        servo: object,
        duration: float,
        angle: float | None = None,
        position: float | None = None,
    ) -> Movement:
        """Move one joint."""
        if angle is not None and position is None:
            return self.move_many(duration, angles={servo: angle})
        if position is not None and angle is None:
            return self.move_many(duration, positions={servo: position})
        raise BadInputError("one_of_two", first="angle", second="position")

    def move_many(
        self,
        duration: float,
        angles: Mapping[object, float] | None = None,
        positions: Mapping[object, float] | None = None,
    ) -> Movement:
        """Move several joints together."""
        if angles and not positions:
            return self.move(self.resolve(angles, Joint.at_angle), duration)
        if positions and not angles:
            return self.move(self.resolve(positions, Joint.at_position), duration)
        raise BadInputError("one_of_two", first="angles", second="positions")

    def check(self, positions: Mapping[int, int]) -> None:
        """Refuse positions that the robot cannot be sent just now."""
        if self._check is not None:
            self._check(positions)

    def move(self, positions: Mapping[int, int], duration_s: float) -> Movement:
        """Move to positions that are within the limits."""
        check_range("duration", duration_s, *self.travel_s)
        self.check(positions)
        joint_move = JointMove(dict(positions), duration_s)

        async def perform(run: Run) -> None:
            ids = set(joint_move.positions)
            await self.send(joint_move)
            run.under_way()
            if self.follow is None:
                await asyncio.sleep(joint_move.duration_s)
                return
            await self.follow(ids, followed=False)
            # The joints of an older move may have further to go.
            run.let_caller_return()
            await self.follow(self.by_id.keys(), followed=False)

        return Movement(
            kind=Kind.JOINTS,
            lane=self.lane,
            perform=perform,
            limit_s=None,
            brakes=False,
            joint_move=joint_move,
        )

    def take(self, joint_move: JointMove, ids: Iterable[int]) -> dict[int, int]:
        """Remove from a move the positions that are going out now."""
        taken = {servo: joint_move.positions.pop(servo) for servo in tuple(ids)}
        # Listeners can wait until the frame has left.
        self._state.update_soon({self.by_id[s].key: p for s, p in taken.items()})
        return taken

    def note(self, positions: Mapping[int, int | None]) -> None:
        """Record where joints are."""
        self._state.update(
            {self.by_id[s].key: p for s, p in positions.items() if s in self.by_id}
        )

    def forget(self) -> None:
        """Note that the joints may be anywhere."""
        self.note(dict.fromkeys(self.by_id))

    def describe(self, positions: Mapping[int, int]) -> dict[str, dict[str, float]]:
        """Word positions as the maps that `move_servos` takes."""
        known = [(j, positions[j.id]) for j in self.by_id.values() if j.id in positions]
        return {
            "angles": {joint.label: joint.degrees(at) for joint, at in known},
            "positions": {joint.label: at for joint, at in known},
        }
