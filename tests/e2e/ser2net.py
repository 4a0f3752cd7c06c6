"""The real ser2net, on loopback, in front of a simulated robot's cable."""

import asyncio
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
import os
import shutil
import signal

import psutil

from demo.configuration import HOST
from demo.process import claim_port
from demo.waiting import until
from simulator.cable import SerialCable


@dataclass
class Ser2net:
    address: str
    process: asyncio.subprocess.Process

    @contextmanager
    def stalled(self):
        """Carry nothing for a while, and then all of it together."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)


@asynccontextmanager
async def ser2net(body, folder, baudrate, accepter="tcp"):
    program = shutil.which("ser2net", path=f"{os.environ['PATH']}:/usr/sbin")
    assert program, "ser2net is not installed; scripts/install brings it"
    cable, port = SerialCable(body, folder / f"tty{body.name}"), claim_port()
    settings = folder / f"{body.name}.yaml"
    settings.write_text(
        "connection: &robot\n"
        f"  accepter: {accepter},{HOST},{port}\n"
        f"  connector: serialdev,{cable.url},{baudrate}n81,local\n"
    )
    cable.plug()
    # It stays in the foreground, and leaves no lock file in the system's folders.
    process = await asyncio.create_subprocess_exec(program, "-n", "-u", "-c", settings)
    try:
        sockets = psutil.Process(process.pid).net_connections
        listening = await until(sockets, "ser2net to listen")
        assert [each.laddr for each in listening] == [(HOST, port)]
        yield Ser2net(f"{HOST}:{port}", process)
    finally:
        process.kill()
        await process.wait()
        cable.unplug()
