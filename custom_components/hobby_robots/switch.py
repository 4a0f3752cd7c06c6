"""Settings that are on or off."""

from collections.abc import Iterator
from typing import Any, override

from homeassistant.components.switch import SwitchEntity, SwitchEntityDescription
from homeassistant.const import EntityCategory

from .coordinator import RobotCoordinator
from .entity import Offer, RobotEntity, platform_setup

PARALLEL_UPDATES = 0


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    config = EntityCategory.CONFIG
    yield (
        ConnectionSwitch,
        SwitchEntityDescription(key="connection", entity_category=config),
    )
    for key in coordinator.robot.can.switches:
        yield RobotSwitch, SwitchEntityDescription(key=key, entity_category=config)


async_setup_entry = platform_setup(_offers)


class RobotSwitch(RobotEntity, SwitchEntity):
    """A setting."""

    @property
    @override
    def is_on(self) -> bool | None:
        value: bool | None = self.known
        return value

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.coordinator.async_do(lambda: self.can.switches[self.key](True))

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.coordinator.async_do(lambda: self.can.switches[self.key](False))


class ConnectionSwitch(RobotEntity, SwitchEntity):
    """Off leaves the robot to its phone app."""

    @property
    @override
    def available(self) -> bool:
        return True

    @property
    @override
    def is_on(self) -> bool:
        return not self.coordinator.released

    @override
    async def async_turn_on(self, **kwargs: Any) -> None:
        await self.coordinator.async_set_released(False)

    @override
    async def async_turn_off(self, **kwargs: Any) -> None:
        await self.coordinator.async_set_released(True)
