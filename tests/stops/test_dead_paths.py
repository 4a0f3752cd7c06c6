"""Links that stall, black out or lose a frame, and never close."""

import asyncio

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.faults.rigs import (
    BLE,
    long_motion,
    obeys,
    outcome,
    rigs,
    set_off,
    stays_still,
)
from tests.trials import fails, meanwhile

from .conftest import moving

ALL_BLE = (*BLE, "mip-ble", "yahboom_pi-ble", "hiwonder_open-ble", "learm_ai-ble")
# Something on each of these answers, or reports often enough to be missed.
TELLING_BRIDGES = (
    *("v2p2-bridge", "alpha1-bridge", "xarm-bridge", "learm_ai-bridge"),
    "yahboom_arduino-bridge",
)
MUTE_BRIDGES = ("yahboom_pi-bridge", "yahboom_pi_python-bridge")
CUTS = pytest.mark.parametrize("cut", ["stall", "black_out"])


async def rests(bot, within_s):
    await bot.clock.until(lambda: not bot.sim.moving, within_s)
    await stays_still(bot)
    await bot.clock.until(lambda: moving(bot) == "off", 35)


@rigs("v2p2-bridge", "v2p2-ble")
@pytest.mark.parametrize(
    ("baudrate", "direction"), [(57600, "left"), (115200, "forward")]
)
@pytest.mark.parametrize("stall_s", [1.1, 1.3, 2.5, 3, 3.7, 12])
async def test_a_stall_as_a_drive_begins(robot, rig, baudrate, stall_s, direction):
    bot = await robot(rig, made={"baudrate": baudrate})
    bot.sim.path.stall()
    drive = await meanwhile(bot.call("drive", direction=direction, duration=2), stall_s)
    bot.sim.path.restore()
    await outcome(drive)
    await bot.clock.until(lambda: not any(bot.sim.wheels), 2)
    await rests(bot, 5)


@rigs(*ALL_BLE, *TELLING_BRIDGES)
@CUTS
async def test_stop_over_a_dead_path_fails_and_follows_when_it_is_back(robot, rig, cut):
    bot = await robot(rig)
    call = await set_off(bot)
    getattr(bot.sim.path, cut)()
    asked_at = bot.clock.now
    with pytest.raises(HomeAssistantError, match="Rex"):
        await bot.call("stop")
    assert bot.clock.now - asked_at < 5
    await outcome(call)
    await asyncio.sleep(12)
    bot.sim.path.restore()
    await rests(bot, 7)
    await obeys(bot)


@rigs(*ALL_BLE, *TELLING_BRIDGES, *MUTE_BRIDGES)
@pytest.mark.parametrize(
    ("cut", "dead_s"), [("stall", 2), ("stall", 40), ("black_out", 4)]
)
async def test_motion_asked_for_over_a_dead_path_is_not_left_running(
    robot, rig, cut, dead_s
):
    bot = await robot(rig)
    getattr(bot.sim.path, cut)()
    call = await meanwhile(long_motion(bot, wait=True), 0.3)
    call.cancel()
    await asyncio.sleep(dead_s)
    bot.sim.path.restore()
    await asyncio.sleep(0.1)
    await rests(bot, 7)


@rigs(*ALL_BLE)
@pytest.mark.parametrize(("moves", "within_s"), [(True, 5), (False, 10)])
async def test_a_silent_proxy_is_noticed(robot, rig, moves, within_s):
    bot = await robot(rig)
    for after_s in (0, 0.7, 1.3, 6.3):
        if moves:
            await long_motion(bot, wait=False)
        await asyncio.sleep(after_s)
        bot.sim.path.stall()
        assert await bot.until_disconnected() < within_s
        bot.sim.path.restore()
        await bot.until_connected()


@rigs(*ALL_BLE, "v2p2-bridge", "alpha1-bridge")
async def test_an_action_that_cannot_have_been_heard_fails(robot, rig):
    bot = await robot(rig)
    bot.sim.path.black_out()
    assert await outcome(long_motion(bot, wait=False)) in ("no_answer", "link_lost")


@rigs("miposaur-ble", "yahboom_pi-ble")
async def test_a_sound_that_cannot_have_been_heard_fails(robot, rig):
    bot = await robot(rig)
    bot.sim.path.stall()
    with fails("no_answer"):
        await bot.call("play_sound", sound=1)


@rigs("yahboom_pi-ble", "v2p2-ble", "learm-ble")
async def test_stop_with_no_target_names_a_robot_that_was_lost_in_motion(
    hass, robot, rig
):
    bot = await robot(rig)
    await long_motion(bot, wait=False)
    bot.sim.path.stall()
    await bot.until_disconnected()
    with pytest.raises(HomeAssistantError, match="Rex was moving"):
        await hass.services.async_call("hobby_robots", "stop", blocking=True)


@rigs(*ALL_BLE, *TELLING_BRIDGES, *MUTE_BRIDGES, "hiwonder_open-cable", "learm-cable")
async def test_a_single_stop_is_lost(robot, rig):
    bot = await robot(rig)
    call = await set_off(bot)
    stop = bot.sim.receive

    def lose_the_stop(data):
        if data[:1] in b"$Xw" or data[3:4] in b"\x05\x07":
            del bot.sim.receive
        else:
            stop(data)

    bot.sim.receive = lose_the_stop
    await bot.call("stop")
    assert await outcome(call) is None
    await rests(bot, 5)


@pytest.mark.parametrize(
    ("rig", "start"),
    [
        ("miposaur-ble", lambda bot: bot.call("drive_distance", distance=250, wait=0)),
        ("mip-ble", lambda b: b.use("select", "mode", "select_option", option="roam")),
    ],
)
@pytest.mark.parametrize("lost", [1, 2])
async def test_a_toy_that_moves_by_itself_loses_its_stop(robot, rig, start, lost):
    bot = await robot(rig)
    await start(bot)
    await asyncio.sleep(1)
    for _ in range(lost if rig == "mip-ble" else 1):
        bot.sim.lose_next_frame()
    await bot.call("stop")
    await rests(bot, 0.5)


@rigs("v2p2-bridge", "yahboom_pi-bridge", "yahboom_arduino-ble")
async def test_the_only_command_of_a_drive_is_lost(robot, rig):
    bot = await robot(rig)
    hear = bot.sim.receive

    def lose_the_drive(data):
        if data[:2] in (b"F+", b"$1"):
            del bot.sim.receive
        else:
            hear(data)

    bot.sim.receive = lose_the_drive
    before = bot.sim.state()
    error = await outcome(bot.call("drive", direction="forward", duration=1, speed=1))
    key = "travel_mm" if rig.startswith("v2p2") else "pose"
    assert (error is None) == (bot.sim.state()[key] != before[key])


async def test_a_stop_that_is_unproven_at_unload_is_carried_over(hass, robot):
    bot = await robot("yahboom_pi-bridge")
    await bot.call("drive", direction="forward", duration=30, wait=False)
    bot.sim.path.black_out()
    assert await hass.config_entries.async_reload(bot.entry.entry_id)
    await asyncio.sleep(20)
    assert bot.sim.moving
    bot.sim.path.restore()
    await rests(bot, 4)


async def test_a_drive_that_waits_for_a_stop_does_not_outlast_its_link(robot):
    bot = await robot("mip-ble")
    await bot.use("select", "mode", "select_option", option="cage")
    bot.sim.path.black_out()
    drive = asyncio.create_task(bot.call("drive", direction="backward", duration=5))
    await asyncio.sleep(1)
    bot.sim.drop()
    bot.sim.path.restore()
    bot.clear()
    assert await outcome(drive) == "link_lost"
    await asyncio.sleep(10)
    assert not [frame for frame in bot.sent() if frame[:1] == b"\x78"]
    assert not bot.sim.moving
