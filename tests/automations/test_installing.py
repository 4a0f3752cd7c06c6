"""How the blueprints reach the configuration folder."""

from hashlib import sha256
from pathlib import Path

import pytest

from custom_components.hobby_robots import blueprints
from homeassistant.components.automation.helpers import async_get_blueprints
from homeassistant.components.blueprint.models import Blueprint
from homeassistant.const import EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import CoreState

SHIPPED = {
    path.name: path.read_bytes()
    for path in Path(blueprints.__file__).parent.glob("*.yaml")
}
DIGESTS = {name: sha256(text).hexdigest() for name, text in SHIPPED.items()}
KEY = "hobby_robots.blueprints"


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "blueprints/automation/hobby_robots"


@pytest.fixture
def start(house, hass, start_automations):
    async def start():
        hass.set_state(CoreState.starting)
        await house.add("miposaur", powered=False)
        await start_automations()
        hass.set_state(CoreState.running)
        hass.bus.async_fire(EVENT_HOMEASSISTANT_STARTED)
        await house.clock.settle()

    return start


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


async def test_first_start(start, hass, folder, hass_storage):
    await start()
    assert len(SHIPPED) == 7
    assert contents(folder) == SHIPPED
    assert hass_storage[KEY]["data"] == DIGESTS
    found = await async_get_blueprints(hass).async_get_blueprints()
    assert all(isinstance(each, Blueprint) for each in found.values())
    assert "homeassistant/motion_light.yaml" in found


async def test_after_an_upgrade(start, folder, hass_storage):
    old = sha256(b"old").hexdigest()
    delivered = dict.fromkeys(("doorbell.yaml", "gesture.yaml", "sentence.yaml"), old)
    hass_storage[KEY] = {"version": 1, "data": delivered}
    owners = {"gesture.yaml": b"edited", "needs_help.yaml": b"the owner's own"}
    folder.mkdir(parents=True)
    for name, text in (owners | {"doorbell.yaml": b"old"}).items():
        (folder / name).write_bytes(text)
    await start()
    expected = SHIPPED | owners
    del expected["sentence.yaml"]
    assert contents(folder) == expected
    assert hass_storage[KEY]["data"].keys() == SHIPPED.keys()


async def test_deleted_blueprints_stay_deleted(start, folder, hass_storage):
    hass_storage[KEY] = {"version": 1, "data": DIGESTS}
    await start()
    assert not folder.exists()


async def test_a_folder_that_cannot_be_made(start, folder, hass_storage, caplog):
    folder.parent.mkdir(parents=True)
    folder.write_text("in the way")
    await start()
    assert "Could not install blueprint doorbell.yaml" in caplog.text
    assert folder.read_text() == "in the way"
    # So the next start tries again.
    assert KEY not in hass_storage


async def test_a_house_without_automations(house, tmp_path):
    await house.add("miposaur")
    assert not (tmp_path / "blueprints").exists()
