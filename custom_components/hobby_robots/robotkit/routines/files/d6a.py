"""The `.d6a` files of Hiwonder's Raspberry Pi robots, which are SQLite databases."""

from contextlib import closing
import re
import sqlite3
import struct
from time import monotonic

from ...errors import BadInputError
from ...numbers import as_float
from ..routine import MOST_FRAMES, Draft, DraftFrame, Program, check_frame_count

MAGIC = b"SQLite format 3\0"
MOST_SECONDS = 2

# The page size and the number of pages.
_HEADER = struct.Struct(">16xH10xI68x")
_STEPS_BETWEEN_LOOKS = 100
_LIMITS = {sqlite3.SQLITE_LIMIT_LENGTH: 10_000, sqlite3.SQLITE_LIMIT_COLUMN: 100}
_SERVO = re.compile(r"servo([0-9]{1,3})")

type _Row = dict[str, object]


def read(data: bytes) -> Draft:
    """Read a file that begins with the magic."""
    if len(data) < _HEADER.size:
        raise BadInputError("file_cut_short")
    page_size, pages = _HEADER.unpack_from(data)
    if len(data) < page_size * pages:
        raise BadInputError("file_cut_short")
    give_up_at = monotonic() + MOST_SECONDS
    try:
        rows = _rows(data, give_up_at)
    except sqlite3.Error, UnicodeDecodeError, MemoryError:
        if monotonic() > give_up_at:
            raise BadInputError("file_too_slow", limit=MOST_SECONDS) from None
        raise BadInputError("file_damaged") from None
    check_frame_count(len(rows))
    indexes = [_number(row["index"], n) for n, row in enumerate(rows, 1)]
    order = sorted(range(len(rows)), key=indexes.__getitem__)
    servos = {
        column: int(match[1])
        for column in rows[0]
        if (match := _SERVO.fullmatch(column))
    }
    return Draft(
        [_frame(number, rows[at], servos) for number, at in enumerate(order, 1)],
        from_vendor=True,
        program=Program.RASPBERRY_PI,
    )


def _rows(data: bytes, give_up_at: float) -> list[_Row]:
    """Query a copy in memory, so that neither the file nor its folder is written."""
    with closing(sqlite3.connect(":memory:")) as database:
        # Bytes 18 and 19 may ask for a write-ahead log, which memory cannot have.
        database.deserialize(data[:18] + b"\1\1" + data[20:])
        database.setconfig(sqlite3.SQLITE_DBCONFIG_DEFENSIVE, True)
        database.setconfig(sqlite3.SQLITE_DBCONFIG_TRUSTED_SCHEMA, False)
        for limit, value in _LIMITS.items():
            database.setlimit(limit, value)
        database.set_progress_handler(
            lambda: monotonic() > give_up_at, _STEPS_BETWEEN_LOOKS
        )
        database.execute("PRAGMA query_only = ON")
        database.execute("PRAGMA cell_size_check = ON")
        # A view or a virtual table would run the file's own code, and has no page.
        if not database.execute(
            "SELECT 1 FROM sqlite_master"
            " WHERE name LIKE 'ActionGroup' AND type = 'table' AND rootpage > 0"
        ).fetchone():
            raise BadInputError("file_unknown")
        cursor = database.execute(
            "SELECT * FROM ActionGroup LIMIT ?", (MOST_FRAMES + 1,)
        )
        columns = [column[0].lower() for column in cursor.description]
        if not {"index", "time"} <= set(columns):
            raise BadInputError("file_unknown")
        if "c1" in columns and not any(map(_SERVO.fullmatch, columns)):
            raise BadInputError("file_coordinates")
        # Only numbers are kept: a column's default can fill every row with long text.
        return [dict(zip(columns, map(_cell, row), strict=True)) for row in cursor]


def _cell(value: object) -> float | bool | None:
    """Return a cell's number, None if it is blank, or False if it is anything else."""
    if value in (None, ""):
        return None
    return False if (number := as_float(value)) is None else number


def _frame(number: int, row: _Row, servos: dict[str, int]) -> DraftFrame:
    positions = {
        servo: _number(row[column], number)
        for column, servo in servos.items()
        if row[column] is not None
    }
    return DraftFrame(_number(row["time"], number) / 1000, positions)


def _number(cell: object, frame: int) -> float:
    if not isinstance(cell, float):
        raise BadInputError("frame_damaged", frame=frame)
    return cell
