"""The balancer's body: it stands, rolls, turns and falls."""

from abc import abstractmethod
import asyncio
import math
from typing import override

from .buzzer import Buzzer
from .heading import DEG_PER_UNIT, Heading
from .travel import MM_PER_TICK, TICKS_PER_REV, Travel
from .uart import Uart

IDLE, NORMAL, BATTERY_LOW = 0, 2, 4
REV_S = {1: 0.34, 2: 0.44, 3: 0.55, 4: 0.65}
VOLTS_PER_LEVEL = 0.03224
_ALARM_V = 1790 / 8 * VOLTS_PER_LEVEL
_UPRIGHT_TUNE, _FALLEN_TUNE = (3, 8), (9, 4)
_SWAY_S = 2.8


class Balancer(Uart):
    """Heading and travel are worked out from the time whenever they are read."""

    firmware = "V1.25"
    # Whether tilt and speed wobble by one while it balances, and whether it sways.
    jitter = True
    # How far the readings sway to and fro while it stands. It is not `moving` then.
    sway_ticks = 7

    def __init__(self, name: str, baudrate: int = 115200) -> None:
        """Make a robot that is held upright, with nothing in front of it."""
        super().__init__(name, baudrate)
        self.balancing = False
        self.autonomous = False
        self.tilt_deg = 0
        self.battery_v = 7.83
        self.front_mm: int | None = None
        self.drive_rev_s = 0.0
        # None while a servo has no pulse.
        self.servo_deg: list[int | None] = [None] * 4
        # The last tune that was sent, whether or not it sounded.
        self.tones: list[int] = []
        self._remembered_deg = [0, 0]
        self._collided = False
        self._travel = Travel()
        self._heading = Heading()
        self._buzzer = Buzzer()
        self._may_start_at = 0.0
        self._backing_off = False
        self._starting: asyncio.TimerHandle | None = None

    @property
    def mode(self) -> int:
        """The firmware's mode: 0 idle or fallen, 2 normal, 4 battery low."""
        if not self.balancing:
            return IDLE
        return BATTERY_LOW if self.battery_v < _ALARM_V else NORMAL

    @property
    def spin(self) -> int:
        """The endless spin. Positive is left; 1 is slow and 2 is fast."""
        return self._heading.spin

    @spin.setter
    def spin(self, spin: int) -> None:
        self._settle()
        self._heading.spin = spin

    @property
    def wheels_blocked(self) -> bool:
        """Whether something holds the wheels fast."""
        return self._travel.blocked

    @wheels_blocked.setter
    def wheels_blocked(self, blocked: bool) -> None:
        self._settle()
        self._travel.block(blocked)
        self._heading.blocked = blocked

    @property
    def runs_ahead(self) -> bool:
        """Whether the body leads its target, and so outruns the nominal speeds.

        That depends on the motors: the firmware does it on a modelled pendulum, at
        61 to 162 mm/s, and its stops then run out by 25 to 55 mm.
        """
        return self._travel.runs_ahead

    @runs_ahead.setter
    def runs_ahead(self, runs_ahead: bool) -> None:
        self._settle()
        self._travel.runs_ahead = runs_ahead

    @property
    def volume(self) -> int:
        """The buzzer's volume, from 0 to 5."""
        return self._buzzer.volume

    @volume.setter
    def volume(self, volume: int) -> None:
        self._settle()
        self._buzzer.volume = volume

    @property
    def heard_tones(self) -> list[int]:
        """The host's tones that have really sounded, in order."""
        self._settle()
        return self._buzzer.heard

    @property
    def heading_units(self) -> int:
        """The heading counter; positive is left."""
        self._settle()
        return round(self._heading.units)

    @heading_units.setter
    def heading_units(self, units: int) -> None:
        self._settle()
        self._heading.units = units
        self._heading.hold()

    @property
    def travel_ticks(self) -> int:
        """The wheel counter, before it wraps at sixteen bits."""
        self._settle()
        return round(self._travel.ticks)

    @travel_ticks.setter
    def travel_ticks(self, ticks: int) -> None:
        self._settle()
        self._travel.ticks = ticks

    @property
    def heading_deg(self) -> float:
        """How far it has turned left since it began to balance."""
        return self.heading_units * DEG_PER_UNIT

    @property
    def travel_mm(self) -> float:
        """How far it has rolled forward since it began to balance."""
        return self.travel_ticks * MM_PER_TICK

    @property
    def wheels(self) -> tuple[float, float]:
        """What the left and right motors are driven at, in turns a second."""
        self._settle()
        turn = self._heading.rate / TICKS_PER_REV / 2
        return self.drive_rev_s - turn, self.drive_rev_s + turn

    @property
    def running_out(self) -> bool:
        """Whether it still rolls, though it has been told to stop driving."""
        self._settle()
        return not self.drive_rev_s and self._travel.rolling

    @property
    def run_out_mm(self) -> float:
        """How far forward a stopped robot has yet to roll, blocked or not."""
        self._settle()
        return 0 if self.drive_rev_s else self._travel.ticks_to_rest * MM_PER_TICK

    @property
    @override
    def moving(self) -> bool:
        return any(self.wheels) or self.running_out

    @override
    def state(self) -> dict[str, object]:
        return {
            "mode": self.mode,
            "autonomous": self.autonomous,
            "wheels": tuple(round(wheel, 2) for wheel in self.wheels),
            "running_out": self.running_out,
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
        self.heading_units = self.travel_ticks = 0
        self._collided = self._backing_off = False
        self._travel.moved = False
        self._may_start_at = self.now + 1
        self.stand_up()

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self._cut_motors()
        self._buzzer.reset()
        self.autonomous = False
        self.servo_deg = [None] * 4

    def lean(self, degrees: int) -> None:
        """Tilt the robot forward or back. Beyond 40 degrees it has fallen."""
        self.tilt_deg = degrees
        if self._starting is not None:
            self._starting.cancel()
        if self.balancing and abs(degrees) > 40:
            self.say("falls over")
            self._cut_motors()
            self._buzzer.store(_FALLEN_TUNE)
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
        """Bump the robot, which drives on, unless it is roaming by itself."""
        self._collided = True
        self.say("bumps into something")
        if self.autonomous and self.balancing and not self._backing_off:
            self._backing_off = True
            self._halt()
            self.after(0.5, self._back_off)

    def block_wheels(self, blocked: bool = True) -> None:
        """Hold the wheels fast, or let them go; the motors keep trying."""
        self.wheels_blocked = blocked

    def drain(self, volts: float) -> None:
        """Bring the battery to a voltage; the alarm is at about 7.2 V."""
        self._settle()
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
        self.heading_units = self.travel_ticks = 0
        self.balancing = True
        self._buzzer.store(_UPRIGHT_TUNE)
        self._remembered_deg = [20, 0]
        self.servo_deg[:2] = 20, 0
        self.volume = 5
        self.say("balances")
        self.after(0.1, self._on_balancing)
        self._roam()

    @abstractmethod
    def _on_balancing(self) -> None:
        """Do what the port does a tenth of a second after balancing begins."""

    def _roam(self) -> None:
        if self.autonomous and self.balancing and not self._backing_off:
            self._drive(0.44)

    def _back_off(self) -> None:
        def give_up() -> None:
            self._backing_off = False
            self.set_autonomous(False)

        if self.balancing:
            self._drive(-0.34)
        self.after(0.5, give_up)

    def _settle(self) -> None:
        """Bring the counters and the buzzer up to date."""
        if self.powered:
            now = self.now
            self._travel.advance(now)
            self._heading.advance(now)
            self._buzzer.advance(now, alarm=self.mode == BATTERY_LOW)

    def _drive(self, rev_s: float) -> None:
        self._settle()
        if rev_s != self.drive_rev_s:
            self.drive_rev_s = rev_s
            self._travel.drive(rev_s)
            speed = abs(rev_s) * TICKS_PER_REV * MM_PER_TICK
            way = "forward" if rev_s > 0 else "backward"
            self.say(f"drives {way} at {speed:.0f} mm/s")

    def _end_turn(self) -> None:
        self._settle()
        self._heading.hold()

    def _halt(self) -> None:
        if any(self.wheels):
            self.say("stops")
        self._end_turn()
        self._travel.stop()
        self.drive_rev_s = 0.0

    def _obey_stop(self) -> None:
        self._halt()
        if self.autonomous:
            self.after(0.1, self._roam)

    def _cut_motors(self) -> None:
        self._halt()
        self._travel.cut_motors()
        self.balancing = False

    def _wobble(self) -> int:
        return self._chance.randint(-1, 1) if self.jitter and self.balancing else 0

    def _sway(self) -> tuple[int, float]:
        """Give the ticks and the ticks a second by which it rocks to stay up."""
        if not (self.jitter and self.balancing) or self.wheels_blocked:
            return 0, 0
        reach = self.sway_ticks * max(1 - abs(self._travel.speed) / 50, 0)
        rate = math.tau / _SWAY_S
        angle = self.now * rate
        return round(reach * math.sin(angle)), reach * rate * math.cos(angle)

    def _sensed_mm(self) -> int | None:
        """Give the ranger's reading: nearer than 40 mm looks farther."""
        if self.front_mm is None or self.front_mm >= 40:
            return self.front_mm
        return 40 + 5 * (40 - self.front_mm)

    def _reported_mm(self) -> int:
        return min(max(self._sensed_mm() or 255, 41), 255)

    def _sensed_speed(self) -> int:
        """Give the wheels' mean speed, in twentieths of a turn a second."""
        self._settle()
        ticks_s = self._travel.speed + self._sway()[1]
        return math.trunc(round(ticks_s / TICKS_PER_REV, 2) * 20) + self._wobble()
