"""A simulated robot's USB serial cable, made of a pseudo-terminal."""

import asyncio
from dataclasses import replace
import os
from pathlib import Path
import select
import termios
import tty

from .robot import Host, SimulatedRobot

LISTENER_CHECK_S = 0.1
BAUDRATES = {
    code: int(name[1:])
    for name, code in vars(termios).items()
    if name.startswith("B") and name[1:].isdigit()
}


class SerialCable:
    """A local port at a stable path, which can be unplugged and plugged back.

    The robot has a host while a program holds the port open, and
    `Host.baudrate` is the speed that the program has set.
    """

    def __init__(self, robot: SimulatedRobot, path: Path) -> None:
        """Make a cable that is not plugged in; `path` becomes a symbolic link."""
        self.robot = robot
        self.path = path
        self._master: int | None = None
        self._spare: int | None = None
        self._host: Host | None = None
        self._check: asyncio.TimerHandle | None = None
        self._unsent = bytearray()

    @property
    def url(self) -> str:
        """The port's name, as Home Assistant takes it."""
        return str(self.path)

    async def start(self) -> None:
        """Plug the cable in."""
        self.plug()

    async def stop(self) -> None:
        """Pull the cable out."""
        self.unplug()

    def plug(self) -> None:
        """Make the port appear."""
        if self._master is not None:
            return
        master, slave = os.openpty()
        try:
            tty.setraw(slave)
            self.path.symlink_to(os.ttyname(slave))
        except OSError:
            os.close(master)
            raise
        finally:
            os.close(slave)
        os.set_blocking(master, False)
        self._master = master
        asyncio.get_running_loop().add_reader(master, self._read, master)
        self._await_program(master)

    def unplug(self) -> None:
        """Make the port vanish; a program that has it open gets an error."""
        if (master := self._master) is None:
            return
        self._master = None
        self._end_wait()
        self._detach(master)
        asyncio.get_running_loop().remove_reader(master)
        os.close(master)
        self.path.unlink(missing_ok=True)

    def _await_program(self, master: int) -> None:
        # A terminal that nobody has open reads as an endless error, so a spare
        # descriptor holds it. A program that writes shows itself at once; one that
        # only listens is found by letting go now and then.
        self._spare = os.open(self.path, os.O_RDWR | os.O_NOCTTY)
        termios.tcflush(self._spare, termios.TCIFLUSH)
        self._check = asyncio.get_running_loop().call_later(
            LISTENER_CHECK_S, self._check_for_listener, master
        )

    def _end_wait(self) -> None:
        if self._check is not None:
            self._check.cancel()
            self._check = None
        if self._spare is not None:
            os.close(self._spare)
            self._spare = None

    def _check_for_listener(self, master: int) -> None:
        self._end_wait()
        poll = select.poll()
        poll.register(master, select.POLLHUP)
        if poll.poll(0):
            self._await_program(master)
        else:
            self._attach(master)

    def _attach(self, master: int) -> bool:
        # A speed with no standard name reads as 0, which no robot understands.
        baudrate = BAUDRATES.get(termios.tcgetattr(master)[tty.OSPEED], 0)
        if self._host is not None and self.robot.host is self._host:
            if baudrate != self._host.baudrate:
                self.robot.host = self._host = replace(self._host, baudrate=baudrate)
            return True
        self._host = Host(
            port="serial",
            send=lambda data: self._send(master, data),
            hang_up=self._replug,
            baudrate=baudrate,
        )
        return self.robot.attach(self._host)

    def _detach(self, master: int) -> None:
        if self._host is not None and self.robot.host is self._host:
            self.robot.detach()
        self._host = None
        self._unsent.clear()
        asyncio.get_running_loop().remove_writer(master)

    def _replug(self) -> None:
        self.unplug()
        self.plug()

    def _read(self, master: int) -> None:
        try:
            data = os.read(master, 4096)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        self._end_wait()
        if not data:
            self._detach(master)
            self._await_program(master)
        elif self._attach(master):
            self.robot.receive(data)

    def _send(self, master: int, data: bytes = b"") -> None:
        loop = asyncio.get_running_loop()
        self._unsent += data
        try:
            del self._unsent[: os.write(master, self._unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self._unsent.clear()
        if self._unsent:
            loop.add_writer(master, self._send, master)
        else:
            loop.remove_writer(master)
