"""The Raspberry Pi programs in C, for the car and for the tank."""

import re
from typing import override

from .car import CAR_MODES, PRESETS, YahboomCar, digits, leading_number
from .chassis import SPIN_LEFT, SPIN_RIGHT
from .pi import PiCar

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
    servo_s = 0.44
    report_period_s = 8.0

    @override
    def _reset(self) -> None:
        super()._reset()
        self.camera = "idle"
        self._camera_since = 0.0
        self._pan_deg = self._tilt_deg = 90.0
        self._tilt_centred = False
        self._positional_target_deg = 90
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
    def _frame(self, text: str) -> None:
        if "4WD" not in text:
            self._positional(text)
        elif "MODE" in text:
            self._mode_frame(text)
        elif ptz := re.search(r"PTZ(.*)#", text):
            if values := self._numbers(ptz.groups()):
                self._ptz(values[0])
        elif colour := re.search(r"CLR(.*?),CLG(.*?),CLB(.*)#", text):
            if values := self._numbers(colour.groups()):
                red, green, blue = (min(max(value, 0), 255) for value in values)
                if [red, green, blue] != list(map(leading_number, colour.groups())):
                    self.violation(f"misreads the colour in {text!r}")
                self._set_lamp((red, green, blue))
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
    def _preset(self, digit: str) -> float:
        if digit == "1":
            digit = _LIGHT_CYCLE[self._light_presses % len(_LIGHT_CYCLE)]
            self._light_presses += 1
        self._set_lamp(PRESETS.get(digit, self.lamp))
        return 0.0

    @override
    def _servo_fields(self, servo: str, centre: str) -> float:
        if (camera := _CAMERA.get(servo, self.camera)) != self.camera:
            self._pan_deg = self.camera_pan_deg
            self._tilt_deg = self._remembered_tilt_deg
            self.camera, self._camera_since = camera, self.now
            if servo in "345":
                self._tilt_centred = servo == "5"
            self.say(f"has its camera {camera.replace('_', ' ')}")
        target = 90 if centre == "1" else {"1": 180, "2": 0}.get(servo)
        if target is None or target == self._positional_target_deg:
            return 0.0
        self._positional_target_deg = target
        self._set_front_servo(target)
        return self.servo_s

    @override
    def _run_mode(self) -> None:
        super()._run_mode()
        if self.camera == "holding_tilt_90" and not self.busy:
            self._block(0.2)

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
    modes = {number: mode for number, mode in CAR_MODES.items() if number < "5"}  # noqa: RUF012
    moves = {**YahboomCar.moves, "3": SPIN_LEFT, "4": SPIN_RIGHT}  # noqa: RUF012
    fan_s = None

    @override
    def _side_sensors(self) -> str:
        return "HW00,GM00"

    @override
    def _report(self) -> str | None:
        return super()._report() if self.mode == "manual" else None
