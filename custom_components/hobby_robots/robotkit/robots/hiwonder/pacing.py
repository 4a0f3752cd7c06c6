"""How fast a board takes frames."""

# 9600 baud, on the cable and behind the BLE bridge alike.
BYTE_S = 10 / 9600
REPLY_S = 1.0
SERVOS_A_HID_FRAME = 19
_GAP_S = 0.03


def gap_s(size: int) -> float:
    """Return the wait after a frame of this many bytes."""
    return _GAP_S + size * BYTE_S
