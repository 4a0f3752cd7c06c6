"""The Raspberry Pi lesson in Python, which exits on what it cannot parse."""

import math
import re
from typing import override

from .car import ECHO_S_PER_CM, PRESETS
from .main_loop import Job
from .pi import PiCar

_NUMBER = r"([0-9]{1,9})"
_COLOUR = re.compile(rf"CLR{_NUMBER},CLG{_NUMBER},CLB{_NUMBER}#")


class YahboomPiPython(PiCar):
    """The Pi car without modes or camera; speed and lamp are in percent."""

    model = "yahboom_pi_python"
    start_speed = 50
    full_speed = 100
    speed_limits = (20, 100)
    dollar_restarts = False
    frame_bytes = 4096
    horn_s = 0.101
    servo_s = 0.0
    colour_s = 0.02
    fan_s = 1.0
    report_period_s = 4.0

    @property
    def lamp_percent(self) -> tuple[int, ...]:
        """The duty cycles behind `lamp`."""
        return tuple(round(value * 100 / 255) for value in self.lamp)

    @override
    def _boot(self, seconds: float) -> Job:
        yield from super()._boot(seconds)
        self._print("serial is on!")

    @override
    def _frame(self, text: str) -> Job:
        if "CLR" in text:
            yield from self._colour(text)
        elif "PTZ" in text:
            if ptz := re.match(rf"{_NUMBER}#", text.partition("PTZ")[2]):
                yield from self._turn_servo(180 - int(ptz[1]))
            else:
                self._crash(f"the angle in {text!r}")
        elif "4WD" in text:
            if not re.fullmatch(r"\$4WD,MODE..#", text) and not self._arm_frame(text):
                self.violation(f"does not know {text!r}")
        elif len(text) < 18:
            self._crash(f"the short frame {text!r}")
        else:
            yield from self._positional(text)

    def _colour(self, text: str) -> Job:
        colour = _COLOUR.match(text, text.index("CLR"))
        percents = [int(v) * 100 // 255 for v in colour.groups()] if colour else []
        if not percents or max(percents) > 100:
            self._crash(f"the colour in {text!r}")
            return
        red, green, blue = (round(percent * 255 / 100) for percent in percents)
        self._set_lamp((red, green, blue))
        yield self.colour_s

    @override
    def _preset(self, digit: str) -> Job:
        if digit in "1234":
            self._set_lamp(PRESETS[digit])
            yield self.colour_s

    @override
    def _turn_servo(self, degrees: int) -> Job:
        # Python 2 divides in whole numbers, and a percent of duty is 18 degrees.
        yield from super()._turn_servo(degrees // 18 * 18)

    @override
    def _report_spell_s(self) -> float:
        if (echo_cm := self._usable_echo_cm) is None:
            return math.inf
        return 5 * (0.02 + echo_cm * ECHO_S_PER_CM)
