"""One notification is one message, whatever came before it."""

import copy
import random

from hypothesis import given, seed, settings, strategies as st
import pytest

from custom_components.hobby_robots.robotkit.robots.wowwee import (
    mip_protocol,
    miposaur_protocol,
    protocol,
)

from .steps import says
from .test_vectors import VECTORS

TABLES = {"miposaur": miposaur_protocol.REPORTS, "mip": mip_protocol.REPORTS}
GOOD = [
    (vector["model"], vector["text"].encode())
    for vector in VECTORS["from_robot"]
    if "text" in vector
]
PIECES = st.builds(
    lambda good, cut: good[1][:cut], st.sampled_from(GOOD), st.integers()
)


@seed(1)
@settings(max_examples=300, deadline=None, database=None)
@given(st.sampled_from(GOOD), st.lists(PIECES | st.binary(max_size=20)), st.data())
def test_a_notification_is_read_alone_and_leniently(good, before, data):
    model, text = good
    (alone,) = protocol.Decoder(TABLES[model]).feed(text)
    decoder = protocol.Decoder(TABLES[model])
    for notification in before:
        decoder.feed(notification)

    case = data.draw(st.sampled_from([bytes.upper, bytes.lower]))
    assert decoder.feed(case(text) + data.draw(st.binary(max_size=1))) == [alone]


@pytest.mark.parametrize("model", TABLES)
def test_fuzz_raises_nothing_and_keeps_nothing(model):
    chance, decoder = random.Random(2), protocol.Decoder(TABLES[model])
    fresh, kinds = copy.deepcopy(vars(decoder)), set()

    for _ in range(30_000):
        message = chance.randbytes(chance.randrange(9))
        for data in (message, message.hex().encode()):
            kinds.update(map(type, decoder.feed(data)))

    assert len(kinds) >= 15
    assert decoder.feed(b"79" * 500_000) == []
    assert vars(decoder) == fresh


@pytest.mark.parametrize(
    "text", [b"", b"7", b"796A0201", b"\x79\x6a\x02\x01\x00", b"03041234", b"79 6A 02"]
)
def test_what_does_not_parse_is_ignored(text):
    assert protocol.Decoder(TABLES["miposaur"]).feed(text) == []


async def test_every_report_with_any_data_leaves_the_toy_working(either, caplog):
    chance = random.Random(3)
    for op, size in sorted(TABLES[either.sim.model].keys() - {(0xFA, 0)}) * 10:
        data = bytes(chance.choice([0, 1, 2, 3, 0x20, 0xFF]) for _ in range(size))
        either.sim.send((bytes([op]) + data).hex().encode())
    await says(either, "1603")

    assert either.state("number", "volume") == "3"
    assert not [record for record in caplog.records if record.exc_info]
    assert not either.sent()
