"""How fast a board takes frames."""

from typing import Any

from ...outbox import Command, Priority

# 9600 baud, on the cable and behind the BLE bridge alike.
BYTE_S = 10 / 9600
REPLY_S = 1.0
SERVOS_PER_HID_FRAME = 19
_GAP_S = 0.03


def gap_s(size: int) -> float:
    """Return the wait after a frame of this many bytes."""
    return _GAP_S + size * BYTE_S


def paced(data: bytes, priority: Priority = Priority.ORDINARY, **more: Any) -> Command:
    """Return a command with the wait that its size calls for."""
    return Command(data, gap_s(len(data)), priority, **more)
