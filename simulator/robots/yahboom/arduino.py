"""The Uno sketch, which joins all waiting input into one string."""

import re
from typing import override

from .car import CAR_MODES, PRESETS, STEERING_MODES, YahboomCar, digits, leading_number
from .chassis import STILL, Pair

# The frames that open the full stop are sent blind, and a mode may drop them.
_SENT_BLIND = re.compile(r"(\$4WD,CLR000,CLG000,CLB000#|\$0,0,0,0,[08],0,0,0,0#)*")
_COLOUR = re.compile(r"CLR([^,]*),.*?CLG([^,]*),.*?CLB([^#]*)#", re.DOTALL)
# Each mode sets a speed of its own; the reference does not give the values.
_MODE_SPEED = 120
_HEAP_BYTES = 1500


class YahboomArduino(YahboomCar):
    """The Arduino car. Its line, obstacle and light sensors share four pins."""

    model = "yahboom_arduino"
    modes = CAR_MODES | {"1": "deaf"}
    uart_bytes = 63
    servo_s = 0.65
    report_period_s = 1.0
    # What the sketch's table makes of the pack, before the clamp.
    battery_v = 7.9
    grey = 214
    # True for the Uno's own USB port; a bridge on its UART resets nothing.
    resets_when_opened = False

    def __init__(self, name: str, *, arm: bool = False, gyro: bool = False) -> None:
        """Make a car whose line sensors see no line."""
        super().__init__(name, arm=arm, gyro=gyro)
        self.line = (False, False, False, False)
        self._bootloader_until = 0.0

    @property
    @override
    def obstacle(self) -> Pair:
        return self.line[2], self.line[1]

    @obstacle.setter
    def obstacle(self, seen: Pair) -> None:
        self.line = (self.line[0], seen[1], seen[0], self.line[3])

    @property
    @override
    def light(self) -> Pair:
        return not self.line[3], not self.line[0]

    @light.setter
    def light(self, seen: Pair) -> None:
        self.line = (not seen[1], self.line[1], self.line[2], not seen[0])

    @property
    def jammed(self) -> bool:
        """Whether stale text makes the sketch ignore positional frames."""
        return "4WD" in self._text

    @override
    def state(self) -> dict[str, object]:
        return super().state() | {"jammed": self.jammed, "battery_v": self.battery_v}

    @override
    def on_connect(self) -> None:
        if self.resets_when_opened and self.host and self.host.port == "serial":
            self.power_off()
            self.power_on()
            self._bootloader_until = self.now + 1.5
        else:
            super().on_connect()

    @override
    def on_bytes(self, data: bytes) -> None:
        if self.now < self._bootloader_until:
            self.violation("loses input to its bootloader")
        else:
            super().on_bytes(data)

    @override
    def _read(self, waiting: str) -> None:
        for character in waiting:
            self._in_frame |= character == "$"
            if self._in_frame:
                self._text += character
            if len(self._text) > _HEAP_BYTES:
                self._text = self._text[:100] + self._text[-100:]
            self._in_frame &= character != "#"
        if "#" not in waiting:
            return
        text, self._text = self._text, ""
        if "4WD" in text and "MODE" in text:
            self._joined_mode_frame(text)
        elif self.mode != "manual":
            tell = self.say if _SENT_BLIND.fullmatch(text) else self.violation
            tell(f"ignores {text!r} while in a mode")
        else:
            if waiting.count("#") > 1:
                self.violation(f"obeys only one of the frames that waited: {text!r}")
            self._manual_frame(text)

    def _joined_mode_frame(self, text: str) -> None:
        before, _, after = text.partition("$4WD,MODE")
        both_off = text[10:11] == after[1:2] == "0"
        if text[9:11] != after[:2] and not both_off:
            # In a mode this befalls the full stop too, and its last frame mends it.
            blind = self.mode != "manual" and _SENT_BLIND.fullmatch(before)
            tell = self.say if blind else self.hazard
            tell(f"takes its mode from the wrong digits of {text!r}")
        elif after[3:] or not _SENT_BLIND.fullmatch(before):
            self.violation(f"obeys only the mode frame of {text!r}")
        self._mode_frame(text)

    def _manual_frame(self, text: str) -> None:
        if ptz := re.search(r"PTZ([^#]*)#", text):
            if not ptz[1].isdecimal():
                self.violation(f"misreads {text!r}")
            self._ptz(leading_number(ptz[1]))
        elif colour := _COLOUR.search(text):
            values = [leading_number(value) for value in colour.groups()]
            if not all(0 <= value <= 255 for value in values):
                self.violation(f"misreads the colour in {text!r}")
            self._set_lamp((values[0] % 256, values[1] % 256, values[2] % 256))
            self._block(0.1)
        elif "4WD" not in text:
            self._positional(text)
        elif not self._arm_frame(text):
            self._text = text
            if text.count("$") > 1:
                self.violation(f"is jammed, and ignores {text[text.rfind('$') :]!r}")
            if text.count("#") == 1:
                self.hazard(f"jams on {text!r}")

    @override
    def _stepped_speed(self, step: int) -> int:
        speed = self.speed + 50 * step
        return 100 if speed < 50 else min(speed, 255)

    @override
    def _preset(self, digit: str) -> float:
        self._set_lamp(PRESETS.get(digit, self.lamp))
        return 0.0

    @override
    def _enter(self, mode: str) -> None:
        super()._enter(mode)
        if mode in STEERING_MODES:
            self._set_speed(_MODE_SPEED)

    @override
    def _await_echo(self) -> None:
        self._set_wheels(STILL)
        super()._await_echo()

    @override
    def _report_period(self) -> float:
        reduced = self.mode in ("line", "light_seek", "ir_follow")
        return 0.05 if reduced else self.report_period_s

    @override
    def _report(self) -> str | None:
        line, light = digits(self.line), digits(self.light)
        match self.mode:
            case "manual" if not self.fan:
                return (
                    f"$4WD,CSB{self.distance_cm or 0:.2f},"
                    f"PV{min(max(self.battery_v, 6.4), 8.4):.2f},GS{self.grey},"
                    f"LF{line},HW{digits(self.obstacle)},GM{light}#"
                )
            case "line":
                return f"$4WD,CSB0,PV8,GS0,LF{line},HW00,GM00#"
            case "light_seek":
                return f"$4WD,CSB120,PV8.3,GS000,LF0000,HW00,GM{light}#"
            case "ir_follow":
                clear = digits(not seen for seen in self.obstacle)
                return f"$4WD,CSB120,PV8.3,GS000,LF0000,HW{clear},GM00"
        return None
