"""Which robots a call is for."""

from homeassistant.const import ATTR_ENTITY_ID, ENTITY_MATCH_ALL
from homeassistant.core import ServiceCall, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.target import (
    TargetSelection,
    async_extract_referenced_entity_ids,
)

from ..coordinator import RobotCoordinator
from ..lookup import async_all_robots, async_robot_of_device
from ..robotkit.errors import BadInputError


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
    coordinators: dict[RobotCoordinator, bool] = {}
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
            if coordinator := async_robot_of_device(hass, device):
                coordinators[coordinator] = False
    strangers = []
    for target, device in named.items():
        if coordinator := async_robot_of_device(hass, device):
            coordinators[coordinator] = True
        else:
            strangers.append(target)
    return coordinators, strangers
