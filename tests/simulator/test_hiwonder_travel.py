"""How the simulated Hiwonder boards travel and halt, and the LeArm AI's two builds."""

import asyncio
import random
import struct

import pytest

from simulator.robots.hiwonder import Frame

from .test_hiwonder import LOOP_2, STOP, VECTORS, connected  # noqa: F401

READ, REST, IDENTIFY = "5555020d", "5555020c", "55550201"
ACKNOWLEDGED = bytes.fromhex("55550219")
SIX = dict.fromkeys(range(1, 7), 1200)
BUILDS = ["esp32", "stm32"]


def frame(command, data):
    return (b"\x55\x55" + bytes([len(data) + 2, command]) + data).hex()


def servo_list(time_ms, positions):
    pairs = b"".join(struct.pack("<BH", *pair) for pair in positions.items())
    return struct.pack("<BH", len(positions), time_ms) + pairs


def move(time_ms, positions):
    return frame(3, servo_list(time_ms, positions))


def download(group, total, index, time_ms, positions):
    return frame(25, bytes([group, total, index]) + servo_list(time_ms, positions))


def run(group, repeats=1):
    return frame(6, struct.pack("<BH", group, repeats))


def nudge(*millimetres):
    return frame(4, struct.pack("3b", *millimetres))


def in_two(data):
    return data[:40], data[40:]


def readings(heard):
    return dict(struct.iter_unpack("<Bh", heard[-18:]))


async def changes(board, read, seconds):
    """Return each new value of something, with the milliseconds until it came."""
    began, last, found = board.now, read(), []
    while board.now < began + seconds:
        await asyncio.sleep(0.001)
        if (value := read()) != last:
            found.append((round((board.now - began) * 1000), value))
            last = value
    return found


@pytest.fixture
def connect(connected):  # noqa: F811
    return connected


@pytest.mark.parametrize(
    ("model", "options", "tick_ms"),
    [
        ("hiwonder_open", {}, 20),
        ("learm", {}, 20),
        ("lsc", {}, 20),
        ("learm_ai", {}, 10),
        ("learm_ai", {"build": "stm32"}, 20),
    ],
)
async def test_a_pwm_output_takes_equal_steps(connect, model, options, tick_ms):
    bench, board = await connect(model, **options)
    await bench.write(move(69, {6: 2500}), gap=0)
    found = await changes(board, lambda: board.servos[6].position, 0.2)
    steps = 69 // tick_ms
    assert found == [
        (pytest.approx(found[0][0] + k * tick_ms, abs=1), 2500 - 1000 * left // steps)
        for k, left in enumerate(reversed(range(steps)))
    ]


@pytest.mark.parametrize(("model", "goal"), [("learm", 1000), ("xarm", 0)])
async def test_speed(connect, model, goal):
    bench, board = await connect(model)
    await bench.write(move(2000, {6: goal}), gap=1)
    assert (board.servos[6].speed, board.servos[5].speed) == (250, 0)
    await asyncio.sleep(1.1)
    assert board.servos[6].speed == 0


async def test_a_move_begins_when_its_last_byte_has_come(connect):
    bench, board = await connect("xarm")
    await bench.write(move(1000, dict.fromkeys(range(1, 7), 600)), gap=0)
    assert await changes(board, lambda: board.moving, 0.1) == [(27, True)]


@pytest.mark.parametrize(
    ("model", "options", "thrown"),
    [
        ("hiwonder_open", {}, True),
        ("learm", {}, True),
        ("lsc", {}, True),
        ("xarm", {}, False),
        ("learm_ai", {}, False),
        ("learm_ai", {"build": "stm32"}, False),
    ],
)
async def test_one_timer_throws_a_joint_that_a_hold_leaves_out(
    connect, model, options, thrown
):
    bench, board = await connect(model, **options)
    await bench.write(move(20_000, {6: 800}), gap=1)
    await bench.write(move(20, {2: board.positions[2]}), gap=0.05)
    assert (board.positions[6] == 800) == thrown


@pytest.mark.parametrize(
    ("other", "thrown"), [({0: 1500}, True), ({8: 1500}, False), ({2: 499}, False)]
)
async def test_open_is_retimed_by_whatever_its_timer_accepts(connect, other, thrown):
    bench, board = await connect("hiwonder_open")
    await bench.write(move(20_000, {6: 800}), move(20, other))
    assert (board.positions[6] == 800) == thrown


async def test_open_takes_the_length_of_a_group_that_it_ignores(connect):
    bench, board = await connect("hiwonder_open")
    board.flash.store(9, [Frame(100, {6: 800})])
    await bench.write(run(8), run(9), gap=0.6)
    assert (board.running_group, board.positions[2]) == (None, 1900)


async def test_an_empty_group_0_ends_nothing_on_open(connect):
    bench, board = await connect("hiwonder_open")
    board.flash.erase(0)
    await bench.write(run(8), run(0))
    assert board.running_group == 8


async def test_open_counts_passes_from_when_it_is_given_a_number(connect):
    bench, board = await connect("hiwonder_open")
    await bench.write(LOOP_2, gap=10)
    await bench.write(run(2, 2), gap=4.5)
    assert board.running_group == 2
    await asyncio.sleep(1)
    assert board.running_group is None


async def test_open_waits_a_frames_own_time_however_long(connect):
    bench, board = await connect("hiwonder_open")
    board.flash.store(9, [Frame(40_000, {6: 800})])
    await bench.write(run(9), gap=35)
    assert (board.running_group, board.servos[6].moving) == (9, False)


async def test_open_boots_with_its_outputs_centred(connect):
    bench, board = await connect("hiwonder_open")
    await bench.write(move(20, {6: 800}))
    board.power_off()
    board.power_on()
    assert board.positions[6] == 1500


async def test_a_stop_halts_no_move_on_open_and_a_late_hold_springs_back(connect):
    bench, board = await connect("hiwonder_open")
    await bench.write(move(1000, {6: 2500}), STOP, gap=0.2)
    seen = board.positions[6]
    await asyncio.sleep(0.15)
    assert board.positions[6] == pytest.approx(seen + 150, abs=20)
    await bench.write(move(20, {6: seen}))
    assert board.positions[6] == seen


async def test_a_module_takes_writes_up_to_its_longest(connect):
    bench, board = await connect("learm_ai", "ble", build="stm32")
    await bench.write(move(100, SIX))
    assert list(board.record.violations) == ["loses a BLE write of 25 bytes"]
    board.longest_write = 25
    await bench.write(move(100, SIX))
    assert board.positions == SIX


@pytest.mark.parametrize("build", BUILDS)
async def test_13_gives_the_present_output_and_stop_misses_the_base(connect, build):
    bench, board = await connect("learm_ai", build=build)
    await bench.write(move(10_000, {2: 2500, 6: 2500}), gap=1)
    assert readings(await bench.write(READ))[6] == pytest.approx(1600, abs=4)
    await bench.write(STOP, gap=10)
    assert board.positions[2] == pytest.approx(1630, abs=6)
    assert board.positions[6] == 2500


@pytest.mark.parametrize(("quiet_line", "wait_s"), [(False, 0), (True, 50)])
async def test_the_esp32_reads_a_silent_servo(connect, quiet_line, wait_s):
    bench, board = await connect("learm_ai", bus=True)
    board.unplug_servo(3, quiet_line=quiet_line)
    await bench.write(READ, move(20, {6: 600}), gap=0)
    await asyncio.sleep(wait_s)
    assert (bench.heard, board.positions[6]) == (b"", 500)
    await asyncio.sleep(0.2)
    assert readings(bench.heard) == {1: 226, 2: 500, 3: -2048, 4: 129, 5: 408, 6: 500}
    assert board.positions[6] == 600


async def test_the_stm32_hangs_on_a_silent_servo(connect):
    bench, board = await connect("learm_ai", bus=True, build="stm32")
    board.unplug_servo(3)
    await bench.write(move(5000, {2: 700}))
    assert await bench.write(READ, STOP, IDENTIFY, gap=1) == b""
    await asyncio.sleep(600)
    assert (bench.heard, board.positions[2]) == (b"", 700)


@pytest.mark.parametrize("build", BUILDS)
async def test_an_unplugged_pwm_servo_goes_unnoticed(connect, build):
    bench, board = await connect("learm_ai", build=build)
    board.unplug_servo(2)
    assert readings(await bench.write(READ))[2] == 1500


@pytest.mark.parametrize(
    ("options", "lengths_ms"),
    [
        ({}, [1010, 130]),
        ({"bus": True}, [1120, 3320]),
        ({"build": "stm32"}, [1000, 3000]),
        ({"build": "stm32", "bus": True}, [1001.5, 3001.5]),
    ],
)
async def test_how_long_a_frame_and_a_pause_last(connect, options, lengths_ms):
    bench, board = await connect("learm_ai", **options)
    there, back = {6: 800}, {6: 600}
    board.flash.store(9, [Frame(1000, there), Frame(3000, there), Frame(100, back)])
    await bench.write(run(9), gap=0)
    found = await changes(board, lambda: board.run and board.run.index, 5)
    began = {index: ms for ms, index in found}
    assert [began[2] - began[1], began[3] - began[2]] == pytest.approx(
        lengths_ms, abs=1
    )


@pytest.mark.parametrize(("build", "rests_at"), [("esp32", 1635), ("stm32", 2500)])
async def test_a_stop_in_a_frame(connect, build, rests_at):
    bench, board = await connect("learm_ai", build=build)
    board.flash.store(9, [Frame(5000, {2: 2500}), Frame(1000, {2: 500})])
    await bench.write(run(9), gap=0.6)
    await bench.write(STOP, gap=10)
    assert board.positions[2] == pytest.approx(rests_at, abs=4)


async def test_a_hold_waits_for_the_end_of_the_stm32s_frame(connect):
    bench, board = await connect("learm_ai", build="stm32")
    board.flash.store(9, [Frame(5000, {6: 2500})])
    await bench.write(run(9), STOP, move(20, {6: 1560}))
    found = await changes(board, lambda: board.servos[6].position, 5)
    assert [position for _, position in found[-2:]] == [2500, 1560]


@pytest.mark.parametrize(
    ("build", "between", "first"),
    [("esp32", [], 2), ("esp32", [STOP], 1), ("stm32", [], 1)],
)
async def test_a_group_that_a_move_ended_costs_the_next_its_first_frame(
    connect, build, between, first
):
    bench, board = await connect("learm_ai", build=build)
    await bench.write(LOOP_2, move(20, {6: 1500}), *between)
    await asyncio.sleep(60)
    await bench.write(run(8))
    assert board.run.index == first


async def test_the_esp32_rests_between_passes(connect):
    bench, board = await connect("learm_ai")
    board.flash.store(9, [Frame(100, {})])
    await bench.write(run(9, 3), gap=0)
    found = await changes(board, lambda: board.run and board.run.passes, 1)
    assert found[2][0] - found[1][0] == pytest.approx(150, abs=1)


async def test_a_run_heard_between_frames_loses_no_frame(connect):
    bench, board = await connect("learm_ai")
    board.flash.store(9, [Frame(100, {})] * 2)
    await bench.write(run(9), run(8), gap=0.08)
    await asyncio.sleep(0.3)
    assert (board.running_group, board.run.index) == (8, 1)


async def test_a_repeated_stop_holds_up_the_stm32s_bus(connect):
    bench, board = await connect("learm_ai", bus=True, build="stm32")
    await bench.write(STOP)
    await bench.write(move(1000, {6: 600}), gap=0)
    assert await changes(board, lambda: board.moving, 0.1) == [(44, True)]


@pytest.mark.parametrize(("build", "seconds"), [("esp32", 0.15), ("stm32", 0.06)])
async def test_a_nudge_on_the_bus_takes_as_long_as_with_pwm(connect, build, seconds):
    bench, board = await connect("learm_ai", bus=True, build=build)
    await bench.write(nudge(0, 100, 0), gap=0.04)
    assert board.servos[6].speed == pytest.approx(140 / seconds, rel=0.01)


async def test_a_stop_shortens_the_next_frame_on_the_esp32s_bus(connect):
    bench, board = await connect("learm_ai", bus=True)
    await bench.write(run(8), STOP, gap=0.7)
    await bench.write(run(8), gap=0.5)
    assert board.run.index == 2


@pytest.mark.parametrize(
    ("build", "positions"),
    [("esp32", SIX), ("stm32", {1: 500, 2: 1200, 3: 1200, 4: 1200, 5: 500, 6: 1500})],
)
async def test_a_move_in_two_ble_writes(connect, build, positions):
    bench, board = await connect("learm_ai", "ble", build=build)
    await bench.write(*in_two(move(100, SIX)), gap=0)
    await asyncio.sleep(1)
    assert board.positions == positions
    assert bool(board.record.violations) == (build == "stm32")


async def test_stale_bytes_are_those_of_an_earlier_frame(connect):
    bench, board = await connect("learm_ai", build="stm32")
    await bench.write(move(100, SIX), *in_two(move(100, dict.fromkeys(SIX, 1400))))
    assert list(board.positions.values()) == [1400] * 4 + [1200] * 2


async def test_a_cable_has_a_gap_only_where_the_line_rests_or_at_32_bytes(connect):
    bench, board = await connect("learm_ai", build="stm32")
    await bench.write(*in_two(move(100, SIX)), gap=0.01)
    await asyncio.sleep(1)
    assert (board.positions, list(board.record.violations)) == (SIX, [])
    await bench.write(move(100, SIX) + move(100, dict.fromkeys(SIX, 1400)))
    assert board.positions == SIX


async def test_the_stm32_acknowledges_a_corrupt_download_twice(connect):
    bench, board = await connect("learm_ai", "ble", build="stm32")
    for index in range(2):
        writes = in_two(download(9, 2, index, 500, SIX))
        assert await bench.write(*writes) == ACKNOWLEDGED * 2
    assert board.groups[9] == [Frame(500, {1: 1200, 2: 1200, 3: 1200, 4: 0, 0: 0})] * 2


async def test_the_stm32_repeats_a_bare_command_when_the_next_comes(connect):
    bench, board = await connect("learm_ai", build="stm32")
    answer = await bench.write(READ)
    assert await bench.write(move(20, {6: 800})) == answer
    assert await bench.write(READ + move(20, {6: 900}), move(20, {6: 1000})) != answer
    assert len(bench.heard) == len(answer)
    assert not board.record.violations


async def test_a_stray_byte_makes_the_stm32_play_its_group_again(connect):
    bench, board = await connect("learm_ai", build="stm32")
    await bench.write(run(8), gap=10)
    await bench.write("00")
    assert board.running_group == 8


@pytest.mark.parametrize(
    ("build", "low", "high", "repeats", "wrist"),
    [
        ("esp32", [200, 125], [700, 875], 1, 644),
        ("stm32", [0, 0], [500, 1000], 256, 640),
    ],
)
async def test_limits_repeats_and_rest_pose(connect, build, low, high, repeats, wrist):
    bench, board = await connect("learm_ai", bus=True, build=build)
    for asked, reached in ((0, low), (1000, high)):
        await bench.write(move(20, {1: asked, 2: asked}))
        assert [board.positions[1], board.positions[2]] == reached
    await bench.write(LOOP_2)
    assert board.run.repeats == repeats
    bench, board = await connect("learm_ai", build=build)
    await bench.write(move(20, {3: 1500}), REST, gap=1.1)
    assert board.positions[3] == wrist
    assert await bench.write(IDENTIFY) == bytes.fromhex("555504010101")


@pytest.mark.parametrize("build", BUILDS)
async def test_a_nudge_swings_back_to_the_firmwares_own_point(connect, build):
    bench, board = await connect("learm_ai", build=build)
    rest = board.positions
    await bench.write(move(20, {6: 2400}), nudge(1, 0, 0))
    assert board.positions == pytest.approx(rest, abs=35)
    assert board.record.hazards
    await bench.write(nudge(0, 100, 0))
    assert board.positions[6] == pytest.approx(1872, abs=12)
    await bench.write(nudge(127, 127, 127))
    assert board.gripper_offset == (1, 100, 0)
    await bench.write(nudge(0, -10, 0))
    assert board.gripper_offset == (1, 90 if build == "esp32" else 100, 0)


@pytest.mark.parametrize("bus", [False, True])
async def test_mangled_frames_keep_the_stm32s_servos_in_range(connect, bus):
    bench, board = await connect("learm_ai", build="stm32", bus=bus)
    rng = random.Random(bus)
    for _ in range(2000):
        data = bytearray.fromhex(rng.choice(VECTORS["to_robot"])["hex"])
        data[rng.randrange(len(data))] = rng.randrange(rng.choice([29, 256]))
        await bench.write(data.hex(), gap=rng.choice([0, 0.05, 0.5]))
        assert all(position in board.travel for position in board.positions.values())
