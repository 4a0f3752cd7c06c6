"""The HC-05 port's 64-byte frames, all written over one buffer."""

import math
import struct
from typing import override

from .body import BATTERY_LOW, VOLTS_PER_LEVEL, Balancer
from .hc05_session import SETUP_FRAMES, Hc05Session
from .heading import DEG_PER_UNIT
from .travel import TICKS_PER_REV

# Each gain's value, its interval and its name.
_GAINS = (
    *((0xF800, 0x40, b"KP "), (0xFD00, 8, b"Kx "), (0xFC00, 8, b"Kv ")),
    *((0xFFB2, 4, b"Kw "), (3, 1, b"Rst")),
    *((0x4000, 0x200, name) for name in (b"MoL", b"MoR")),
    *((0, 0x100, name) for name in (b"Kd2", b"Azi", b"Ele")),
)
_BYTE_ZERO, _WORD_ZERO = 127, 4095
_PREFERRED_DEG = 90
_THERMOMETER_MV = 500
_NEAR_MM = 75
# Which of each seven frames are the low battery's text.
_ALARM_FRAMES = (0, 3)
# On wheels that are held, the effort stays the same for several frames.
_HELD_EFFORT_CHANGES = 0.3


class Hc05Frames(Hc05Session, Balancer):
    """What the robot reports."""

    # Degrees in 100 heading units, the wheel in millimetres, and ticks in a turn.
    scales = (66, 44, 150)

    def __init__(self, name: str, baudrate: int = 115200) -> None:
        """Make a robot that has sent nothing."""
        super().__init__(name, baudrate)
        # What a fallen robot has been told. It shows, though the motors are off.
        self._fallen_rev_s = 0.0
        self._frame = bytearray(64)
        self._text: str | None = None
        self._frames_sent = self._reported_ticks = self._effort_mv = 0

    @override
    def state(self) -> dict[str, object]:
        return super().state() | {"session": self.session}

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self._frame = bytearray(64)
        self._text, self._fallen_rev_s = None, 0.0
        self._reported_ticks = self._effort_mv = 0
        self._start_module()

    @override
    def _cut_motors(self) -> None:
        self._fallen_rev_s = self.drive_rev_s
        super()._cut_motors()

    @override
    def _start_balancing(self) -> None:
        super()._start_balancing()
        self._reported_ticks = 0

    @override
    def _on_balancing(self) -> None:
        if self.session == "pc":
            self._text = self.firmware

    @property
    @override
    def _has_text(self) -> bool:
        return self._text is not None or self.mode == BATTERY_LOW

    def _write(self, start: bytes) -> bytes:
        self._frame[: len(start)] = start
        return bytes(self._frame)

    @override
    def _setup_frame(self, number: int) -> bytes:
        if number == SETUP_FRAMES:
            return self._write(bytes((0x01, 0x55, 0x13, *self.scales)))
        gain = struct.pack(">BHH3s", number, *_GAINS[number - 1])
        return self._write(b"\x01\x55\x12" + gain)

    @override
    def _periodic_frame(self) -> bytes:
        self._frames_sent += 1
        text, self._text = self._text, None
        if self.mode == BATTERY_LOW and self._frames_sent % 7 in _ALARM_FRAMES:
            text = text or "Battery Low"
        if text is None:
            return self._write(b"\x01\xab" + self._readings())
        return self._write(b"\x01\xaa" + text.encode() + b"\r")

    def _readings(self) -> bytes:
        speed, heading = self._sensed_speed(), round(self._heading.units)
        turning = round(self._heading.rate / TICKS_PER_REV * 10)
        ticks = round(self._travel.ticks) + self._sway()[0]
        new_ticks, self._reported_ticks = ticks - self._reported_ticks, ticks
        told_rev_s = self.drive_rev_s if self.balancing else self._fallen_rev_s
        front_mm = self._reported_mm()
        if self.balancing and (
            not self.wheels_blocked or self._chance.random() < _HELD_EFFORT_CHANGES
        ):
            self._effort_mv = self._chance.randint(-150, 150)
        small = (
            *(self.tilt_deg + self._wobble(), speed + turning, speed - turning, speed),
            *((ticks + side * heading // 2) >> 3 for side in (1, -1, 0)),
            int(heading * DEG_PER_UNIT + _PREFERRED_DEG) % 360 >> 1,
            *(0, math.trunc(told_rev_s * 20), ticks >> 3, _PREFERRED_DEG >> 1),
        )
        battery_mv = min(round(self.battery_v / VOLTS_PER_LEVEL * 8), 2047)
        large = (front_mm, _THERMOMETER_MV, battery_mv, self._effort_mv)
        # Only a question on the other port clears moved and collided.
        flags = (front_mm < _NEAR_MM) << 1 | self._travel.moved << 3
        return struct.pack(
            ">12B4HBBHB8x",
            *((value + _BYTE_ZERO) % 256 for value in small),
            *(value + _WORD_ZERO for value in large),
            flags | self._collided << 4,
            (new_ticks + _BYTE_ZERO) % 256,
            (heading + self._wobble() + _WORD_ZERO) % 65536,
            (_PREFERRED_DEG >> 1) + _BYTE_ZERO,
        )
