"""What the Raspberry Pi programs share: the last frame that waited wins."""

from abc import abstractmethod
from typing import ClassVar, override

from .car import YahboomCar, digits
from .main_loop import Job, only_stops

# A Pi gives up on an echo after 30 ms.
LONGEST_ECHO_CM = 510


class PiCar(YahboomCar):
    """A car whose voltage and grey level are fixed text."""

    speed_limits: ClassVar[tuple[int, int]]
    dollar_restarts: ClassVar[bool]
    frame_bytes: ClassVar[int]

    @abstractmethod
    def _frame(self, text: str) -> Job:
        """Act on one frame."""

    @override
    def _read(self, waiting: str) -> Job:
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
            yield from self._last_frame(frames[-1])

    def _last_frame(self, text: str) -> Job:
        """Act on the last whole frame, which a part of another may have followed."""
        return self._frame(text)

    def _note_lost(self, lost: list[str], winner: str) -> None:
        for text in lost:
            # The full stop is sent blind, and its last frames cover these.
            blind = (winner == "$4WD,MODE10#" or only_stops(winner)) and text in (
                "$4WD,CLR000,CLG000,CLB000#",
                "$0,0,0,0,0,0,0,0,0#",
                "$0,0,0,0,8,0,0,0,0#",
            )
            self._lose(
                f"loses {text!r}, which came while it was busy",
                harmless=(blind and self.mode != "manual") or only_stops(text + winner),
            )

    @override
    def _stepped_speed(self, step: int) -> int:
        lowest, highest = self.speed_limits
        return min(max(self.speed + 20 * step, lowest), highest)

    def _side_sensors(self) -> str:
        return f"HW{digits(self.obstacle)},GM{digits(self.light)}"

    @override
    def _report(self) -> str | None:
        echo_cm = self._echo_cm or 0
        return (
            f"$4WD,CSB{int(echo_cm) if echo_cm <= LONGEST_ECHO_CM else 0},PV8.4,GS0,"
            f"LF{digits(self.line)},{self._side_sensors()}#"
        )
