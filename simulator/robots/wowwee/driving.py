"""The drive commands, which MiP and MiPosaur share."""

import asyncio
from collections import deque
import math
from typing import override

from .link import Command, WowWeeLink
from .wheels import Leg, Wheels

STEP_CM_S = 2.2
CRAZY_STEP_CM_S = 2.9
QUEUE_LENGTH = 20
QUEUE_GAP_S = 0.5
# Nobody has measured these four; they are plausible for a toy of this size.
DISTANCE_CM_S = 35.0
TURN_DEG_S = 180.0
STEP_DEG_S = 12.0
COAST_S = 0.2


class WowWeeDriving(WowWeeLink):
    """A toy that drives for as long as it stands upright."""

    degrees_per_unit = 5

    def __init__(self, name: str) -> None:
        """Stand at the origin."""
        super().__init__(name)
        self.wheels = Wheels(lambda: self.now)
        self.posture = "upright"
        self.queued_moves: deque[tuple[str, list[Leg]]] = deque()
        # Unknown on the real toy, so the default is the worse answer.
        self.stop_empties_queues = False
        self._doing = ""
        self._motion_timer: asyncio.TimerHandle | None = None
        self._last_distance_at = -math.inf
        self.commands |= {
            0x70: Command(self._distance, 2, 256, 2, 2, 256),
            0x71: Command(lambda *data: self._timed(1, *data), 31, 256),
            0x72: Command(lambda *data: self._timed(-1, *data), 31, 256),
            0x73: Command(lambda *data: self._turn(-1, *data), 256, 25),
            0x74: Command(lambda *data: self._turn(1, *data), 256, 25),
            0x77: Command(self.on_stop),
            0x78: Command(
                self._continuous,
                {*range(0x41), *range(0x81, 0xC1)},
                {0, *range(0x41, 0x81), *range(0xC1, 0x100)},
            ),
        }

    @property
    @override
    def moving(self) -> bool:
        return self.wheels.leg is not None

    @property
    def speed(self) -> float:
        """The speed in cm/s; forward is positive."""
        return leg.speed_cm_s if (leg := self.wheels.leg) else 0.0

    @property
    def spin(self) -> float:
        """The rate of turn in degrees a second; right is positive."""
        return leg.spin_deg_s if (leg := self.wheels.leg) else 0.0

    @property
    def x(self) -> float:
        """Centimetres ahead of the start."""
        return self.wheels.pose.x

    @property
    def y(self) -> float:
        """Centimetres to the right of the start."""
        return self.wheels.pose.y

    @property
    def heading(self) -> float:
        """Degrees turned to the right since the start; it does not wrap."""
        return self.wheels.pose.heading

    @override
    def on_power_off(self) -> None:
        self.halt()

    def on_stop(self) -> None:
        """End the move under way."""
        if self.stop_empties_queues:
            self.queued_moves.clear()
        self._next_move()

    def on_move(self) -> None:
        """React to the start of a commanded move."""

    def on_rest(self) -> None:
        """React to the end of the last commanded move."""

    def halt(self) -> None:
        """Stand still and forget every move."""
        self.queued_moves.clear()
        self._next_move()

    def roll(self, words: str, legs: list[Leg]) -> None:
        """Put the wheels to a motion, telling of it only if it is new."""
        if self.posture != "upright":
            words, legs = f"cannot drive: it is {self.posture.replace('_', ' ')}", []
        if words != self._doing:
            self._doing = words
            self.say(words)
        self.wheels.run(legs)
        if self._motion_timer is not None:
            self._motion_timer.cancel()
        if self.posture == "upright":
            self._motion_timer = self.after(self.wheels.seconds_left, self._next_move)

    def _next_move(self) -> None:
        if self.queued_moves:
            self._doing = ""
            self.roll(*self.queued_moves.popleft())
            return
        if self._motion_timer is not None:
            self._motion_timer.cancel()
        self.wheels.run([])
        if self._doing and self.posture == "upright":
            self.say("stands still")
        self._doing = ""
        self.on_rest()

    def _distance(self, back: int, cm: int, sense: int, high: int, low: int) -> None:
        degrees = high << 8 | low
        if degrees > 360:
            self.violation(f"ignores a turn of {degrees} degrees")
            return
        # Measured on MiP: 1 is clockwise, whatever the sheets of both toys say.
        legs = [
            Leg(0, TURN_DEG_S if sense else -TURN_DEG_S, degrees / TURN_DEG_S),
            Leg(-DISTANCE_CM_S if back else DISTANCE_CM_S, 0, cm / DISTANCE_CM_S),
        ]
        words = f"drives {cm} cm {'backward' if back else 'forward'}"
        if degrees:
            words = (
                f"turns {degrees} degrees {'right' if sense else 'left'} and {words}"
            )
        gap, self._last_distance_at = self.now - self._last_distance_at, self.now
        if not (self.moving and self._doing):
            self.on_move()
            self.roll(words, legs)
        elif gap < QUEUE_GAP_S - 1e-6:
            self.violation("loses a distance move sent too soon after the last")
        elif len(self.queued_moves) >= QUEUE_LENGTH:
            self.violation("loses a distance move: its queue is full")
        else:
            self.queued_moves.append((words, legs))

    def _timed(self, sign: int, speed: int, ticks: int) -> None:
        self.on_move()
        self.roll(
            f"drives {'forward' if sign > 0 else 'backward'} at speed {speed}",
            [Leg(sign * speed * STEP_CM_S, 0, ticks * 0.007)],
        )

    def _turn(self, sign: int, units: int, speed: int) -> None:
        degrees = units * self.degrees_per_unit
        rate = TURN_DEG_S / 2 + speed * STEP_DEG_S
        self.on_move()
        self.roll(
            f"turns {degrees} degrees {'right' if sign > 0 else 'left'}",
            [Leg(0, sign * rate, degrees / rate)],
        )

    def _continuous(self, linear: int, turning: int) -> None:
        if not linear and not turning:
            self._next_move()
            return
        speed = spin = 0.0
        parts = []
        if linear:
            crazy, back, step = _split(linear)
            speed = (-step if back else step) * (
                CRAZY_STEP_CM_S if crazy else STEP_CM_S
            )
            way = "backward" if back else "forward"
            parts.append(f"drives {way} at {'crazy ' * crazy}speed {step}")
        if turning:
            crazy, left, step = _split(turning)
            spin = (-step if left else step) * STEP_DEG_S
            spin *= CRAZY_STEP_CM_S / STEP_CM_S if crazy else 1
            way = "left" if left else "right"
            parts.append(f"turns {way} at {'crazy ' * crazy}speed {step}")
        self.on_move()
        self.roll(" and ".join(parts), [Leg(speed, spin, COAST_S)])


def _split(value: int) -> tuple[bool, bool, int]:
    """Split a byte of continuous drive into crazy, backward or left, and step."""
    value -= 1
    return bool(value & 0x80), bool(value & 0x20), (value & 0x1F) + 1
