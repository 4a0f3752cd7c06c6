"""The timing that the four programs share: one thread, which is often deaf.

A program reads its input only at the top of its loop. While it beeps, moves a
servo or listens for an echo, input waits in the UART.
"""

from abc import abstractmethod
import asyncio
from collections import deque
from collections.abc import Iterator
import math
import re
from typing import ClassVar, override

from .chassis import Chassis

# A piece of the program. It yields the seconds of each of its delays.
type Job = Iterator[float]

BYTE_S_AT_9600 = 10 / 9600
STOP_FRAME = r"\$0,0,0,0,[08],0,0,0,0#"


def only_stops(text: str) -> bool:
    """Tell whether every whole frame is a stop, so that any one does for all."""
    return bool(re.fullmatch(rf"({STOP_FRAME})+[^#]*", text))


class MainLoop(Chassis):
    """Runs turns of the loop, and a report after so much time spent idle."""

    uart_bytes: ClassVar[int] = 4095
    # The programs count turns of their loop, so time spent busy does not count.
    report_period_s: float
    # A byte's time on the line, either way. With BYTE_S_AT_9600, frames and reports
    # arrive late, and a delay can end when only part of a frame has come.
    byte_s = 0.0

    def __init__(self, name: str, *, arm: bool = False, gyro: bool = False) -> None:
        """Make a car with a wall 120 cm ahead."""
        super().__init__(name, arm=arm, gyro=gyro)
        self._distance_cm: float | None = 120.0
        self._echo_stuck = False
        self._reset()

    def _reset(self) -> None:
        """Give the program's variables their first values."""
        self.crashed = False
        self.awaiting_echo = False
        self.booting = False
        # The end of the delay in hand; another may follow it.
        self.busy_until = 0.0
        self._job: Job | None = None
        # Pieces of input that are on their way, each with the time of its last byte.
        self._on_line: deque[tuple[float, str]] = deque()
        self._uart = ""
        self._in_frame = False
        self._held_up_by_report = False
        self._report_in_s = self.report_period_s
        self._counting_since: float | None = None
        self._reporting: asyncio.TimerHandle | None = None

    @property
    def distance_cm(self) -> float | None:
        """What the ultrasonic sensor faces; None gives no echo."""
        return self._distance_cm

    @distance_cm.setter
    def distance_cm(self, distance_cm: float | None) -> None:
        self._stop_counting()
        self._distance_cm = distance_cm
        self._sensor_changed()

    @property
    def echo_stuck(self) -> bool:
        """Whether the sensor gives no echo, whatever it faces, until the power goes."""
        return self._echo_stuck

    @echo_stuck.setter
    def echo_stuck(self, stuck: bool) -> None:
        self._stop_counting()
        self._echo_stuck = stuck
        self._sensor_changed()

    @property
    def busy(self) -> bool:
        """Whether the program is reading no input just now."""
        return self._job is not None or self.crashed

    def report_in(self, seconds: float) -> None:
        """Have the next report's deaf spell begin after so much more idle time."""
        self._stop_counting()
        self._report_in_s = seconds
        self._start_counting()

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self._echo_stuck = False
        self._reset()

    @override
    def on_connect(self) -> None:
        self._stop_counting()
        self._start_counting()

    @abstractmethod
    def _turn(self, waiting: str) -> Job:
        """Go round the loop once, with all the input that has waited."""

    @abstractmethod
    def _report(self) -> str | None:
        """Word the sensor report, unless the program is silent."""

    @abstractmethod
    def _report_spell_s(self) -> float:
        """Tell how long making a report takes; infinite if it awaits an echo."""

    @abstractmethod
    def _send_reports(self) -> None:
        """Print the report."""

    def _report_period(self) -> float:
        return self.report_period_s

    @property
    def _echo_cm(self) -> float | None:
        return None if self._echo_stuck else self._distance_cm

    @property
    def _usable_echo_cm(self) -> float | None:
        """The reading, unless it is one that the programs measure again."""
        echo_cm = self._echo_cm
        return echo_cm if echo_cm is not None and 1 <= echo_cm < 500 else None

    def _await_echo(self) -> Job:
        if self._usable_echo_cm is None:
            self.awaiting_echo = True
            self.say("hears no echo, and reads no input until one returns")
            yield math.inf

    def _sensor_changed(self) -> None:
        if self.awaiting_echo and self._usable_echo_cm is not None:
            self.awaiting_echo = False
            self.say("hears an echo again")
            self._resume()
        else:
            self._start_counting()

    def _lose(self, words: str, *, harmless: bool = False) -> None:
        """Tell of lost input, the host's fault if it could have foreseen it."""
        (self.say if harmless or self._held_up_by_report else self.violation)(words)

    def _take(self, text: str) -> None:
        """Take text from the line."""
        # An idle program is faster than the line, so it meets frames one by one.
        for piece in re.findall(r"[^#]*#|[^#]+", text):
            if self.byte_s:
                free_at = self._on_line[-1][0] if self._on_line else self.now
                ends_at = free_at + len(piece) * self.byte_s
                self._on_line.append((ends_at, piece))
                self.after(
                    ends_at - self.now, lambda: self._arrive(self._on_line.popleft()[1])
                )
            else:
                self._arrive(piece)

    def _arrive(self, piece: str) -> None:
        self._stop_counting()
        if not self.crashed:
            self._buffer(piece)
            self._wake()

    def _buffer(self, piece: str) -> None:
        room = self.uart_bytes - len(self._uart) if self.busy else len(piece)
        if len(piece) > room:
            self._lose(
                "loses input: its UART buffer is full",
                harmless=only_stops(self._uart) and piece in "$0,0,0,0,0,0,0,0,0#",
            )
        self._uart += piece[:room]

    def _wake(self) -> None:
        """Take a turn, if the program is idle."""
        self._stop_counting()
        if not self.busy:
            self._start(self._next_turn())

    def _next_turn(self) -> Job:
        if self._on_line:
            ends_at, piece = self._on_line[0]
            to_come = max(1, math.ceil((ends_at - self.now) / self.byte_s))
            self._buffer(piece[:-to_come])
            self._on_line[0] = ends_at, piece[-to_come:]
        waiting, self._uart = self._uart, ""
        return self._turn(waiting)

    def _start(self, job: Job) -> None:
        self._job = job
        self._resume(delayed=False)

    def _resume(self, *, delayed: bool = True) -> None:
        """Run the program up to its next delay, or until a turn changes nothing."""
        while self._job is not None:
            seconds = next(self._job, None)
            if seconds is None:
                again = (delayed or self._uart) and self.powered and not self.crashed
                self._job, delayed = self._next_turn() if again else None, False
            elif seconds:
                if math.isfinite(seconds):
                    self.busy_until = self.now + seconds
                    self.after(seconds, self._resume)
                return
        # The rest of a frame that the report has cut is still to come.
        self._held_up_by_report &= self._in_frame
        self._start_counting()

    def _start_counting(self) -> None:
        """Count towards the next report, with a timer only if it would be noticed."""
        if not self.powered or self.busy or self._report() is None:
            return
        self._counting_since = self.now
        if self.host is not None or math.isinf(self._report_spell_s()):
            self._reporting = self.after(self._report_in_s, self._report_due)

    def _stop_counting(self) -> None:
        """Bring the count up to date, through any reports that nobody heard."""
        if self._counting_since is None:
            return
        overdue_s = self.now - self._counting_since - self._report_in_s
        timer, self._reporting, self._counting_since = self._reporting, None, None
        if timer is not None:
            timer.cancel()
        if overdue_s < 0:
            self._report_in_s = -overdue_s
        elif timer is not None:
            self._report_in_s = 0.0
        else:
            spell_s = self._report_spell_s()
            cycle_s = spell_s + self._report_period()
            if (into_s := overdue_s % cycle_s) < spell_s:
                self._start(self._make_report(into_s))
            else:
                self._report_in_s = cycle_s - into_s

    def _report_due(self) -> None:
        self._reporting = self._counting_since = None
        self._start(self._make_report())

    def _make_report(self, spent_s: float = 0.0) -> Job:
        if self._on_line:
            # What has come of a frame is read, and takes no room in the UART.
            yield from self._next_turn()
        self._report_in_s = self._report_period()
        self._held_up_by_report = True
        while math.isinf(spell_s := self._report_spell_s()):
            yield from self._await_echo()
        yield spell_s - spent_s
        self._send_reports()
