"""Finds the robots that are set up, and checks that a user may move them."""

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.config_entries import ConfigEntryState
from homeassistant.core import Context, HomeAssistant, callback
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import device_registry as dr, entity_registry as er

from .const import DOMAIN
from .coordinator import RobotCoordinator


@callback
def async_all_robots(hass: HomeAssistant) -> list[RobotCoordinator]:
    """Return every robot that is set up."""
    return [
        entry.runtime_data for entry in hass.config_entries.async_loaded_entries(DOMAIN)
    ]


@callback
def async_robot_of_device(
    hass: HomeAssistant, device_id: str | None
) -> RobotCoordinator | None:
    """Return the robot that a device is, if it is one and is set up."""
    if device_id is None:
        return None
    _, entry = dr.async_get_device_and_config_entry_for_domain(
        hass, device_id, domain=DOMAIN
    )
    if entry is None or entry.state is not ConfigEntryState.LOADED:
        return None
    coordinator: RobotCoordinator = entry.runtime_data
    return coordinator


async def async_check_control(
    hass: HomeAssistant, context: Context, coordinators: list[RobotCoordinator]
) -> None:
    """Refuse a user who may not control every entity of these robots."""
    if context.user_id is None:
        return
    if (user := await hass.auth.async_get_user(context.user_id)) is None:
        raise UnknownUser(context=context)
    if user.is_admin or user.permissions.access_all_entities(POLICY_CONTROL):
        return
    registry = er.async_get(hass)
    for coordinator in coordinators:
        entities = er.async_entries_for_device(
            registry, coordinator.device_id, include_disabled_entities=True
        )
        for entity in entities:
            if not user.permissions.check_entity(entity.entity_id, POLICY_CONTROL):
                raise Unauthorized(
                    context=context,
                    entity_id=entity.entity_id,
                    permission=POLICY_CONTROL,
                )
