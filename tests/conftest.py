"""Fixtures for every test; `tests/harness/__init__.py` is the guide to them."""

import asyncio
import logging

import pytest

from tests.harness.clock import Clock


@pytest.fixture
def loopback(socket_enabled):
    """Allow real sockets, which still reach 127.0.0.1 only."""


@pytest.fixture
async def clock(loopback, enable_event_loop_debug):
    """Run the event loop on virtual time."""
    loop = asyncio.get_running_loop()
    loop.set_debug(False)
    logger = logging.getLogger("asyncio")
    level = logger.level
    logger.setLevel(logging.WARNING)
    clock = Clock(loop)
    with clock.installed():
        yield clock
    logger.setLevel(level)
