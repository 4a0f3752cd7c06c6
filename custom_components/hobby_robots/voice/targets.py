"""Which robot a speaker means, and whether it may listen."""

from homeassistant.components import conversation
from homeassistant.components.homeassistant.exposed_entities import async_should_expose
from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.intent import Intent

from ..coordinator import RobotCoordinator
from ..lookup import async_all_robots
from ..robotkit.errors import BadInputError
from .words import sound_of


@callback
def async_is_exposed(coordinator: RobotCoordinator, assistant: str | None) -> bool:
    """Tell whether the owner has exposed any of a robot's buttons.

    Home Assistant exposes lamps by itself, and an exposed sensor is only to be read.
    Neither is leave to drive about the house.
    """
    entities = er.async_entries_for_device(
        er.async_get(coordinator.hass), coordinator.device_id
    )
    return any(
        entity.domain == Platform.BUTTON
        and async_should_expose(
            coordinator.hass, assistant or conversation.DOMAIN, entity.entity_id
        )
        for entity in entities
    )


@callback
def async_robots_called(hass: HomeAssistant, name: str) -> list[RobotCoordinator]:
    """Return the robots whose name sounds like this."""
    if coordinators := [
        coordinator
        for coordinator in async_all_robots(hass)
        if sound_of(coordinator.robot_name) == sound_of(name)
    ]:
        return coordinators
    raise BadInputError("no_such_robot", value=name)


@callback
def async_robot_meant(request: Intent, name: str) -> RobotCoordinator:
    """Return the exposed robot of this name; of several, the one by the speaker."""
    hass = request.hass
    coordinators = [
        coordinator
        for coordinator in async_robots_called(hass, name)
        if async_is_exposed(coordinator, request.assistant)
    ]
    if not coordinators:
        raise BadInputError("not_exposed", robot=name)
    if len(coordinators) > 1 and (area := _async_speakers_area(request)):
        coordinators = [
            each for each in coordinators if _async_area(hass, each.device_id) == area
        ]
    if len(coordinators) != 1:
        raise BadInputError("same_name", robot=name)
    return coordinators[0]


@callback
def _async_speakers_area(request: Intent) -> str | None:
    if satellite := er.async_get(request.hass).async_get(request.satellite_id or ""):
        return satellite.area_id or _async_area(request.hass, satellite.device_id)
    return _async_area(request.hass, request.device_id)


@callback
def _async_area(hass: HomeAssistant, device_id: str | None) -> str | None:
    device = dr.async_get(hass).async_get(device_id or "")
    return dr.async_get_effective_area_id(hass, device) if device else None
