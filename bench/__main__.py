"""Measure Hobby Robots beside a bare integration, and print a Markdown table."""

import argparse
import asyncio
from contextlib import suppress
import gc
import os
from pathlib import Path
import platform
import re
import sys

from demo.client import RefusedError
from demo.process import ProcessError
from homeassistant.const import __version__ as home_assistant_version

from .figure import Figure, table
from .lab import PROFILE
from .profile import Profile
from .rows import PROFILED, ROWS


def _machine() -> str:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, Home Assistant {home_assistant_version}; "
        f"load average {os.getloadavg()[0]:.2f} at the start."
    )


def _measure(name: str) -> list[Figure]:
    print(f"Measuring {name}...", file=sys.stderr)
    gc.collect()
    try:
        return asyncio.run(ROWS[name]())
    except* (ProcessError, RefusedError, TimeoutError, ConnectionError) as errors:
        print(f"Could not measure {name}: {errors.exceptions[0]}", file=sys.stderr)
    return [Figure(name=name, measured="failed", baseline="", target="", met=False)]


def main() -> None:
    """Measure the rows that are asked for. The exit status is 1 if any is missed."""
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description=__doc__,
        epilog="\n".join(f"  {name:10}{row.__doc__}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "rows", nargs="*", choices=ROWS, metavar="ROW", help="default: all of these"
    )
    parser.add_argument(
        "--profile",
        action="store_true",
        help=f"also show whose time it is, which slows it; for {', '.join(PROFILED)}",
    )
    asked = parser.parse_args()
    names = asked.rows or (PROFILED if asked.profile else ROWS)
    if asked.profile:
        if not set(names) <= set(PROFILED):
            parser.error(f"only {', '.join(PROFILED)} can be profiled")
        PROFILE.set(Profile())
    if platform.system() != "Linux":
        sys.exit("The benchmark reads /proc, so it needs Linux.")
    machine, figures = _machine(), list[Figure]()
    # A collection in this process would delay its timestamps.
    gc.disable()
    with suppress(KeyboardInterrupt):
        for name in names:
            figures += _measure(name)
        print(f"{table(figures)}\n\n{machine}")
        if (profile := PROFILE.get()) is not None:
            print(f"\n{profile.table(figures)}")
        sys.exit(any(figure.met is False for figure in figures))
    sys.exit(130)


if __name__ == "__main__":
    main()
