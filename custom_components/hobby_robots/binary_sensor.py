"""Readings that are on or off."""

from collections.abc import Iterator
from typing import override

from homeassistant.components.binary_sensor import (
    BinarySensorEntity,
    BinarySensorEntityDescription,
)
from homeassistant.components.binary_sensor.const import BinarySensorDeviceClass
from homeassistant.const import EntityCategory

from .coordinator import RobotCoordinator
from .entity import Offer, ReadingEntity, RobotEntity, platform_setup
from .robotkit.connection import Status

PARALLEL_UPDATES = 0

CONNECTED = BinarySensorEntityDescription(
    key="connected",
    device_class=BinarySensorDeviceClass.CONNECTIVITY,
    entity_category=EntityCategory.DIAGNOSTIC,
)
MOVING = BinarySensorEntityDescription(
    key="moving", device_class=BinarySensorDeviceClass.MOVING
)
BINARY_SENSORS = (
    BinarySensorEntityDescription(
        key="fallen", device_class=BinarySensorDeviceClass.PROBLEM
    ),
    BinarySensorEntityDescription(
        key="charging",
        device_class=BinarySensorDeviceClass.BATTERY_CHARGING,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    BinarySensorEntityDescription(
        key="low_battery",
        device_class=BinarySensorDeviceClass.BATTERY,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    BinarySensorEntityDescription(
        key="card", entity_category=EntityCategory.DIAGNOSTIC
    ),
    BinarySensorEntityDescription(
        key="autonomous", entity_category=EntityCategory.DIAGNOSTIC
    ),
    BinarySensorEntityDescription(key="paused"),
    BinarySensorEntityDescription(key="line_outer_left"),
    BinarySensorEntityDescription(key="line_inner_left"),
    BinarySensorEntityDescription(key="line_inner_right"),
    BinarySensorEntityDescription(key="line_outer_right"),
    BinarySensorEntityDescription(key="obstacle_left"),
    BinarySensorEntityDescription(key="obstacle_right"),
    BinarySensorEntityDescription(
        key="light_left", device_class=BinarySensorDeviceClass.LIGHT
    ),
    BinarySensorEntityDescription(
        key="light_right", device_class=BinarySensorDeviceClass.LIGHT
    ),
)


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    yield ConnectedSensor, CONNECTED
    yield RobotBinarySensor, MOVING
    for description in BINARY_SENSORS:
        if description.key in coordinator.robot.can.readings:
            yield ReportedBinarySensor, description


async_setup_entry = platform_setup(_offers)


class RobotBinarySensor(RobotEntity, BinarySensorEntity):
    """Something that is so or not, shown without delay."""

    @property
    @override
    def is_on(self) -> bool | None:
        value: bool | None = self.known
        return value


class ReportedBinarySensor(ReadingEntity, RobotBinarySensor):
    """Something that the robot reports, and may report often."""


class ConnectedSensor(RobotEntity, BinarySensorEntity):
    """Whether the link is up."""

    @property
    @override
    def available(self) -> bool:
        return True

    @property
    @override
    def is_on(self) -> bool:
        return self.coordinator.connection.status is Status.CONNECTED
