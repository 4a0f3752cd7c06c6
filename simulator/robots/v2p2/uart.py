"""What both of the board's UARTs do: bytes take time, and fill a small buffer."""

from abc import abstractmethod
import asyncio
from collections import deque
from collections.abc import Callable
import math
from random import Random
from typing import ClassVar, override

from simulator.robot import SimulatedRobot

# The firmware's tasks take turns, once in each tick of its scheduler.
TICKS_PER_S = 6000
_BITS_PER_BYTE = 10


class Uart(SimulatedRobot):
    """The driver, which leaves it to a port's task to look at the buffer."""

    buffer_bytes: ClassVar[int]
    # Where in a tick of the firmware a write begins, from 0 to 1; None is at random.
    # It decides how a burst is mangled: at 115200, about half of all phases lose the
    # second command's letter, and with it both commands.
    tick_phase: float | None = 0.8

    def __init__(self, name: str, baudrate: int = 115200) -> None:
        """Make a robot whose firmware was built for this line speed."""
        super().__init__(name)
        self.baudrate = baudrate
        self._chance = Random(name)
        # The bytes still on the wire, each with the tick that finds it.
        self._arriving: deque[tuple[int, int]] = deque()
        self._wire_free_at = 0.0
        self._buffer = bytearray(self.buffer_bytes)
        self._filled = self._filling_since = self._deaf_until = 0
        self._overflowed = False
        self._looking: asyncio.TimerHandle | None = None

    @abstractmethod
    def _plan_look(self) -> None:
        """Wait for the next tick at which the task finds something in the buffer."""

    @property
    def _tick(self) -> int:
        return math.floor(self.now * TICKS_PER_S)

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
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
        at = self.now * TICKS_PER_S
        at = self._wire_free_at if self._wire_free_at > at else math.ceil(at) + phase
        for byte in data:
            at += _BITS_PER_BYTE * TICKS_PER_S / self.baudrate
            self._arriving.append((math.ceil(at), byte))
        self._wire_free_at = at
        self._plan_look()

    def _clear_input(self) -> None:
        self._fill(self._tick)
        self._filled = 0
        self._plan_look()

    def _fill(self, tick: int) -> None:
        """Move what has arrived by a tick into the buffer."""
        while self._arriving and self._arriving[0][0] <= tick:
            at, byte = self._arriving.popleft()
            if not self._filled:
                self._filling_since = at
            elif self._filled == self.buffer_bytes:
                self._filled, self._overflowed = 0, True
            self._buffer[self._filled] = byte
            self._filled += 1

    def _look_for(
        self, size: int, patience_ticks: float, look: Callable[[int, bool], None]
    ) -> None:
        """Call back at the tick when so many bytes are in, or a part has expired."""
        if self._looking is not None:
            self._looking.cancel()
            self._looking = None
        if not self._filled and not self._arriving:
            return
        since = self._filling_since if self._filled else self._arriving[0][0]
        tick = expiry = max(since, self._deaf_until) + patience_ticks
        if (missing := size - self._filled) <= 0:
            tick = self._deaf_until
        elif missing <= len(self._arriving):
            tick = min(max(self._arriving[missing - 1][0], self._deaf_until), expiry)
        if tick < math.inf:
            self._looking = self.after(
                max((tick + 2) / TICKS_PER_S - self.now, 0),
                lambda: look(int(tick), tick == expiry),
            )
