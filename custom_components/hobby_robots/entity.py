"""What all entities of a robot share."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable
from functools import partial
import math
from typing import Any, override

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_platform, entity_registry as er
from homeassistant.helpers.entity import EntityDescription
from homeassistant.helpers.entity_platform import AddConfigEntryEntitiesCallback
from homeassistant.helpers.update_coordinator import CoordinatorEntity

from .coordinator import RobotConfigEntry, RobotCoordinator

type Offer = tuple[Callable[[RobotCoordinator, Any], RobotEntity], EntityDescription]
type Offers = Callable[[RobotCoordinator], Iterable[Offer]]

READING_INTERVAL_S = 0.5


def unique_id(entry: RobotConfigEntry, key: str) -> str:
    """Return an entity's unique id, which outlasts a change of link or address."""
    return f"{entry.entry_id}_{key}"


def platform_setup(offers: Offers) -> Callable[..., Coroutine[Any, Any, None]]:
    """Return a platform's `async_setup_entry`, from what it offers for a robot."""
    return partial(_async_setup_entry, offers)


async def _async_setup_entry(
    offers: Offers,
    hass: HomeAssistant,
    entry: RobotConfigEntry,
    async_add_entities: AddConfigEntryEntitiesCallback,
) -> None:
    """Keep a platform's entities in step with what the robot can do."""
    coordinator = entry.runtime_data
    registry = er.async_get(hass)
    domain = entity_platform.async_get_current_platform().domain
    added: set[str] = set()

    @callback
    def keep_up() -> None:
        offered = {
            unique_id(entry, offer[1].key): offer for offer in offers(coordinator)
        }
        for known in er.async_entries_for_config_entry(registry, entry.entry_id):
            if known.domain == domain and known.unique_id not in offered:
                registry.async_remove(known.entity_id)
        new = [offer for key, offer in offered.items() if key not in added]
        added.clear()
        added.update(offered)
        if new:
            async_add_entities(
                make(coordinator, description) for make, description in new
            )

    entry.async_on_unload(coordinator.robot.changes.listen("capabilities", keep_up))
    keep_up()


class RobotEntity(CoordinatorEntity[RobotCoordinator]):
    """An entity whose key is also that of its state and of its control."""

    _attr_has_entity_name = True

    def __init__(
        self, coordinator: RobotCoordinator, description: EntityDescription
    ) -> None:
        """Attach the entity to its robot."""
        super().__init__(coordinator)
        self.entity_description = description
        self.key = description.key
        self.can = coordinator.robot.can
        self._attr_unique_id = unique_id(coordinator.config_entry, self.key)
        self._attr_device_info = coordinator.device_info
        self._attr_assumed_state = self.key in self.can.assumed
        if description.translation_key is None and not isinstance(
            description.name, str
        ):
            self._attr_translation_key = self.key

    @property
    @override
    def available(self) -> bool:
        return self.coordinator.available

    @property
    def known(self) -> Any:
        """What the robot's state holds for this entity."""
        return self.coordinator.robot.state[self.key]

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        state = self.coordinator.robot.state
        self.async_on_remove(state.listen(self.key, self._async_value_changed))

    @callback
    def _async_value_changed(self) -> None:
        if self.available:
            self.async_write_ha_state()


class ReadingEntity(RobotEntity):
    """An entity that a jittering or flooding robot cannot write too often."""

    _quiet_until = -math.inf
    _written: object = None
    _catch_up: asyncio.TimerHandle | None = None

    @override
    async def async_will_remove_from_hass(self) -> None:
        if self._catch_up is not None:
            self._catch_up.cancel()
            # A change of entity id adds this same object again.
            self._catch_up = None

    @callback
    @override
    def _handle_coordinator_update(self) -> None:
        self._written = self.known
        self.async_write_ha_state()

    @callback
    @override
    def _async_value_changed(self) -> None:
        if self._catch_up is not None or not self.available:
            return
        if (now := self.hass.loop.time()) < self._quiet_until:
            self._catch_up = self.hass.loop.call_at(
                self._quiet_until, self._async_catch_up
            )
        else:
            self._quiet_until = now + READING_INTERVAL_S
            self._handle_coordinator_update()

    @callback
    def _async_catch_up(self) -> None:
        self._catch_up, self._quiet_until = None, -math.inf
        if self.known != self._written:
            self._async_value_changed()
