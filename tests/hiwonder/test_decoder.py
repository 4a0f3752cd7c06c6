"""The decoder, on streams that are split, cut and noisy."""

from itertools import pairwise
import random

from hypothesis import given, seed, settings, strategies as st
import pytest

from custom_components.hobby_robots.robotkit.robots.hiwonder.protocol import (
    Battery,
    Decoder,
    Positions,
)

from .test_vectors import VECTORS

GOOD = [bytes.fromhex(vector["hex"]) for vector in VECTORS["from_robot"]]
BATTERY = bytes.fromhex("55 55 04 0f 4c 1d")
PIECES = (
    st.sampled_from(GOOD)
    | st.builds(lambda good, cut: good[:cut], st.sampled_from(GOOD), st.integers(1, 9))
    | st.sampled_from([b"\x55", b"\x55\x55", b"\x55\x55\x06\x15"])
    | st.binary(max_size=6)
)


@seed(1)
@settings(max_examples=500, deadline=None, database=None)
@given(st.lists(PIECES, max_size=10).map(b"".join), st.lists(st.integers(0, 100)))
def test_the_reports_are_the_same_however_the_input_is_split(stream, cuts):
    whole = Decoder().feed(stream)
    for edges in ([0, *sorted(cuts), None], range(len(stream) + 1)):
        decoder = Decoder()
        parts = (stream[start:end] for start, end in pairwise(edges))
        assert [each for part in parts for each in decoder.feed(part)] == whole


def test_fuzz_raises_nothing_and_keeps_at_most_a_frame():
    chance, decoder, kinds = random.Random(2), Decoder(), set()
    for _ in range(30_000):
        data = bytearray(chance.choice(GOOD))
        for _ in range(chance.randrange(3)):
            data[chance.randrange(len(data))] = chance.randrange(256)
        kinds.update(map(type, decoder.feed(bytes(data[: chance.randrange(30)]))))
        assert sum(map(len, vars(decoder).values())) <= 257
    assert len(kinds) == 9


@pytest.mark.parametrize("byte", [b"\x00", b"\x55", b"\xff"])
def test_a_good_frame_is_read_after_a_megabyte_of_nothing(byte):
    decoder = Decoder()
    assert decoder.feed(byte * 1_000_000) == []
    assert sum(map(len, vars(decoder).values())) < 4
    assert decoder.feed(BATTERY) == [Battery(7500)]


@pytest.mark.parametrize(
    "noise", ["55", "55 55 04 0f 4c", "55 55 04 0f", "55 55 ff 15", "55 55 04 01 03 01"]
)
def test_a_cut_or_senseless_frame_does_not_hide_the_next(noise):
    assert Decoder().feed(bytes.fromhex(noise) + BATTERY) == [Battery(7500)]


def test_positions_are_signed_and_may_hold_a_header():
    data = bytes.fromhex("55 55 09 15 02 01 fe ff 55 55 02")
    assert Decoder().feed(data) == [Positions({1: -2, 85: 597})]
