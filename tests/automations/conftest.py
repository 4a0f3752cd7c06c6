import pytest
from pytest_homeassistant_custom_component.common import async_mock_service

from homeassistant.setup import async_setup_component


@pytest.fixture
def hass_config_dir(tmp_path):
    return str(tmp_path)


@pytest.fixture
def calls(house):
    return async_mock_service(house.hass, "test", "note")


@pytest.fixture
def start_automations(house):
    async def start(*automations):
        hass = house.hass
        assert await async_setup_component(hass, "homeassistant", {})
        config = {"automation": list(automations)}
        assert await async_setup_component(hass, "automation", config)
        await house.clock.settle()

    return start
