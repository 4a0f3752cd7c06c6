"""The Raspberry Pi programs in C, for the car and for the tank."""

import re
from typing import override

from .car import (
    BLUE,
    CAR_MODES,
    CYAN,
    ECHO_S_PER_CM,
    GREEN,
    MAGENTA,
    PRESETS,
    YELLOW,
    Fields,
    YahboomCar,
    digits,
    leading_number,
)
from .chassis import FORWARD, SPIN_LEFT, SPIN_RIGHT, STILL
from .main_loop import Job, only_stops
from .pi import LONGEST_ECHO_CM, PiCar

_LIGHT_CYCLE = "12347568"
_CAMERA_DEG_S = 50
_CAMERA = {
    "3": "tilting_up",
    "4": "tilting_down",
    "5": "holding_tilt_90",
    "6": "panning_left",
    "7": "panning_right",
    "8": "idle",
}


class YahboomPi(PiCar):
    """The Pi car, whose camera moves until it is told to stop."""

    model = "yahboom_pi"
    speed_limits = (100, 200)
    dollar_restarts = True
    frame_bytes = 80
    servo_s = 0.4305
    follow_spin_s = 0.2
    report_period_s = 8.0

    @override
    def _reset(self) -> None:
        super()._reset()
        self.camera = "idle"
        self._camera_since = 0.0
        self._pan_deg = self._tilt_deg = 90.0
        self._tilt_centred = False
        self._wanted_deg = self._positional_target_deg = 90
        self._light_presses = 0

    @property
    def camera_pan_deg(self) -> float:
        """Where the camera points; 180 is left."""
        pan = self._pan_deg + self._swept("panning_left", "panning_right")
        return min(max(pan, 0), 180)

    @property
    def camera_tilt_deg(self) -> float:
        """Where the camera points; 180 is up."""
        return 90 if self._tilt_centred else self._remembered_tilt_deg

    @property
    def _remembered_tilt_deg(self) -> float:
        tilt = self._tilt_deg + self._swept("tilting_up", "tilting_down")
        return min(max(tilt, 35), 180)

    def _swept(self, rising: str, falling: str) -> float:
        sign = (self.camera == rising) - (self.camera == falling)
        return sign * _CAMERA_DEG_S * (self.now - self._camera_since) if sign else 0

    @property
    @override
    def moving(self) -> bool:
        return super().moving or self.camera != "idle"

    @override
    def state(self) -> dict[str, object]:
        return super().state() | {
            "camera": self.camera,
            "camera_pan_deg": round(self.camera_pan_deg),
            "camera_tilt_deg": round(self.camera_tilt_deg),
        }

    @override
    def _boot(self, seconds: float) -> Job:
        yield from super()._boot(seconds)
        self.front_servo_deg = 90
        # Its first turn centres the servo again; with no boot time that is long past.
        yield self.servo_s if seconds else 0.0

    @override
    def _last_frame(self, text: str) -> Job:
        """Let the start of the next frame overwrite this one, in their one buffer."""
        if begun := self._text:
            mixed = begun + text[len(begun) :]
            self._lose(
                f"mixes {text!r} with the start of the next frame: {mixed!r}",
                harmless=mixed == text and only_stops(text),
            )
            if "4WD" in mixed and not re.search("MODE|PTZ.*#|CLB.*#", mixed):
                return
            text, self._text, self._in_frame = mixed, "", False
        yield from self._frame(text)

    @override
    def _frame(self, text: str) -> Job:
        if "MODE" in text:
            yield from self._mode_frame(text)
        elif ptz := re.search(r"PTZ(.*)#", text):
            if values := self._numbers(ptz.groups()):
                yield from self._turn_servo(180 - values[0])
        elif colour := re.search(r"CLR(.*?),CLG(.*?),CLB(.*)#", text):
            if values := self._numbers(colour.groups()):
                red, green, blue = (min(max(value, 0), 255) for value in values)
                if [red, green, blue] != list(map(leading_number, colour.groups())):
                    self.violation(f"misreads the colour in {text!r}")
                self._set_lamp((red, green, blue))
        elif "4WD" not in text:
            yield from self._positional(text)
        elif not self._arm_frame(text):
            self.violation(f"does not know {text!r}")

    def _numbers(self, fields: tuple[str, ...]) -> list[int]:
        """Read numbers through one small buffer that is never cleared."""
        buffer, values = "", []
        for field in fields:
            if len(field) >= 5:
                self._crash(f"the overlong number {field!r}")
                return []
            buffer = field + buffer[len(field) :]
            values.append(leading_number(buffer))
        return values

    @override
    def _preset(self, digit: str) -> Job:
        if digit == "1":
            digit = _LIGHT_CYCLE[self._light_presses % len(_LIGHT_CYCLE)]
            self._light_presses += 1
        self._set_lamp(PRESETS.get(digit, self.lamp))
        yield from ()

    @override
    def _servo_field(self, fields: Fields) -> Job:
        servo = fields.servo
        if (camera := _CAMERA.get(servo, self.camera)) != self.camera:
            self._pan_deg = self.camera_pan_deg
            self._tilt_deg = self._remembered_tilt_deg
            self.camera, self._camera_since = camera, self.now
            if servo in "345":
                self._tilt_centred = servo == "5"
            self.say(f"has its camera {camera.replace('_', ' ')}")
        self._wanted_deg = {"1": 180, "2": 0}.get(servo, self._wanted_deg)
        yield from ()

    @override
    def _centre_field(self, fields: Fields) -> Job:
        if fields.centre == "1" and fields.servo not in "12":
            self._wanted_deg = 90
        yield from ()

    @override
    def _turn(self, waiting: str) -> Job:
        """Move the servos last, when the wheels have already changed."""
        yield from super()._turn(waiting)
        if self.crashed:
            return
        if self.camera == "holding_tilt_90":
            yield 0.205
        if self._wanted_deg != self._positional_target_deg:
            self._positional_target_deg = self._wanted_deg
            yield from self._turn_servo(self._wanted_deg)

    @override
    def _avoid(self) -> Job:
        ahead_cm = yield from self._measure()
        if ahead_cm >= 30:
            yield from self._dodge()
            self._set_wheels(FORWARD)
            self._set_lamp(GREEN if ahead_cm > 50 else self.lamp)
            return
        yield from self._back_off()
        right_cm, left_cm, ahead_cm = yield from self._look(0, 180, 90)
        # No brake follows, so it spins on until the next step or frame.
        if max(right_cm, left_cm, ahead_cm) < 30:
            yield from self._spin(SPIN_RIGHT, MAGENTA, 0.7)
        elif left_cm >= right_cm:
            yield from self._spin(SPIN_LEFT, BLUE, 0.35)
        else:
            yield from self._spin(SPIN_RIGHT, MAGENTA, 0.35)

    @override
    def _report_spell_s(self) -> float:
        if self.mode != "manual":
            return 0.0
        if (echo_cm := self._echo_cm) is None:
            # At worst it waits out both edges of the echo.
            return 0.06
        return min(echo_cm, LONGEST_ECHO_CM) * ECHO_S_PER_CM

    @override
    def _report(self) -> str | None:
        if self.camera != "idle":
            return None
        start = "4WD,CSB0,PV8.4,GS0,"
        match self.mode:
            case "manual":
                return super()._report()
            case "line":
                return f"{start}LF{digits(self.line)},HW00,GM00#"
            case "light_seek":
                return f"{start}LF0000,HW00,GM{digits(self.light)}#"
            case "ir_follow":
                return f"{start}LF0000,HW{digits(self.obstacle)},GM00#"
        return None


class YahboomTank(YahboomPi):
    """The G1 Tank: no fan, no side sensors, and every turn is a spin."""

    model = "yahboom_tank"
    modes = {number: CAR_MODES[number] for number in "0234"}  # noqa: RUF012
    moves = {**YahboomCar.moves, "3": SPIN_LEFT, "4": SPIN_RIGHT}  # noqa: RUF012
    fan_s = None

    @override
    def _avoid(self) -> Job:
        ahead_cm = yield from self._measure()
        if ahead_cm > 25:
            self._set_wheels(FORWARD)
            self._set_lamp(GREEN if ahead_cm > 35 else YELLOW)
            return
        yield from self._back_off()
        right_cm, left_cm = yield from self._look(20, 170)
        yield from self._turn_servo(90)
        yield 0.5
        if max(right_cm, left_cm) < 20:
            yield from self._spin(SPIN_RIGHT, MAGENTA, 1.0)
        elif left_cm >= right_cm:
            yield from self._spin(SPIN_LEFT, BLUE, 0.65)
        else:
            yield from self._spin(SPIN_RIGHT, CYAN, 0.5)
        self._set_wheels(STILL)

    @override
    def _side_sensors(self) -> str:
        return "HW00,GM00"

    @override
    def _report(self) -> str | None:
        return super()._report() if self.mode == "manual" else None
