"""The release zip, the wheel and a git install, each used outside the checkout.

Run these with `scripts/test --installs`. The zip and git hold only what is committed.
"""

import asyncio
from functools import partial
from importlib import metadata
import json
from pathlib import Path
import re
import shutil
import sys
from urllib.parse import urljoin

import pytest

from demo.configuration import DOMAIN, SOURCE

from .main_job import drive_a_miposaur_and_move_a_learm

pytestmark = [pytest.mark.installs, pytest.mark.timeout(900)]

CHECKOUT = SOURCE.parent.parent
UV = (sys.executable, "-m", "uv")
CARD = f"/{DOMAIN}/hobby-robots-card.js"


async def run(*command):
    process = await asyncio.create_subprocess_exec(
        *command, cwd=CHECKOUT, stdout=asyncio.subprocess.PIPE
    )
    output, _ = await process.communicate()
    assert process.returncode == 0, command
    return output.decode().strip()


async def fetch(client, path):
    async with client.session.get(path, raise_for_status=True) as response:
        return await response.read()


async def installed(python):
    listing = await run(*UV, "pip", "list", "--python", python, "--format", "json")
    return {package["name"] for package in json.loads(listing)}


@pytest.fixture
async def python(tmp_path):
    """Make an environment with Home Assistant and nothing of the integration."""
    await run(*UV, "venv", "--no-project", "--python", sys.executable, tmp_path / "v")
    python = tmp_path / "v" / "bin" / "python"
    components = tmp_path / "components.txt"
    components.write_text(
        await run(sys.executable, "-m", "demo.requirements", "--core-only")
    )
    release = f"homeassistant=={metadata.version('homeassistant')}"
    await run(*UV, "pip", "install", "-p", python, "-r", components, release, "pip")
    yield python
    shutil.rmtree(tmp_path / "v")


def unpack(archive, folder):
    shutil.unpack_archive(archive, folder / "custom_components" / DOMAIN)


async def from_zip(python, scratch):
    return partial(unpack, await run("scripts/package", scratch))


async def from_wheel(python, scratch):
    await run(*UV, "build", "--wheel", "--python", python, "--out-dir", scratch)
    await run(python, "-m", "pip", "install", *scratch.glob("*.whl"))


async def from_git(python, scratch):
    await run(python, "-m", "pip", "install", f"git+{CHECKOUT.as_uri()}")


def files_under(*places):
    (root,) = (
        found
        for place in places
        for found in place.glob(f"**/custom_components/{DOMAIN}")
    )
    return {
        path.relative_to(root)
        for path in root.rglob("*")
        if path.is_file() and path.suffix != ".pyc"
    }


@pytest.mark.parametrize("install", [from_zip, from_wheel, from_git])
async def test_main_job(install, python, private_house, tmp_path):
    into_configuration = await install(python, tmp_path)
    assert "defusedxml" not in await installed(python)
    house = await private_house(
        python=python, install=into_configuration, skip_pip=False
    )

    await drive_a_miposaur_and_move_a_learm(house)

    assert "defusedxml" in await installed(python)
    committed = await run("git", "-C", SOURCE, "ls-tree", "-r", "--name-only", "HEAD")
    shipped = files_under(house.home_assistant.folder, tmp_path)
    assert set(map(Path, committed.splitlines())) - shipped == set()

    client = house.client
    texts = await client.command(
        "frontend/get_translations",
        language="en",
        category="services",
        integration=[DOMAIN],
    )
    assert texts["resources"][f"component.{DOMAIN}.services.drive.name"] == "Drive"
    icons = await client.command(
        "frontend/get_icons", category="services", integration=[DOMAIN]
    )
    assert "drive" in icons["resources"][DOMAIN]
    actions = await client.command("get_services")
    assert "selector" in actions[DOMAIN]["drive"]["fields"]["speed"]

    icon = await fetch(client, f"/api/brands/integration/{DOMAIN}/icon.png")
    assert icon == (SOURCE / "brand" / "icon.png").read_bytes()
    # The server rewrites the card's own imports, to point them at this version.
    imports = re.findall(r'from "(.+)"', (await fetch(client, CARD)).decode())
    assert imports
    for module in imports:
        source = SOURCE / "frontend" / Path(module).name
        assert await fetch(client, urljoin(CARD, module)) == source.read_bytes()
