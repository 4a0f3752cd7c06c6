"""Settings with named values."""

from collections.abc import Iterator
from dataclasses import replace
from typing import override

from homeassistant.components.select import SelectEntity, SelectEntityDescription
from homeassistant.const import EntityCategory

from .coordinator import RobotCoordinator
from .entity import Offer, RobotEntity, platform_setup

PARALLEL_UPDATES = 0

SELECTS = (
    SelectEntityDescription(key="mode"),
    SelectEntityDescription(key="mood"),
    SelectEntityDescription(key="sensing", entity_category=EntityCategory.CONFIG),
)


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    for description in SELECTS:
        if (choice := coordinator.robot.can.choices.get(description.key)) is not None:
            yield RobotSelect, replace(description, options=list(choice.options))


async_setup_entry = platform_setup(_offers)


class RobotSelect(RobotEntity, SelectEntity):
    """A setting."""

    @property
    @override
    def current_option(self) -> str | None:
        value: str | None = self.known
        return value

    @override
    async def async_select_option(self, option: str) -> None:
        await self.coordinator.async_do(
            lambda: self.can.choices[self.key].choose(option)
        )
