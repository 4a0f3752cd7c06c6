"""Each event that a robot has, as a trigger in the automation editor.

A trigger with a target cannot tell one event entity from another, so the editor would
offer an arm's owner gestures and claps. A device's triggers are listed robot by robot.
"""

from collections.abc import Callable
from typing import Any

import voluptuous as vol

from homeassistant.components.device_automation import DEVICE_TRIGGER_BASE_SCHEMA
from homeassistant.components.device_automation.exceptions import (
    InvalidDeviceAutomationConfig,
)
from homeassistant.components.event.const import ATTR_EVENT_TYPE, ATTR_EVENT_TYPES
from homeassistant.const import (
    CONF_DEVICE_ID,
    CONF_DOMAIN,
    CONF_PLATFORM,
    CONF_TYPE,
    STATE_UNAVAILABLE,
    STATE_UNKNOWN,
    Platform,
)
from homeassistant.core import (
    CALLBACK_TYPE,
    Event,
    EventStateChangedData,
    HassJob,
    HomeAssistant,
    callback,
)
from homeassistant.helpers import config_validation as cv, entity_registry as er
from homeassistant.helpers.event import (
    async_track_entity_registry_updated_event,
    async_track_state_change_event,
)
from homeassistant.helpers.trigger import TriggerActionType, TriggerInfo
from homeassistant.helpers.typing import ConfigType

from .const import DOMAIN
from .robotkit.names import plain

CONF_SUBTYPE = "subtype"
ANY = "any"

# The attribute by which each kind of event can be narrowed.
_DETAILS: dict[str, dict[vol.Marker, Any]] = {
    "clap": {vol.Optional("count"): cv.positive_int},
    "ir_code": {vol.Optional("code"): cv.positive_int},
    "animation": {vol.Optional("animation"): cv.string},
    "routine": {vol.Optional("routine"): cv.string},
}

TRIGGER_SCHEMA = DEVICE_TRIGGER_BASE_SCHEMA.extend(
    {
        vol.Required(CONF_TYPE): cv.string,
        vol.Optional(CONF_SUBTYPE, default=ANY): cv.string,
        **{key: kind for detail in _DETAILS.values() for key, kind in detail.items()},
    }
)


@callback
def _async_events(hass: HomeAssistant, device_id: str) -> dict[str, er.RegistryEntry]:
    """Return a robot's event entities by key. The robot need not be set up yet."""
    return {
        entity.unique_id.removeprefix(f"{entity.config_entry_id}_"): entity
        for entity in er.async_entries_for_device(er.async_get(hass), device_id)
        if entity.platform == DOMAIN and entity.domain == Platform.EVENT
    }


def _event_types(entity: er.RegistryEntry) -> list[str]:
    return list((entity.capabilities or {}).get(ATTR_EVENT_TYPES, ()))


def _subtypes(entity: er.RegistryEntry) -> list[str]:
    types = _event_types(entity)
    return [ANY, *types] if len(types) > 1 else [ANY]


async def async_get_triggers(
    hass: HomeAssistant, device_id: str
) -> list[dict[str, str]]:
    """List a robot's triggers."""
    return [
        {
            CONF_PLATFORM: "device",
            CONF_DOMAIN: DOMAIN,
            CONF_DEVICE_ID: device_id,
            CONF_TYPE: key,
            CONF_SUBTYPE: subtype,
        }
        for key, entity in _async_events(hass, device_id).items()
        for subtype in _subtypes(entity)
    ]


async def async_get_trigger_capabilities(
    hass: HomeAssistant, config: ConfigType
) -> dict[str, vol.Schema]:
    """List the fields that narrow a trigger."""
    detail = _DETAILS.get(config[CONF_TYPE])
    return {"extra_fields": vol.Schema(detail)} if detail else {}


async def async_attach_trigger(
    hass: HomeAssistant,
    config: ConfigType,
    action: TriggerActionType,
    trigger_info: TriggerInfo,
) -> CALLBACK_TYPE:
    """Listen for a robot's event."""
    key, subtype = config[CONF_TYPE], config[CONF_SUBTYPE]
    entity = _async_events(hass, config[CONF_DEVICE_ID]).get(key)
    if entity is None or subtype not in (ANY, *_event_types(entity)):
        raise InvalidDeviceAutomationConfig(
            translation_domain=DOMAIN,
            translation_key="no_such_event",
            translation_placeholders={"value": f"{key} ({subtype})"},
        )
    wanted = {str(name): config.get(str(name)) for name in _DETAILS.get(key, ())}
    wanted[ATTR_EVENT_TYPE] = None if subtype == ANY else subtype
    job = HassJob(action)

    @callback
    def changed(event: Event[EventStateChangedData]) -> None:
        old, new = event.data["old_state"], event.data["new_state"]
        # A robot that comes back shows its last event again, which is not news.
        if (
            old is None
            or new is None
            or old.state in (STATE_UNAVAILABLE, new.state)
            or new.state in (STATE_UNAVAILABLE, STATE_UNKNOWN)
            or any(
                value not in (None, "") and plain(value) != plain(new.attributes[name])
                for name, value in wanted.items()
            )
        ):
            return
        trigger = {
            **trigger_info["trigger_data"],
            **config,
            "entity_id": new.entity_id,
            "from_state": old,
            "to_state": new,
            "description": f"event of {new.entity_id}",
        }
        hass.async_run_hass_job(job, {"trigger": trigger}, event.context)

    return _async_follow(hass, entity.entity_id, changed)


@callback
def _async_follow(
    hass: HomeAssistant,
    entity_id: str,
    changed: Callable[[Event[EventStateChangedData]], None],
) -> CALLBACK_TYPE:
    """Track an entity's state, under whatever id the owner gives it."""
    listeners: list[CALLBACK_TYPE] = []

    @callback
    def stop() -> None:
        while listeners:
            listeners.pop()()

    @callback
    def start(entity_id: str) -> None:
        listeners.append(async_track_state_change_event(hass, entity_id, changed))
        listeners.append(
            async_track_entity_registry_updated_event(hass, entity_id, updated)
        )

    @callback
    def updated(event: Event[er.EventEntityRegistryUpdatedData]) -> None:
        if "old_entity_id" in event.data:
            stop()
            start(event.data["entity_id"])

    start(entity_id)
    return stop
