"""The auxiliary UART, which counts six bytes and never looks for a newline."""

from abc import abstractmethod
import asyncio
from collections import deque
import math
from random import Random
from typing import override

from simulator.robot import Characteristic, Radio, SimulatedRobot

_COMMAND_BYTES = 6
_BUFFER_BYTES = 15
_BITS_PER_BYTE = 10
# The firmware's tasks take turns, once in each tick of its scheduler.
_TICKS_PER_S = 6000
_PARTIAL_TICKS = 606
_SERVICE = "0000ffe0-0000-1000-8000-00805f9b34fb"
_UART = "0000ffe1-0000-1000-8000-00805f9b34fb"


def _deaf_ticks(command: bytes, reply: bytes) -> int:
    """Give how long the firmware leaves its buffer alone after it has replied."""
    if reply[:1] == b"b":
        return 30
    # A number takes two more ticks to put into digits, and readiness takes one.
    return 12 + 2 * (reply[:1] in b"ABDV") + command.startswith(b"GR")


class CountingUart(SimulatedRobot):
    """Turns bytes into commands, with the firmware's faults."""

    # Where in a tick of the firmware a write begins, from 0 to 1; None is at random.
    # It decides how a burst is mangled: at 115200, about half of all phases lose the
    # second command's letter, and with it both commands.
    tick_phase: float | None = 0.8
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
        # The bytes still on the wire, each with the tick that finds it.
        self._arriving: deque[tuple[int, int]] = deque()
        self._wire_free_at = 0.0
        self._buffer = bytearray(_BUFFER_BYTES)
        self._filled = self._filling_since = self._deaf_until = 0
        self._overflowed = False
        self._looking: asyncio.TimerHandle | None = None
        self._replies_to_lose = 0

    def lose_next_reply(self) -> None:
        """Obey the next command, but let its answer go missing."""
        self._replies_to_lose += 1

    @abstractmethod
    def _command(self, command: bytes) -> bytes:
        """Obey six bytes, and give the reply, if any."""

    @override
    def on_power_off(self) -> None:
        self._arriving.clear()
        self._filled, self._overflowed, self._looking = 0, False, None

    @override
    def on_bytes(self, data: bytes) -> None:
        if self.host is not None:
            if self.host.baudrate not in (None, self.baudrate):
                return
            if self.host.port == "ble" and len(data) > 20:
                self.violation(f"loses the end of a write of {len(data)} bytes")
                data = data[:20]
        phase = self._chance.random() if self.tick_phase is None else self.tick_phase
        at = self.now * _TICKS_PER_S
        at = self._wire_free_at if self._wire_free_at > at else math.ceil(at) + phase
        for byte in data:
            at += _BITS_PER_BYTE * _TICKS_PER_S / self.baudrate
            self._arriving.append((math.ceil(at), byte))
        self._wire_free_at = at
        self._plan_look()

    def _clear_input(self) -> None:
        self._fill(math.floor(self.now * _TICKS_PER_S))
        self._filled = 0
        self._plan_look()

    def _fill(self, tick: int) -> None:
        """Move what has arrived by a tick into the buffer, as the driver does."""
        while self._arriving and self._arriving[0][0] <= tick:
            at, byte = self._arriving.popleft()
            if not self._filled:
                self._filling_since = at
            elif self._filled == _BUFFER_BYTES:
                self._filled, self._overflowed = 0, True
            self._buffer[self._filled] = byte
            self._filled += 1

    def _plan_look(self) -> None:
        """Wait for the next tick at which a command is whole, or is given up."""
        if self._looking is not None:
            self._looking.cancel()
            self._looking = None
        if not self._filled and not self._arriving:
            return
        since = self._filling_since if self._filled else self._arriving[0][0]
        tick = expiry = max(since, self._deaf_until) + _PARTIAL_TICKS
        if (missing := _COMMAND_BYTES - self._filled) <= 0:
            tick = self._deaf_until
        elif missing <= len(self._arriving):
            tick = min(max(self._arriving[missing - 1][0], self._deaf_until), expiry)
        self._looking = self.after(
            max((tick + 2) / _TICKS_PER_S - self.now, 0),
            lambda: self._look(tick, expired=tick == expiry),
        )

    def _look(self, tick: int, *, expired: bool) -> None:
        self._looking = None
        self._fill(tick)
        received = bytes(self._buffer[: self._filled])
        if expired:
            self.violation(f"drops the partial command {received!r}")
            self._filled, self._overflowed = 0, False
        elif self._filled >= _COMMAND_BYTES:
            self._filled = 0
            if self._overflowed:
                self.violation("loses input: its receive buffer is full")
                self._overflowed = False
            else:
                self._decode(received, tick + 1)
        self._plan_look()

    def _decode(self, received: bytes, tick: int) -> None:
        if dropped := received[_COMMAND_BYTES:]:
            self.violation(f"drops {dropped!r}, which came in a burst")
        # The buffer is read a tick after it is given back to the driver.
        self._fill(tick)
        command = bytes(self._buffer[:_COMMAND_BYTES])
        if self._filled:
            self.violation(f"reads {command!r} for {received!r}, in a burst")
        self._deaf_until = tick + 1
        if reply := self._command(command):
            self._deaf_until += _deaf_ticks(command, reply)
            self._reply(reply)

    def _reply(self, reply: bytes) -> None:
        if self._replies_to_lose:
            self._replies_to_lose -= 1
            return
        cut = self._chance.randint(1, len(reply))
        if reply[cut:]:
            self.after(0.001, lambda: self.send(reply[cut:]))
        self.send(reply[:cut])
