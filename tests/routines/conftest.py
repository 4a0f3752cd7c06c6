from pathlib import Path

import pytest


@pytest.fixture
def folder(house, tmp_path) -> Path:
    """Give the folder that routines are imported from."""
    house.hass.config.config_dir = str(tmp_path / "config")
    folder = tmp_path / "config" / "hobby_robots"
    folder.mkdir(parents=True)
    return folder
