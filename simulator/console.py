"""The terminal: robots tell what they do, and typed lines act on them."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import suppress
import os
import random
import shlex
import sys

from .robot import SimulatedRobot
from .world import facts, outside_verbs, set_fact, verbs

NOISE_SIZE = 40
MAX_LINE = 4096
HELP = """\
  on NAME, off NAME   work the power switch
  drop NAME           break the link
  stall NAME          hold all traffic, with the link left open
  blackout NAME       lose all traffic, with the link left open
  restore NAME        end a stall or a blackout
  lose NAME           lose the next frame on its way to the robot
  noise NAME          send random bytes to Home Assistant
  state NAME          describe the robot
  help NAME           list what else can be done to it"""


def show(line: str) -> None:
    """Print a line. It may quote bytes off the link, so controls are escaped."""
    print("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line), flush=True)


def _drop(robot: SimulatedRobot) -> str:
    if robot.host is None:
        return f"{robot.name} is not connected"
    robot.drop()
    return f"{robot.name} loses its link"


def _stall(robot: SimulatedRobot) -> str:
    robot.path.stall()
    return f"The path to {robot.name} stalls"


def _black_out(robot: SimulatedRobot) -> str:
    robot.path.black_out()
    return f"The path to {robot.name} goes dark"


def _restore(robot: SimulatedRobot) -> str:
    robot.path.restore()
    return f"The path to {robot.name} is open"


def _lose(robot: SimulatedRobot) -> str:
    robot.lose_next_frame()
    return f"{robot.name} will miss a frame"


def _noise(robot: SimulatedRobot) -> str:
    if robot.host is None:
        return f"{robot.name} is not connected"
    robot.send(random.randbytes(NOISE_SIZE))
    return f"{robot.name} sends {NOISE_SIZE} bytes of noise"


def _state(robot: SimulatedRobot) -> str:
    facts = {
        "power": "on" if robot.powered else "off",
        "path": robot.path.condition,
        "link": robot.host.port if robot.host else "none",
    } | robot.state()
    return "\n".join([robot.name, *(f"  {k}: {v}" for k, v in facts.items())])


def _help(robot: SimulatedRobot) -> str:
    lines = [
        f"  {name} {shlex.quote(robot.name)} {found.usage}\n      {found.summary}"
        for name, found in outside_verbs(robot).items()
    ]
    if known := facts(robot):
        lines.append(f"  set {shlex.quote(robot.name)} FACT VALUE...")
        lines.append(f"      Change one of {', '.join(known)}.")
    return "\n".join([HELP, *lines])


COMMANDS: dict[str, Callable[[SimulatedRobot], str | None]] = {
    "on": lambda robot: robot.power_on(),
    "off": lambda robot: robot.power_off(),
    "drop": _drop,
    "stall": _stall,
    "blackout": _black_out,
    "restore": _restore,
    "lose": _lose,
    "noise": _noise,
    "state": _state,
    "help": _help,
}


def obey(robots: list[SimulatedRobot], line: str) -> str | None:
    """Carry out one typed line, and give the answer if there is one."""
    try:
        words = shlex.split(line)
    except ValueError:
        return "A quote is not closed"
    if not words:
        return None
    verb, *rest = words
    verb = verb.lower()
    robot, values = _take_name(robots, rest)
    if robot is None:
        names = ", ".join(each.name for each in robots)
        if verb == "help":
            return f"{HELP}\nThe robots are {names}"
        return f"Type a command and then one of {names}; or type help"
    if verb in COMMANDS:
        return f"{verb} takes only a name" if values else COMMANDS[verb](robot)
    if verb == "set":
        return _set(robot, *values)
    if (found := verbs(robot).get(verb)) is None:
        return f"{robot.name} has no {verb!r}; type help {robot.name}"
    if not robot.powered:
        return f"{robot.name} is off"
    try:
        found.do(values)
    except Exception as error:  # noqa: BLE001 - a slip must not end the simulation
        return f"Cannot {verb}: {error}"
    return None


def _set(robot: SimulatedRobot, fact: str = "", *words: str) -> str:
    try:
        set_fact(robot, fact, list(words))
    except ValueError as error:
        return f"Cannot set that: {error}"
    return f"{robot.name} has {fact} {getattr(robot, fact)}"


def _take_name(
    robots: list[SimulatedRobot], words: list[str]
) -> tuple[SimulatedRobot | None, list[str]]:
    by_name = {robot.name.casefold(): robot for robot in robots}
    for count in range(len(words), 0, -1):
        if robot := by_name.get(" ".join(words[:count]).casefold()):
            return robot, words[count:]
    return None, words


async def run_console(robots: Iterable[SimulatedRobot]) -> None:
    """Narrate and obey typed lines until cancelled, with or without any input."""
    present = list(robots)
    for robot in present:
        robot.narrate = robot.narrate or show
    with suppress(OSError):
        async for line in _typed_lines():
            for answer in (obey(present, line) or "").splitlines():
                show(answer)
    await asyncio.Event().wait()


async def _typed_lines() -> AsyncIterator[str]:
    try:
        descriptor = sys.stdin.fileno()
    except AttributeError, ValueError:
        return
    pending = b""
    while True:
        await _readable(descriptor)
        if _in_background(descriptor):
            await asyncio.sleep(1)
            continue
        data = os.read(descriptor, MAX_LINE)
        *lines, pending = (pending[:MAX_LINE] + (data or b"\n")).split(b"\n")
        for line in lines:
            yield line.decode(errors="replace")
        if not data:
            return


async def _readable(descriptor: int) -> None:
    # A pipe transport would make the terminal non-blocking, for the shell too.
    loop = asyncio.get_running_loop()
    ready = asyncio.Event()
    try:
        loop.add_reader(descriptor, ready.set)
    except PermissionError:
        # A plain file cannot be watched, and never blocks.
        await asyncio.sleep(0)
        return
    try:
        await ready.wait()
    finally:
        loop.remove_reader(descriptor)


def _in_background(descriptor: int) -> bool:
    """Tell whether a read from this terminal would suspend the process."""
    try:
        return os.tcgetpgrp(descriptor) != os.getpgrp()
    except OSError:
        return False
