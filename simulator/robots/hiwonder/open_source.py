"""The STM32 firmware of the open-source teaching kits."""

from collections import deque
from typing import override

from .board import Board
from .groups import Frame, Run

LOOP_S = 0.002
BOOT_POSITION = 1500
# The timer serves eight outputs, of which these two have no pin.
SPARE_IDS = (0, 7)


class HiwonderOpen(Board):
    """A board with room for one frame and one timer for all its servos."""

    model = "hiwonder_open"
    ports = ("ble", "serial")
    longest_length = 253
    servos_per_frame = 8
    alarm_mv = 6400

    def __init__(self, name: str, *, stray_byte: bool = False) -> None:
        """With `stray_byte`, be the uHand 2.0 build, which prints the frame count."""
        super().__init__(name)
        self.stray_byte = stray_byte
        self.acknowledges_runs = True
        self.bus_port: deque[bytes] = deque(maxlen=100)
        self._held: tuple[int, bytes] | None = None
        # The two probes that tell the firmwares apart meet silence.
        self.commands |= dict.fromkeys((1, 15), (lambda _: None, 0))

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self._held = None
        for servo in self.servos.values():
            servo.move(BOOT_POSITION, 0)

    @override
    def on_frame(self, command: int, data: bytes) -> None:
        if self._held is None:
            self._held = (command, data)
            self.after(max(LOOP_S, self._busy_until - self.now), self._handle)
        elif self.port == "ble":
            self.violation(f"overwrites command {self._held[0]} before handling it")
            self._held = (command, data)
        else:
            self.violation(f"drops command {command}: the last is not handled yet")

    @override
    def on_move(self, data: bytes) -> None:
        if self.port == "serial":
            self.bus_port.append(data)
        super().on_move(data)

    @override
    def on_run(self, group: int, repeats: int) -> None:
        if self.port == "serial" and self.stray_byte:
            self.send(bytes([self.flash.counts.get(group, 0)]))
        if self.port == "serial" and self.acknowledges_runs:
            self.reply(6)
        if self.run is not None and (length := self.flash.counts.get(group)):
            if self.run.group == group:
                self.run.repeats = repeats
                return
            if group == 0:
                self.end_run()
            else:
                self.run.length = length
        super().on_run(group, repeats)

    @override
    def on_finished(self, run: Run) -> None:
        if self.port == "serial":
            self.reply(7)
        if run.group == 100 and self.flash.counts.get(101):
            self.start_run(101, 1)

    @override
    def limit(self, number: int, position: int) -> int | None:
        return position if position in self.travel else None

    @override
    def move(self, frame: Frame) -> list[int]:
        if any(frame.positions.get(number, 0) in self.travel for number in SPARE_IDS):
            self.retime(frame.time_ms)
        return super().move(frame)

    @override
    def begin_frame(self, frame: Frame) -> float:
        self.move(frame)
        # The limits on a move's time do not apply to the wait for the next frame.
        return max(frame.time_ms, 1) / 1000

    def _handle(self) -> None:
        held, self._held = self._held, None
        if held is not None:
            self.execute(*held)
