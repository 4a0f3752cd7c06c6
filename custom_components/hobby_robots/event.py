"""Things that happen to a robot."""

from collections.abc import Iterator
import math
from typing import Any, override

from homeassistant.components.event import EventEntity, EventEntityDescription
from homeassistant.core import callback

from .coordinator import RobotCoordinator
from .entity import READING_INTERVAL_S, Offer, RobotEntity, platform_setup

PARALLEL_UPDATES = 0

# This many events pass at once; a flood is then thinned to the pace of a reading.
_BURST = 5


def _offers(coordinator: RobotCoordinator) -> Iterator[Offer]:
    for key, types in coordinator.robot.can.events.items():
        yield RobotEvent, EventEntityDescription(key=key, event_types=list(types))


async_setup_entry = platform_setup(_offers)


class RobotEvent(RobotEntity, EventEntity):
    """One kind of happening."""

    _paid_up_at = -math.inf

    @override
    async def async_added_to_hass(self) -> None:
        await super().async_added_to_hass()
        events = self.coordinator.robot.events
        self.async_on_remove(events.listen(self.key, self._async_happened))

    @callback
    def _async_happened(self, event_type: str, data: dict[str, Any]) -> None:
        now = self.hass.loop.time()
        if self._paid_up_at - now > (_BURST - 1) * READING_INTERVAL_S:
            return
        self._paid_up_at = max(self._paid_up_at, now) + READING_INTERVAL_S
        self._trigger_event(event_type, data)
        self.async_write_ha_state()
