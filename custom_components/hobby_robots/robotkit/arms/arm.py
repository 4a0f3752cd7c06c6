"""An arm's geometry, joined to its servos."""

from collections.abc import Awaitable, Callable, Mapping, Set as AbstractSet
from dataclasses import replace

from ..errors import BadInputError
from ..joints import Joint, Joints
from ..motion import Movement
from ..settings import Settings
from .kinematics import UPRIGHT, Angles, Geometry, Point
from .reaching import reach

# Brings these servos to rest, and returns the positions that are then known.
type Locator = Callable[[AbstractSet[int]], Awaitable[Mapping[int, int]]]


def has_arm(joints: Joints) -> bool:
    """Tell whether all the joints that move a tip are in use."""
    return {joint.part for joint in joints.by_id.values()} >= {*Angles._fields}


def _as_built(usual: Geometry, settings: Settings) -> Geometry:
    signs = (
        -sign if part in settings.reversed_joints else sign
        for part, sign in usual.signs._asdict().items()
    )
    depth = settings.table_depth
    return replace(
        usual,
        links=usual.links._replace(**settings.link_lengths),
        table_depth=usual.table_depth if depth is None else depth,
        signs=Angles(*signs),
    )


class Arm:
    """Converts between the tip and the servos, within the owner's limits."""

    def __init__(
        self,
        joints: Joints,
        usual: Geometry,
        settings: Settings,
        *,
        locate: Locator,
        confirm_delivery: Callable[[], Awaitable[None]],
    ) -> None:
        """Take the model's usual geometry, which the owner's options may change."""
        assert joints.board is not None
        self.joints = joints
        self.usual = usual
        self.confirm_delivery = confirm_delivery
        self._locate = locate
        self._widest = joints.board.servo
        self._centre = (self._widest.low + self._widest.high) / 2
        by_part = {joint.part: joint for joint in joints.by_id.values()}
        self._servos = [by_part[part] for part in Angles._fields]
        built = _as_built(usual, settings)
        # For each joint: its servo, its angle at the centre, and its units a degree.
        self._scales: list[tuple[Joint, float, float]] = [
            (servo, centre, sign * servo.units_per_degree)
            for servo, centre, sign in zip(
                self._servos, UPRIGHT, built.signs, strict=True
            )
        ]
        lows = self._angles({servo.id: servo.low for servo in self._servos})
        highs = self._angles({servo.id: servo.high for servo in self._servos})
        # A reversed servo's lowest position is its highest angle.
        least, most = zip(*map(sorted, zip(lows, highs, strict=True)), strict=True)
        self.geometry = replace(
            built,
            lowest=Angles._make(map(max, built.lowest, least, strict=True)),
            highest=Angles._make(map(min, built.highest, most, strict=True)),
        )

    def move_to(
        self, x: float, y: float, z: float, duration: float, pitch: float | None = None
    ) -> Movement:
        """Move the gripper's tip to a point, as one ordinary move."""
        angles = reach(self.geometry, Point(x, y, z), pitch)
        return self.joints.move(self.positions(angles), duration)

    def positions(self, angles: Angles) -> dict[int, int]:
        """Convert angles, and order them by servo id."""
        positions = (
            (servo.id, round(self._centre + (angle - centre) * scale))
            for angle, (servo, centre, scale) in zip(angles, self._scales, strict=True)
        )
        return dict(sorted(positions))

    async def settle(self) -> Angles:
        """Bring the arm to rest, and return its angles."""
        found = await self._locate({servo.id for servo in self._servos})
        if missing := [each.label for each in self._servos if each.id not in found]:
            raise BadInputError("tip_unknown", missing=missing)
        # A reading can be outside the range that the board takes.
        low, high = self._widest.low, self._widest.high
        return self._angles({s: min(max(at, low), high) for s, at in found.items()})

    def _angles(self, positions: Mapping[int, int]) -> Angles:
        return Angles._make(
            centre + (positions[servo.id] - self._centre) / scale
            for servo, centre, scale in self._scales
        )
