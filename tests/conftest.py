"""Fixtures for every test; `tests/harness/__init__.py` is the guide to them."""

import asyncio
import gc
import logging
import math
from unittest.mock import patch

from habluetooth.usage import install_multiple_bleak_catcher
import pytest

# Imported first, or the test plugin's own folder of that name would be found.
import custom_components  # noqa: F401
from homeassistant.util import executor
from tests.harness.clock import Clock

# Home Assistant swaps bleak's client classes before it imports an integration. Test
# modules import ours earlier, and it must not keep the classes that reach real BlueZ.
install_multiple_bleak_catcher()

# Home Assistant interrupts a worker thread that takes a second to end. On a busy
# machine a garbage collection can take that long, and the thread then looks leaked.
executor.EXECUTOR_SHUTDOWN_TIMEOUT = 300


# Lines for each entity and component of each test, which nobody reads.
for _chatty in ("core", "helpers", "loader", "setup"):
    logging.getLogger(f"homeassistant.{_chatty}").setLevel(logging.WARNING)


def pytest_collection_finish():
    """Spare every later garbage collection all that has been imported."""
    gc.freeze()


@pytest.fixture(autouse=True)
def _bleak_stays_swapped():
    """Undo what stopping `bluetooth` did at the end of an earlier test."""
    install_multiple_bleak_catcher()


@pytest.fixture(autouse=True)
def _not_the_machines_bus(monkeypatch):
    """Name a system bus that cannot be reached; `classic` starts a private one."""
    monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", "none:")


@pytest.fixture
def loopback(socket_enabled):
    """Allow real sockets, which still reach 127.0.0.1 only."""


@pytest.fixture
async def clock(loopback, enable_event_loop_debug):
    """Run the event loop on virtual time."""
    loop = asyncio.get_running_loop()
    loop.set_debug(False)
    # This very callback is still being timed, across the change of clocks.
    loop.slow_callback_duration = math.inf
    logger = logging.getLogger("asyncio")
    level = logger.level
    logger.setLevel(logging.WARNING)
    clock = Clock(loop)
    with clock.installed():
        yield clock
    logger.setLevel(level)


@pytest.fixture
async def house(clock, hass, enable_custom_integrations, tmp_path):
    """Give a Home Assistant that simulated robots can be added to."""
    # Late, so that protocol tests need neither the simulators nor `bluetooth`.
    from tests.harness.house import open_house  # noqa: PLC0415

    async with open_house(hass, clock, tmp_path) as house:
        yield house


@pytest.fixture
async def classic(house):
    """Give the house's machine a BlueZ with one adapter."""
    from tests.harness.classic import open_classic  # noqa: PLC0415

    async with open_classic(house) as classic:
        yield classic


@pytest.fixture
def all_entities():
    """Enable the entities that are disabled by default."""
    with patch(
        "homeassistant.helpers.entity.Entity.entity_registry_enabled_default",
        property(lambda entity: True),
    ):
        yield
