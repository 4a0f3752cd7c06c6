"""Every wire example is sent, encoded or left out for a stated reason."""

import asyncio

from hypothesis import given
import pytest

from custom_components.hobby_robots.robotkit.robots.v2p2 import protocol
from custom_components.hobby_robots.robotkit.robots.v2p2.protocol import Query
from tests import trials
from tests.trials import sent, wire

from .conftest import spoil_reply

VECTORS = trials.vectors("balancer")
REPLIES = [vector for vector in VECTORS["from_robot"] if "port" not in vector]
FRAMES = [wire(vector) for vector in reversed(REPLIES)]

# The volume, and then the action.
OFFERED = {
    b"S1625\n": (5, "play_sound", {"sound": [1, 6, 2]}),
    b"S1251\n": (1, "play_sound", {"sound": ["tone_1", 2, 5]}),
    b"S7003\n": (3, "play_sound", {"sound": 7}),
    b"X0000\n": (5, "stop", {}),
    b"F+100\n": (5, "drive", {"direction": "forward", "speed": 25}),
    b"F+400\n": (5, "drive", {"direction": "forward", "speed": 100}),
    b"F-200\n": (5, "drive", {"direction": "backward"}),
    b"T+005\n": (5, "turn", {"angle": -5}),
    b"T-090\n": (5, "turn", {"angle": 90}),
    b"T+100\n": (5, "drive", {"direction": "spin_left"}),
    b"T-200\n": (5, "drive", {"direction": "spin_right", "speed": 100}),
    b"M0+10\n": (5, "move_servo", {"servo": "head tilt", "angle": 10}),
    b"M0-45\n": (5, "move_servo", {"servo": 0, "angle": -45}),
    b"M1+75\n": (5, "move_servo", {"servo": "head_pan", "angle": 75}),
    b"M2+00\n": (5, "move_servo", {"servo": 2, "position": 0}),
}
POLLED = {b"GB000\n", b"GF000\n", b"GV000\n", b"Gb000\n"}
# The status packet holds all three.
ENCODED = {
    b"GD000\n": Query.IR_LEVEL,
    b"GR000\n": Query.READY,
    b"GA000\n": Query.TILT,
}
NEVER_SENT = {
    b"D0+80\n": "steps add up past the servo's limit, and cannot be retried",
    b"D1-30\n": "likewise",
    b"F+000\n": "it is refused, and does not stop the robot",
    b"Z0000\n": "no such command",
    bytes.fromhex("0155100100"): "the built-in HC-05 is another port and protocol",
    bytes.fromhex("01aa780000"): "likewise",
}
NEVER_READ = {bytes.fromhex("0155110803000000"): "likewise"}


def test_every_vector_is_accounted_for():
    frames = sorted(map(wire, VECTORS["to_robot"]))
    assert frames == sorted([*OFFERED, *POLLED, *ENCODED, *NEVER_SENT])
    assert sorted(map(wire, VECTORS["from_robot"])) == sorted([*FRAMES, *NEVER_READ])
    assert all(protocol.ask(query) == frame for frame, query in ENCODED.items())


@pytest.mark.parametrize("frame", OFFERED)
async def test_command(bot, frame):
    volume, action, data = OFFERED[frame]
    await bot.use("number", "volume", "set_value", value=volume)
    await bot.call(action, **data)
    assert sent(bot).count(frame) == 1


async def test_connecting_and_polling_only_stop_and_ask(house):
    bot = await house.add("v2p2")
    await asyncio.sleep(30)
    assert bot.sent()[0] == b"X0000\n"
    assert set(bot.sent()[1:]) == POLLED


@pytest.mark.parametrize("vector", REPLIES, ids=lambda vector: vector["what"])
def test_reply(vector):
    (report,) = protocol.Decoder().feed(wire(vector))
    means = vector["means"]
    match report:
        case protocol.Verdict(ok):
            assert ok is means["ok"]
        case protocol.Version(text):
            assert text == means["version"]
        case protocol.Battery():
            assert {"level": report.level, "volts": report.volts} == means
        case protocol.IrLevel(raw):
            assert raw == means["raw"]
        case protocol.Tilt(degrees):
            assert degrees == means["tilt_deg"]
        case protocol.WheelSpeed(rev_per_s):
            assert rev_per_s == means["rev_per_s"]
        case _:
            assert report == protocol.Status(
                mode=means["mode_name"],
                autonomous=means["auto"],
                collision=means["collision"],
                moved=means["moved"],
                tilt_degrees=means["tilt_deg"],
                heading_units=means["heading_units"],
                front_mm=None if means["front_mm"] == 255 else means["front_mm"],
                travel_ticks=means["travel_ticks"],
            )


@pytest.mark.parametrize(
    "vector", [v for v in REPLIES if "hex" in v], ids=lambda vector: vector["what"]
)
async def test_status_is_shown(bot, vector):
    spoil_reply(bot, b"Gb", wire(vector), times=99)
    await asyncio.sleep(2)
    means = vector["means"]
    assert bot.state("sensor", "balance_mode") == means["mode_name"]
    assert (bot.state("binary_sensor", "autonomous") == "on") is means["auto"]
    assert (bot.state("event", "collision") != "unknown") is means["collision"]
    # Right is positive, as in the turn action.
    assert [
        float(bot.state("sensor", key)) for key in ("tilt", "heading", "travel")
    ] == pytest.approx(
        [means["tilt_deg"], -means["heading_deg"], means["travel_mm"] / 10], abs=0.06
    )


def test_older_firmware_gives_a_shorter_version():
    assert protocol.Decoder().feed(b"F0.9\n") == [protocol.Version("0.9")]


@pytest.mark.parametrize(
    "encode",
    [
        lambda: protocol.turn(100),
        lambda: protocol.servo(0, -100),
        lambda: protocol.beep([1, 2, 3, 4], 5),
    ],
)
def test_what_does_not_fit_is_never_encoded(encode):
    with pytest.raises(ValueError, match=r"100|1234"):
        encode()


@trials.SEEDED
@given(trials.streams(FRAMES), trials.CUTS)
def test_reports_do_not_depend_on_the_split(stream, cuts):
    whole = protocol.Decoder().feed(stream)
    near = [cut % 60 for cut in cuts]
    assert trials.decode_in_pieces(protocol.Decoder(), stream, near) == whole
    assert trials.decode_in_pieces(protocol.Decoder(), stream, range(100)) == whole


def test_noise_is_survived_and_not_kept():
    decoder = protocol.Decoder()
    count, kept = trials.fuzz(decoder, FRAMES, between=decoder.reset)
    assert count > 1000
    assert kept < 30_000
    decoder.reset()
    assert decoder.feed(b"OK\n") == [protocol.Verdict(ok=True)]
