"""The simulated WowWee toys, against the vectors and the reference's quirks."""

import asyncio
import json
from pathlib import Path
import random
import re

import pytest

from simulator.robot import Host
from simulator.robots import MODELS

VECTORS = json.loads((Path(__file__).parents[1] / "vectors/miposaur.json").read_text())


class Bench:
    def __init__(self, model):
        self.toy = MODELS[model]("Toy")
        self.heard = []
        self.toy.power_on()
        self.connect()

    def connect(self):
        host = Host(
            port="ble", send=lambda d: self.heard.append(d.decode()), hang_up=list
        )
        return self.toy.attach(host)

    async def write(self, *commands, gap=0.05):
        """Return what the toy sent from the first write on."""
        self.heard.clear()
        for command in commands:
            self.toy.receive(bytes.fromhex(command))
            await asyncio.sleep(gap)
        return self.heard


@pytest.fixture
async def connected(clock):
    benches = []

    async def connect(model="miposaur"):
        benches.append(bench := Bench(model))
        await asyncio.sleep(0.1)
        return bench, bench.toy

    yield connect
    for bench in benches:
        bench.toy.power_off()


EFFECTS = {
    "700032000000": lambda t: (round(t.x), t.y) == (50, 0),
    "711464": lambda t: t.x == pytest.approx(20 * 2.2 * 0.7),
    "720a8e": lambda t: t.x == pytest.approx(-10 * 2.2 * 0.994),
    "73120c": lambda t: round(t.heading) == -90,
    "742418": lambda t: round(t.heading) == 180,
    "781000": lambda t: t.x > 0 and t.heading == 0,
    "782845": lambda t: t.x < 0 < t.heading,
    "77": lambda t: t.x == 0,
    "760300": lambda t: "ends animation 3" in t.record.words,
    "064500": lambda t: list(t.sounds) == [69],
    "0802": lambda t: t.posture == "upright",
    "0800": lambda t: t.posture == "on_back",
    "0b02": lambda t: t.mood == "excited",
    "84ffff0001": lambda t: (t.lamp, t.fade_ms) == ((255, 255, 0), 10),
    "89ff0000190a": lambda t: (t.lamp, t.flash_ms) == ((255, 0, 0), (500, 200)),
    "8a193203": lambda t: t.eyes == (25, 50, 3),
    "0c01": lambda t: t.sensing == "off",
    "0e073c": lambda t: (t.detection, t.sensing) == ((7, 60), "off"),
    "8c00001234103c": lambda t: list(t.ir_sent) == [(4660, 16, 60)],
    "1804": lambda t: list(t.record.hazards) == ["stores volume 4"],
    "1220ab": lambda t: t.user_bytes[32] == 171,
    "fe": lambda t: not t.app_mode,
    "1504": lambda t: list(t.record.hazards) == ["stores volume 4"],
    "8a01000203": lambda t: t.head_leds == (1, 0, 2, 3),
    "84ff0080": lambda t: t.lamp == (255, 0, 128),
    "7604": lambda t: t.game == "dance",
}
REPLIES = {"79": ["796A020100"], "14": ["1420150327"]}


@pytest.mark.parametrize("vector", VECTORS["to_robot"], ids=lambda v: v["hex"])
async def test_command_vector(connected, vector):
    bench, toy = await connected(vector["model"])
    command = vector["hex"]
    assert await bench.write(command) == REPLIES.get(command, [])
    await asyncio.sleep(5)
    assert command in REPLIES or EFFECTS[command](toy)
    assert toy.moving == (command == "7604")
    assert not toy.record.violations


def tired_and_seated(toy):
    toy.drain_battery(4.56)
    toy.mood, toy.rechargeable = "annoyed", True
    toy.place("on_back")


# The commands, and then the event, that bring each report about.
CAUSES = {
    "796A020100": ("79", None),
    "7958030001": ("", tired_and_seated),
    "7603": ("760300", None),
    "83FFFF0001": ("84ffff0001 83", None),
    "83FF0000190A": ("89ff0000190a 83", None),
    "8B193203": ("8a193203 8b", None),
    "0A08": ("", lambda t: t.gesture(8)),
    "09040000010202": ("", lambda t: t.ball(4, close=1, claps=2, obstacle=2)),
    "1528011E": ("", lambda t: t.ball_bearing(40, -30)),
    "03021234": ("", lambda t: t.ir_code(4660)),
    "1420150327": ("14", None),
    "190A01": ("19", None),
    "1604": ("1804 16", None),
    "1A": ("", lambda t: t.shake()),
    "FA": ("", lambda t: t.drain_battery(3.5)),
    "140E021B07": ("14", None),
    "796A02": ("79", None),
    "85000012F2": ("700064000000 85", None),
    "0C03": ("0c04", lambda t: t.obstacle(5)),
}


@pytest.mark.parametrize(
    "vector", VECTORS["from_robot"], ids=lambda v: v.get("text", v["what"])
)
async def test_report_vector(connected, vector):
    bench, toy = await connected(vector["model"])
    if vector.get("kind") == "advertisement":
        assert toy.radio.manufacturer_field.hex() == vector["hex"]
        return
    commands, event = CAUSES[vector["text"]]
    await bench.write(*commands.split(), gap=4)
    if event:
        event(toy)
    assert bench.heard == [vector["text"]]


@pytest.mark.parametrize(
    ("model", "command"),
    [
        ("miposaur", "1507"),
        ("miposaur", "7604"),
        ("miposaur", "7810"),
        ("miposaur", "784100"),
        ("miposaur", "711f10"),
        ("miposaur", "700000000169"),
        ("miposaur", "065e00"),
        ("miposaur", "7779"),
        ("miposaur", "06" + "0100" * 10),
        ("mip", "760300"),
        ("mip", "1807"),
        ("mip", "0802"),
        ("mip", "0c01"),
    ],
)
async def test_bad_command_changes_nothing(connected, model, command):
    bench, toy = await connected(model)
    before = toy.state()
    assert await bench.write(command) == []
    assert toy.state() == before
    assert len(toy.record.violations) == 1


@pytest.mark.parametrize("command", ["0801", "fa", "fb01", "1220ab", "2201"])
async def test_hazard(connected, command):
    bench, toy = await connected()
    await bench.write(command)
    assert len(toy.record.hazards) == 1


@pytest.mark.parametrize(
    ("command", "speed", "turn"),
    [
        ("782000", 70.4, 0),
        ("784080", -70.4, -1),
        ("78a0c1", 92.8, 1),
        ("78a1ff", -2.9, -1),
    ],
)
async def test_continuous_drive_is_told_once_and_dies_away(
    connected, command, speed, turn
):
    bench, toy = await connected()
    toy.record.words.clear()
    await bench.write(*[command] * 20)
    assert toy.speed == pytest.approx(speed)
    assert (toy.spin > 0) - (toy.spin < 0) == turn
    await asyncio.sleep(0.3)
    assert not toy.moving
    assert list(toy.record.words)[1:] == ["stands still"]


async def test_queued_moves_outlast_a_stop_and_the_link(connected):
    bench, toy = await connected()
    await bench.write(*["700064000000"] * 3, gap=0.5)
    await bench.write("77")
    stopped_at = toy.x
    toy.drop()
    await asyncio.sleep(20)
    assert toy.x == pytest.approx(stopped_at + 200, abs=2)


async def test_hasty_commands_are_lost(connected):
    bench, toy = await connected()
    await bench.write("0b02", "0b00", gap=0.005)
    await asyncio.sleep(1)
    await bench.write("700064000000", "700064000000", gap=0.1)
    assert (toy.mood, len(toy.queued_moves)) == ("excited", 0)
    assert len(toy.record.violations) == 2


async def test_animations_queue_and_end_sensing(connected):
    bench, toy = await connected()
    await bench.write("760300", "760401")
    toy.gesture(8)
    await asyncio.sleep(10)
    assert bench.heard == ["7603", "7604"]


async def test_status_comes_unasked_and_a_fallen_toy_stays_put(connected):
    bench, toy = await connected()
    await asyncio.sleep(60)
    assert bench.heard == ["796A020100"] * 3
    toy.knock_over()
    assert bench.heard[-1] == "796A010100"
    toy.interrupt_next_reply()
    assert await bench.write("781000", "16") == ["796A010100", "1604"]
    assert toy.x == 0


async def test_lost_replies_silence_and_noise(connected):
    bench, toy = await connected()
    toy.lose_next_reply()
    assert await bench.write("16", "19") == ["190A01"]
    toy.silent_after_quick_reconnect = True
    for expected in ([], ["796A020100", "1604"]):
        toy.drop()
        bench.connect()
        assert await bench.write("16") == expected
    toy.noise(b"z" * 21)
    assert bench.heard[-2:] == ["z" * 20, "z"]


async def test_sleep_needs_the_switch_and_keeps_storage(connected):
    bench, toy = await connected()
    await bench.write("1807", "1220ab", "fa")
    assert not bench.connect()
    toy.power_on()
    assert bench.connect()
    assert (await bench.write("16", "1320"))[1:] == ["1607", "1320AB"]


async def test_mip_quirks(connected):
    bench, toy = await connected("mip")
    assert await bench.write("84ffffff", "83") == ["83FFFFFC0000"]
    assert await bench.write("0c04", "711410", "0d") == ["0D00"]
    assert await bench.write("1e01", "200100", "1f") == ["1F0101F4"]
    toy.clap(2)
    toy.load(-45)
    assert bench.heard[1:] == ["1D02", "81D3"]
    assert await bench.write("7608", "77", "82") == ["8208"]
    assert toy.moving
    await bench.write("7601")
    assert not toy.moving


@pytest.mark.parametrize("model", ["miposaur", "mip"])
async def test_random_commands_get_well_formed_answers(connected, model):
    bench, toy = await connected(model)
    rng = random.Random(model)
    for _ in range(3000):
        opcode = rng.choice(list(toy.commands))
        data = [
            rng.choice([0, 1, 2, rng.randrange(256)]) for _ in range(rng.randrange(7))
        ]
        for text in await bench.write(bytes([opcode, *data]).hex()):
            assert re.fullmatch("([0-9A-F]{2}){1,7}", text)
        if toy.host is None:
            toy.power_off()
            toy.power_on()
            assert bench.connect()
