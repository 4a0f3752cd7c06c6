"""Which robots a call is for, and whether its user may move them."""

from homeassistant.auth.permissions.const import POLICY_CONTROL
from homeassistant.config_entries import ConfigEntryState
from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL
from homeassistant.core import Context, HomeAssistant, ServiceCall, callback
from homeassistant.exceptions import Unauthorized, UnknownUser
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)

from .const import DOMAIN
from .coordinator import RobotCoordinator
from .robotkit.errors import BadInputError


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
    robot: RobotCoordinator = entry.runtime_data
    return robot


@callback
def async_targeted(call: ServiceCall) -> tuple[dict[RobotCoordinator, bool], list[str]]:
    """Return a call's robots, each with whether it was named directly.

    Also return what was named directly and is no robot.
    """
    hass = call.hass
    if call.data.get(ATTR_ENTITY_ID) == ENTITY_MATCH_ALL:
        return dict.fromkeys(async_all_robots(hass), False), []
    selection = TargetSelection(call.data)
    if not selection.has_any_target:
        raise BadInputError("no_target")
    named: dict[str, str | None] = {device: device for device in selection.device_ids}
    robots: dict[RobotCoordinator, bool] = {}
    if (
        selection.entity_ids
        or selection.area_ids
        or selection.floor_ids
        or selection.label_ids
    ):
        found = async_extract_referenced_entity_ids(hass, selection)
        entities = er.async_get(hass)
        devices = {
            entity_id: entity.device_id
            if (entity := entities.async_get(entity_id))
            else None
            for entity_id in found.referenced | found.indirectly_referenced
        }
        # The members of a group count as an area's do.
        named |= {each: devices[each] for each in selection.entity_ids & devices.keys()}
        for device in {*found.referenced_devices, *devices.values()}:
            if robot := async_robot_of_device(hass, device):
                robots[robot] = False
    strangers = []
    for target, device in named.items():
        if robot := async_robot_of_device(hass, device):
            robots[robot] = True
        else:
            strangers.append(target)
    return robots, strangers


async def async_check_control(
    hass: HomeAssistant, context: Context, robots: list[RobotCoordinator]
) -> None:
    """Refuse a user who may not control every entity of these robots."""
    if context.user_id is None:
        return
    if (user := await hass.auth.async_get_user(context.user_id)) is None:
        raise UnknownUser(context=context)
    if user.is_admin or user.permissions.access_all_entities(POLICY_CONTROL):
        return
    registry = er.async_get(hass)
    for robot in robots:
        entities = er.async_entries_for_device(
            registry, robot.device_id, include_disabled_entities=True
        )
        for entity in entities:
            if not user.permissions.check_entity(entity.entity_id, POLICY_CONTROL):
                raise Unauthorized(
                    context=context,
                    entity_id=entity.entity_id,
                    permission=POLICY_CONTROL,
                )
