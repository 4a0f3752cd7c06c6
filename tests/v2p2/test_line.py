"""Replies that are lost, late or garbled."""

import asyncio
from itertools import pairwise

import pytest

from tests.trials import fails, meanwhile, steer

from .conftest import STOP, driven, orders, spoil_reply

FAULTS = pytest.mark.parametrize(
    "fault",
    [
        {},
        {"instead": b"O"},
        {"instead": b"O\xff\n"},
        {"instead": b"B243\n"},
        {"instead": b"OK\n", "after_s": 1.1},
    ],
    ids=["lost", "cut", "garbled", "of another kind", "late"],
)


def silence_after(bot, start):
    """Give the time between the first such command and whatever came next."""
    writes = pairwise(bot.sent_at())
    return next(b[0] - a[0] for a, b in writes if a[1].startswith(start))


@FAULTS
async def test_turn_is_never_sent_again(bot, fault):
    spoil_reply(bot, b"T", **fault)
    with fails("no_answer"):
        await bot.call("turn", angle=180)
    # The first reply after a missed one proves nothing.
    assert orders(bot) == ["T-090", "X0000", "X0000"]
    assert silence_after(bot, b"T") >= 0.2
    assert not bot.sim.moving


@FAULTS
@pytest.mark.parametrize(
    ("frame", "times", "action", "data"),
    [
        ("F+200", 2, "drive", {"direction": "forward", "duration": 3}),
        ("M1+09", 2, "move_servo", {"servo": 1, "angle": 9}),
        ("X0000", 3, "stop", {}),
    ],
)
async def test_what_is_safe_is_sent_again(bot, fault, frame, times, action, data):
    spoil_reply(bot, frame.encode(), **fault)
    await bot.call(action, **data)
    assert orders(bot).count(frame) == times
    assert silence_after(bot, frame.encode()) >= 0.2
    assert bot.connected


async def test_refused_stop_was_mangled_and_is_sent_again(bot):
    spoil_reply(bot, b"X", b"NO\n", times=3)
    await bot.call("stop")
    assert orders(bot) == ["X0000"] * 5
    assert silence_after(bot, b"X") >= 0.2


async def test_stop_waits_for_the_reply_in_flight_and_goes_first(bot):
    spoil_reply(bot, b"F", b"OK\n", after_s=0.5)
    drive = await meanwhile(bot.call("drive", direction="left"), 0.1)
    servo = await meanwhile(bot.call("move_servo", servo=0, angle=0))
    await bot.call("stop")
    await asyncio.gather(drive, servo, asyncio.sleep(1))
    assert bot.sent()[:2] == [b"F+200\n", STOP]
    assert orders(bot) == ["F+200", "X0000"]
    assert silence_after(bot, b"F") == pytest.approx(0.52, abs=0.01)


async def test_unanswered_drive_is_not_retried_after_a_stop(bot):
    spoil_reply(bot, b"F")
    drive = await meanwhile(bot.call("drive", direction="forward", duration=9), 0.5)
    await bot.call("stop")
    await asyncio.gather(drive, asyncio.sleep(3))
    assert orders(bot) == ["F+200", "X0000", "X0000"]


async def test_stop_goes_on_until_it_is_answered(bot):
    await bot.call("drive", direction="forward", duration=30, wait=False)
    bot.bridge.silent = True
    with fails("no_answer"):
        await bot.call("stop")
    assert bot.sim.moving
    assert not bot.connected
    bot.bridge.silent = False
    assert await bot.until_connected() < 3
    assert not driven(bot)


async def test_stop_is_repeated_if_the_counters_belie_its_reply(bot):
    await bot.call("drive", direction="forward", duration=30, wait=False)
    await asyncio.sleep(1)
    bot.sim.lose_next_frame()
    stop = await meanwhile(bot.call("stop"), 0.03)
    bot.sim.send(b"OK\n")
    await stop
    await asyncio.sleep(1.9)
    assert (driven(bot), bot.state("binary_sensor", "moving")) == (True, "on")
    await asyncio.sleep(0.3)
    assert not driven(bot)


async def test_servo_that_never_answers_is_unknown(bot):
    spoil_reply(bot, b"M", times=2)
    with fails("no_answer"):
        await bot.call("move_servo", servo=0, angle=9)
    assert bot.state("number", "joint_0") == "unknown"


async def test_slipped_status_is_not_believed(bot):
    slipped = bytes.fromhex("62277f00007f7f7f")
    drive = await meanwhile(bot.call("drive_distance", distance=20), 1)
    spoil_reply(bot, b"Gb", slipped)
    await drive
    assert bot.sim.travel_mm == pytest.approx(200, abs=10)
    spoil_reply(bot, b"Gb", slipped, times=99)
    with fails("not_balancing"):
        await bot.call("drive_distance", distance=20)
    await asyncio.sleep(9)
    assert bot.state("sensor", "balance_mode") == "unknown"
    assert bot.state("sensor", "travel") == bot.state("event", "collision") == "unknown"
    assert bot.connected


async def test_unasked_reply_is_ignored(bot):
    bot.sim.send(bytes.fromhex("6200cdfffd290029"))
    await asyncio.sleep(0.01)
    assert bot.state("binary_sensor", "fallen") == "off"


async def test_line_of_noise_has_no_robot(bot):
    spoil_reply(bot, b"", b"\x80\x00\xfe", times=999)
    assert await bot.until_disconnected() < 4


async def test_robot_that_answers_some_things_is_still_there(bot):
    spoil_reply(bot, b"GV", b"b\xff\0\0\0\0\0\0", times=999)
    await bot.call("drive", direction="forward", duration=20)
    assert orders(bot) == ["F+200", "X0000", "X0000"]


async def test_cable_times_out_sooner_and_survives_a_power_cycle(house):
    bot = await house.add("v2p2", pty=True)
    await asyncio.sleep(2)
    spoil_reply(bot, b"X")
    bot.clear()
    await bot.call("stop")
    assert silence_after(bot, b"X") == pytest.approx(0.45, abs=0.01)
    bot.sim.power_off()
    await bot.until_disconnected()
    bot.clear()
    bot.sim.power_on()
    assert await bot.until_connected() < 2
    assert bot.sent()[0] == STOP


@FAULTS
async def test_joystick_repeats_only_what_was_not_acknowledged(bot, fault):
    spoil_reply(bot, b"F", **({"after_s": 0.2} | fault))
    await steer(bot, 1, 0, 4)
    assert orders(bot) == ["F+400"] * 2
