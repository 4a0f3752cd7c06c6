"""Run Home Assistant on 127.0.0.1 with one simulated robot of each family."""

import argparse
import asyncio
import errno
from pathlib import Path
import shutil
import signal
import sys

from homeassistant.const import RESTART_EXIT_CODE, SERVER_PORT
from simulator.console import run_console

from . import dashboard
from .client import RefusedError
from .house import House
from .onboarding import PASSWORD, USERNAME
from .populate import leave_classic_robot, populate
from .process import HomeAssistantProcess, ProcessError, claim_port

FOLDERS = Path(__file__).resolve().parent.parent / ".demo"


def _port(text: str) -> int:
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 1 to 65535")
    return int(text)


def _prepare(port: int) -> HomeAssistantProcess:
    # The port comes first: while it is taken, another demo may be using the folder.
    try:
        claim_port(port)
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else "is not allowed"
        other = SERVER_PORT + 1 if port != SERVER_PORT + 1 else SERVER_PORT + 2
        sys.exit(f"Port {port} {why}. Choose another: scripts/demo --port {other}")
    folder = FOLDERS / str(port)
    shutil.rmtree(folder, ignore_errors=True)
    return HomeAssistantProcess(folder, port=port)


def _welcome(home_assistant: HomeAssistantProcess) -> None:
    print(
        f"\nOpen {home_assistant.url}/{dashboard.PATH}\n"
        f"Log in as {USERNAME}, with the password {PASSWORD}.\n"
        f"Home Assistant's log is {home_assistant.log_path}\n"
        "Type help here to switch a robot off, wave at it or knock it over.\n"
        "Ctrl-C ends the demo. Each start begins with a new house.\n",
        flush=True,
    )


async def _run(home_assistant: HomeAssistantProcess) -> None:
    print("Starting Home Assistant...", flush=True)
    async with House(home_assistant) as house:
        print("Adding the robots...", flush=True)
        await populate(house)
        if newcomers := await leave_classic_robot(house):
            print("An Alpha 1 is left for you to add, by Bluetooth Classic.")
        _welcome(home_assistant)
        bodies = [robot.body for robot in house.robots.values()] + newcomers
        console = asyncio.create_task(run_console(bodies))
        try:
            while (code := await home_assistant.wait()) == RESTART_EXIT_CODE:
                print("Restarting Home Assistant...", flush=True)
                await home_assistant.start()
        finally:
            console.cancel()
        if code:
            raise home_assistant.failure(f"ended with code {code}")


async def _run_until_signal(home_assistant: HomeAssistantProcess) -> None:
    demo = asyncio.create_task(_run(home_assistant))
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, demo.cancel)
    await asyncio.wait([demo])
    if not demo.cancelled():
        demo.result()


def main() -> None:
    """Run the demo until Ctrl-C."""
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument(
        "--port", type=_port, default=SERVER_PORT, help="default: %(default)s"
    )
    home_assistant = _prepare(parser.parse_args().port)
    try:
        asyncio.run(_run_until_signal(home_assistant))
    except ProcessError as error:
        sys.exit(str(error))
    except (RefusedError, TimeoutError, ConnectionError) as error:
        sys.exit(
            f"The demo could not be set up: {error}\nSee {home_assistant.log_path}"
        )


if __name__ == "__main__":
    main()
