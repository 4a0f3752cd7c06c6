"""Builds action-group files as the reference describes them.

A frame is (time in ms, {servo id: position}).
"""

from contextlib import closing
import sqlite3


def arm(*positions):
    return dict(enumerate(positions, 1))


BUS = [(1000, arm(0, 497, 272, 835, 435, 498)), (250, arm(540, 500, 260, 900, 750, 9))]
PWM = [(3000, arm(*[1500] * 6)), (500, arm(1600, 1500, 2500, 1947, 649, 500))]


def words(*values):
    return b"".join(value.to_bytes(2, "little") for value in values)


def header(magic, count, rest=b""):
    return magic + words(count) + rest.ljust(8, b"\0")


def sobarm(frames):
    body = (words(ms, *(at[n] for n in range(1, 7))) for ms, at in frames)
    return header(b"SOBARM", len(frames)) + b"".join(body)


def action(frames):
    body = (
        words(ms) + b"".join(words(at.get(k, 0), 40, 77) for k in range(32))
        for ms, at in frames
    )
    return header(b"ACTION", len(frames)) + b"".join(body)


def act40(frames, rest=b"\0\0\0\0\2"):
    body = (
        words(ms, 0x5555, 0, 0)
        + b"".join(words(at.get(k + 1, 0x5555), 40, 77) for k in range(40))
        for ms, at in frames
    )
    return header(b"ACT-40", len(frames), rest) + b"".join(body)


def xml(frames, kind="PWM Servo"):
    rows = "".join(
        f"    <ID>{number}</ID>\n"
        f"    <Move>{' '.join(f'#{n} P{p}' for n, p in at.items())}</Move>\n"
        f"    <Time>T{ms}</Time>\n"
        for number, (ms, at) in enumerate(frames, 1)
    )
    return (
        f'<?xml version="1.0" ?>\n<NewDataSet>\n  <Type>{kind}</Type>\n'
        f"  <Table>\n{rows}  </Table>\n</NewDataSet>\n"
    ).encode()


def database(script):
    with closing(sqlite3.connect(":memory:")) as made:
        made.executescript(script)
        return made.serialize()


def d6a(frames):
    """Rows go in backwards, since only `Index` gives their order."""
    servos = "".join(f", Servo{n} INT" for n in (frames[0][1] if frames else [1]))
    rows = "".join(
        f"INSERT INTO ActionGroup VALUES {(index, ms, *at.values())};"
        for index, (ms, at) in reversed(list(enumerate(frames, 1)))
    )
    return database(f"CREATE TABLE ActionGroup ([Index] INT, Time INT{servos});{rows}")
