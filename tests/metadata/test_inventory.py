"""Each model's entities and actions. Automations depend on these names."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.syrupy import HomeAssistantSnapshotExtension

from homeassistant.helpers import entity_registry as er
from simulator.robots import MODELS


def line(entry_id, entity):
    facts = (
        f"{entity.domain}.{entity.unique_id.removeprefix(f'{entry_id}_')}",
        repr(entity.original_name),
        entity.original_device_class,
        entity.unit_of_measurement,
        entity.entity_category,
        "disabled" if entity.disabled else None,
        *(
            f"{key}={','.join(value) if isinstance(value, list) else value}"
            for key, value in sorted((entity.capabilities or {}).items())
        ),
    )
    return " ".join(str(fact) for fact in facts if fact)


@pytest.mark.parametrize("model", MODELS)
async def test_inventory(hass, house, snapshot, model):
    bot = await house.add(model)
    await asyncio.sleep(5)
    entities = er.async_entries_for_device(
        er.async_get(hass), bot.device_id, include_disabled_entities=True
    )
    lines = sorted(line(bot.entry.entry_id, entity) for entity in entities)
    actions = " ".join(sorted(bot.entry.runtime_data.robot.can.actions))
    assert "\n".join([*lines, f"actions: {actions}"]) == snapshot.use_extension(
        HomeAssistantSnapshotExtension
    )
