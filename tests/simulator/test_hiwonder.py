"""The simulated Hiwonder boards, against the vectors and the reference's quirks."""

import asyncio
import json
from pathlib import Path
import random

import pytest

from simulator.robot import Host
from simulator.robots import MODELS

VECTORS = json.loads(
    (Path(__file__).parents[1] / "vectors/hiwonder_lsc.json").read_text()
)
FAMILIES = {
    "lsc_pwm": "lsc",
    "lsc_bus": "xarm",
    "open": "hiwonder_open",
    "ai": "learm_ai",
}
BATTERY, STOP, ERASE = "5555020f", "55550207", "55550308ff"
RUN_8, LOOP_2 = "55550506080100", "55550506020000"
BASE_AND_ELBOW = "55550b0302e80306c40904c409"


def commands(name):
    return [v for v in VECTORS["to_robot"] if v["args"]["command"] == name]


def report(what):
    (found,) = (v["hex"] for v in VECTORS["from_robot"] if v["what"].startswith(what))
    return bytes.fromhex(found)


class Bench:
    def __init__(self, board, port, baudrate):
        self.board = board
        self.heard = bytearray()
        board.power_on()
        board.attach(
            Host(port=port, send=self.heard.extend, hang_up=list, baudrate=baudrate)
        )

    async def write(self, *writes, gap=0.3):
        """Return what the board sent from the first write on."""
        self.heard.clear()
        for data in writes:
            self.board.receive(bytes.fromhex(data))
            if gap:
                await asyncio.sleep(gap)
        return bytes(self.heard)


@pytest.fixture
async def connected(clock):
    benches = []

    async def connect(model, port="serial", baudrate=None, **options):
        benches.append(bench := Bench(MODELS[model]("Arm", **options), port, baudrate))
        await asyncio.sleep(3)
        return bench, bench.board

    yield connect
    for bench in benches:
        bench.board.power_off()


@pytest.mark.parametrize(
    ("vector", "family"),
    [(v, f) for v in commands("move") for f in v["args"]["family"].split(", ")],
)
async def test_move_vector(connected, vector, family):
    bench, board = await connected(FAMILIES[family], "ble")
    await bench.write(*vector.get("ble_chunks", [vector["hex"]]), gap=0)
    await asyncio.sleep(vector["args"]["time_ms"] / 1000 + 0.05)
    wanted = {servo["id"]: servo["position"] for servo in vector["args"]["servos"]}
    assert wanted.items() <= board.positions.items()
    assert not bench.heard
    assert not board.moving
    assert not board.record.violations


@pytest.mark.parametrize("vector", commands("run"))
async def test_run_vector(connected, vector):
    bench, board = await connected("learm")
    assert await bench.write(vector["hex"]) == bytes.fromhex(vector["hex"])
    assert (board.run.group, board.run.repeats) == tuple(vector["args"].values())[1:]
    assert await bench.write(commands("stop")[0]["hex"]) == report("group stopped")
    assert await bench.write(STOP) == b""


@pytest.mark.parametrize("vector", commands("speed"))
async def test_speed_vector(connected, vector):
    bench, board = await connected("learm")
    await bench.write(vector["hex"], RUN_8, gap=0)
    await asyncio.sleep(300 / vector["args"]["percent"] - 0.05)
    assert board.running_group == 8
    await asyncio.sleep(0.1)
    assert bench.heard == report("group 8 started") + report("group 8 finished")
    bench, board = await connected("learm_ai")
    await bench.write(vector["hex"])
    assert list(board.record.hazards) == ["writes its calibration to flash"]


@pytest.mark.parametrize("vector", commands("unload"))
async def test_unload_vector(connected, vector):
    bench, board = await connected("xarm")
    await bench.write(vector["hex"])
    assert board.state()["limp"] == vector["args"]["ids"]
    assert board.record.hazards


@pytest.mark.parametrize(
    ("model", "options", "command", "answer"),
    [
        ("learm", {}, "battery", "battery 7.5"),
        ("xarm", {}, "read_positions", "six bus positions"),
        ("hiwonder_open", {}, "erase_all", "erase acknowledged"),
        ("hiwonder_open", {}, "run", "run acknowledged"),
        ("hiwonder_open", {}, "battery", None),
        ("learm", {}, "read_positions", None),
        ("learm", {}, "download", None),
        ("learm", {"acknowledges_downloads": True}, "download", "download frame"),
        ("learm", {"sends_run_reports": False}, "run", None),
        ("learm_ai", {}, "battery", None),
        ("learm_ai", {}, "ai_home", None),
        ("learm_ai", {}, "identify", "LeArm AI with PWM"),
        ("learm_ai", {}, "ai_read_offsets", "LeArm AI trim"),
        ("learm_ai", {"bus": True}, "identify", "LeArm AI with bus"),
        ("learm_ai", {"bus": True}, "ai_read_positions", "LeArm AI bus positions"),
    ],
)
async def test_reply_vector(connected, model, options, command, answer):
    bench, _ = await connected(model, **options)
    expected = report(answer) if answer else b""
    assert await bench.write(commands(command)[0]["hex"]) == expected


@pytest.mark.parametrize("model", ["hiwonder_open", "learm_ai"])
async def test_download_vectors(connected, model):
    bench, board = await connected(model)
    frames = [v["hex"] for v in commands("download")]
    assert await bench.write(*frames) == report("download frame") * 4
    await bench.write("55550506050100", gap=6)
    assert list(board.positions.values()) == [600, 1500, 989, 1947, 649, 2500]
    assert not board.record.violations
    await bench.write(frames[0])
    assert 5 not in board.groups
    assert board.flash.counts[5] == 3
    await bench.write(ERASE, *frames[1:3])
    assert not board.groups


async def test_hid_reports(connected):
    bench, board = await connected("bus_controller", "hid")
    board.drain_battery(11.1)
    padded = report("battery of a 3-cell").ljust(64, b"\0")
    assert await bench.write(commands("battery")[1]["hex"]) == padded
    assert await bench.write(BATTERY) == b""


@pytest.mark.parametrize(
    ("model", "port", "baudrate", "writes"),
    [
        ("learm", "ble", None, [commands("move")[3]["hex"]]),
        ("learm", "ble", None, [STOP, STOP]),
        ("learm", "serial", 115200, [BATTERY]),
        ("learm", "serial", None, ["5555080302e80301d007"]),
        ("learm", "serial", None, ["5555080301e80300dc05"]),
        ("learm", "serial", None, ["55550201"]),
        ("hiwonder_open", "serial", None, ["5555080301e80302f301"]),
        ("hiwonder_open", "serial", None, ["5555fe" + "00" * 300, RUN_8]),
    ],
)
async def test_violation(connected, model, port, baudrate, writes):
    bench, board = await connected(model, port, baudrate)
    await bench.write(*writes, gap=0)
    await asyncio.sleep(0.1)
    assert len(board.record.violations) == 1
    assert not bench.heard
    assert not board.moving


@pytest.mark.parametrize(
    ("model", "command"),
    [
        ("learm", "5555080301e80301e803"),
        ("bus_controller", "5555080301e803fe2003"),
        ("xarm", "5555031b01"),
    ],
)
async def test_hazard(connected, model, command):
    bench, board = await connected(model)
    await bench.write(command)
    assert len(board.record.hazards) == 1


@pytest.mark.parametrize(("model", "left"), [("learm", 4), ("hiwonder_open", 0)])
async def test_an_echoed_finished_report_erases(connected, model, left):
    bench, board = await connected(model)
    await bench.write(report("group 8 finished").hex())
    assert len(board.groups) == left


@pytest.mark.parametrize("cut", ["5555080301e803", "55"])
async def test_a_cut_frame_swallows_a_stop_and_groups_outlast_the_link(connected, cut):
    bench, board = await connected("hiwonder_open")
    await bench.write(LOOP_2, cut, STOP)
    board.drop()
    await asyncio.sleep(600)
    assert board.running_group == 2


async def test_open_retimes_every_travelling_joint(connected):
    bench, board = await connected("hiwonder_open")
    await bench.write(BASE_AND_ELBOW, gap=0.5)
    assert board.positions[6] == pytest.approx(2000, abs=5)
    await bench.write("5555080301640002e803", gap=0.11)
    assert board.positions[6] == 2500


async def test_open_holds_one_frame_while_it_works(connected):
    bench, board = await connected("hiwonder_open")
    await bench.write(commands("download")[0]["hex"] + STOP + RUN_8, gap=1)
    assert list(board.record.violations) == [
        "drops command 6: the last is not handled yet"
    ]


async def test_open_runs(connected):
    bench, board = await connected("hiwonder_open", stray_byte=True)
    assert await bench.write(LOOP_2) == b"\3" + report("run acknowledged")
    await bench.write(RUN_8)
    assert board.running_group == 2
    heard = await bench.write("55550506000100", gap=2)
    assert heard.endswith(report("group finished by itself"))
    bench, _ = await connected("hiwonder_open", "ble")
    assert await bench.write(RUN_8, gap=5) == b""


async def test_ai_ends_its_group_at_a_query_and_stop_misses_the_base(connected):
    bench, board = await connected("learm_ai")
    await bench.write(LOOP_2, gap=4)
    assert not board.moving
    await bench.write(RUN_8, BATTERY)
    assert board.running_group is None
    assert len(board.record.violations) == 1
    await bench.write(BASE_AND_ELBOW, STOP)
    await asyncio.sleep(1)
    assert board.positions[4] < board.positions[6] == 2500


async def test_ai_boots_deaf_and_has_modes(connected):
    bench, board = await connected("learm_ai")
    identify = commands("identify")[0]["hex"]
    board.power_off()
    board.power_on()
    assert await bench.write(identify, identify, gap=2.5) == report("LeArm AI boot")
    board.press_k1()
    board.press_k1()
    assert await bench.write(identify) == b""


async def test_a_gamepad_run_is_reported_and_a_missing_servo_is_left_out(connected):
    bench, board = await connected("xarm")
    board.unplug_servo(5)
    assert await bench.write("55550515020506") == bytes.fromhex("555506150106f401")
    board.press_gamepad(8)
    assert await bench.write(BATTERY) == report("group 8 started") + report("battery 7")


@pytest.mark.parametrize("model", [*FAMILIES.values(), "learm", "bus_controller"])
async def test_mangled_frames_never_take_a_servo_out_of_range(connected, model):
    bench, board = await connected(model)
    rng = random.Random(model)
    for _ in range(2000):
        frame = bytearray.fromhex(rng.choice(VECTORS["to_robot"])["hex"]).lstrip(b"\0")
        frame[rng.randrange(3, len(frame))] = rng.randrange(rng.choice([29, 256]))
        await bench.write(frame.hex(), gap=rng.choice([0, 0.05, 0.5]))
        assert all(position in board.travel for position in board.positions.values())
