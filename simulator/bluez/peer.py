"""A Bluetooth Classic device within range."""

import asyncio
from dataclasses import dataclass, field
import errno
import os
import socket

from simulator.robot import SimulatedRobot
from simulator.socket_pair import connect

PAGE_S = 0.6
PAGE_TIMEOUT_S = 5.12
UNCATEGORISED = 0x001F00


def failure(number: int) -> OSError:
    """Return the error that the kernel would give."""
    return OSError(number, os.strerror(number))


@dataclass(kw_only=True, eq=False)
class Peer:
    """A robot's radio module or, without a robot, some other device of the house."""

    address: str
    name: str
    robot: SimulatedRobot | None = None
    channel: int = 1
    device_class: int = UNCATEGORISED
    rssi: int = -60
    # It takes only a host that has paired: by this PIN if it has one, else unasked.
    needs_pairing: bool = False
    pin: str | None = None
    # Most modules fall silent while they have a host. Some answer, and refuse.
    refuses_when_taken: bool = False
    # The addresses of the adapters whose keys it holds.
    keys: set[str] = field(default_factory=set)
    # When it was paged, whether or not it answered.
    pages: list[float] = field(default_factory=list)

    @property
    def answers(self) -> bool:
        """Whether an inquiry finds it, and a page reaches it."""
        robot = self.robot
        return robot is None or (
            robot.powered and (robot.host is None or self.refuses_when_taken)
        )

    async def page(self) -> None:
        """Wait for it to answer, which it may do until the page times out."""
        loop = asyncio.get_running_loop()
        self.pages.append(began_at := loop.time())
        await asyncio.sleep(PAGE_S)
        while not self.answers:
            if (left_s := began_at + PAGE_TIMEOUT_S - loop.time()) < 0.001:
                raise failure(errno.EHOSTDOWN)
            await asyncio.sleep(min(left_s, PAGE_S))

    def open(self, channel: int, adapter: str, *, has_key: bool) -> socket.socket:
        """Open a channel after a page, for an adapter that may hold a key."""
        if (self.needs_pairing or self.pin) and not (has_key and adapter in self.keys):
            raise failure(errno.EBADE if has_key else errno.EACCES)
        if self.robot is None or channel != self.channel:
            raise failure(errno.ECONNREFUSED)
        if (end := connect(self.robot, "rfcomm")) is None:
            raise failure(errno.ECONNREFUSED)
        return end
