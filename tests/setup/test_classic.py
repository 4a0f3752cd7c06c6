"""Adding a Bluetooth Classic robot that BlueZ has never met."""

import asyncio
from contextlib import asynccontextmanager

from bleak.backends.device import BLEDevice
from dbus_fast import Variant
from habluetooth import get_manager
import pytest

from custom_components.hobby_robots.robotkit.bluez.bus import open_bluez
from homeassistant.components.bluetooth import BluetoothServiceInfoBleak
from homeassistant.data_entry_flow import FlowResultType
from simulator.bluez.peer import Peer
from simulator.bluez.stack import Bluez
from tests.harness.bot import DOMAIN
from tests.harness.classic import bus_of

from .flows import by_hand, choices, offered, searched, submit, suggested

CREATED = FlowResultType.CREATE_ENTRY
PHONE, HEADPHONES = 0x5A020C, 0x240418

either_way = pytest.mark.parametrize("host_network", [True, False])


async def choose(hass, form, bot):
    return await submit(hass, form, model="alpha1", address=bot.address)


async def assert_works(bot, result):
    assert result["data"] == {
        "model": "alpha1",
        "connection": "rfcomm",
        "address": bot.address,
    }
    bot.entry = result["result"]
    await bot.until_connected(10)
    await bot.call("play_animation", animation="turn left", wait=False)
    await bot.clock.until(lambda: bot.sim.moving, 3)
    assert not bot.sim.record.hazards


@asynccontextmanager
async def scanning(classic):
    """Scan for Bluetooth LE as Home Assistant does."""
    async with open_bluez() as bluez:
        path, le = classic.adapter.path, {"Transport": Variant("s", "le")}
        await bluez.call(path, "Adapter1.SetDiscoveryFilter", "a{sv}", le)
        await bluez.call(path, "Adapter1.StartDiscovery")
        yield


async def test_the_search_lists_likely_robots_first_beside_a_scan(hass, classic):
    classic.bluez.peers += [
        Peer(address="00:00:00:00:00:01", name="Phone", device_class=PHONE, rssi=-30),
        Peer(address="00:00:00:00:00:02", name="", rssi=-50),
        Peer(address="00:00:00:00:00:09", name="HC-05", rssi=-60),
    ]
    far, _ = classic.place(rssi=-90, device_class=HEADPHONES)
    near, _ = classic.place(rssi=-70)
    classic.place(powered=False)
    async with scanning(classic):
        scan = set(classic.adapter.searchers)
        progress = await by_hand(hass, "rfcomm")
        assert progress["progress_action"] == "search"
        form = await searched(hass, progress)
        assert classic.adapter.searchers == scan
        assert not classic.adapter.inquiring

    assert (form["step_id"], form["errors"]) == ("rfcomm", {})
    options = form["data_schema"].schema["address"].config["options"]
    assert [option["label"] for option in options] == [
        "HC-05 (00:00:00:00:00:09)",
        f"Alpha1_0005 ({near.address})",
        f"Alpha1_0004 ({far.address})",
        "00:00:00:00:00:02",
        "Phone (00:00:00:00:00:01)",
    ]
    assert not any(peer.pages for peer in classic.bluez.peers)


async def test_closing_the_dialog_ends_the_search(hass, classic):
    progress = await by_hand(hass, "rfcomm")
    await asyncio.sleep(1)
    assert classic.adapter.inquiring
    hass.config_entries.flow.async_abort(progress["flow_id"])
    await asyncio.sleep(0.1)
    assert not classic.adapter.inquiring


async def test_an_empty_address_searches_again(hass, classic):
    bot, _ = classic.place()
    bot.phone_connects()
    form = await searched(hass)
    assert form["errors"] == {"base": "nothing_found"}
    bot.phone_leaves()

    form = await searched(hass, await submit(hass, form, model="alpha1"))

    assert choices(form, "address") == [bot.address]
    assert suggested(form) == {"model": "alpha1"}


@either_way
@pytest.mark.parametrize("needs_pairing", [False, True])
@pytest.mark.parametrize("dawdle_s", [0, 60])
async def test_it_pairs_only_if_refused(
    hass, classic, host_network, needs_pairing, dawdle_s
):
    classic.host_network = host_network
    bot, _ = classic.place(needs_pairing=needs_pairing)
    form = await searched(hass)
    await asyncio.sleep(dawdle_s)
    assert bool(classic.adapter.devices) == (not dawdle_s)

    await assert_works(bot, await choose(hass, form, bot))

    assert classic.called("Pair") == needs_pairing
    assert not classic.called("RequestDefaultAgent")
    assert classic.bluez.agents.paths == classic.bluez.profiles.by_uuid == {}


@either_way
async def test_a_pin_is_asked_for_and_can_take_its_time(hass, classic, host_network):
    classic.host_network = host_network
    bot, _ = classic.place(pin="4711")
    form = await choose(hass, await searched(hass), bot)
    assert (form["step_id"], form["errors"]) == ("pin", {})
    assert classic.bluez.agents.paths == {}

    for pin, error in (
        ("1234", "wrong_pin"),
        (" ", "bad_pin"),
        ("1" * 17, "bad_pin"),
        ("é" * 9, "bad_pin"),
        ("47\x0011", "bad_pin"),
    ):
        form = await submit(hass, form, pin=pin)
        assert (form["step_id"], form["errors"]) == ("pin", {"base": error})
    await asyncio.sleep(120)

    await assert_works(bot, await submit(hass, form, pin=" 4711 "))


async def test_a_fault_after_the_pin_goes_back_to_the_robots_form(hass, classic):
    bot, _ = classic.place(pin="1234")
    form = await choose(hass, await searched(hass), bot)
    bot.sim.mute = True
    form = await submit(hass, form, pin="1234")
    assert form["step_id"] == "rfcomm"
    assert suggested(form) == {"model": "alpha1", "address": bot.address}
    bot.sim.mute = False
    await assert_works(bot, await choose(hass, form, bot))


@either_way
@pytest.mark.parametrize(
    ("radio", "spoil", "error"),
    [
        ({}, lambda bot: bot.sim.power_off(), "cannot_connect"),
        ({}, lambda bot: bot.phone_connects(), "cannot_connect"),
        (
            {"refuses_when_taken": True},
            lambda bot: bot.phone_connects(),
            "pairing_failed",
        ),
        ({}, lambda bot: setattr(bot.sim, "mute", True), "no_answer_unplug_usb"),
    ],
)
async def test_a_robots_fault_is_named_and_can_be_mended(
    hass, classic, host_network, radio, spoil, error
):
    classic.host_network = host_network
    bot, _ = classic.place(**radio)
    form = await searched(hass)
    spoil(bot)
    form = await choose(hass, form, bot)
    assert form["errors"] == {"base": error}

    bot.phone_leaves()
    bot.sim.mute = False
    bot.sim.power_on()

    await assert_works(bot, await choose(hass, form, bot))


async def test_a_robot_that_goes_off_before_it_is_paired(hass, classic):
    bot, radio = classic.place(needs_pairing=True)
    adding = asyncio.create_task(choose(hass, await searched(hass), bot))
    await bot.clock.until(lambda: len(radio.pages) == 2)
    bot.sim.power_off()
    assert (await adding)["errors"] == {"base": "cannot_connect"}


@either_way
async def test_a_typed_address_that_nothing_has(hass, classic, host_network):
    classic.host_network = host_network
    form = await searched(hass)
    for address, error in (
        ("Rex", "bad_address"),
        ("12:34:56:ab:cd:ef", "cannot_connect"),
    ):
        form = await submit(hass, form, model="alpha1", address=address)
        assert form["errors"] == {"base": error}


@either_way
async def test_a_lost_pairing_is_made_afresh_after_a_warning(
    hass, classic, host_network
):
    classic.host_network = host_network
    bot, radio = classic.place(needs_pairing=True)
    await assert_works(bot, await choose(hass, await searched(hass), bot))
    radio.keys.clear()
    bot.sim.drop()

    menu = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": "reconfigure", "entry_id": bot.entry.entry_id}
    )
    form = await searched(hass, await submit(hass, menu, next_step_id="rfcomm"))
    form = await submit(hass, form, **suggested(form))
    assert form["errors"] == {"base": "refused_though_paired"}
    assert not classic.called("RemoveDevice")
    result = await submit(hass, form, **suggested(form))

    assert result["reason"] == "reconfigure_successful"
    await asyncio.sleep(10)
    assert bot.connected


async def test_the_adapter_that_paired_is_the_one_that_connects(hass, classic):
    classic.bluez.add_adapter().has_classic = False
    bot, _ = classic.place(needs_pairing=True)
    await assert_works(bot, await choose(hass, await searched(hass), bot))


async def test_an_adapter_that_cannot_search(hass, classic):
    classic.adapter.has_classic = False
    assert (await searched(hass))["errors"] == {"base": "bluez_failed"}


@either_way
async def test_an_adapter_that_is_off(hass, classic, host_network):
    classic.host_network = host_network
    bot, _ = classic.place()
    classic.adapter.switch(on=False)
    form = await by_hand(hass, "rfcomm")
    assert form["errors"] == {"base": "adapter_off"}
    form = await choose(hass, form, bot)
    assert form["errors"] == {"base": "adapter_off"}
    classic.adapter.switch(on=True)
    await assert_works(bot, await choose(hass, form, bot))


async def errors_before_and_after_typing(hass):
    form = await by_hand(hass, "rfcomm")
    after = await submit(hass, form, model="alpha1", address="12:34:56:AB:CD:EF")
    return form["errors"]["base"], after["errors"]["base"]


async def test_a_machine_without_an_adapter(hass, house):
    async with bus_of(house) as address:
        without_bluez = await errors_before_and_after_typing(hass)
        async with Bluez(address):
            with_bluez = await errors_before_and_after_typing(hass)
    assert {*without_bluez, *with_bluez} == {"no_classic_bluetooth"}


async def test_a_container_without_host_networking_or_dbus(hass, house):
    assert await errors_before_and_after_typing(hass) == (
        "no_dbus",
        "container_without_bluetooth",
    )


def sight(hass, peer):
    """Report an inquiry's result as a local adapter's scanner does."""
    get_manager().scanner_adv_received(
        BluetoothServiceInfoBleak(
            name=peer.name,
            address=peer.address,
            rssi=peer.rssi,
            manufacturer_data={},
            service_data={},
            service_uuids=[],
            source="02:00:00:00:0C:01",
            device=BLEDevice(peer.address, peer.name, {}),
            advertisement=None,
            connectable=True,
            time=hass.loop.time(),
            tx_power=None,
        )
    )


async def card_for(hass, peer):
    sight(hass, peer)
    await asyncio.sleep(3)
    (flow,) = hass.config_entries.flow.async_progress_by_handler(DOMAIN)
    return flow


@either_way
@pytest.mark.parametrize("pin", [None, "1234"])
async def test_a_sightings_card_ends_in_a_working_robot(
    hass, classic, host_network, pin
):
    classic.host_network = host_network
    bot, radio = classic.place(pin=pin)
    card = await card_for(hass, radio)
    assert not radio.pages

    result = await submit(hass, card)
    if pin is not None:
        result = await submit(hass, result, pin=pin)

    await assert_works(bot, result)
    await hass.config_entries.async_remove(bot.entry.entry_id)
    sight(hass, radio)
    await asyncio.sleep(3)
    assert offered(hass) == [bot.address]


@pytest.mark.parametrize(
    ("spoil", "error"),
    [
        (lambda sim: sim.power_off(), "cannot_connect"),
        (lambda sim: setattr(sim, "mute", True), "no_answer_unplug_usb"),
    ],
)
async def test_a_sightings_card_names_the_classic_fault(hass, classic, spoil, error):
    bot, radio = classic.place()
    card = await card_for(hass, radio)
    spoil(bot.sim)
    form = await submit(hass, card)
    assert (form["step_id"], form["errors"]) == ("bluetooth_confirm", {"base": error})


async def test_a_robot_whose_ble_is_not_as_inferred_gets_classic(hass, house, classic):
    bot, _ = classic.place()
    heard = await house.place("alpha1", address=bot.address)
    heard.sim.mute = True
    await asyncio.sleep(3)
    (card,) = hass.config_entries.flow.async_progress_by_handler(DOMAIN)
    await assert_works(bot, await submit(hass, card))
    assert heard.attempts


async def test_adding_by_hand_takes_the_card_away(hass, classic):
    bot, radio = classic.place()
    await card_for(hass, radio)
    await assert_works(bot, await choose(hass, await searched(hass), bot))
    assert offered(hass) == []
    assert choices(await searched(hass), "address") == []
