"""A message bus of our own, so that the machine's is never touched."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
import secrets
import shutil
import subprocess
import tempfile

PROGRAM = "dbus-daemon"

# With no service folder it can start nothing, and it lets in only its own user.
_CONFIGURATION = """\
<busconfig>
  <listen>{address}</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="org.bluez"/>
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
  </policy>
</busconfig>
"""


def new_address() -> str:
    """Return an address with no bus behind it yet. A socket's path must be short."""
    return f"unix:path={tempfile.gettempdir()}/robot-bus-{secrets.token_hex(8)}"


@asynccontextmanager
async def private_bus(address: str) -> AsyncIterator[None]:
    """Run a bus at an address from `new_address`."""
    process = await asyncio.to_thread(_start, address)
    try:
        yield
    finally:
        # It removes its socket as it ends.
        process.terminate()
        await asyncio.to_thread(process.communicate)


def _start(address: str) -> subprocess.Popen[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bus.conf")
        path.write_text(_CONFIGURATION.format(address=address))
        command = [PROGRAM, f"--config-file={path}", "--nofork", "--print-address"]
        if setpriv := shutil.which("setpriv"):
            # It ends even if this process is killed outright.
            command[:0] = [setpriv, "--pdeathsig", "TERM"]
        # Ctrl-C must not reach it before the robots have been stopped.
        process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        assert process.stdout is not None
        if not process.stdout.readline():
            raise OSError(f"{PROGRAM} did not start: {process.communicate()[1]!r}")
        return process
