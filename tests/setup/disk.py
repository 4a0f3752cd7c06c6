"""Home Assistant's storage on a real disk, for modules that import its fixture."""

from contextlib import contextmanager
import errno
import json
from pathlib import Path
from unittest.mock import patch

import pytest

from tests.harness.bot import DOMAIN


@pytest.fixture
def hass_storage():
    """Take the place of the fixture that keeps storage in memory."""


@pytest.fixture(autouse=True)
def storage_folder(hass, tmp_path):
    hass.config.config_dir = str(tmp_path)
    (tmp_path / ".storage").mkdir()


def memory_path(bot):
    return Path(bot.hass.config.path(".storage", f"{DOMAIN}.{bot.entry.entry_id}"))


def routines_path(bot):
    return Path(f"{memory_path(bot)}.routines")


def read(path):
    return json.loads(path.read_text())["data"]


def write(path, data, version=1):
    path.write_text(json.dumps({"version": version, "minor_version": 1, "data": data}))


@contextmanager
def full_disk():
    with patch("tempfile.mkstemp", side_effect=OSError(errno.ENOSPC, "No space left")):
        yield


async def unload(bot):
    assert await bot.hass.config_entries.async_unload(bot.entry.entry_id)
    await bot.clock.settle()
    bot.clear()


async def load(bot):
    assert await bot.hass.config_entries.async_setup(bot.entry.entry_id)
    await bot.until_connected()


async def reload(bot):
    await unload(bot)
    await load(bot)
