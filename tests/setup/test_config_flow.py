"""Adding a robot by hand, and changing how it is reached."""

import asyncio
import fcntl
import os
from unittest.mock import patch

from bleak.exc import BleakError
import pytest

from homeassistant.data_entry_flow import FlowResultType
from homeassistant.helpers import device_registry as dr, entity_registry as er
from simulator.robots import MODELS
from tests.harness.bot import DOMAIN

from .flows import by_hand, choices, offered, submit, suggested

CREATED = FlowResultType.CREATE_ENTRY


async def test_the_menu_and_each_forms_models(hass, house):
    menu = await hass.config_entries.flow.async_init(DOMAIN, context={"source": "user"})
    assert menu["menu_options"] == ["ble", "serial", "rfcomm", "hid"]
    ble = await by_hand(hass, "ble")
    assert set(choices(ble, "model")) == set(MODELS) - {"v2p2_hc05"}
    serial = await by_hand(hass, "serial")
    assert set(choices(serial, "model")) == set(MODELS) - {"miposaur", "mip"}
    assert serial["data_schema"].schema["device"].selector_type == "serial_port"
    assert suggested(serial) == {"model": ""}


@pytest.mark.parametrize(
    ("model", "connection"),
    [
        (key, way)
        for key, sim in MODELS.items()
        for way in ("ble", "serial")
        if way in sim.ports
    ],
)
async def test_every_model_is_added_without_moving(hass, house, model, connection):
    bot = await house.place(model, connection=connection)
    await asyncio.sleep(3)
    where = {"address": bot.address} if bot.address else {"device": bot.device}
    before = bot.sim.state()

    result = await submit(hass, await by_hand(hass, connection), model=model, **where)
    if result["type"] is FlowResultType.FORM:
        assert result["step_id"] == "confirm"
        assert model.startswith(("yahboom_pi", "yahboom_tank", "hiwonder_open"))
        result = await submit(hass, result)

    assert (
        result["data"].items()
        >= {"model": model, "connection": connection, **where}.items()
    )
    bot.entry = result["result"]
    await bot.until_connected()
    for part in ("wheels", "positions", "angles"):
        assert bot.sim.state().get(part) == before.get(part)
    assert not bot.sim.record.hazards
    assert not bot.sim.record.violations


async def test_robots_are_listed_first_and_added_ones_not_at_all(hass, house):
    bridge = await house.place("v2p2")
    await house.add("mip")
    robot = await house.place("miposaur")
    assert choices(await by_hand(hass, "ble"), "address") == [
        robot.address,
        bridge.address,
    ]


async def test_an_address_is_tidied_or_refused(hass, house):
    bot = await house.place("miposaur")
    form = await submit(
        hass, await by_hand(hass, "ble"), model="miposaur", address="Rex"
    )
    assert form["errors"] == {"base": "bad_address"}
    assert suggested(form) == {"model": "miposaur", "address": "Rex"}

    typed = f" {bot.address.lower().replace(':', '-')} "
    result = await submit(hass, form, model="miposaur", address=typed)

    assert result["data"]["address"] == bot.address


@pytest.mark.parametrize(
    ("spoil", "error"),
    [
        (lambda house, bot: house.scanner.stop(), "no_adapter"),
        (lambda house, bot: setattr(house.scanner, "slots", 0), "no_slots"),
        (lambda house, bot: bot.phone_connects(), "cannot_connect"),
        (lambda house, bot: setattr(bot.sim, "mute", True), "no_answer"),
        (
            lambda house, bot: setattr(bot.faults, "subscribe", BleakError()),
            "cannot_connect",
        ),
        (lambda house, bot: setattr(bot.faults, "write", BleakError()), "link_lost"),
        (
            lambda house, bot: setattr(bot.faults, "connect", ZeroDivisionError()),
            "unexpected",
        ),
    ],
)
async def test_a_ble_fault_is_named_and_can_be_mended(hass, house, spoil, error):
    bot = await house.place("miposaur")
    spoil(house, bot)
    fields = {"model": "miposaur", "address": bot.address}
    form = await submit(hass, await by_hand(hass, "ble"), **fields)
    assert form["errors"] == {"base": error}
    assert house.slots_in_use == 0

    bot.faults.clear()
    bot.phone_leaves()
    bot.sim.mute, house.scanner.slots = False, 3
    house.scanner.start()

    assert (await submit(hass, form, **fields))["type"] is CREATED


@pytest.mark.parametrize(
    ("there", "chosen", "error"),
    [
        ("mip", "miposaur", "wrong_model"),
        ("miposaur", "mip", "wrong_model"),
        ("learm", "hiwonder_open", "wrong_model"),
        ("learm", "miposaur", "wrong_device"),
    ],
)
async def test_the_wrong_model_is_noticed(hass, house, there, chosen, error):
    bot = await house.place(there)
    form = await submit(
        hass, await by_hand(hass, "ble"), model=chosen, address=bot.address
    )
    assert form["errors"] == {"base": error}
    assert not bot.sim.record.violations


async def test_an_address_that_nothing_hears(hass, house):
    form = await by_hand(hass, "ble")
    form = await submit(hass, form, model="mip", address="12:34:56:AB:CD:EF")
    assert form["errors"] == {"base": "not_in_range"}


@pytest.mark.parametrize(
    ("device", "error"),
    [
        ("{folder}/absent", "port_missing"),
        ("{folder}", "port_unreachable"),
        ("/dev/null", "port_unreachable"),
        ("nonsense://robot", "bad_port"),
        ("socket://127.0.0.1:port?x", "bad_port"),
    ],
)
async def test_a_port_that_cannot_be_opened(hass, house, tmp_path, device, error):
    form = await by_hand(hass, "serial")
    form = await submit(
        hass, form, model="learm", device=device.format(folder=tmp_path)
    )
    assert form["errors"] == {"base": error}


async def test_a_port_that_is_busy_forbidden_or_silent(hass, house):
    bot = await house.place("learm", pty=True, powered=False)
    fields = {"model": "learm", "device": bot.device}
    form = await by_hand(hass, "serial")

    other_program = os.open(bot.device, os.O_RDWR | os.O_NOCTTY)
    fcntl.flock(other_program, fcntl.LOCK_EX)
    assert (await submit(hass, form, **fields))["errors"] == {"base": "port_busy"}
    os.close(other_program)
    with patch("os.open", side_effect=PermissionError(13, "denied")):
        assert (await submit(hass, form, **fields))["errors"] == {
            "base": "no_permission"
        }
    assert (await submit(hass, form, **fields))["errors"] == {"base": "no_answer"}

    bot.sim.power_on()
    assert (await submit(hass, form, **fields))["data"]["baudrate"] == 9600


@pytest.mark.parametrize("baudrate", [57600, 115200])
async def test_a_v2p2s_baud_rate_is_found(hass, house, baudrate):
    bot = await house.place(sim=MODELS["v2p2"]("Wobbly", baudrate=baudrate), pty=True)
    result = await submit(
        hass, await by_hand(hass, "serial"), model="v2p2", device=bot.device
    )
    assert result["data"]["baudrate"] == baudrate


async def test_a_given_baud_rate_is_the_only_one_tried(hass, house):
    bot = await house.place("v2p2", pty=True)
    form = await by_hand(hass, "serial")
    form = await submit(hass, form, model="v2p2", device=bot.device, baudrate=57600)
    assert form["errors"] == {"base": "no_answer"}


async def test_a_port_is_stored_by_its_stable_path(hass, house):
    bot = await house.place("learm", pty=True)
    node = os.path.realpath(bot.device)  # noqa: ASYNC240
    with patch("homeassistant.components.usb.get_serial_by_id", {node: bot.device}.get):
        result = await submit(
            hass, await by_hand(hass, "serial"), model="learm", device=node
        )
    assert result["data"]["device"] == bot.device


async def test_a_key_in_a_url_stays_out_of_the_unique_id(hass, house):
    bot = await house.place("learm", connection="serial")
    device = f"{bot.device}?key=secret"
    result = await submit(
        hass, await by_hand(hass, "serial"), model="learm", device=device
    )
    assert result["data"]["device"] == device
    assert "secret" not in result["result"].unique_id


async def test_a_robot_cannot_be_added_twice(hass, house):
    toy, arm = await house.add("miposaur"), await house.add("learm", pty=True)
    node = os.path.realpath(arm.device)  # noqa: ASYNC240
    for connection, fields in (
        ("ble", {"model": "mip", "address": toy.address.lower()}),
        ("serial", {"model": "xarm", "device": arm.device}),
        ("serial", {"model": "learm", "device": node}),
    ):
        result = await submit(hass, await by_hand(hass, connection), **fields)
        assert result["reason"] == "already_configured"
    assert toy.connected
    assert arm.connected


async def test_two_flows_at_once_add_it_once(hass, house):
    bot = await house.place("hiwonder_open", connection="serial")
    fields = {"model": "hiwonder_open", "device": bot.device}
    forms = [
        await submit(hass, await by_hand(hass, "serial"), **fields) for _ in range(2)
    ]
    await submit(hass, forms[0])
    assert hass.config_entries.flow.async_progress_by_handler(DOMAIN) == []
    assert len(hass.config_entries.async_entries(DOMAIN)) == 1


async def reconfigure(hass, bot, connection):
    menu = await bot.entry.start_reconfigure_flow(hass)
    return await submit(hass, menu, next_step_id=connection)


async def test_reconfiguring_the_link_keeps_the_entities(hass, house):
    bot = await house.add("learm", options={"animations": {"8": "Wave"}})
    registry = er.async_get(hass)
    before = {
        each.entity_id for each in er.async_entries_for_device(registry, bot.device_id)
    }
    cabled = await house.place("learm", connection="serial")

    form = await reconfigure(hass, bot, "serial")
    result = await submit(hass, form, model="learm", device=cabled.device)
    await asyncio.sleep(5)

    assert result["reason"] == "reconfigure_successful"
    assert bot.entry.data == {
        "model": "learm",
        "connection": "serial",
        "device": cabled.device,
        "baudrate": 9600,
    }
    assert {
        e.entity_id for e in er.async_entries_for_device(registry, bot.device_id)
    } == before
    assert dr.async_get(hass).async_get(bot.device_id).connections == set()
    assert (bot.connected, bot.sim.host, house.slots_in_use) == (True, None, 0)


@pytest.mark.parametrize("how", [{"connection": "ble"}, {"pty": True}])
@pytest.mark.parametrize("loaded", [True, False])
async def test_reconfiguring_the_model_on_the_link_in_use(hass, house, how, loaded):
    bot = await house.add("learm", sim=MODELS["xarm"]("Arm"), **how)
    if not loaded:
        await hass.config_entries.async_unload(bot.entry.entry_id)
    form = await reconfigure(hass, bot, bot.entry.data["connection"])
    assert suggested(form)["model"] == "learm"

    await submit(hass, form, **suggested(form) | {"model": "xarm"})
    await asyncio.sleep(5)

    assert bot.connected
    assert bot.attributes("number", "joint_6")["max"] == 240


async def test_a_failed_reconfigure_changes_nothing(hass, house):
    bot, other = await house.add("miposaur"), await house.add("mip")
    data = dict(bot.entry.data)

    form = await reconfigure(hass, bot, "ble")
    form = await submit(hass, form, model="mip", address=bot.address)
    assert form["errors"] == {"base": "wrong_model"}
    result = await submit(hass, form, model="mip", address=other.address)

    assert result["reason"] == "already_configured"
    assert bot.entry.data == data
    await bot.until_connected(3)


async def test_a_reconfigure_outlasts_an_unload(hass, house):
    bot = await house.add("miposaur")
    form = await reconfigure(hass, bot, "ble")
    checking = asyncio.create_task(
        submit(hass, form, model="miposaur", address=bot.address)
    )
    await bot.until_disconnected()
    await hass.config_entries.async_unload(bot.entry.entry_id)

    assert (await checking)["reason"] == "reconfigure_successful"
    await bot.until_connected(10)
    assert house.slots_in_use == 1


async def test_unloading_during_a_reconfigure_leaves_no_connection(hass, house):
    bot = await house.add("miposaur")
    bot.sim.mute = True
    form = await reconfigure(hass, bot, "ble")
    checking = asyncio.create_task(
        submit(hass, form, model="miposaur", address=bot.address)
    )
    await asyncio.sleep(1)

    await hass.config_entries.async_unload(bot.entry.entry_id)
    assert (await checking)["errors"] == {"base": "no_answer"}
    await asyncio.sleep(60)

    assert house.slots_in_use == 0


@pytest.mark.parametrize(
    ("before", "options", "kept"),
    [
        (
            "learm",
            {
                "animations": {"8": "Wave"},
                "channels": [1, 2],
                "servos": {"1": {"name": "Claw", "low": 1600}, "2": {"span": 270}},
            },
            {"animations": {"8": "Wave"}, "servos": {"1": {"name": "Claw"}}},
        ),
        ("miposaur", {"animations": {"3": "Roar"}, "idle_time": 9}, {"idle_time": 9}),
    ],
)
async def test_another_model_drops_the_options_that_were_the_old_ones(
    hass, house, before, options, kept
):
    bot = await house.add(before, options=options)
    other = await house.place("xarm")
    form = await reconfigure(hass, bot, "ble")
    await submit(hass, form, model="xarm", address=other.address)
    await asyncio.sleep(5)
    assert bot.entry.options == kept


async def test_reconfiguring_to_an_address_that_was_ignored(hass, house):
    bot, other = await house.add("miposaur"), await house.place("miposaur")
    await asyncio.sleep(3)
    await hass.config_entries.flow.async_init(
        DOMAIN,
        context={"source": "ignore"},
        data={"unique_id": other.address, "title": "Rex"},
    )
    before = bot.address
    form = await reconfigure(hass, bot, "ble")
    await submit(hass, form, model="miposaur", address=other.address)
    await asyncio.sleep(5)
    assert hass.config_entries.async_entries(DOMAIN) == [bot.entry]
    assert bot.entry.unique_id == other.address
    assert offered(hass) == [before]


async def test_reconfiguring_to_an_address_that_is_on_offer(hass, house):
    bot = await house.add("learm", connection="serial")
    other = await house.place("learm")
    await asyncio.sleep(3)
    assert offered(hass) == [other.address]
    form = await reconfigure(hass, bot, "ble")
    await submit(hass, form, model="learm", address=other.address)
    await asyncio.sleep(5)
    assert offered(hass) == []


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("socket://{}", "tcp://{}"),
        ("tcp://{}", "socket://{}"),
        ("socket://{}", "SOCKET://{}/"),
        ("tcp://{}?connect_timeout=5", "rfc2217://{}"),
    ],
)
async def test_one_bridge_in_two_spellings(hass, house, first, second):
    bot = await house.place("learm", connection="serial")
    where = bot.device.removeprefix("socket://")
    results = [
        await submit(
            hass, await by_hand(hass, "serial"), model="learm", device=url.format(where)
        )
        for url in (first, second)
    ]
    assert results[0]["data"]["device"] == first.format(where)
    assert results[1]["reason"] == "already_configured"


async def test_a_robot_that_was_added_by_hand_is_offered_once_deleted(hass, house):
    bot = await house.place("miposaur")
    await asyncio.sleep(3)
    form = await by_hand(hass, "ble")
    result = await submit(hass, form, model="miposaur", address=bot.address)
    await asyncio.sleep(5)
    assert offered(hass) == []
    await hass.config_entries.async_remove(result["result"].entry_id)
    await asyncio.sleep(5)
    assert offered(hass) == [bot.address]
