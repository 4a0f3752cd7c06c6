"""The commands of firmware V1.25 on its auxiliary port."""

import math
import struct
from typing import override

from .auxiliary_uart import CountingUart
from .body import NORMAL, REV_S, VOLTS_PER_LEVEL, Balancer

_OK, _NO = b"OK\n", b"NO\n"
_IR_LEVEL_MM = 10643
_SERVO_OFF_DEG = -180


def _sign(byte: int) -> int:
    return -1 if byte == ord("-") else 1


class V2p2(CountingUart, Balancer):
    """A V2P2, which drives until it is told otherwise and says nothing unasked."""

    model = "v2p2"
    # Whether speeds 3 and 4 now and then pass for a collision.
    false_collisions = False

    @override
    def _command(self, command: bytes) -> bytes:
        obey = {
            b"S": self._tune,
            b"X": self._stop,
            b"F": self._forward,
            b"T": self._turn,
            b"M": self._servo_to,
            b"D": self._servo_by,
            b"G": self._get,
            b"R": self._camera_report,
        }.get(command[:1])
        if obey is None:
            self.violation(f"ignores {command!r}")
            return b""
        return obey(command[1:5])

    def _number(self, text: bytes) -> int | None:
        """Read digits, which the firmware checks only against `9`."""
        if not text.isdigit():
            self.violation(f"takes {text!r} for digits")
        if max(text) > ord("9"):
            return None
        return sum((byte - ord("0")) * 10**n for n, byte in enumerate(reversed(text)))

    def _tune(self, args: bytes) -> bytes:
        if not args.isdigit() or args[3:] > b"5":
            self.violation(f"has no tune {args!r}")
            return _OK
        self.tones = [byte - ord("0") for byte in args[:3].partition(b"0")[0]]
        self.volume = int(args[3:])
        self._buzzer.store(self.tones, asked=True)
        self.say(f"plays tones {self.tones} at volume {self.volume}")
        return _OK

    def _stop(self, _: bytes) -> bytes:
        self._obey_stop()
        return _OK

    def _forward(self, args: bytes) -> bytes:
        if (rev_s := REV_S.get(args[1] - ord("0"))) is None:
            self.violation(f"has no speed {args[1:2]!r}, and carries on")
        if rev_s is None or self.mode != NORMAL:
            return _NO
        self._drive(_sign(args[0]) * rev_s)
        return _OK

    def _turn(self, args: bytes) -> bytes:
        if self.mode != NORMAL:
            return _NO
        self._settle()
        sign = _sign(args[0])
        way = "left" if sign > 0 else "right"
        if b"1" <= args[1:2] <= b"9":
            if args[2:] != b"00":
                self.hazard(f"takes the turn {args!r} for an endless spin")
            if (spin := sign * (1 if args[1:2] == b"1" else 2)) != self.spin:
                self.spin = spin
                self.say(f"spins {way} {'fast' if abs(spin) == 2 else 'slowly'}")
        elif (degrees := self._number(args[1:])) is None:
            return _NO
        elif degrees == 0:
            if len(set(self.wheels)) > 1:
                self.say("stops turning")
            self._end_turn()
        else:
            if self.spin:
                self.violation("unwinds its spin: a turn came with no stop before it")
            self._heading.turn(math.trunc(sign * degrees * 100 / 66))
            self.say(f"turns {way} by {degrees} degrees")
        return _OK

    def _servo_to(self, args: bytes) -> bytes:
        if (degrees := self._number(args[2:])) is None:
            return _NO
        self._aim(args[0], _sign(args[1]) * degrees, relative=False)
        return _OK

    def _servo_by(self, args: bytes) -> bytes:
        if (degrees := self._number(args[2:3])) is None:
            return _NO
        self._aim(args[0], _sign(args[1]) * degrees, relative=True)
        return _OK

    def _aim(self, id_byte: int, degrees: int, *, relative: bool) -> None:
        servo = id_byte - ord("0") if id_byte in b"012" else 3
        if servo < 2:
            degrees += self._remembered_deg[servo] if relative else 0
            self._remembered_deg[servo] = degrees
        limit = 79 if servo == 3 else 75
        if abs(degrees) > limit:
            self.violation(f"cannot turn servo {servo} to {degrees} degrees")
        angle = None if degrees == _SERVO_OFF_DEG else min(max(degrees, -limit), limit)
        if angle != self.servo_deg[servo]:
            self.servo_deg[servo] = angle
            where = "off" if angle is None else f"to {angle} degrees"
            self.say(f"turns servo {servo} {where}")

    def _camera_report(self, _: bytes) -> bytes:
        self.violation("takes its host for a camera module")
        return _OK

    def _get(self, args: bytes) -> bytes:
        match args[:1]:
            case b"R":
                return _OK if self.mode == NORMAL else _NO
            case b"F":
                return f"F{self.firmware[:4]}\n".encode()
            case b"B":
                return b"B%03d\n" % min(round(self.battery_v / VOLTS_PER_LEVEL), 255)
            case b"D":
                mm = self._sensed_mm()
                return b"D%03d\n" % (25 if mm is None else min(_IR_LEVEL_MM // mm, 255))
            case b"A":
                return b"A%+03d\n" % min(max(self.tilt_deg + self._wobble(), -99), 99)
            case b"V":
                return b"V%+03d\n" % self._sensed_speed()
            case b"b":
                return self._status()
        self.violation(f"has no reading {args[:1]!r}")
        return _NO

    @override
    def _on_balancing(self) -> None:
        self._clear_input()

    def _status(self) -> bytes:
        self._settle()
        if self.false_collisions and abs(self.drive_rev_s) >= REV_S[3]:
            self._collided |= self._chance.random() < 0.2
        flags = self.autonomous << 4 | self._collided << 5 | self._travel.moved << 6
        status = b"b" + struct.pack(
            ">BBHBH",
            self.mode | flags,
            (self.tilt_deg + self._wobble() + 127) % 256,
            self.heading_units % 65536,
            self._reported_mm(),
            (self.travel_ticks + self._sway()[0]) % 65536,
        )
        self._collided = self._travel.moved = False
        return status
