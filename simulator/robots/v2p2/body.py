"""The balancer's body: it stands, rolls, turns and falls."""

import asyncio
import math
from typing import override

from .uart import CountingUart

IDLE, NORMAL, BATTERY_LOW = 0, 2, 4
VOLTS_PER_LEVEL = 0.03224
DEG_PER_UNIT = 0.66
_TICKS_PER_REV = 150
_MM_PER_TICK = 0.9215
_ALARM_V = 1790 / 8 * VOLTS_PER_LEVEL
# A fixed turn is taken to go at the rate of the slow spin.
_UNITS_PER_S = 100


class Balancer(CountingUart):
    """Heading and travel are worked out from the time whenever they are read."""

    def __init__(self, name: str, baudrate: int = 115200) -> None:
        """Make a robot that is held upright, with nothing in front of it."""
        super().__init__(name, baudrate)
        self.balancing = False
        self.autonomous = False
        self.tilt_deg = 0
        self.battery_v = 7.83
        self.front_mm: int | None = None
        self.drive_rev_s = 0.0
        # Positive is left; 1 is slow and 2 is fast.
        self.spin = 0
        self.wheels_blocked = False
        # None while a servo has no pulse.
        self.servo_deg: list[int | None] = [None] * 4
        self.tones: list[int] = []
        self.volume = 5
        self._remembered_deg = [0, 0]
        self._collided = self._moved = False
        self._heading = self._target = self._ticks = 0.0
        self._settled_at = self._may_start_at = 0.0
        self._starting: asyncio.TimerHandle | None = None

    @property
    def mode(self) -> int:
        """The firmware's mode: 0 idle or fallen, 2 normal, 4 battery low."""
        if not self.balancing:
            return IDLE
        return BATTERY_LOW if self.battery_v < _ALARM_V else NORMAL

    @property
    def heading_units(self) -> int:
        """The heading counter; positive is left."""
        self._settle()
        return round(self._heading)

    @heading_units.setter
    def heading_units(self, units: int) -> None:
        self._settle()
        self._heading = self._target = units

    @property
    def travel_ticks(self) -> int:
        """The wheel counter, before it wraps at sixteen bits."""
        self._settle()
        return round(self._ticks)

    @travel_ticks.setter
    def travel_ticks(self, ticks: int) -> None:
        self._settle()
        self._ticks = ticks

    @property
    def heading_deg(self) -> float:
        """How far it has turned left since it began to balance."""
        return self.heading_units * DEG_PER_UNIT

    @property
    def travel_mm(self) -> float:
        """How far it has rolled forward since it began to balance."""
        return self.travel_ticks * _MM_PER_TICK

    @property
    def wheels(self) -> tuple[float, float]:
        """What the left and right motors are driven at, in turns a second."""
        self._settle()
        way = self.spin or (self._target > self._heading) - (
            self._target < self._heading
        )
        turn = way * _UNITS_PER_S / _TICKS_PER_REV / 2
        return self.drive_rev_s - turn, self.drive_rev_s + turn

    @property
    @override
    def moving(self) -> bool:
        return any(self.wheels)

    @override
    def state(self) -> dict[str, object]:
        return {
            "mode": self.mode,
            "autonomous": self.autonomous,
            "wheels": tuple(round(wheel, 2) for wheel in self.wheels),
            "tilt_deg": self.tilt_deg,
            "heading_deg": round(self.heading_deg, 1),
            "travel_mm": round(self.travel_mm),
            "front_mm": self.front_mm,
            "servo_deg": list(self.servo_deg),
            "tones": list(self.tones),
            "volume": self.volume,
            "battery_v": self.battery_v,
        }

    @override
    def on_boot(self) -> None:
        self._heading = self._target = self._ticks = 0.0
        self._collided = self._moved = False
        self._may_start_at = self.now + 1
        self.stand_up()

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self._halt()
        self.balancing = self.autonomous = False
        self.servo_deg = [None] * 4

    def lean(self, degrees: int) -> None:
        """Tilt the robot forward or back. Beyond 40 degrees it has fallen."""
        self.tilt_deg = degrees
        if self._starting is not None:
            self._starting.cancel()
        if self.balancing and abs(degrees) > 40:
            self.say("falls over")
            self._halt()
            self.balancing = self.autonomous = False
            self.servo_deg[:2] = None, None
            self.volume = 5
            self._may_start_at = self.now + 1
        elif self.powered and not self.balancing and abs(degrees) <= 4:
            wait_s = max(self._may_start_at - self.now, 0)
            self._starting = self.after(wait_s, self._start_balancing)

    def knock_over(self) -> None:
        """Lay the robot on its face."""
        self.lean(78)

    def stand_up(self) -> None:
        """Hold the robot upright until it balances."""
        self.lean(0)

    def collide(self) -> None:
        """Bump the robot, which notes it and drives on."""
        self._collided = True
        self.say("bumps into something")

    def block_wheels(self, blocked: bool = True) -> None:
        """Hold the wheels fast, or let them go; the motors keep trying."""
        self._settle()
        self.wheels_blocked = blocked

    def drain(self, volts: float) -> None:
        """Bring the battery to a voltage; the alarm is at about 7.2 V."""
        before, self.battery_v = self.mode, volts
        if before != self.mode == BATTERY_LOW:
            self.say("has a low battery, and refuses new motion")

    def set_autonomous(self, autonomous: bool = True) -> None:
        """Do what the phone app can and the auxiliary port cannot."""
        self.autonomous = autonomous
        self.say("roams by itself" if autonomous else "stops roaming")
        if autonomous:
            self._roam()
        else:
            self._halt()

    def _start_balancing(self) -> None:
        self._settle()
        self.balancing = True
        self._heading = self._target = self._ticks = 0.0
        self._remembered_deg = [20, 0]
        self.servo_deg[:2] = 20, 0
        self.volume = 5
        self.say("balances")
        self.after(0.1, self._clear_input)
        self._roam()

    def _roam(self) -> None:
        if self.autonomous and self.balancing:
            self._drive(0.44)

    def _settle(self) -> None:
        """Bring the counters up to date."""
        if not self.powered:
            return
        seconds, self._settled_at = self.now - self._settled_at, self.now
        if self.wheels_blocked:
            return
        before = self._ticks, self._heading
        self._ticks += self.drive_rev_s * _TICKS_PER_REV * seconds
        reach, left = _UNITS_PER_S * seconds, self._target - self._heading
        if self.spin:
            self._heading += self.spin * reach
        elif abs(left) <= reach:
            self._heading = self._target
        else:
            self._heading += math.copysign(reach, left)
        self._moved |= before != (self._ticks, self._heading)

    def _drive(self, rev_s: float) -> None:
        self._settle()
        if rev_s != self.drive_rev_s:
            self.drive_rev_s = rev_s
            speed = abs(rev_s) * _TICKS_PER_REV * _MM_PER_TICK
            way = "forward" if rev_s > 0 else "backward"
            self.say(f"drives {way} at {speed:.0f} mm/s")

    def _end_turn(self) -> None:
        self._settle()
        self.spin, self._target = 0, self._heading

    def _halt(self) -> None:
        if self.moving:
            self.say("stops")
        self._end_turn()
        self.drive_rev_s = 0.0
