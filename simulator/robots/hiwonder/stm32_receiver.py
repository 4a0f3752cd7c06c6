"""How the LeArm AI's STM32 build turns bytes into commands."""

from collections.abc import Callable

HEADER_BYTE = 0x55
QUEUE_BYTES = 255
MOST_PARAMETERS = 28
FIRST_IGNORED_COMMAND = 26
MOVE, DOWNLOAD = 3, 25


class Stm32Receiver:
    """Carries out its latest command whenever it runs out of bytes.

    So a frame with a gap in it runs with the parameters of earlier frames, and
    stray bytes run the last command again. A frame without parameters is closed
    only by the next bytes to come, so it runs twice unless those are waiting.
    """

    def __init__(self, violation: Callable[[str], None]) -> None:
        """Start between frames, with zeros for parameters."""
        self.waiting = bytearray()
        self._violation = violation
        self._head = bytearray()
        self._command = self._length = 0
        self._parameters = bytearray(MOST_PARAMETERS)

    def add(self, data: bytes) -> None:
        """Queue the bytes that came before a gap."""
        room = QUEUE_BYTES - len(self.waiting)
        if len(data) > room:
            self._violation(f"drops {len(data) - room} bytes: its queue is full")
        self.waiting += data[:room]

    def take(self) -> tuple[int, bytes] | None:
        """Read up to the end of one frame, and return what is carried out."""
        head = self._head
        while self.waiting and len(head) < 4:
            byte = self.waiting.pop(0)
            head.append(byte)
            if len(head) == 4:
                self._command, self._length = byte, head[2] - 2
                if byte >= FIRST_IGNORED_COMMAND:
                    head.clear()
            elif (byte < 2) if len(head) == 3 else (byte != HEADER_BYTE):
                head.clear()
        if len(head) < 4:
            if not self._command:
                return None
            self._violation(f"repeats command {self._command} at stray bytes")
        elif self._length > MOST_PARAMETERS:
            self._violation(f"overruns its buffer with {self._length} parameters")
            del self.waiting[: self._length]
            head.clear()
            self._command = 0
            return None
        else:
            self._read_parameters()
        return self._command, bytes(self._parameters[: self._used()])

    def _read_parameters(self) -> None:
        if self.waiting:
            self._head.clear()
        fresh = self.waiting[: self._length]
        del self.waiting[: self._length]
        self._parameters[: len(fresh)] = fresh
        if stale := self._length - len(fresh):
            self._violation(f"runs command {self._command} with {stale} stale bytes")

    def _used(self) -> int:
        # A list of servos goes by its count, whatever the frame's length says.
        if self._command == MOVE:
            return 3 + 3 * self._parameters[0]
        if self._command == DOWNLOAD:
            return 6 + 3 * self._parameters[3]
        return self._length
