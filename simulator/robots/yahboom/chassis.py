"""The car's hardware, whichever controller sits on it."""

import cmath
import math
from random import Random
from typing import ClassVar, override

from simulator.robot import Characteristic, Radio, SimulatedRobot

type Wheels = tuple[int, int]
type Colour = tuple[int, int, int]
type Pair = tuple[bool, bool]
type Line = tuple[bool, bool, bool, bool]

STILL: Wheels = (0, 0)
FORWARD: Wheels = (1, 1)
BACKWARD: Wheels = (-1, -1)
SPIN_LEFT: Wheels = (-1, 1)
SPIN_RIGHT: Wheels = (1, -1)
_WHEEL_WORDS = {
    STILL: "stops",
    FORWARD: "drives forward",
    BACKWARD: "drives backward",
    (0, 1): "curves left",
    (1, 0): "curves right",
    SPIN_LEFT: "spins left",
    SPIN_RIGHT: "spins right",
}
# No source gives these two; they only make the pose plausible.
_FULL_SPEED_CM_S = 60
_TRACK_CM = 30

_SERVICE = "0000ffe0-0000-1000-8000-00805f9b34fb"
_UART = "0000ffe1-0000-1000-8000-00805f9b34fb"


class Chassis(SimulatedRobot):
    """Wheels, lamp, front servo, fan and sensors; pairs are left, then right."""

    ports = ("ble", "serial")
    radio = Radio(
        local_name="YahBoom_BL",
        characteristics=(
            Characteristic(
                service=_SERVICE,
                uuid=_UART,
                properties=("read", "write-without-response", "write", "notify"),
            ),
        ),
        write_uuid=_UART,
        notify_uuid=_UART,
    )
    start_speed: ClassVar[int] = 150
    full_speed: ClassVar[int] = 255

    def __init__(self, name: str, *, arm: bool = False, gyro: bool = False) -> None:
        """Make a car, with the sheet's arm and gyro if they are fitted."""
        super().__init__(name)
        self.wheels = STILL
        self.speed = self.start_speed
        self.lamp: Colour = (0, 0, 0)
        self.front_servo_deg = 90
        self.fan = False
        self.honks = 0
        self.arm_fitted = arm
        self.arm_deg = [90] * 6
        self.gyro_fitted = gyro
        self.gyro = (0, 0, 0, 0, 0, 16384)
        self.line: Line = (False, False, False, False)
        self.obstacle: Pair = (False, False)
        self.light: Pair = (False, False)
        self._chance = Random(name)
        self._place = 0j
        self._heading = 0.0
        self._placed_at = 0.0

    @property
    def pose(self) -> tuple[float, float, float]:
        """Centimetres ahead and left of the start, and degrees turned left."""
        self._roll()
        return self._place.real, self._place.imag, math.degrees(self._heading)

    @override
    def state(self) -> dict[str, object]:
        return {
            "wheels": self.wheels,
            "speed": self.speed,
            "pose": tuple(round(value, 1) for value in self.pose),
            "lamp": self.lamp,
            "front_servo_deg": self.front_servo_deg,
            "fan": self.fan,
            "honks": self.honks,
            "arm_deg": list(self.arm_deg) if self.arm_fitted else None,
        }

    @override
    def on_power_off(self) -> None:
        self._set_wheels(STILL)
        self._set_lamp((0, 0, 0))
        self.fan = False

    def _roll(self) -> None:
        """Bring the pose up to date."""
        if self.wheels == STILL:
            return
        seconds, self._placed_at = self.now - self._placed_at, self.now
        rolled = seconds * _FULL_SPEED_CM_S * self.speed / self.full_speed
        left, right = self.wheels
        turned = rolled * (right - left) / _TRACK_CM
        chord = rolled * (left + right) / 2
        if turned:
            chord *= math.sin(turned / 2) / (turned / 2)
        self._place += cmath.rect(chord, self._heading + turned / 2)
        self._heading += turned

    def _set_wheels(self, wheels: Wheels) -> None:
        if wheels != self.wheels:
            self._roll()
            self.wheels, self._placed_at = wheels, self.now
            self.say(_WHEEL_WORDS[wheels])

    def _set_speed(self, speed: int) -> None:
        if speed != self.speed:
            self._roll()
            self.speed = speed
            self.say(f"sets its speed to {speed} of {self.full_speed}")

    def _set_lamp(self, colour: Colour) -> None:
        if colour != self.lamp:
            self.lamp = colour
            self.say(
                "lights its lamp: red {}, green {}, blue {}".format(*colour)
                if any(colour)
                else "turns its lamp off"
            )

    def _set_front_servo(self, degrees: int) -> None:
        if not 0 <= degrees <= 180:
            self.violation(f"strains its front servo towards {degrees} degrees")
            degrees = min(max(degrees, 0), 180)
        if degrees != self.front_servo_deg:
            self.front_servo_deg = degrees
            self.say(f"turns its front servo to {degrees} degrees")
