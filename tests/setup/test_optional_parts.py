"""A failure of voice, the card or the blueprints leaves the robots working."""

from importlib import import_module
import sys
from unittest.mock import patch

import pytest

from homeassistant.setup import async_setup_component
from tests.faults.rigs import add, obeys

from .repairs import repairs

OURS = "custom_components.hobby_robots"
THEIRS = "homeassistant.components"


@pytest.fixture(autouse=True)
async def components(hass, house, tmp_path):
    hass.config.config_dir = str(tmp_path)
    for component in ("homeassistant", "conversation", "automation", "frontend"):
        assert await async_setup_component(hass, component, {})


async def works_without(house, part):
    await obeys(await add(house, "v2p2-bridge"))
    assert list(await repairs(house.hass)) == [f"{part}_failed"]


@pytest.mark.parametrize("part", ["voice", "card", "blueprints"])
async def test_a_part_that_cannot_be_imported(house, monkeypatch, part):
    def broken(name, package=None):
        if name == f"{OURS}.{part}":
            raise ImportError(name)
        return import_module(name, package)

    with patch("importlib.import_module", broken), monkeypatch.context() as modules:
        modules.delitem(sys.modules, f"{OURS}.{part}", raising=False)
        await works_without(house, part)


@pytest.mark.parametrize(
    ("part", "broken"),
    [
        ("voice", "conversation.agent_manager.AgentManager.subscribe_intents"),
        ("voice", "conversation.agent_manager.AgentManager.register_trigger"),
        ("card", "http.HomeAssistantHTTP.async_register_static_paths"),
        ("card", "frontend.add_extra_js_url"),
        ("card", "lovelace.resources.ResourceStorageCollection.async_create_item"),
        ("blueprints", "blueprint.models.DomainBlueprints.async_reset_cache"),
    ],
)
async def test_a_part_that_home_assistant_refuses(house, part, broken):
    with patch(f"{THEIRS}.{broken}", side_effect=TypeError):
        await works_without(house, part)


@pytest.mark.parametrize(
    "stored", [{"version": 2, "data": {}}, {"version": 1, "data": 7}]
)
async def test_a_damaged_list_of_blueprints(house, hass_storage, stored):
    hass_storage["hobby_robots.blueprints"] = stored
    before = stored["data"]
    await works_without(house, "blueprints")
    assert hass_storage["hobby_robots.blueprints"]["data"] == before
