"""Ways to reach a robot: bytes in, bytes out, and "lost"."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import StrEnum
import errno
import math
from typing import ClassVar

from ..errors import LinkError

type Receiver = Callable[[bytes], None]
type LossHandler = Callable[[LinkError], None]

_REASONS = {
    errno.EACCES: "no_permission",
    errno.EPERM: "no_permission",
    errno.EBUSY: "port_busy",
    errno.EAGAIN: "port_busy",
    errno.ENOENT: "port_missing",
    errno.ENODEV: "port_missing",
    errno.ENXIO: "port_missing",
}


class LinkKind(StrEnum):
    """The ways to connect, in the words of the set-up menu."""

    BLE = "ble"
    SERIAL = "serial"
    RFCOMM = "rfcomm"
    HID = "hid"


class Link(ABC):
    """One connection to one robot. It is opened once."""

    kind: ClassVar[LinkKind]
    # A device node of this machine: it answers fast, it stays open while the robot
    # is off, and opening it can reset the board behind it.
    is_cable = False
    # A serial port across a network: it too stays open while the robot is off.
    is_bridge = False
    # Whether `check` has anything to wait for.
    can_check = False
    # Whether a frame that was written and checked is known to be at the robot's pins.
    proves_delivery = True
    # A frame that is longer than this reaches the robot with gaps in it.
    longest_write = math.inf

    @abstractmethod
    async def open(self, receive: Receiver, lost: LossHandler) -> None:
        """Connect, or raise LinkError."""

    @abstractmethod
    async def write(self, frame: bytes) -> None:
        """Send one whole frame."""

    async def check(self) -> None:  # noqa: B027
        """Wait for word from the far end, behind all that was written."""

    def distrust(self) -> None:  # noqa: B027
        """Note that the robot did not work on this link, so forget what was cached."""

    @abstractmethod
    async def close(self) -> None:
        """Give back whatever is held, even after a failed or cancelled open."""


def port_error(error: OSError) -> LinkError:
    """Say why a port would not open."""
    return LinkError(_REASONS.get(error.errno or 0, "port_unreachable"))
