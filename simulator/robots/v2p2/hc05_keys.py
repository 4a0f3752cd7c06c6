"""The packets of firmware V1.25 on its HC-05 port."""

from typing import override

from .body import REV_S
from .hc05_frames import Hc05Frames

_DRIVES = {"s": REV_S[1], "F": REV_S[2], "f": REV_S[3], "t": -REV_S[2]}
_SIDES = {"l": 1, "r": -1, "c": 1, "C": -1}
_STEP_UNITS = 22
_HAZARDS = {
    "m": "toggles its autonomous mode",
    "N": "claims to balance",
    "E": "lunges, and stops balancing",
    **dict.fromkeys("TDn", "enters a test mode"),
    "S": "writes its tuning to flash",
    "R": "resets its tuning",
}
_SET, _PREFERRED_HEADING, _HEAD = 0x02, 8, 9
_HEAD_ZERO, _HEAD_MOST_DEG = 70, 75


class V2p2Hc05(Hc05Frames):
    """A V2P2 by its own Bluetooth. It answers no key, and refuses none."""

    model = "v2p2_hc05"

    @override
    def _obey(self, packet: bytes) -> None:
        if packet[1] == 0xAA:
            self._press(chr(packet[2]))
        elif packet[2] == _SET:
            self._set(*packet[3:])

    def _press(self, key: str) -> None:
        self._settle()
        if key == "x":
            self._fallen_rev_s = 0.0
            self._obey_stop()
        elif key in _HAZARDS:
            self.hazard(_HAZARDS[key])
            if key == "m":
                self.set_autonomous(not self.autonomous)
        elif key in _DRIVES:
            self._fallen_rev_s = _DRIVES[key]
            if self.balancing:
                self._drive(_DRIVES[key])
        elif key not in _SIDES:
            self.violation(f"has no key {key!r}")
        elif self.balancing:
            self._turn(_SIDES[key], spins=key in "cC")

    def _turn(self, left: int, *, spins: bool) -> None:
        way = "left" if left > 0 else "right"
        if not spins:
            if self.spin:
                self.violation("unwinds its spin: a step came with no stop before it")
            self._heading.turn(left * _STEP_UNITS)
            self.say(f"turns {way} by a step")
        elif self.spin:
            self._end_turn()
            self.say("stops turning")
        else:
            self._heading.spin_up(left)
            self.say(f"spins {way} slowly")

    def _set(self, index: int, value: int) -> None:
        if index < _PREFERRED_HEADING:
            self.hazard(f"changes control gain {index}")
        elif index == _HEAD and self.balancing:
            if (degrees := value - _HEAD_ZERO) > _HEAD_MOST_DEG:
                self.violation(f"cannot turn servo 0 to {degrees} degrees")
            if (degrees := min(degrees, _HEAD_MOST_DEG)) != self.servo_deg[0]:
                self.servo_deg[0] = degrees
                self.say(f"turns servo 0 to {degrees} degrees")
