"""Faults of the radio: drops, proxies, slots, and whatever a backend may raise."""

import asyncio
from functools import partial
from itertools import groupby
from unittest.mock import patch

from bleak.exc import BleakError
from habluetooth import BaseHaScanner
import pytest

from homeassistant.components import bluetooth
from simulator.robots import MODELS
from tests.harness.air import HANG

from .rigs import (
    ALL,
    BLE,
    YAHBOOM_FULL_STOP,
    YAHBOOM_STOPS,
    add,
    comes_to_rest,
    heard,
    long_motion,
    obeys,
    outcome,
    rigs,
    said,
    set_off,
)


def drop_after(bot, writes):
    """Have the link go as the robot takes one of the next writes."""
    receive = bot.sim.receive

    def counted(data):
        nonlocal writes
        receive(data)
        if (writes := writes - 1) == 0:
            bot.sim.drop()

    bot.sim.receive = counted


@rigs(*ALL)
async def test_drop_in_mid_motion(hass, house, rig):
    bot = await add(house, rig)
    call = await set_off(bot)
    bot.sim.drop()
    assert await outcome(call) == "link_lost"
    await comes_to_rest(bot, 4 if "yahboom" in rig else 2)
    await bot.until_connected(10)
    # Nothing tells how long a PWM board's last frame is, or what a bridge passes on.
    blind = bot.sim.model in ("learm", "hiwonder_open") or rig == "yahboom_pi-bridge"
    off = partial(hass.states.is_state, bot.entity_id("binary_sensor", "moving"), "off")
    assert off() or blind
    await bot.clock.until(off, 30)
    await obeys(bot)


@rigs(*BLE)
async def test_drop_after_each_write_of_a_greeting_and_a_drive(house, rig):
    bot = await add(house, rig)
    for writes in range(1, 10):
        call = await set_off(bot)
        bot.sim.drop()
        drop_after(bot, writes)
        assert await outcome(call) == "link_lost"
        await asyncio.sleep(15)
        assert (bot.connected, bot.sim.moving) == (True, False), writes
        await outcome(long_motion(bot, wait=False))
        del bot.sim.receive
        await bot.until_connected()
        await bot.call("stop")
        await comes_to_rest(bot)


async def test_yahboom_cut_in_mid_frame_gets_the_full_stop(house):
    bot = await add(house, "yahboom_arduino-ble")
    drop_after(bot, 1)
    lamp = bot.use("light", "lamp", "turn_on", rgb_color=(255, 0, 0))
    assert await outcome(lamp) is None
    bot.clear()
    await bot.until_connected()
    # The colour that clears the jam goes twice, as one can be lost.
    dark, stop, rest = YAHBOOM_FULL_STOP.partition(b"$0,0,0,0,0,0,0,0,0#")
    assert heard(bot) == dark + stop + dark + rest
    await obeys(bot)


async def test_yahboom_in_a_known_state_gets_a_plain_stop(house):
    bot = await add(house, "yahboom_arduino-ble")
    await asyncio.sleep(10)
    call = await set_off(bot)
    bot.sim.drop()
    bot.clear()
    assert await outcome(call) == "link_lost"
    assert await bot.until_connected() < 2
    assert (heard(bot), bot.sim.moving) == (YAHBOOM_STOPS, False)


@rigs("hiwonder_open-ble", "learm_ai-ble")
async def test_arm_cut_in_mid_frame_takes_the_next_command(house, rig):
    bot = await add(house, rig)
    drop_after(bot, 1)
    pose = {servo: round(at * 1.1) for servo, at in bot.sim.targets.items()}
    assert await outcome(bot.call("move_servos", positions=pose)) == "link_lost"
    await bot.until_connected()
    await asyncio.sleep(2)
    await bot.call("move_servo", servo=3, position=pose[3] + 10)
    assert bot.sim.targets[3] == pose[3] + 10


@rigs("hiwonder_open-ble", "learm_ai-ble", "hiwonder_open-bridge")
@pytest.mark.parametrize("writes", [2, 6, 7])
async def test_drop_in_mid_download(house, rig, writes):
    bot = await add(house, rig)
    before = bot.sim.targets
    poses = [{servo: at + n for servo, at in before.items()} for n in range(8)]
    frames = [{"positions": pose} for pose in poses]
    await bot.call("save_routine", name="Sway", frames=frames)
    drop_after(bot, writes)
    await bot.call("store_routine", routine="Sway", group=5, confirm=True)
    # A LeArm AI gets so slight a move several times, as it would skip its time.
    stored = [frame.positions for frame in bot.sim.groups[5]]
    assert len(stored) == (57 if rig == "learm_ai-ble" else 8)
    assert [pose for pose, _ in groupby(stored)] == poses
    assert bot.sim.targets == before
    assert set(bot.sim.record.hazards) == {"overwrites group 5"}
    bot.sim.record.hazards.clear()


async def test_the_rest_of_a_sequence_is_not_sent_on_the_next_link(house):
    bot = await add(house, "yahboom_arduino-ble")
    call = asyncio.create_task(bot.call("play_sound", sound="horn", repeat=3, pause=5))
    await asyncio.sleep(1)
    bot.sim.drop()
    bot.clear()
    assert await outcome(call) == "link_lost"
    assert b"$0,0,1," not in heard(bot)


@rigs(*BLE)
async def test_proxy_restarts_in_mid_motion(house, rig):
    bot = await add(house, rig)
    call = await set_off(bot)
    house.scanner.stop()
    assert await outcome(call) == "link_lost"
    await asyncio.sleep(70)
    assert await outcome(long_motion(bot, wait=False)) == "no_adapter"
    house.scanner.start()
    await comes_to_rest(bot, 2)
    await bot.until_connected(5)
    await obeys(bot)


async def test_another_proxy_takes_over(house):
    bot = await add(house, "v2p2-ble")
    spare = house.add_scanner(rssi=-90)
    call = await set_off(bot)
    house.scanner.stop()
    assert await outcome(call) == "link_lost"
    await comes_to_rest(bot, 2)
    assert spare.slots_in_use == 1


async def test_proxy_is_out_of_slots(house, caplog):
    house.scanner.slots = 1
    first = await add(house, "miposaur-ble")
    second = await add(house, "mip-ble", wait=False)
    caplog.clear()
    await asyncio.sleep(300)
    assert await outcome(long_motion(second, wait=False)) == "no_slots"
    assert (first.connected, second.attempts, said(caplog)) == (True, 0, [])
    first.sim.power_off()
    assert await second.until_connected() < 2


async def test_proxy_that_does_not_tell_its_slots_is_full(house):
    house.scanner.slots = 0
    bot = await add(house, "miposaur-ble", wait=False)
    await asyncio.sleep(60)
    assert await outcome(long_motion(bot, wait=False)) == "no_slots"
    house.scanner.slots = 1
    assert await bot.until_connected() < 5


@pytest.mark.parametrize("step", ["connect", "subscribe", "write"])
@pytest.mark.parametrize(
    "fault", [BleakError, TimeoutError, EOFError, asyncio.CancelledError, HANG]
)
async def test_any_failure_of_any_step_is_outlived(
    house, step, fault, expected_warnings
):
    bot = await add(house, "v2p2-ble")
    call = await set_off(bot)
    setattr(bot.faults, step, fault)
    if step != "write":
        bot.sim.drop()
        if fault is asyncio.CancelledError:
            expected_warnings.append("Unexpected error with a V2P2")
    assert await outcome(call) == "link_lost"
    await asyncio.sleep(30)
    assert (bot.connected, bot.sim.moving) == (False, True)
    bot.faults.clear()
    await bot.until_connected(35 if fault == HANG else 7)
    assert (bot.sim.moving, house.slots_in_use) == (False, 1)


@pytest.mark.parametrize("step", ["connect", "subscribe"])
async def test_an_unforeseen_error_is_logged_once(house, step, expected_warnings):
    expected_warnings.append("Unexpected error with a MiP")
    bot = await add(house, "mip-ble")
    setattr(bot.faults, step, RuntimeError)
    bot.sim.drop()
    await asyncio.sleep(60)
    assert await outcome(long_motion(bot, wait=False)) == "unexpected"
    bot.faults.clear()
    assert await bot.until_connected() < 7


@pytest.mark.parametrize("fault", [RuntimeError, HANG])
async def test_a_disconnect_that_fails(hass, house, fault):
    bot = await add(house, "v2p2-ble")
    call = await set_off(bot)
    bot.faults.disconnect = fault
    assert await hass.config_entries.async_reload(bot.entry.entry_id)
    assert (await outcome(call), bot.sim.moving) == (None, False)
    assert await bot.until_connected() < 2


async def test_a_device_without_the_service(house):
    bot = await add(house, "miposaur-ble", sim=MODELS["learm"]("Rex"), wait=False)
    assert await outcome(long_motion(bot, wait=False)) == "wrong_device"
    assert bot.sent() == []


@pytest.mark.parametrize("local", [True, False])
async def test_a_link_that_bluez_kept_through_a_crash_is_dropped(hass, house, local):
    bot = await add(house, "v2p2-ble", powered=False)
    await hass.config_entries.async_unload(bot.entry.entry_id)
    bot.sim.power_on()
    bot.phone_connects()

    class Adapter(BaseHaScanner):
        """A local adapter that hears nothing."""

        discovered_devices = discovered_addresses = ()
        discovered_devices_and_advertisement_data = property(lambda _: {})

        def get_discovered_device_advertisement_data(self, address):
            return None

    if local:
        adapter = Adapter("02:00:00:00:02:01", "hci0", connectable=True)
        remove = bluetooth.async_register_scanner(hass, adapter)
    with patch(
        "bleak_retry_connector.close_stale_connections_by_address",
        side_effect=lambda _: bot.phone_leaves(),
    ) as drop:
        await hass.config_entries.async_setup(bot.entry.entry_id)
        await asyncio.sleep(2)
    assert [call.args for call in drop.mock_calls] == [(bot.address,)] * local
    assert bot.connected is local
    if local:
        remove()
