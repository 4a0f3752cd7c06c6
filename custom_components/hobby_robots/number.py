"""Joints, and settings that are numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import override

from homeassistant.components.number import (
    NumberEntity,
    NumberEntityDescription,
    NumberMode,
)
from homeassistant.const import DEGREE, EntityCategory

from .coordinator import RobotCoordinator
from .entity import Offer, RobotEntity, platform_setup
from .robotkit.joints import Joint, Joints

PARALLEL_UPDATES = 0

# A board moves as fast as it is told to, so a slider gives it time.
_SLIDER_MOVE_S = 1.0

LEVELS = (
    NumberEntityDescription(key="volume", entity_category=EntityCategory.CONFIG),
    NumberEntityDescription(key="animation_number", mode=NumberMode.BOX),
)


@dataclass(frozen=True, kw_only=True)
class JointDescription(NumberEntityDescription):
    """A joint's slider."""

    servo: int


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    can = coordinator.robot.can
    for description in LEVELS:
        if (level := can.levels.get(description.key)) is not None:
            low, high = level.values[0], level.values[-1]
            yield (
                RobotLevel,
                replace(description, native_min_value=low, native_max_value=high),
            )
    joints = can.joints.by_id.values() if can.joints else ()
    # A channel that is probably unused gets its slider when the owner lists it.
    for joint in (joint for joint in joints if joint.usual):
        description = JointDescription(
            key=joint.key,
            servo=joint.id,
            translation_key="named_joint" if joint.name else joint.part or "servo",
            translation_placeholders={"name": joint.label},
        )
        yield RobotJoint, description


async_setup_entry = platform_setup(_offers)


class RobotLevel(RobotEntity, NumberEntity):
    """A setting."""

    _attr_native_step = 1

    @property
    @override
    def native_value(self) -> int | None:
        value: int | None = self.known
        return value

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self.coordinator.async_do(
            lambda: self.can.levels[self.key].set(round(value))
        )


class RobotJoint(RobotEntity, NumberEntity):
    """A joint, in degrees. Its limits change if the arm reports other servos."""

    entity_description: JointDescription
    _attr_mode = NumberMode.SLIDER
    _attr_native_step = 1
    _attr_native_unit_of_measurement = DEGREE

    @property
    def _joints(self) -> Joints:
        assert self.can.joints is not None
        return self.can.joints

    @property
    def _joint(self) -> Joint:
        return self._joints.by_id[self.entity_description.servo]

    @property
    @override
    def native_min_value(self) -> float:
        return self._joint.degree_limits[0]

    @property
    @override
    def native_max_value(self) -> float:
        return self._joint.degree_limits[1]

    @property
    @override
    def native_value(self) -> float | None:
        return None if self.known is None else self._joint.degrees(self.known)

    @override
    async def async_set_native_value(self, value: float) -> None:
        await self.coordinator.async_do(
            lambda: self._joints.move_one(self._joint.id, _SLIDER_MOVE_S, angle=value)
        )
