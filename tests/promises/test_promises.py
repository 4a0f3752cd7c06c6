"""Random actions, reports, faults and time against every simulator.

Whatever happens, the robot is still by each deadline and its busy time while the link
is up; it is sent no hazard unasked; nothing ordered before a stop moves it afterwards;
and every call returns or raises a HomeAssistantError, with no error in the log.

PROMISES_STEPS is the number of steps for each family, shared among its models, links
and connection modes. PROMISES_SEED picks other steps. For a long run:

    PROMISES_STEPS=100000 PROMISES_SEED=7 pytest tests/promises/test_promises.py

A failure gives its seed and the last steps. The same two values repeat it.
"""

import logging
import math
import os

import pytest

from simulator.robots import MODELS

from .trial import FAMILIES, BrokenPromiseError, Trial

SEED = os.environ.get("PROMISES_SEED", "1")
STEPS = int(os.environ.get("PROMISES_STEPS", "1200"))


def cases():
    for name, family in FAMILIES.items():
        ways = [
            (model, link, mode)
            for model in family.models
            for link in ("ble", "serial")
            for mode in ("always", "on_demand")
            if link in MODELS[model].ports
        ]
        for way in ways:
            steps = math.ceil(STEPS / len(ways))
            yield pytest.param(name, *way, steps, id="-".join((name, *way)))


@pytest.fixture(autouse=True)
def _short_log(caplog):
    """Keep a long run's debug log out of memory."""
    caplog.set_level(logging.ERROR, "homeassistant.helpers.service")
    caplog.set_level(logging.WARNING)


def test_every_model_is_tried():
    assert {m for family in FAMILIES.values() for m in family.models} == set(MODELS)


@pytest.mark.parametrize(("family", "model", "link", "mode", "steps"), list(cases()))
async def test_promises_hold(house, family, model, link, mode, steps):
    beginnings = await Trial(house, family, model, link, mode, SEED).run(steps)
    # A robot that never moves keeps every promise.
    assert beginnings.total() > steps / 50


@pytest.mark.parametrize(
    ("family", "model", "stop"),
    [
        ("yahboom", "yahboom_pi_python", b"$0,0,0,0,0,0,0,0,0#"),
        ("hiwonder", "learm", bytes.fromhex("55 55 02 07")),
    ],
)
async def test_a_lost_stop_is_caught(house, family, model, stop):
    trial = Trial(house, family, model, "ble", "always", "1")
    hear = trial.sim.on_bytes
    trial.sim.on_bytes = lambda data: data == stop or hear(data)
    with pytest.raises(
        BrokenPromiseError, match=r"(runaway|Moving is off).*SEED=1, step"
    ):
        await trial.run(300)
