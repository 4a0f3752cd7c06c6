"""What must hold of every reader, whatever has happened to a good file."""

from contextlib import suppress
import json
import math
from pathlib import Path
import random
import struct

import pytest

from custom_components import hobby_robots
from custom_components.hobby_robots.robotkit.errors import BadInputError
from custom_components.hobby_robots.robotkit.routines.files import read_file
from homeassistant.exceptions import ServiceValidationError

from . import test_alpha1_files, test_files
from .alpha1_files import patched, sealed
from .owner import export

GOOD = {case: data for case, (data, *_) in test_files.GOOD.items()}
GOOD |= test_alpha1_files.GOOD
STRINGS = Path(hobby_robots.__file__).parent / "translations" / "en.json"
MESSAGES = json.loads(STRINGS.read_text(encoding="utf-8"))["exceptions"]
SCRAPS = (b"\0", b"\xff\xff", b"&a ", b"*a", b"[", b"{", b"<", b"\n", b": ", b"'", b"-")
WORDS = (b"e999", b".nan", b"9" * 30, b"null", b"\\ud800", b"&#0;", b"!!")
EXTREMES = (
    *(struct.pack("<i", n) for n in (0, 1, -1, 2**31 - 1)),
    *(struct.pack("<f", n) for n in (math.nan, math.inf, -1, 1e-30)),
)


def mutate(data, chance):
    data = bytearray(data)
    # A database is mostly blank, with what matters at the ends of its pages.
    filled = [n for n, byte in enumerate(data) if byte]
    for _ in range(chance.randint(1, 4)):
        at = chance.choice(filled) + chance.choice((0, 0, 0, 1))
        match chance.randrange(10):
            case 0:
                del data[max(at, 1) :]
            case 1:
                del data[at : at + chance.randint(1, 9)]
            case 2:
                data[at:at] = chance.choice(SCRAPS + WORDS)
            case 3:
                data[at:at] = data[at : at + chance.randint(1, 40)]
            case 4:
                data[at : at + 4] = chance.choice(EXTREMES)
            case _:
                data[at : at + 1] = chance.randbytes(1)
    return bytes(data)


def mutants(case, count):
    chance = random.Random(case)
    for turn in range(count):
        data = mutate(GOOD[case], chance)
        # Otherwise the sums would keep nearly all from the checks behind them.
        yield sealed(data) if case.startswith("hts") and turn % 2 else data


@pytest.mark.parametrize("case", GOOD)
def test_a_mutant_is_read_or_refused_in_words(case):
    drafts, errors = [], []
    for data in mutants(case, 400):
        try:
            drafts.append(read_file(data))
        except BadInputError as error:
            errors.append(error)
    assert drafts
    assert errors
    for error in errors:
        assert MESSAGES[error.key]["message"].format(**error.values).encode()
    for draft in drafts:
        assert 0 < len(draft.frames) <= 5000
        for frame in draft.frames:
            assert all(map(math.isfinite, (frame.duration_s, *frame.values.values())))


@pytest.mark.parametrize(
    ("case", "model", "low", "high"),
    [
        ("SOBARM in PWM units", "learm", 500, 2500),
        ("ACT-40", "bus_controller", 0, 1000),
        ("XML", "learm", 500, 2500),
        ("d6a", "xarm", 0, 1000),
        ("YAML", "learm", 500, 2500),
        ("JSON", "learm", 500, 2500),
        ("hts", "alpha1", 0, 180),
        ("aesx", "alpha1", 0, 180),
    ],
)
async def test_a_mutant_fits_or_changes_nothing(house, folder, case, model, low, high):
    options = {"channels": [*range(1, 7), 40]} if case == "ACT-40" else {}
    bot = await house.add(model, options=options, powered=False)

    async def take(data):
        (folder / "a").write_bytes(data)
        await bot.call("import_routine", name="A", file="a", overwrite=True)
        return await export(bot, "A")

    kept = await take(GOOD[case])
    for data in mutants(case, 60):
        with suppress(ServiceValidationError):
            kept = await take(data)
        assert await export(bot, "A") == kept
        for frame in kept["frames"]:
            assert 0 <= frame["duration"] <= 300
            assert all(low <= at <= high for at in frame.get("positions", {}).values())


@pytest.mark.parametrize(
    ("case", "shortest"),
    [
        ("SOBARM in PWM units", 1),
        ("ACTION", 1),
        ("ACT-40", 1),
        ("d6a", 1),
        ("hts", 1),
        # Until its mark begins, it is only a number.
        ("aesx of two groups", 5),
    ],
)
def test_a_binary_file_that_is_cut_anywhere_is_cut_short(case, shortest):
    for size in range(shortest, len(GOOD[case])):
        with pytest.raises(BadInputError) as caught:
            read_file(GOOD[case][:size])
        assert caught.value.key == "file_cut_short", size


def test_no_flipped_bit_changes_the_dance_in_an_hts():
    data = GOOD["hts"]
    dance = read_file(data)
    for at, byte in enumerate(data):
        for bit in range(8):
            with suppress(BadInputError):
                assert read_file(patched(data, at, bytes([byte ^ 1 << bit]))) == dance
