"""The readers, on good files and bad ones."""

import codecs
import json

import pytest
import yaml

from custom_components.hobby_robots.robotkit.errors import BadInputError
from custom_components.hobby_robots.robotkit.routines.files import (
    d6a as d6a_reader,
    read_file,
)

from .files import BUS, PWM, act40, action, d6a, database, header, sobarm, xml

SPARSE = [(500, {0: 2000, 13: 1500, 31: 900}), (100, {})]
FORM = {
    "name": "挥手",
    "units": "pwm",
    "frames": [{"duration": ms / 1000, "positions": at} for ms, at in PWM],
}
YAML = yaml.safe_dump(FORM, allow_unicode=True)
JSON = json.dumps(FORM, indent="\t")
XML = xml(PWM).decode()
TABLE = "CREATE TABLE ActionGroup ([Index], Time, Servo1, Servo2);"
ROW = TABLE + "INSERT INTO ActionGroup VALUES "


def frames_of(data):
    return [
        (round(frame.duration_s * 1000), {int(n): p for n, p in frame.values.items()})
        for frame in read_file(data).frames
    ]


GOOD = {
    "SOBARM, where 0 is a position": (sobarm(BUS), BUS, None),
    "SOBARM in PWM units": (sobarm(PWM), PWM, None),
    "ACTION": (action(SPARSE), SPARSE, "pwm"),
    "ACT-40": (act40([*BUS, (9, {40: 1})]), [*BUS, (9, {40: 1})], "bus"),
    "XML": (xml(PWM), PWM, "pwm"),
    "XML of another kind": (xml(BUS, "Bus Servo"), BUS, None),
    "XML in GBK": (XML.replace("Servo", "舵机").encode("gbk"), PWM, "pwm"),
    "d6a": (d6a(BUS), BUS, None),
    "d6a with a write-ahead log": (d6a(BUS)[:18] + b"\2\2" + d6a(BUS)[20:], BUS, None),
    "d6a with text and blanks": (
        database(ROW + "('10', '20', '30', NULL), ('9', 40, '', 50)"),
        [(40, {2: 50}), (20, {1: 30})],
        None,
    ),
    "YAML": (YAML.encode(), PWM, "pwm"),
    "JSON": (JSON.encode(), PWM, "pwm"),
    "a whole response": (json.dumps({"0a1b": FORM}).encode(), PWM, "pwm"),
    "a bare list": (yaml.safe_dump(FORM["frames"]).encode(), PWM, None),
    "YAML with an alias, a leading zero and an empty document": (
        b"units: PWM\nframes:\n- &a {positions: {1: 0500}}\n- *a\n---\n",
        [(1000, {1: 500})] * 2,
        "pwm",
    ),
}


@pytest.mark.parametrize("case", GOOD)
def test_reads(case):
    data, frames, units = GOOD[case]
    assert frames_of(data) == frames
    assert read_file(data).units == units


@pytest.mark.parametrize("text", [XML, YAML, JSON], ids=["xml", "yaml", "json"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
    ],
)
def test_text_as_people_save_it(text, line_end, mark, encoding):
    text = text.replace('"1.0" ', '"1.0" encoding="utf-8"').replace("\n", line_end)
    data = mark + text.encode(encoding)
    assert frames_of(data) == PWM
    assert read_file(data).name == (None if "<" in text else "挥手")


LAUGHS = "a0: &a0 [lol, lol]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)
BAD = {
    "file_empty": [b"", b" \r\n", codecs.BOM_UTF8, codecs.BOM_UTF16_LE],
    "file_too_big": [b" " * (2 * 1024 * 1024 + 1)],
    "file_encrypted": [act40(BUS, b"EYPT")],
    "file_encoding": [YAML.encode("gbk")],
    "file_cut_short": [
        b"SOB",
        sobarm(BUS)[:10],
        sobarm(BUS)[:-1],
        action(PWM)[:-194],
        d6a(BUS)[:50],
        d6a(BUS)[:-100],
        xml(PWM)[:-20],
        xml(PWM)[:-14],
        JSON[:-30].encode(),
        YAML.encode("utf-16")[:-1],
    ],
    "file_damaged": [sobarm(BUS) + b"\0", d6a(BUS)[:100] + b"\xff" * 8092],
    "file_unknown": [
        header(b"NEWARM", 1) + bytes(14),
        b"\x89PNG\r\n\x1a\n\0\0",
        b"\xe9t\xe9 ",
        b"Dear diary",
        b"a: b: c",
        b"frames: \x7f",
        b"a: 1",
        b"[1, 2]",
        b"<html></html>",
        database("CREATE TABLE other (a)"),
        database("CREATE TABLE ActionGroup (a)"),
        database(
            "CREATE VIEW ActionGroup AS WITH RECURSIVE r(n) AS"
            " (SELECT 1 UNION ALL SELECT n FROM r) SELECT max(n) FROM r"
        ),
    ],
    "routine_empty": [sobarm([]), xml([]), d6a([]), b"frames: []"],
    "too_many_frames": [
        header(b"SOBARM", 5001),
        xml([(1, {1: 1})] * 5001),
        b"<NewDataSet>" + b"<a/>" * 400_000,
        d6a(BUS[:1] * 5001),
        b"frames:\n" + b"- duration: 1\n" * 5001,
        json.dumps([{"duration": 1}] * 5001).encode(),
    ],
    "file_too_deep": [
        b"[" * 1_000_000,
        b"[" * 30 + b"]" * 30,
        b"frames: " + b"{a: " * 100_000,
        b"<NewDataSet>" + b"<a>" * 600_000,
    ],
    "file_aliases": [
        LAUGHS.encode(),
        b"a: &a 1\n" + b"".join(b"k%d: *a\n" % n for n in range(5001)),
    ],
    "file_has_doctype": [
        b'<!DOCTYPE NewDataSet [<!ENTITY a "b">]><NewDataSet>&a;</NewDataSet>'
    ],
    "file_syntax": [
        xml(PWM).replace(b"</Move>", b"</Mive>"),
        b"frames:\n\t- duration: 1\n",
        b"frames: &a [*a]",
        b"frames: []\nframes: []",
        b'{"frames": [], "frames": []}',
        b"frames: []\n---\nframes: []",
        b"? [frames]\n: 1",
    ],
    "frame_damaged": [
        xml(PWM).replace(b"P649", b"P6x9"),
        xml(PWM).replace(b"T500", b"soon"),
        xml(PWM).replace(b"<Time>T500</Time>", b""),
        database(ROW + "(1, 20, 'x', 1)"),
        database(ROW + "(1, NULL, 1, 1)"),
    ],
    "frame_joint_twice": [xml(PWM).replace(b"#2", b"#1")],
    "frames_not_a_list": [b"frames:", b"frames: !!python/name:os.getcwd ''"],
    "not_one_of": [b"units: [inches]\nframes: [{duration: 1}]"],
    "frame_malformed": [b"frames:\n- duration: 1\n  positions:"],
}


@pytest.mark.parametrize(
    ("key", "index"), [(key, n) for key in BAD for n in range(len(BAD[key]))]
)
def test_names_the_cause(key, index):
    with pytest.raises(BadInputError) as caught:
        read_file(BAD[key][index])
    assert caught.value.key == key


def test_a_slip_is_placed_by_line():
    with pytest.raises(BadInputError) as caught:
        read_file(b"frames:\n- duration: 1\n  duration: 2\n")
    assert caught.value.values == {"line": "3"}


def test_half_a_character_is_shown_as_it_was_written():
    with pytest.raises(BadInputError) as caught:
        read_file(rb'[{"a\ud800": 1}]')
    assert caught.value.values["value"] == r"a\ud800"


def test_the_most_frames_are_read():
    frames = BUS[:1] * 5000
    for build in (sobarm, xml, d6a):
        assert frames_of(build(frames)) == frames


def test_time_in_a_database_is_limited(monkeypatch):
    seconds = iter(range(10**6))
    monkeypatch.setattr(d6a_reader, "monotonic", lambda: next(seconds))
    with pytest.raises(BadInputError) as caught:
        read_file(d6a(BUS * 1000))
    assert caught.value.key == "file_too_slow"
    assert next(seconds) < 10
