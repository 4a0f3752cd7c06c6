"""Run simulated robots alone, for a Home Assistant of one's own."""

import argparse
import asyncio
from collections import Counter
from contextlib import AsyncExitStack, suppress
import errno
import signal
import sys
import zlib

from .bridge import SerialBridge
from .console import run_console, show
from .esphome_device import EsphomeDevice
from .proxy import BluetoothProxy
from .robot import SimulatedRobot
from .robots import MODELS
from .serial_proxy import SerialProxy

ESPHOME_PORT = 6053
PROXY_MAC = "02:48:52:00:00:01"
# Each way to reach a robot, and the port that it needs.
WAYS = {"ble": "ble", "serial": "serial", "esphome": "serial"}

type Choice = tuple[str, str]


def _choice(text: str) -> Choice:
    model, _, way = text.partition(":")
    if model not in MODELS:
        raise argparse.ArgumentTypeError(
            f"{model!r} is not a model; the models are {', '.join(MODELS)}"
        )
    ways = [each for each, port in WAYS.items() if port in MODELS[model].ports]
    if way and way not in ways:
        raise argparse.ArgumentTypeError(
            f"{model} connects by {' or '.join(ways)}, not by {way!r}"
        )
    return model, way or ways[0]


def _one_of_each_family() -> list[Choice]:
    firsts: dict[str, str] = {}
    for model, kind in MODELS.items():
        family = kind.__module__.removeprefix("simulator.robots.").partition(".")[0]
        firsts.setdefault(family, model)
    return [_choice(model) for model in firsts.values()]


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m simulator", description=__doc__)
    parser.add_argument(
        "robots",
        metavar="MODEL[:ble|:serial|:esphome]",
        nargs="*",
        type=_choice,
        help=f"one of each family by default; the models are {', '.join(MODELS)}",
    )
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on, with no password (default: %(default)s)",
    )
    parser.add_argument(
        "--port",
        type=int,
        default=ESPHOME_PORT,
        help="the proxy's port; serial robots take the ports after it, and 0 takes"
        " free ones (default: %(default)s)",
    )
    arguments = parser.parse_args()
    arguments.robots = arguments.robots or _one_of_each_family()
    highest = 0xFFFF - len(arguments.robots)
    if not 0 <= arguments.port <= highest:
        parser.error(f"--port is from 0 to {highest}, not {arguments.port}")
    return arguments


def _address(robot: SimulatedRobot) -> str:
    """Give an address that is the same in every run, so that entries last."""
    return (b"\x02\x48" + zlib.crc32(robot.name.encode()).to_bytes(4)).hex(":").upper()


async def _listen(stack: AsyncExitStack, server: EsphomeDevice | SerialBridge) -> None:
    try:
        await server.start()
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            sys.exit(f"Port {server.port} is in use. Choose another with --port.")
        sys.exit(
            f"Cannot listen on {server.host}, port {server.port}: {error}."
            " Check --host and --port."
        )
    stack.push_async_callback(server.stop)


async def _run(choices: list[Choice], host: str, port: int) -> None:
    robots = []
    seen: Counter[str] = Counter()
    on_air = []
    bridges: list[SerialBridge | SerialProxy] = []
    for model, way in choices:
        seen[model] += 1
        robot = MODELS[model](model if seen[model] == 1 else f"{model}-{seen[model]}")
        robots.append(robot)
        robot.power_on()
        next_port = port and port + len(bridges) + 1
        if way == "ble":
            on_air.append(robot)
        elif way == "esphome":
            bridges.append(SerialProxy(robot, _address(robot), next_port, host))
        else:
            bridges.append(SerialBridge(robot, next_port, host))

    async with AsyncExitStack() as stack:
        steps = []
        if on_air:
            slots = max(3, len(on_air))
            proxy = BluetoothProxy("Robot simulator", PROXY_MAC, port, slots, host)
            await _listen(stack, proxy)
            steps.append(f"Add ESPHome with host {host} and port {proxy.port}.")
            steps.append("Then accept these as they are discovered, or add them under")
            steps.append("Hobby Robots, by Bluetooth LE:")
            for robot in on_air:
                proxy.add(robot, _address(robot))
                steps.append(f"  {robot.name:20} {_address(robot)}")
        if bridges:
            steps.append("Add Hobby Robots, by serial port, for each of these:")
        for bridge in bridges:
            await _listen(stack, bridge)
            steps.append(f"  {bridge.robot.name:20} {bridge.url}")
            if isinstance(bridge, SerialProxy):
                steps.append(
                    f"    or add ESPHome with host {host} and port {bridge.port},"
                    " and choose its port"
                )
        if host in {"0.0.0.0", "::"}:
            steps.append(f"In place of {host}, give this machine's address.")

        console = asyncio.create_task(run_console(robots))
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, console.cancel)
        show("In Home Assistant, open Settings > Devices & services > Add integration.")
        for step in steps:
            show(step)
        show("Type help for the commands. Ctrl-C ends the simulation.")
        with suppress(asyncio.CancelledError):
            await console


if __name__ == "__main__":
    _arguments = _parse()
    asyncio.run(_run(_arguments.robots, _arguments.host, _arguments.port))
