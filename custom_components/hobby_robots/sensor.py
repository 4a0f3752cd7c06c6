"""Readings."""

from collections.abc import Iterator
from dataclasses import replace
from typing import override

from homeassistant.components.sensor import (
    SensorDeviceClass,
    SensorEntity,
    SensorEntityDescription,
    SensorStateClass,
)
from homeassistant.const import (
    DEGREE,
    PERCENTAGE,
    SIGNAL_STRENGTH_DECIBELS_MILLIWATT,
    EntityCategory,
    UnitOfElectricPotential,
    UnitOfLength,
    UnitOfSpeed,
)
from homeassistant.helpers.typing import StateType

from .coordinator import RobotCoordinator
from .entity import Offer, ReadingEntity, platform_setup

PARALLEL_UPDATES = 0

_NUMBER = SensorEntityDescription(key="", state_class=SensorStateClass.MEASUREMENT)
_ANGLE = replace(
    _NUMBER, native_unit_of_measurement=DEGREE, suggested_display_precision=0
)
_LENGTH = replace(
    _NUMBER,
    device_class=SensorDeviceClass.DISTANCE,
    native_unit_of_measurement=UnitOfLength.CENTIMETERS,
    suggested_display_precision=0,
)
_VOLTAGE = replace(
    _NUMBER,
    device_class=SensorDeviceClass.VOLTAGE,
    native_unit_of_measurement=UnitOfElectricPotential.VOLT,
    suggested_display_precision=2,
    entity_category=EntityCategory.DIAGNOSTIC,
)
_NAMED = SensorEntityDescription(key="", device_class=SensorDeviceClass.ENUM)

IDLE = "idle"
PLAYING = SensorEntityDescription(key="playing")
SENSORS = (
    replace(
        _NUMBER,
        key="battery",
        device_class=SensorDeviceClass.BATTERY,
        native_unit_of_measurement=PERCENTAGE,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    replace(_VOLTAGE, key="voltage"),
    replace(_VOLTAGE, key="reported_voltage"),
    replace(_NAMED, key="battery_type", entity_category=EntityCategory.DIAGNOSTIC),
    replace(
        _NUMBER,
        key="signal_strength",
        device_class=SensorDeviceClass.SIGNAL_STRENGTH,
        native_unit_of_measurement=SIGNAL_STRENGTH_DECIBELS_MILLIWATT,
        entity_category=EntityCategory.DIAGNOSTIC,
        entity_registry_enabled_default=False,
    ),
    SensorEntityDescription(
        key="store_progress",
        native_unit_of_measurement=PERCENTAGE,
        entity_category=EntityCategory.DIAGNOSTIC,
    ),
    replace(_NAMED, key="recording"),
    replace(_NAMED, key="posture"),
    replace(_NAMED, key="balance_mode"),
    replace(_NAMED, key="radar"),
    replace(_NAMED, key="ball_mode"),
    replace(_NUMBER, key="ball_range", entity_registry_enabled_default=False),
    replace(_NUMBER, key="ball_angle", entity_registry_enabled_default=False),
    replace(_LENGTH, key="distance"),
    replace(_LENGTH, key="travel"),
    replace(
        _LENGTH,
        key="odometer",
        state_class=SensorStateClass.TOTAL_INCREASING,
        suggested_unit_of_measurement=UnitOfLength.METERS,
        suggested_display_precision=1,
    ),
    replace(
        _NUMBER,
        key="speed",
        device_class=SensorDeviceClass.SPEED,
        native_unit_of_measurement=UnitOfSpeed.MILLIMETERS_PER_SECOND,
        suggested_display_precision=0,
    ),
    replace(_ANGLE, key="tilt"),
    replace(_ANGLE, key="lean"),
    replace(_ANGLE, key="heading"),
    replace(_NUMBER, key="grey"),
    *(
        replace(
            _NUMBER,
            key=f"{what}_{axis}",
            translation_key=what,
            translation_placeholders={"axis": axis.upper()},
        )
        for what in ("rotation", "acceleration")
        for axis in "xyz"
    ),
    *(
        replace(
            _ANGLE,
            key=f"arm_angle_{number}",
            translation_key="arm_angle",
            translation_placeholders={"number": number},
        )
        for number in "123456"
    ),
)


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    can = coordinator.robot.can
    if PLAYING.key in can.readings:
        yield PlayingSensor, PLAYING
    for description in SENSORS:
        if options := can.reading_options.get(description.key):
            yield RobotSensor, replace(description, options=list(options))
        elif description.key in can.readings:
            yield RobotSensor, description


async_setup_entry = platform_setup(_offers)


class RobotSensor(ReadingEntity, SensorEntity):
    """A reading."""

    @property
    @override
    def native_value(self) -> StateType:
        value: StateType = self.known
        return value


class PlayingSensor(ReadingEntity, SensorEntity):
    """The name of what is playing. It is unknown if a board tells no group's end."""

    @property
    @override
    def known(self) -> str | None:
        state = self.coordinator.robot.state
        name: str | None = state[self.key]
        return name or (None if state["may_be_playing"] else IDLE)

    @property
    @override
    def native_value(self) -> str | None:
        return self.known

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        state = self.coordinator.robot.state
        self.async_on_remove(state.listen("may_be_playing", self._async_value_changed))
