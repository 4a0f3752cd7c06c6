"""Robots that advertise are offered, and nothing else is."""

import asyncio
from dataclasses import replace
import json
from pathlib import Path

import pytest

from homeassistant.data_entry_flow import FlowResultType
from simulator.robots import MODELS
from tests.harness.bot import DOMAIN

from .flows import by_hand, choices, submit

VECTORS = json.loads((Path(__file__).parents[1] / "vectors/miposaur.json").read_text())
FIELDS = {
    each["model"]: bytes.fromhex(each["hex"])
    for each in VECTORS["from_robot"]
    if each.get("kind") == "advertisement"
}
FFF0 = ("0000fff0-0000-1000-8000-00805f9b34fb",)
FFE0 = ("0000ffe0-0000-1000-8000-00805f9b34fb",)
YAHBOOMS = ["yahboom_arduino", "yahboom_pi", "yahboom_pi_python", "yahboom_tank"]
HIWONDERS = ["learm", "xarm", "lsc", "bus_controller", "hiwonder_open", "learm_ai"]


async def advertise(house, model, name, field=b"", services=()):
    sim = MODELS[model]("Rex")
    sim.radio = replace(
        sim.radio, local_name=name, manufacturer_field=field, service_uuids=services
    )
    bot = await house.place(sim=sim)
    await asyncio.sleep(3)
    return bot, house.hass.config_entries.flow.async_progress_by_handler(DOMAIN)


@pytest.mark.parametrize(
    ("model", "name", "field", "services"),
    [
        ("miposaur", "Miposaur-17704", FIELDS["miposaur"], ()),
        ("miposaur", "Bubi", FIELDS["miposaur"], FFF0),
        ("mip", "WowWee-MiP-33506", FIELDS["mip"], ()),
        ("mip", "Mip-14915", FIELDS["mip"], ()),
        ("mip", "Coder", b"\x00\x37\x01", FFF0),
        ("alpha1", "ALPHA 1S", b"", ()),
        ("alpha1", "Alpha1_E983", b"", ()),
        ("learm", "LeArm", b"", ()),
        ("xarm", "xArm", b"", ()),
    ],
)
async def test_a_robot_that_names_its_model(hass, house, model, name, field, services):
    bot, (flow,) = await advertise(house, model, name, field, services)
    form = await hass.config_entries.flow.async_configure(flow["flow_id"])
    assert form["step_id"] == "bluetooth_confirm"
    assert not form["data_schema"].schema
    assert bot.attempts == 0

    result = await submit(hass, form)

    assert result["data"] == {
        "model": model,
        "connection": "ble",
        "address": bot.address,
    }
    bot.entry = result["result"]
    assert bot.entry.unique_id == bot.address
    await bot.until_connected()
    assert not bot.sim.record.hazards
    assert not bot.sim.moving


@pytest.mark.parametrize(
    ("model", "name", "offered"),
    [
        ("yahboom_arduino", "YahBoom_BL", YAHBOOMS),
        ("yahboom_arduino", " YahBoom_BL", YAHBOOMS),
        ("yahboom_arduino", "Yahboom_BL", YAHBOOMS),
        ("xarm", "Hiwonder", HIWONDERS),
    ],
)
async def test_the_model_is_asked_where_the_name_cannot_tell(
    hass, house, model, name, offered
):
    _, (flow,) = await advertise(house, model, name)
    form = await hass.config_entries.flow.async_configure(flow["flow_id"])
    assert choices(form, "model") == offered

    result = await submit(hass, form, model=model)

    assert result["data"]["model"] == model


@pytest.mark.parametrize(
    ("name", "field", "services"),
    [
        ("HMSoft", b"", FFE0),
        ("Miposaur-17704", b"\x00\x09\x01", FFF0),  # being updated
        ("CHiP", b"\x00\x1d\x01", FFF0),
        ("Thermometer", FIELDS["miposaur"], ()),  # a company of that id
        ("Miposaur-17704", b"", ()),
        ("ALPHA1E_12:34", b"", ()),
        ("Hiwonder Dog", b"", ()),
    ],
)
async def test_other_devices_are_not_offered(house, name, field, services):
    bot, flows = await advertise(house, "miposaur", name, field, services)
    assert flows == []
    assert bot.attempts == 0


async def test_a_robot_that_is_added_is_not_offered_again(hass, house):
    await house.add("miposaur")
    assert hass.config_entries.flow.async_progress_by_handler(DOMAIN) == []


async def test_a_robot_that_went_off_can_be_tried_again(hass, house):
    bot, (flow,) = await advertise(house, "miposaur", "Miposaur-1", FIELDS["miposaur"])
    bot.sim.power_off()
    form = await submit(hass, flow)
    assert form["errors"] == {"base": "cannot_connect"}

    bot.sim.power_on()

    assert (await submit(hass, form))["type"] is FlowResultType.CREATE_ENTRY


async def test_an_advertised_name_cannot_carry_markup(hass, house):
    _, (flow,) = await advertise(
        house, "miposaur", "![x](y) <b>", FIELDS["miposaur"], FFF0
    )
    form = await hass.config_entries.flow.async_configure(flow["flow_id"])
    assert not set(form["description_placeholders"]["name"]) & set("[]<>")


@pytest.mark.parametrize("name", ["", "AA-BB-CC-DD-EE-01"])
async def test_a_robot_without_a_name_is_titled_by_its_model(hass, house, name):
    bot, (flow,) = await advertise(house, "miposaur", name, FIELDS["miposaur"], FFF0)
    assert flow["context"]["title_placeholders"] == {"name": "MiPosaur"}
    listed = (await by_hand(hass, "ble"))["data_schema"].schema["address"].config
    assert listed["options"][0]["label"] == f"MiPosaur ({bot.address})"
