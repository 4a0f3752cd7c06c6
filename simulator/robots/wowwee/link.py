"""WowWee's radio: raw commands in, hex text out."""

from collections.abc import Callable, Container
import math
from typing import ClassVar, override
import zlib

from simulator.robot import Characteristic, Radio, SimulatedRobot

QUICK_RECONNECT_S = 1.0


def _uuid(short: str) -> str:
    return f"0000{short}-0000-1000-8000-00805f9b34fb"


class Command:
    """A handler, and the values that each of its argument bytes may take."""

    def __init__(
        self,
        handler: Callable[..., None],
        *allowed: int | Container[int],
        lengths: Container[int] | None = None,
    ) -> None:
        """Take a bare number for the values below it."""
        self.handler = handler
        self.allowed = [range(a) if isinstance(a, int) else a for a in allowed]
        self.lengths = lengths or (len(allowed),)


class WowWeeLink(SimulatedRobot):
    """Checks each write against the model's own table of commands."""

    ports = ("ble",)
    product_id: ClassVar[int]
    name_prefix: ClassVar[str]

    def __init__(self, name: str) -> None:
        """Advertise under a number that follows from the name."""
        super().__init__(name)
        self.radio = Radio(
            local_name=f"{self.name_prefix}-{zlib.crc32(name.encode()) % 65536}",
            characteristics=(
                Characteristic(
                    service=_uuid("ffe5"),
                    uuid=_uuid("ffe9"),
                    properties=("write", "write-without-response"),
                ),
                Characteristic(
                    service=_uuid("ffe0"), uuid=_uuid("ffe4"), properties=("notify",)
                ),
            ),
            write_uuid=_uuid("ffe9"),
            notify_uuid=_uuid("ffe4"),
            service_uuids=(_uuid("fff0"), _uuid("ffb0")),
            manufacturer_field=self.product_id.to_bytes(2) + b"\x01" + bytes(15),
        )
        self.commands: dict[int, Command] = {}
        self.min_gap = 0.008
        self.reply_delay = 0.01
        self.silent_after_quick_reconnect = False
        self._silent = False
        self._last_write_at = -math.inf
        self._left_at = -math.inf

    @override
    def on_connect(self) -> None:
        self._last_write_at = -math.inf
        self._silent = (
            self.silent_after_quick_reconnect
            and self.now - self._left_at < QUICK_RECONNECT_S
        )

    @override
    def detach(self) -> None:
        if self.silent_after_quick_reconnect:
            self._left_at = -math.inf if self._silent else self.now
        super().detach()

    @override
    def on_bytes(self, data: bytes) -> None:
        gap, self._last_write_at = self.now - self._last_write_at, self.now
        if not 0 < len(data) <= 20:
            self.violation(f"loses a write of {len(data)} bytes")
        elif gap < self.min_gap - 1e-6:
            self.violation(f"loses {data.hex(' ')}, sent too soon after the last")
        elif (command := self.commands.get(data[0])) is None:
            self.violation(f"does not know the opcode of {data.hex(' ')}")
        elif len(data) - 1 not in command.lengths:
            self.violation(f"ignores {data.hex(' ')}, which has the wrong length")
        elif any(v not in ok for v, ok in zip(data[1:], command.allowed, strict=False)):
            self.violation(f"ignores {data.hex(' ')}, which is out of range")
        else:
            command.handler(*data[1:])

    def fall_silent(self) -> None:
        """Hold the link but say nothing, until the host connects anew."""
        self._silent = True

    def report(self, *message: int) -> None:
        """Send one message now."""
        if not self._silent:
            self.send(bytes(message).hex().upper().encode())

    def reply(self, *message: int) -> None:
        """Answer the host that asked, a moment later."""
        asker = self.host

        def answer() -> None:
            if self.host is asker:
                self.report(*message)

        self.after(self.reply_delay, answer)
