"""What the Raspberry Pi programs share: the last frame that waited wins."""

from abc import abstractmethod
from typing import ClassVar, override

from .car import YahboomCar, digits


class PiCar(YahboomCar):
    """A car whose voltage and grey level are fixed text."""

    speed_limits: ClassVar[tuple[int, int]]
    dollar_restarts: ClassVar[bool]
    frame_bytes: ClassVar[int]

    @abstractmethod
    def _frame(self, text: str) -> None:
        """Act on one frame."""

    @override
    def _read(self, waiting: str) -> None:
        frames = []
        for character in waiting:
            if character == "$":
                if self._in_frame and self.dollar_restarts:
                    self.violation(f"drops the cut frame {self._text!r}")
                    self._text = ""
                self._in_frame = True
            if not self._in_frame:
                continue
            self._text += character
            if character == "#":
                frames.append(self._text)
            elif len(self._text) >= self.frame_bytes:
                self.violation(f"drops a frame of over {self.frame_bytes} bytes")
            else:
                continue
            self._text, self._in_frame = "", False
        if frames:
            self._note_lost(frames[:-1], frames[-1])
            self._frame(frames[-1])

    def _note_lost(self, lost: list[str], winner: str) -> None:
        for text in lost:
            # The full stop is sent blind, and its last frame covers these two.
            blind = winner == "$4WD,MODE10#" and text in (
                "$4WD,CLR000,CLG000,CLB000#",
                "$0,0,0,0,0,0,0,0,0#",
            )
            tell = self.say if blind and self.mode != "manual" else self.violation
            tell(f"loses {text!r}, which came while it was busy")

    @override
    def _stepped_speed(self, step: int) -> int:
        lowest, highest = self.speed_limits
        return min(max(self.speed + 20 * step, lowest), highest)

    def _side_sensors(self) -> str:
        return f"HW{digits(self.obstacle)},GM{digits(self.light)}"

    @override
    def _report(self) -> str | None:
        return (
            f"$4WD,CSB{int(self.distance_cm or 0)},PV8.4,GS0,"
            f"LF{digits(self.line)},{self._side_sensors()}#"
        )
