"""The packets and frames against the firmware's own."""

from hypothesis import given, strategies as st
import pytest

from custom_components.hobby_robots.robotkit.robots.v2p2 import (
    hc05_protocol as protocol,
)
from tests.trials import CUTS, SEEDED, decode_in_pieces, fuzz, streams, wire

from .conftest import END, HELLO, STOP, VECTORS, packet

FRAMES = [wire(vector) for vector in VECTORS["from_robot"]]
SIGNS = {"forward": 1, "backward": -1, "left": 1, "right": -1}
ENCODERS = {
    "drive": lambda direction, speed: protocol.drive(SIGNS[direction] * speed),
    "turn one step": lambda direction, degrees: protocol.step(SIGNS[direction]),
    "toggle a spin": lambda direction: protocol.toggle_spin(SIGNS[direction]),
    "head tilt": lambda servo, degrees: protocol.tilt_head(degrees),
}


def decode(data):
    return protocol.Decoder().feed(data)


def test_packets():
    assert (protocol.HELLO, protocol.END_SESSION, protocol.STOP) == (HELLO, END, STOP)
    known = [vector for vector in VECTORS["to_robot"] if vector["what"] in ENCODERS]
    assert len(known) == 11
    for vector in known:
        assert ENCODERS[vector["what"]](**vector["args"]) == wire(vector)


@pytest.mark.parametrize(("speed", "byte"), [(0, 0x7F), (1, 0x85), (-2, 0x77)])
def test_speed_codes(speed, byte):
    assert protocol.speed_code(speed) == byte - 0x7F


@pytest.mark.parametrize("vector", VECTORS["from_robot"], ids=lambda v: v["what"][:30])
def test_frames(vector):
    report = next(iter(decode(wire(vector))), None)
    means = dict(vector["means"])
    match means.pop("kind"):
        case "hello":
            assert report == protocol.Hello()
        case "tuning":
            assert report is None
        case "scales":
            assert report == protocol.Scales(**means) == protocol.Scales()
        case "text":
            assert report == protocol.Text(means["text"])
        case _:
            assert report == protocol.Data(
                tilt_degrees=means["tilt_deg"],
                rev_per_s=means["speed_rev_s"],
                speed_code=means["commanded_speed_code"],
                travel_eighths=(wire(vector)[8] - 127) % 256,
                new_ticks=means["travel_delta_ticks"],
                heading_units=means["heading_units"],
                front_mm=means["front_mm"] % 255 or None,
                battery_mv=means["battery_adc_mv"],
                effort_mv=int.from_bytes(wire(vector)[20:22]) - 4095,
            )


@pytest.mark.parametrize("start", ["01ab", "01aa", "015512", "015513", "0155"])
def test_noise_that_looks_like_a_start_hides_no_frame(start):
    for frame in FRAMES:
        for zeros in range(7):
            noise = bytes.fromhex(start) + bytes(zeros)
            assert decode(noise + frame) == decode(frame)


def test_a_frame_that_has_lost_bytes_is_dropped_alone():
    data, after = FRAMES[4], FRAMES[6]
    for at in range(len(data)):
        assert decode(data[:at] + data[at + 1 :] + after) == decode(after)


@SEEDED
@given(streams([*FRAMES, packet("stop")]), st.sampled_from(FRAMES[3:]), CUTS)
def test_the_boundary_is_found_after_anything(noise, frame, cuts):
    reports = decode_in_pieces(protocol.Decoder(), noise + frame * 2, cuts)
    assert reports[-1:] == decode(frame)
    assert reports == decode(noise + frame * 2)


def test_noise_is_not_kept():
    count, kept = fuzz(protocol.Decoder(), FRAMES[3:])
    assert count > 1000
    assert kept < 10_000
