"""What the car is taken to be doing, which all of its parts go by."""

from dataclasses import dataclass
import math
from typing import Any

from ...motion import Movement
from . import protocol
from .protocol import GAP_S, Camera, Mode, Move, Spin

STILL = (Move.STOP, Spin.NONE)
# While it levels the camera, the program reads its input only every 200 ms.
LEVELLING_GAP_S = 0.3


@dataclass
class CarState:
    """Its gait, mode and camera, as it was last told."""

    # What the next frame will tell the wheels, and what the last one has.
    gait: tuple[Move, Spin] = STILL
    gait_sent: tuple[Move, Spin] = STILL
    stopped_at: float = -math.inf
    # None for a mode that somebody else has started.
    mode: Mode | None = Mode.MANUAL
    # What enters the mode that was last chosen.
    mode_movement: Movement | None = None
    camera: Camera = Camera.STOP
    # The camera has been told to stop, and that is not yet proven.
    camera_stopping: bool = False
    # When a frame last left that would jam it if cut.
    jam_risked_at: float = -math.inf

    @property
    def wheels_still(self) -> bool:
        """Whether the wheels were last told to stand."""
        return self.gait == STILL

    @property
    def manual(self) -> bool:
        """Whether the car takes ordinary frames."""
        return self.mode is Mode.MANUAL

    @property
    def camera_still(self) -> bool:
        """Whether the camera was last told to stop."""
        return self.camera is Camera.STOP

    @property
    def gap_s(self) -> float:
        """The wait after a frame that is sent just now."""
        return LEVELLING_GAP_S if self.camera is Camera.LEVEL else GAP_S

    def frame(self, **fields: Any) -> bytes:
        """Encode a positional frame that keeps the wheels as they are."""
        # A frame can push a waiting one out, so each carries the camera's stop too.
        if self.camera_stopping:
            fields.setdefault("camera", Camera.STOP)
        self.gait_sent = self.gait
        return protocol.positional(*self.gait, **fields)
