from pathlib import Path

from aiohttp import FormData
import pytest


@pytest.fixture
def folder(house, tmp_path) -> Path:
    """Give the folder that routines are imported from."""
    house.hass.config.config_dir = str(tmp_path / "config")
    folder = tmp_path / "config" / "hobby_robots"
    folder.mkdir(parents=True)
    return folder


@pytest.fixture
async def upload(hass_client):
    """Give a way to upload a file, which returns its id."""

    async def upload(data, filename="Wave.XML"):
        client, form = await hass_client(), FormData()
        form.add_field("file", data, filename=filename)
        response = await client.post("/api/file_upload", data=form)
        return (await response.json())["file_id"]

    return upload
