"""What holds after every fault: a quiet log, and no harm to the robots."""

import logging

import pytest


@pytest.fixture
def expected_warnings():
    """Hold a part of the text of each warning that the test should cause."""
    return []


@pytest.fixture(autouse=True)
def _no_harm(house, caplog, expected_warnings):
    yield
    warnings = [
        record.getMessage()
        for record in caplog.get_records("call")
        if record.levelno >= logging.WARNING and record.name != "homeassistant.loader"
    ]
    assert len(warnings) == len(expected_warnings), warnings
    assert all(map(str.__contains__, warnings, expected_warnings, strict=True)), (
        warnings
    )
    assert [words for bot in house.bots for words in bot.sim.record.hazards] == []
