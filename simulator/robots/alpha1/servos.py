"""The commands that reach the servo bus."""

from collections import deque
from collections.abc import Callable

from .body import Humanoid
from .joints import LEGS, Joint

_TICK_S = 0.02
_OK, _BAD_ID, _OUT_OF_RANGE, _NO_REPLY = range(4)
# No source says how fast is too fast; this is a leg's whole range in half a second.
_TOPPLING_DEG_S = 360


class ServoBus(Humanoid):
    """Moves, angles, offsets and versions, for one servo or for all."""

    servo_version = b"\x21\x16\x13\x01"

    def __init__(self, name: str) -> None:
        """Start with the bus free."""
        super().__init__(name)
        self.held_until = 0.0
        # When it took the latest frames for all sixteen.
        self.posed_at: deque[float] = deque(maxlen=1_000)
        self._bus_busy_until = 0.0

    def _reach(self, servo: int) -> Joint | None:
        """Find a servo that answers just now."""
        joint = self.joints.get(servo)
        free = self.now >= self._bus_busy_until
        return joint if joint is not None and joint.answers and free else None

    def _refused_on_charger(self) -> bool:
        if self.charging:
            self.emit(0x32, bytes([self.play_while_charging]))
            if not self.play_while_charging:
                self.say("will not move on the charger")
                return True
        return False

    def _move_one(self, params: bytes) -> bytes:
        return params[:1] + self._move({params[0]: params[1]}, params[2:])

    def _move_all(self, params: bytes) -> bytes | None:
        if self._refused_on_charger():
            return None
        self.posed_at.append(self.now)
        return self._move(dict(enumerate(params[:16], 1)), params[16:])

    def _move_result(self, servo: int, degrees: int) -> int:
        if servo not in self.joints:
            self.violation(f"has no servo {servo}")
            return _BAD_ID
        if degrees > 180:
            self.violation(f"cannot turn servo {servo} to {degrees} degrees")
            return _OUT_OF_RANGE
        return _OK if self._reach(servo) else _NO_REPLY

    def _move(self, angles: dict[int, int], timing: bytes) -> bytes:
        results = {n: self._move_result(n, degrees) for n, degrees in angles.items()}
        targets = {n: angles[n] for n, result in results.items() if result == _OK}
        if self.playing is not None:
            self.violation("drops a move that came during an action")
        # The firmware counts in ticks, so it cannot tell less than one.
        elif self.now < self.held_until - _TICK_S:
            self.violation("drops a move that came during the hold of the last")
        elif targets:
            self.held_until = self.now + int.from_bytes(timing[1:]) * _TICK_S
            self._travel(targets, max(timing[0], 1) * _TICK_S)
        return bytes(results.values())

    def _travel(self, targets: dict[int, int], seconds: float) -> None:
        sweeps = {}
        for servo, degrees in targets.items():
            joint = self.joints[servo]
            joint.move(degrees, self.now, seconds)
            if sweep := abs(degrees - joint.origin_deg):
                sweeps[servo] = sweep
        if sweeps:
            moves = ", ".join(f"{servo} to {targets[servo]}" for servo in sweeps)
            self.say(f"moves servo {moves} in {seconds:g} s")
        leg_sweep = max(sweeps.get(servo, 0) for servo in LEGS)
        if self.fallen or not leg_sweep:
            return
        if all(self.joints[servo].target_deg == 90 for servo in LEGS):
            self.hazard("cannot stand with its legs at 90 degrees")
            self.knock_over()
        elif leg_sweep > 20 and leg_sweep / seconds > _TOPPLING_DEG_S:
            self.hazard("jerks a leg too fast to keep its balance")
            self.knock_over()

    def _power_off_servos(self, _: bytes) -> bytes:
        if self.moving or self.playing is not None:
            self.violation("keeps its servos powered: it is not idle")
        else:
            self._release(list(self.joints), "its servos are switched off")
        return b"\0"

    def _read_angles(self, servos: list[int]) -> bytes:
        reached = [servo for servo in servos if self._reach(servo)]
        if reached:
            self._end_action("breaks off")
            self._release(reached, "reading an angle cuts the servo's power")
        angles = dict(zip(self.joints, self.angles, strict=True))
        return bytes(
            angles[n] if n in reached else 0xFF if n in angles else 0xFE for n in servos
        )

    def _write_offset(self, servo: int, offset: bytes) -> bytes:
        if servo not in self.joints:
            return b"\x01"
        if (joint := self._reach(servo)) is None:
            return b"\x02"
        joint.offset = int.from_bytes(offset, signed=True)
        return b"\0"

    def _set_offset(self, params: bytes) -> bytes:
        self.hazard(f"overwrites the calibration of servo {params[0]}")
        return params[:1] + self._write_offset(params[0], params[1:])

    def _set_offsets(self, params: bytes) -> bytes:
        self.hazard("overwrites the calibration of all its servos")
        return self._each(lambda n: self._write_offset(n, params[2 * n - 2 : 2 * n]))

    def _offset(self, servo: int) -> bytes:
        joint = self._reach(servo)
        return joint.offset.to_bytes(2, signed=True) if joint else b"\x88" * 2

    def _version(self, servo: int) -> bytes:
        return self.servo_version if self._reach(servo) else b"\x88" * 4

    def _each(self, answer: Callable[[int], bytes]) -> bytes:
        return b"".join(map(answer, self.joints))
