"""An unmodified Home Assistant, in a process of its own."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
import os
from pathlib import Path
import shutil
import socket
import sys

import aiohttp

from simulator.bluez.daemon import new_address

from .client import Client
from .configuration import HOST, link_checkout, write_configuration
from .onboarding import onboard
from .waiting import until

START_TIMEOUT_S = 240
STOP_TIMEOUT_S = 30
LAUNCHER = Path(__file__).with_name("launch.py")


class ProcessError(Exception):
    """Home Assistant did not start, or did not last; the message is for a person."""


def claim_port(port: int = 0) -> int:
    """Check that a port is free or, given none, find one."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        probe.bind((HOST, port))
        return int(probe.getsockname()[1])


class HomeAssistantProcess:
    """One configuration folder, which can be started, stopped and killed at will."""

    client: Client
    _process: asyncio.subprocess.Process

    def __init__(
        self,
        folder: Path,
        *,
        port: int = 0,
        python: Path = Path(sys.executable),
        install: Callable[[Path], None] | None = link_checkout,
        skip_pip: bool = True,
    ) -> None:
        """Prepare an empty folder.

        `install` puts the integration into it; None leaves that to `python`'s own
        packages. Without `skip_pip`, Home Assistant installs what manifests require.
        """
        self.folder = folder
        self.port = claim_port(port)
        self.url = f"http://{HOST}:{self.port}"
        self.log_path = folder / "output.log"
        self.token = ""
        # Never the machine's own. Nothing is there until a house gets an adapter.
        self.bus_address = new_address()
        self._command = [
            # -I keeps the checkout and PYTHONPATH off the import path.
            *(str(python), "-I", "-W", "default::DeprecationWarning"),
            *(str(LAUNCHER), "--config", str(folder), "--log-no-color"),
        ]
        if skip_pip:
            self._command.append("--skip-pip")
        if setpriv := shutil.which("setpriv"):
            # Home Assistant ends even if this process is killed outright.
            self._command[:0] = [setpriv, "--pdeathsig", "TERM"]
        self._running = False
        self._connected = False
        write_configuration(folder, self.port)
        if install is not None:
            install(folder)

    @property
    def pid(self) -> int:
        """The id of the latest process."""
        return self._process.pid

    def log(self) -> str:
        """Return all that Home Assistant has printed, over all its starts."""
        return self.log_path.read_text(errors="replace")

    def failure(self, what: str) -> ProcessError:
        """Describe a failure, with the end of the log."""
        tail = "\n".join(self.log().splitlines()[-20:])
        return ProcessError(
            f"Home Assistant {what}. The end of {self.log_path}:\n{tail}"
        )

    async def start(self) -> None:
        """Start it, onboard it the first time, and connect `client`."""
        with self.log_path.open("ab") as log:
            self._process = await asyncio.create_subprocess_exec(
                *self._command,
                cwd=self.folder,
                env=os.environ
                | {
                    "SETUP_PORT": str(self.port),
                    "DBUS_SYSTEM_BUS_ADDRESS": self.bus_address,
                    # Each Home Assistant empties one same folder there, for uploads.
                    "TMPDIR": str(self.folder),
                },
                stdin=asyncio.subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                # Ctrl-C must reach only us, so that the robots outlive it.
                start_new_session=True,
            )
        self._running = True
        try:
            await until(self._answers, "Home Assistant to answer", START_TIMEOUT_S)
            self.token = self.token or await onboard(self.url)
            self.client = await Client.connect(self.url, self.token)
            self._connected = True
            await until(self._has_started, "Home Assistant to start", START_TIMEOUT_S)
        except BaseException:
            await self.kill()
            raise

    async def wait(self) -> int:
        """Wait until it ends by itself, and return its exit code."""
        code = await self._process.wait()
        await self.kill()
        return code

    async def stop(self) -> None:
        """Shut it down in good order."""
        if not self._running:
            return
        try:
            with suppress(ProcessLookupError, TimeoutError):
                self._process.terminate()
                await asyncio.wait_for(self._process.wait(), STOP_TIMEOUT_S)
        finally:
            await self.kill()

    async def kill(self) -> None:
        """End it with no warning, as a power cut would."""
        if self._running:
            self._running = False
            with suppress(ProcessLookupError):
                self._process.kill()
            await self._process.wait()
        if self._connected:
            self._connected = False
            await self.client.close()

    async def _answers(self) -> bool:
        if self._process.returncode is not None:
            raise self.failure("ended as it started")
        try:
            async with (
                aiohttp.ClientSession() as session,
                session.get(f"{self.url}/manifest.json") as response,
            ):
                return response.ok
        except aiohttp.ClientConnectionError:
            await asyncio.sleep(0.1)
            return False

    async def _has_started(self) -> bool:
        config = await self.client.command("get_config")
        if config["recovery_mode"]:
            raise self.failure("fell back to recovery mode")
        return bool(config["state"] == "RUNNING")
