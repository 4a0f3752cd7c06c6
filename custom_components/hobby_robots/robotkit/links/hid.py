"""USB HID, through Linux's hidraw nodes."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
import os
from pathlib import Path
from typing import override

from ..errors import LinkError
from . import Link, LinkKind, LossHandler, Receiver, port_error

SYSFS = Path("/sys/class/hidraw")
DEV = Path("/dev")
REPORT_BYTES = 64


@dataclass(frozen=True, kw_only=True)
class UsbId:
    """How a board shows itself. The product text matters, as the ids are generic."""

    vendor: int
    product: int
    name: str


@dataclass(frozen=True, kw_only=True)
class HidDevice:
    """A HID device that is plugged in."""

    node: str
    vendor: int
    product: int
    name: str
    serial: str

    @property
    def stable_name(self) -> str:
        """A name that outlasts replugging, where the device has a serial number."""
        if not self.serial:
            return self.node
        return f"{self.vendor:04x}:{self.product:04x}:{self.serial}"

    def is_a(self, usb: UsbId) -> bool:
        """Tell whether this is the board."""
        return (self.vendor, self.product) == (usb.vendor, usb.product) and (
            usb.name.casefold() in self.name.casefold()
        )


def list_devices() -> list[HidDevice]:
    """List what is plugged in. This blocks."""
    if not SYSFS.is_dir():
        raise LinkError("no_hid")
    devices = []
    for folder in sorted(SYSFS.iterdir()):
        try:
            lines = (folder / "device/uevent").read_text(errors="replace").splitlines()
            facts = dict(line.partition("=")[::2] for line in lines)
            _bus, vendor, product = (int(n, 16) for n in facts["HID_ID"].split(":"))
        except OSError, KeyError, ValueError:
            continue
        devices.append(
            HidDevice(
                node=str(DEV / folder.name),
                vendor=vendor,
                product=product,
                name=facts.get("HID_NAME", ""),
                serial=facts.get("HID_UNIQ", ""),
            )
        )
    return devices


class HidLink(Link):
    """One frame to a report, each way."""

    kind = LinkKind.HID
    is_cable = True

    def __init__(self, device: str, usb: UsbId) -> None:
        """Take a device's stable name or its node."""
        self._device = device
        self._usb = usb
        self._fd: int | None = None
        self._job: asyncio.Future[object] | None = None

    def _open_node(self) -> None:
        # Node numbers are handed out afresh, so the node may now be a keyboard.
        for device in list_devices():
            if self._device in (device.stable_name, device.node) and device.is_a(
                self._usb
            ):
                self._fd = os.open(device.node, os.O_RDWR | os.O_NONBLOCK)
                return
        raise LinkError("port_missing")

    @override
    async def open(self, receive: Receiver, lost: LossHandler) -> None:
        loop = asyncio.get_running_loop()
        try:
            await self._in_thread(self._open_node)
        except OSError as error:
            raise port_error(error) from error
        fd = self._require_fd()

        def readable() -> None:
            try:
                report = os.read(fd, REPORT_BYTES)
            except BlockingIOError:
                return
            except OSError:
                report = b""
            if report:
                receive(report)
            else:
                loop.remove_reader(fd)
                lost(LinkError("link_lost"))

        loop.add_reader(fd, readable)

    def _require_fd(self) -> int:
        if self._fd is None:
            raise LinkError("link_lost")
        return self._fd

    @override
    async def write(self, frame: bytes) -> None:
        # hidraw ignores O_NONBLOCK for writes: they wait for the USB transfer.
        await self._in_thread(partial(os.write, self._require_fd(), b"\0" + frame))

    async def _in_thread(self, work: Callable[[], object]) -> None:
        """Run work that a cancellation leaves running, for `close` to wait for."""
        job = self._job = asyncio.get_running_loop().run_in_executor(None, work)
        await asyncio.wait([job])
        job.result()

    @override
    async def close(self) -> None:
        if self._job is not None:
            await asyncio.gather(self._job, return_exceptions=True)
        fd, self._fd = self._fd, None
        if fd is not None:
            asyncio.get_running_loop().remove_reader(fd)
            os.close(fd)
