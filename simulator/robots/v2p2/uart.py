"""The auxiliary UART, which counts six bytes and never looks for a newline."""

from abc import abstractmethod
import asyncio
from random import Random
from typing import override

from simulator.robot import Characteristic, Radio, SimulatedRobot

_COMMAND_BYTES = 6
_BUFFER_BYTES = 15
_DECODE_S = 0.0015
_PARTIAL_S = 0.101
_SERVICE = "0000ffe0-0000-1000-8000-00805f9b34fb"
_UART = "0000ffe1-0000-1000-8000-00805f9b34fb"


class CountingUart(SimulatedRobot):
    """Turns bytes into commands, with the firmware's faults."""

    ports = ("serial", "ble")
    radio = Radio(
        local_name="HMSoft",
        service_uuids=(_SERVICE,),
        characteristics=(
            Characteristic(
                service=_SERVICE,
                uuid=_UART,
                properties=("read", "write-without-response", "notify"),
            ),
        ),
        write_uuid=_UART,
        notify_uuid=_UART,
    )

    def __init__(self, name: str, baudrate: int = 115200) -> None:
        """Make a robot whose firmware was built for this line speed."""
        super().__init__(name)
        self.baudrate = baudrate
        self._chance = Random(name)
        self._received = b""
        self._deaf_until = 0.0
        self._decoding: asyncio.TimerHandle | None = None
        self._expiry: asyncio.TimerHandle | None = None
        self._replies_to_lose = 0

    def lose_next_reply(self) -> None:
        """Obey the next command, but let its answer go missing."""
        self._replies_to_lose += 1

    @abstractmethod
    def _command(self, command: bytes) -> bytes:
        """Obey six bytes, and give the reply, if any."""

    @override
    def on_power_off(self) -> None:
        self._clear_input()

    @override
    def on_bytes(self, data: bytes) -> None:
        if self.host is not None:
            if self.host.baudrate not in (None, self.baudrate):
                return
            if self.host.port == "ble" and len(data) > 20:
                self.violation(f"loses the end of a write of {len(data)} bytes")
                data = data[:20]
        self._received += data
        if len(self._received) > _COMMAND_BYTES + _BUFFER_BYTES:
            self.violation("loses input: its receive buffer is full")
            self._received = self._received[: _COMMAND_BYTES + _BUFFER_BYTES]
        self._count()

    def _clear_input(self) -> None:
        for timer in (self._decoding, self._expiry):
            if timer is not None:
                timer.cancel()
        self._received, self._decoding, self._expiry = b"", None, None

    def _count(self) -> None:
        if self._decoding is not None:
            return
        if len(self._received) >= _COMMAND_BYTES:
            received = self._received
            self._clear_input()
            self._received = received
            deaf_s = max(self._deaf_until - self.now, 0)
            self._decoding = self.after(deaf_s + _DECODE_S, self._decode)
        elif self._received and self._expiry is None:
            self._expiry = self.after(_PARTIAL_S, self._expire)

    def _expire(self) -> None:
        self.violation(f"drops the partial command {self._received!r}")
        self._clear_input()

    def _decode(self) -> None:
        command, rest = self._received[:_COMMAND_BYTES], self._received[_COMMAND_BYTES:]
        self._received, self._decoding = rest, None
        if rest:
            # What follows lands on the command before the command is read.
            overwritten = rest[:1]
            if self.baudrate > 57600:
                # A lone byte may come too late to harm, and a second may be in time.
                spared = len(rest) == 1
                overwritten = rest[: self._chance.randint(1, 2) - spared]
            misread = overwritten + command[len(overwritten) :]
            self.violation(f"reads {misread!r} from the burst {command + rest!r}")
            command = misread
        if reply := self._command(command):
            self._deaf_until = self.now + (0.005 if reply[:1] == b"b" else 0.002)
            self._reply(reply)
        self._count()

    def _reply(self, reply: bytes) -> None:
        if self._replies_to_lose:
            self._replies_to_lose -= 1
            return
        cut = self._chance.randint(1, len(reply))
        if reply[cut:]:
            self.after(0.001, lambda: self.send(reply[cut:]))
        self.send(reply[:cut])
