"""The horn and the fan, whose frames set the wheels too."""

from dataclasses import dataclass
from functools import partial

from ...controls import Job
from ...lanes import Lanes
from ...outbox import Command
from ...state import State
from . import readings
from .car_state import CarState
from .firmware import Firmware
from .gate import FrameGate
from .modes import Modes
from .protocol import GAP_S
from .reports import Reports

_HORN_GAP_S = 0.4


@dataclass
class HornAndFan:
    """A frame that keeps the car busy waits until it stands."""

    firmware: Firmware
    car: CarState
    reports: Reports
    gate: FrameGate
    modes: Modes
    lanes: Lanes
    state: State

    def sound_horn(self, sounds: list[int], pause_s: float, repeat: int) -> Job:
        """Beep once for each sound."""
        frame = partial(self.car.frame, horn=True)
        horn = Command(frame, _HORN_GAP_S, when=self.gate.standing)
        beep = (self.gate.manual_only(horn), _HORN_GAP_S + pause_s)
        return self.lanes.in_turn([beep] * (len(sounds) * repeat))

    def toggle_fan(self) -> Command:
        """Turn the fan on if it is off, and off if it is on."""

        def written() -> None:
            # An Arduino sends no reports while its fan is on.
            if self.firmware.board == "arduino":
                self.reports.fan_toggled()
                self.state.update_soon(dict.fromkeys(readings.offered(self.firmware)))

        def when() -> bool:
            if self.firmware.board == "arduino" and self.modes.unsettled:
                # The fan would excuse the silence of a mode that goes on.
                return False
            return self.gate.standing() if gap_s > GAP_S else self.gate.takes_frames()

        frame, gap_s = partial(self.car.frame, fan=True), self.firmware.fan_gap_s
        return self.gate.manual_only(Command(frame, gap_s, when=when, on_write=written))
