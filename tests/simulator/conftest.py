"""Fixtures for the tests of the simulated robots."""

import pytest

from tests.simulator.wire import Wire


@pytest.fixture
async def plug(clock):
    """Switch robots on and attach to them; switch them off after the test."""
    wires = []

    def plug(robot, *args, **kwargs):
        wires.append(Wire(robot, *args, **kwargs))
        return robot, wires[-1]

    yield plug
    for wire in wires:
        wire.robot.power_off()
