"""The auxiliary UART, which counts six bytes and never looks for a newline."""

from abc import abstractmethod
from typing import override

from simulator.robot import Characteristic, Radio

from .uart import Uart

_COMMAND_BYTES = 6
_PARTIAL_TICKS = 606
_SERVICE = "0000ffe0-0000-1000-8000-00805f9b34fb"
_UART = "0000ffe1-0000-1000-8000-00805f9b34fb"


def _deaf_ticks(command: bytes, reply: bytes) -> int:
    """Give how long the firmware leaves its buffer alone after it has replied."""
    if reply[:1] == b"b":
        return 30
    # A number takes two more ticks to put into digits, and readiness takes one.
    return 12 + 2 * (reply[:1] in b"ABDV") + command.startswith(b"GR")


class CountingUart(Uart):
    """Turns bytes into commands, with the firmware's faults."""

    buffer_bytes = 15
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
    _replies_to_lose = 0

    @override
    def lose_next_reply(self) -> None:
        """Obey the next command, but let its answer go missing."""
        self._replies_to_lose += 1

    @abstractmethod
    def _command(self, command: bytes) -> bytes:
        """Obey six bytes, and give the reply, if any."""

    @override
    def _plan_look(self) -> None:
        self._look_for(_COMMAND_BYTES, _PARTIAL_TICKS, self._look)

    def _look(self, tick: int, expired: bool) -> None:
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
