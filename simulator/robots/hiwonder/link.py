"""The 55 55 framing, over a UART, a BLE bridge or USB HID."""

from abc import abstractmethod
from collections.abc import Callable
import math
from typing import override

from simulator.robot import Characteristic, Radio, SimulatedRobot

SERVICE = "0000ffe0-0000-1000-8000-00805f9b34fb"
DATA = "0000ffe1-0000-1000-8000-00805f9b34fb"
HEADER = b"\x55\x55"
BAUDRATE = 9600
BYTE_S = 10 / BAUDRATE
REPORT_SIZE = 64
# A frame whose bytes are further apart than this was cut, not merely chunked.
CUT_S = 0.25


class HiwonderLink(SimulatedRobot):
    """Parses by length alone, so a cut frame swallows the start of the next."""

    radio = Radio(
        local_name="Hiwonder",
        characteristics=(
            Characteristic(
                service=SERVICE,
                uuid=DATA,
                properties=("read", "write-without-response", "notify"),
            ),
        ),
        write_uuid=DATA,
        notify_uuid=DATA,
    )
    longest_length = 255

    def __init__(self, name: str) -> None:
        """Start between frames."""
        super().__init__(name)
        self.min_gap = 0.03
        self.reply_delay = 0.01
        # The most bytes of one BLE write that its module takes.
        self.longest_write = 20
        # The BLE module feeds the same UART as a cable does.
        self.byte_s = BYTE_S
        # No firmware that was read has one; for the stock boards it is unknown.
        self.frame_timeout: float | None = None
        self._buffer = bytearray()
        self._last_byte_at = self._last_frame_at = self._line_free_at = -math.inf

    @property
    def port(self) -> str | None:
        """The kind of link that the host is on."""
        return self.host.port if self.host else None

    @abstractmethod
    def on_frame(self, command: int, data: bytes) -> None:
        """Take one whole frame."""

    @override
    def on_boot(self) -> None:
        self._buffer.clear()
        self._line_free_at = -math.inf

    @override
    def on_bytes(self, data: bytes) -> None:
        if self.port == "hid":
            self._read_report(data)
        elif self.port == "ble" and len(data) > self.longest_write:
            self.violation(f"loses a BLE write of {len(data)} bytes")
        elif self.host and self.host.baudrate not in {None, BAUDRATE}:
            self.violation(f"hears only noise at {self.host.baudrate} baud")
        else:
            begins_at = max(self.now, self._line_free_at)
            self._line_free_at = begins_at + len(data) * self.byte_s
            self.on_stream(data, begins_at)

    def on_stream(self, data: bytes, begins_at: float) -> None:
        """Take bytes that go down the UART from a given moment on."""
        self._read_stream(data, begins_at)

    def at(self, moment: float, action: Callable[[], None]) -> None:
        """Do something at a moment, or now if that has come."""
        if moment > self.now:
            self.after(moment - self.now, action)
        else:
            action()

    def report(self, command: int, data: bytes = b"") -> None:
        """Send one frame now."""
        frame = HEADER + bytes([len(data) + 2, command]) + data
        if self.port == "hid":
            frame = frame[:REPORT_SIZE].ljust(REPORT_SIZE, b"\0")
        self.send(frame)

    def reply(self, command: int, data: bytes = b"", work_s: float = 0.0) -> None:
        """Answer the host that asked, once the work is done."""
        asker = self.host

        def answer() -> None:
            if self.host is asker:
                # Whoever waited for the answer has waited long enough.
                self._last_frame_at = -math.inf
                self.report(command, data)

        line_s = 0.0 if self.port == "hid" else (len(data) + 4) * self.byte_s
        self.after(max(self.reply_delay, line_s) + work_s, answer)

    def _read_report(self, data: bytes) -> None:
        if not data.startswith(b"\0" + HEADER) or not 5 <= len(data) <= REPORT_SIZE + 1:
            self.violation(f"ignores the HID report {data.hex(' ')}")
        elif not 2 <= data[3] <= len(data) - 3:
            self.violation("ignores a HID report without a whole frame")
        else:
            if any(data[data[3] + 3 :]):
                self.violation("ignores what follows the frame in a HID report")
            self.on_frame(data[4], data[5 : data[3] + 3])

    def _read_stream(self, data: bytes, begins_at: float) -> None:
        buffer = self._buffer
        pause, self._last_byte_at = self.now - self._last_byte_at, self.now
        if buffer and self.frame_timeout is not None and pause > self.frame_timeout:
            buffer.clear()
        elif buffer and pause > CUT_S:
            self.violation(f"takes {data.hex(' ')} for the rest of a cut frame")
        for count, byte in enumerate(data, 1):
            if len(buffer) < 2 and byte != HEADER[0]:
                buffer.clear()
            elif len(buffer) == 2 and byte < 2:
                buffer.clear()
                self.violation(f"drops a frame of length {byte}")
            elif len(buffer) < 3 or buffer[2] <= self.longest_length:
                buffer.append(byte)
                if len(buffer) == 3 and byte > self.longest_length:
                    self.violation(f"waits for ever for a frame of length {byte}")
                elif len(buffer) > 3 and len(buffer) == buffer[2] + 2:
                    self._complete(begins_at + count * self.byte_s)

    def _complete(self, arrives_at: float) -> None:
        command, data = self._buffer[3], bytes(self._buffer[4:])
        self._buffer.clear()
        gap, self._last_frame_at = self.now - self._last_frame_at, self.now
        if self.port == "ble" and gap < self.min_gap - 1e-6:
            self.violation(f"gets command {command} too soon after the last frame")
        self.at(arrives_at, lambda: self.on_frame(command, data))
