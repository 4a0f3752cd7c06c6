"""The Uno sketch, which joins all waiting input into one string."""

import re
from typing import override

from .car import (
    BLUE,
    CAR_MODES,
    ECHO_S_PER_CM,
    GREEN,
    MAGENTA,
    PRESETS,
    YahboomCar,
    digits,
    leading_number,
)
from .chassis import FORWARD, SPIN_LEFT, SPIN_RIGHT, STILL, Pair
from .main_loop import STOP_FRAME, Job, only_stops

# The frames that open the full stop are sent blind, and a mode may drop them.
_SENT_BLIND = re.compile(rf"(\$4WD,CLR000,CLG000,CLB000#|{STOP_FRAME})*")
_COLOUR = re.compile(r"CLR([^,]*),.*?CLG([^,]*),.*?CLB([^#]*)#", re.DOTALL)
_BOOTLOADER_S = 1.5
_ECHO_TIMEOUT_S = 1.0
_HEAP_BYTES = 1500


class YahboomArduino(YahboomCar):
    """The Arduino car. Its line, obstacle and light sensors share four pins."""

    model = "yahboom_arduino"
    modes = CAR_MODES | {"1": "deaf"}
    uart_bytes = 63
    servo_s = 0.6355
    colour_s = 0.1
    report_period_s = 1.0
    # What the sketch's table makes of the pack, before the clamp.
    battery_v = 7.9
    grey = 214
    # True for the Uno's own USB port, also where a bridge opens that port.
    resets_when_opened = False

    def __init__(self, name: str, *, arm: bool = False, gyro: bool = False) -> None:
        """Make a car whose line sensors see no line."""
        super().__init__(name, arm=arm, gyro=gyro)
        self.line = (False, False, False, False)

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
            # The sensor keeps its power through a reset.
            stuck = self.echo_stuck
            self.power_off()
            self.echo_stuck, self.powered = stuck, True
            self.say("is reset as its port opens")
            self._start(self._boot(_BOOTLOADER_S))
        else:
            super().on_connect()

    @override
    def _lose_to_boot(self, text: str) -> None:
        self._lose(
            "loses input to its bootloader", harmless=bool(_SENT_BLIND.fullmatch(text))
        )

    @override
    def _read(self, waiting: str) -> Job:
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
            self._note_joined_mode_frame(text)
            yield from self._mode_frame(text)
        elif self.mode != "manual":
            blind = only_stops(text) or bool(_SENT_BLIND.fullmatch(text))
            self._lose(f"ignores {text!r} while in a mode", harmless=blind)
        else:
            if waiting.count("#") > 1:
                self._lose(
                    f"obeys only one of the frames that waited: {text!r}",
                    harmless=only_stops(text),
                )
            yield from self._manual_frame(text)

    def _note_joined_mode_frame(self, text: str) -> None:
        before, _, after = text.partition("$4WD,MODE")
        both_off = text[10:11] == after[1:2] == "0"
        if text[9:11] != after[:2] and not both_off:
            # In a mode this befalls the full stop too, and its last frame mends it.
            blind = self.mode != "manual" and _SENT_BLIND.fullmatch(before)
            manual = text[10:11] == "0" or text[9:10] not in "123456"
            tell = (
                self.say
                if blind or (manual and self._held_up_by_report)
                else self.hazard
            )
            tell(f"takes its mode from the wrong digits of {text!r}")
        elif after[3:] or not _SENT_BLIND.fullmatch(before):
            self._lose(f"obeys only the mode frame of {text!r}")

    def _manual_frame(self, text: str) -> Job:
        if ptz := re.search(r"PTZ([^#]*)#", text):
            if not ptz[1].isdecimal():
                self.violation(f"misreads {text!r}")
            yield from self._turn_servo(180 - leading_number(ptz[1]))
        elif "PTZ" not in text and (colour := _COLOUR.search(text)):
            values = [leading_number(value) for value in colour.groups()]
            if not all(0 <= value <= 255 for value in values):
                self.violation(f"misreads the colour in {text!r}")
            self._set_lamp((values[0] % 256, values[1] % 256, values[2] % 256))
            yield self.colour_s
        elif "4WD" not in text:
            yield from self._positional(text)
        elif not self._arm_frame(text):
            self._text = text
            if text.count("$") > 1:
                self._lose(f"is jammed, and ignores {text[text.rfind('$') :]!r}")
            cut_by_report = self._held_up_by_report and not text.endswith("#")
            if text.count("#") == 1 and not cut_by_report:
                self.hazard(f"jams on {text!r}")

    @override
    def _stepped_speed(self, step: int) -> int:
        speed = self.speed + 50 * step
        return 100 if speed < 50 else min(speed, 255)

    @override
    def _preset(self, digit: str) -> Job:
        self._set_lamp(PRESETS.get(digit, self.lamp))
        yield from ()

    @override
    def _set_mode_speed(self, speed: int) -> None:
        self._set_speed(speed)

    @override
    def _avoid(self) -> Job:
        ahead_cm = yield from self._measure()
        if ahead_cm >= 20:
            if any(self.obstacle):
                self._set_speed(200)
            yield from self._dodge()
            self._set_speed(200 if ahead_cm > 30 else 100)
            self._set_wheels(FORWARD)
            self._set_lamp(GREEN if ahead_cm > 30 else self.lamp)
            return
        self._set_speed(80)
        yield from self._back_off()
        right_cm, left_cm, ahead_cm = yield from self._look(0, 180, 90)
        self._set_speed(200)
        if max(right_cm, left_cm, ahead_cm) < 10:
            yield from self._spin(SPIN_RIGHT, MAGENTA, 0.56)
        elif left_cm >= right_cm:
            yield from self._spin(SPIN_LEFT, BLUE, 0.28)
        else:
            yield from self._spin(SPIN_RIGHT, MAGENTA, 0.28)
        self._set_wheels(STILL)

    @override
    def _await_echo(self) -> Job:
        # It brakes only when the first reading has failed.
        yield self._echo_s
        if self._usable_echo_cm is None:
            self._set_wheels(STILL)
        yield from super()._await_echo()

    @property
    def _echo_s(self) -> float:
        if (echo_cm := self._echo_cm) is None:
            return _ECHO_TIMEOUT_S
        return min(echo_cm * ECHO_S_PER_CM, _ECHO_TIMEOUT_S)

    @override
    def _report_spell_s(self) -> float:
        return self._echo_s if self.mode == "manual" else 0.0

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
                    f"$4WD,CSB{self._echo_cm or 0:.2f},"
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
