"""The Raspberry Pi lesson in Python, which exits on what it cannot parse."""

import re
from typing import override

from .car import PRESETS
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
    fan_s = 1.0
    report_period_s = 4.0

    @property
    def lamp_percent(self) -> tuple[int, ...]:
        """The duty cycles behind `lamp`."""
        return tuple(round(value * 100 / 255) for value in self.lamp)

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self._print("serial is on!")

    @override
    def _frame(self, text: str) -> None:
        if "CLR" in text:
            self._colour(text)
        elif "PTZ" in text:
            if ptz := re.match(rf"{_NUMBER}#", text.partition("PTZ")[2]):
                self._ptz(int(ptz[1]))
            else:
                self._crash(f"the angle in {text!r}")
        elif "4WD" in text:
            if not re.fullmatch(r"\$4WD,MODE..#", text) and not self._arm_frame(text):
                self.violation(f"does not know {text!r}")
        elif len(text) < 18:
            self._crash(f"the short frame {text!r}")
        else:
            self._positional(text)

    def _colour(self, text: str) -> None:
        colour = _COLOUR.match(text, text.index("CLR"))
        percents = [int(v) * 100 // 255 for v in colour.groups()] if colour else []
        if not percents or max(percents) > 100:
            self._crash(f"the colour in {text!r}")
            return
        red, green, blue = (round(percent * 255 / 100) for percent in percents)
        self._set_lamp((red, green, blue))
        self._block(0.02)

    @override
    def _preset(self, digit: str) -> float:
        if digit not in "1234":
            return 0.0
        self._set_lamp(PRESETS[digit])
        return 0.02

    @override
    def _send_reports(self) -> None:
        if self.distance_cm is None:
            self._await_echo()
        else:
            super()._send_reports()
