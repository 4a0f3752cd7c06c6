"""The card's modules, as a browser fetches them."""

import re
import shutil
from unittest.mock import patch
from urllib.parse import urljoin

from custom_components.hobby_robots.card import serving
from homeassistant.components.frontend import DATA_EXTRA_MODULE_URL
from homeassistant.components.lovelace.const import LOVELACE_DATA
from homeassistant.setup import async_setup_component
from tests.setup.repairs import repairs

ENTRY = "/hobby_robots/hobby-robots-card.js"
FOLDER = "custom_components/hobby_robots/frontend"
IMPORT = re.compile(r'^import [^;]*? from "([^"]+)";', re.MULTILINE)


async def test_every_module_is_served_under_one_version(
    house, hass, hass_client_no_auth, pytestconfig
):
    assert await async_setup_component(hass, "hobby_robots", {})
    client = await hass_client_no_auth()
    caching, waiting = {}, [ENTRY]
    while waiting:
        if (url := waiting.pop()) not in caching:
            response = await client.get(url)
            assert (response.status, response.content_type) == (200, "text/javascript")
            caching[url] = response.headers["Cache-Control"]
            found = IMPORT.findall(await response.text())
            waiting += [urljoin(url, path) for path in found]

    assert len(caching) == len(list((pytestconfig.rootpath / FOLDER).rglob("*.js")))
    assert caching.pop(ENTRY) == "no-cache"
    assert len({url.split("/")[2] for url in caching}) == 1
    assert all("max-age" in header for header in caching.values())


async def test_a_frontend_that_comes_later_is_given_the_card(house, hass):
    assert await async_setup_component(hass, "hobby_robots", {})
    assert await async_setup_component(hass, "frontend", {})
    await house.clock.settle()
    (url,) = hass.data[DATA_EXTRA_MODULE_URL].urls
    assert re.fullmatch(rf"{ENTRY}\?v=[0-9a-f]{{12}}", url)


def test_a_change_in_any_module_is_a_new_version(pytestconfig, tmp_path):
    folder = shutil.copytree(pytestconfig.rootpath / FOLDER, tmp_path / "frontend")
    modules = list(folder.rglob("*.js"))
    versions = set()
    with patch.object(serving, "_FOLDER", folder):
        for module in modules:
            module.write_text(module.read_text() + "\n")
            versions.add(serving.read_modules()[0])
    assert len(versions) == len(modules) > 1


async def test_dashboards_have_one_resource_while_there_is_a_robot(house, hass):
    assert await async_setup_component(hass, "frontend", {})
    resources = hass.data[LOVELACE_DATA].resources
    theirs, outdated = "/local/card.js", "data:text/javascript,/*hobby-robots-card*/0"
    for url in (theirs, outdated):
        await resources.async_create_item({"res_type": "module", "url": url})

    def urls():
        return [item["url"] for item in resources.async_items()]

    for _ in range(2):
        bots = [await house.add("miposaur", powered=False) for _ in range(2)]
        for bot in bots:
            first, ours = urls()
            assert (first, ENTRY in ours) == (theirs, True)
            await hass.config_entries.async_remove(bot.entry.entry_id)
            await house.clock.settle()
        assert urls() == [theirs]


async def test_resources_in_yaml_are_left_alone(house, hass):
    config = {"lovelace": {"resource_mode": "yaml", "resources": []}}
    assert await async_setup_component(hass, "frontend", config)
    await house.add("miposaur", powered=False)
    assert hass.data[LOVELACE_DATA].resources.async_items() == []
    assert await repairs(hass) == {}
