"""A released arm falls, so however a recording ends, it ends by holding."""

import asyncio
from contextlib import suppress
from random import Random

import pytest

from homeassistant.exceptions import HomeAssistantError
from tests.faults.test_endings import crash, load, unload
from tests.hiwonder.steps import lose_write, moves, take
from tests.routines.owner import fails, names

from .by_hand import begin, excuse_burst, guide, is_held, limp, phase, released

HOLD_OF_FOUR = "55 55 11 03"
ARM = [3, 4, 5, 6]


@pytest.fixture
async def recording(board, connection):
    bot = await board("xarm", connection)
    call = await begin(bot, servos=ARM, duration=10)
    await guide(bot)
    yield bot, call
    call.cancel()
    await asyncio.wait([call])


def sag(bot):
    """Let the arm sink, as it does when its owner lays it down."""
    bot.sim.push_servo(5, bot.sim.positions[5] - 150)


async def test_the_time_limit(recording):
    bot, call = recording
    await asyncio.sleep(4.5)
    assert limp(bot) == ARM
    await is_held(bot)
    assert (await call)[bot.device_id]["name"] == "Pour"


async def test_the_motion_limit(board):
    bot = await board("xarm", options={"motion_limit": 0.1})
    call = await begin(bot)
    await guide(bot)
    await is_held(bot, 1.5)
    await call


async def test_a_cancelled_call(recording):
    bot, call = recording
    call.cancel()
    await is_held(bot, 0.3)
    assert await names(bot) == ["Pour"]


async def test_release_servos_has_the_last_word(recording):
    bot, call = recording
    await bot.call("release_servos", confirm=True)
    await released(bot)
    await call
    await bot.call("stop")
    assert (len(limp(bot)), phase(bot)) == (6, "idle")


@pytest.mark.parametrize("ending", ["unload", "switch", "shutdown"])
async def test_letting_go_of_the_link(hass, hass_storage, recording, ending):
    bot, call = recording
    lose_write(bot, HOLD_OF_FOUR)
    pose = bot.sim.positions
    if ending == "unload":
        await unload(bot)
    elif ending == "switch":
        await bot.use("switch", "connection", "turn_off")
        await asyncio.sleep(2)
    else:
        await hass.async_stop()
    assert (limp(bot), bot.sim.targets) == ([], pose)
    await call
    key = f"hobby_robots.{bot.entry.entry_id}"
    assert "Pour" in str(hass_storage[f"{key}.routines"])
    assert hass_storage[key]["data"]["facts"]["hold_owed"] == []


async def test_a_lost_hold_is_repeated_from_a_new_reading(recording):
    bot, call = recording
    lose_write(bot, HOLD_OF_FOUR)
    stop = asyncio.create_task(bot.call("stop"))
    await asyncio.sleep(0.15)
    assert (limp(bot), stop.done()) == (ARM, False)
    sag(bot)
    await is_held(bot)
    await asyncio.gather(stop, call)


async def test_a_hold_that_is_held_up_is_gentle(recording):
    bot, call = recording
    receive = bot.sim.receive

    def late(data):
        if not data.startswith(bytes.fromhex(HOLD_OF_FOUR)):
            return receive(data)
        del bot.sim.receive
        sag(bot)
        return receive(data)

    bot.sim.receive = late
    stop = asyncio.create_task(bot.call("stop"))
    for _ in range(100):
        await asyncio.sleep(0.02)
        assert bot.sim.servos[5].speed <= 150
    await asyncio.gather(stop, call)


async def test_a_lost_link_and_its_return(recording):
    bot, call = recording
    bot.sim.drop()
    with fails("recording_saved_limp", "Pour", "support it"):
        await call
    sag(bot)
    await is_held(bot, 5)
    assert (phase(bot), await names(bot)) == ("idle", ["Pour"])

    bot.clear()
    bot.sim.drop()
    await asyncio.sleep(10)
    assert bot.connected
    assert moves(bot) == []


async def test_a_hold_that_its_link_cuts_off_is_not_finished_on_the_next(board):
    bot = await board("xarm", "ble")
    call = await begin(bot, duration=1)
    receive = bot.sim.receive

    def cut(data):
        if data[3] != 3:
            return receive(data)
        del bot.sim.receive
        receive(data)
        return bot.sim.drop()

    bot.sim.receive = cut
    with fails("recording_left_limp"):
        await call
    bot.sim.push_servo(1, 300)
    await is_held(bot, 5)


@pytest.mark.parametrize("fault", ["stall", "black_out"])
@pytest.mark.parametrize("seconds", [3.4, 40])
async def test_a_silent_path_and_its_return(recording, fault, seconds):
    bot, call = recording
    getattr(bot.sim.path, fault)()
    await asyncio.sleep(seconds)
    sag(bot)
    assert bot.state("binary_sensor", "moving") != "off"
    bot.sim.path.restore()
    await is_held(bot, 30)
    with pytest.raises(HomeAssistantError, match="saved as Pour"):
        await call
    excuse_burst(bot)


async def test_a_stop_that_cannot_hold_fails(recording):
    bot, call = recording
    bot.sim.path.black_out()
    with pytest.raises(HomeAssistantError):
        await bot.call("stop")
    with fails("recording_saved_limp"):
        await call
    bot.sim.path.restore()
    await is_held(bot, 30)


async def test_a_servo_that_is_pulled_out_is_named_and_then_forgotten(recording):
    bot, call = recording
    bot.sim.unplug_servo(3)
    with fails("not_held", "wrist_pitch"):
        await bot.call("stop")
    await is_held(bot)
    with fails("recording_saved_limp"):
        await call
    await bot.call("stop")


async def test_a_board_whose_servos_have_lost_power_stays_usable(recording):
    bot, call = recording
    bot.sim.commands[21] = (lambda _: None, None)
    bot.sim.drop()
    with fails("recording_saved_limp"):
        await call
    await bot.until_connected()
    assert moves(bot) == []


@pytest.mark.parametrize("after_s", [0, 5])
async def test_a_crash_and_a_restart(hass_storage, board, connection, after_s):
    bot = await board("xarm", connection)
    call = asyncio.create_task(bot.call("record_routine", name="Pour", confirm=True))
    await bot.clock.until(lambda: limp(bot), 5)
    await asyncio.sleep(after_s)
    await crash(bot, hass_storage)
    with fails("recording_left_limp"):
        await call
    take(bot.sim.record.hazards)
    sag(bot)
    await load(bot)
    await is_held(bot, 5)


async def test_a_reload_while_it_is_out_of_reach(recording):
    bot, call = recording
    bot.sim.path.black_out()
    await asyncio.sleep(30)
    await unload(bot)
    assert call.exception()
    bot.sim.path.restore()
    await load(bot)
    await is_held(bot, 30)


async def test_the_card_records_and_is_told_each_phase(board, connect):
    bot = await board("xarm")
    socket = await connect()
    assert (await socket.watch(bot.device_id))["may_record"]
    await socket.command("record", bot, fields={"name": "Pour", "confirm": True})
    await released(bot)
    await guide(bot)
    await bot.call("stop")
    await is_held(bot)
    events = socket.descriptions
    phases = [*dict.fromkeys(each["recording"] for each in events[1:] if len(each) > 1)]
    assert phases == ["warning", "recording", "holding", "idle"]
    assert [each["saved"]["name"] for each in events if "saved" in each] == ["Pour"]


async def test_a_closed_page(board, connect):
    bot = await board("xarm")
    socket = await connect()
    await socket.command("record", bot, fields={"name": "Pour", "confirm": True})
    await released(bot)
    await guide(bot)
    await socket.close()
    await is_held(bot, 0.3)
    assert await names(bot) == ["Pour"]


async def test_the_card_needs_what_the_action_needs(board, connect, hass_admin_user):
    bot = await board("xarm")
    socket = await connect()
    await socket.command("record", bot, fields={"name": "Pour"})
    assert (await socket.latest())["error"]["translation_key"] == "not_confirmed"
    reply = await socket.command("record", bot, fields={"area_id": "workshop"})
    assert reply["error"]["code"] == "invalid_format"

    hass_admin_user.groups = []
    hass_admin_user.mock_policy({"entities": {"all": {"control": True}}})
    await socket.command("record", bot, fields={"name": "Pour", "confirm": True})
    assert await socket.latest() == {"error": {"code": "unauthorized"}}
    assert not (await socket.watch(bot.device_id))["may_record"]
    assert limp(bot) == []


@pytest.mark.parametrize("seed", range(6))
async def test_any_mishaps_at_any_moment_end_in_a_hold(board, connection, seed):
    bot, chance = await board("xarm", connection), Random(seed)
    sim, calls = bot.sim, []

    def call(action, **data):
        async def quietly():
            with suppress(HomeAssistantError):
                await bot.call(action, **data)

        calls.append(asyncio.create_task(quietly()))

    def record():
        data = {"duration": chance.choice((1, 3)), "countdown": chance.choice((0, 1))}
        call("record_routine", name=f"Take {len(calls)}", confirm=True, **data)

    mishaps = (
        record,
        lambda: call("stop"),
        lambda: call("hold_servos"),
        lambda: chance.choice(calls[-2:]).cancel(),
        lambda: sim.push_servo(5, chance.randint(300, 700)),
        sim.lose_next_reply,
        sim.drop,
        sim.path.stall,
        sim.path.black_out,
        sim.path.restore,
    )
    for _ in range(5):
        record()
        loses_at = chance.randrange(5)
        for step in range(5):
            if step == loses_at:
                sim.lose_next_frame()
            await asyncio.sleep(chance.choice((0, 0.03, 0.1, 0.3, 1, 4)))
            chance.choice(mishaps)()
        sim.path.restore()
        await asyncio.sleep(30)
        assert all(each.done() for each in calls)
        assert (limp(bot), phase(bot)) == ([], "idle")
        assert bot.state("binary_sensor", "moving") == "off"
        # No hand has touched these, so no hold may have moved them.
        assert {sim.positions[servo] for servo in (1, 2, 3, 4, 6)} == {500}
    assert all("go limp" in hazard for hazard in take(sim.record.hazards))
    excuse_burst(bot)
