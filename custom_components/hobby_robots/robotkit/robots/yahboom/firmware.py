"""How the four programs differ."""

from dataclasses import dataclass, replace

from .protocol import Mode, Speed


@dataclass(frozen=True, kw_only=True)
class Firmware:
    """One program. The gaps are the reference's waits after each kind of frame."""

    board: str
    modes: tuple[Mode, ...]
    # The speed can only be stepped, and not read. This many steps toward one end
    # reach that end from anywhere, and leave this many speeds to choose from.
    speed_end: Speed
    steps_to_end: int
    speeds: int
    has_camera: bool = False
    # Tanks have no fan, and no obstacle or light sensors.
    is_car: bool = True
    fan_gap_s: float = 0.1
    # The frames after which it reads nothing for a while.
    colour_deafens: bool = False
    servo_deafens: bool = True


# Its steps down end by alternating between two speeds, so only the top is certain.
ARDUINO = Firmware(
    board="arduino",
    modes=tuple(Mode),
    speed_end=Speed.UP,
    steps_to_end=5,
    speeds=5,
    colour_deafens=True,
)
PI = Firmware(
    board="pi",
    modes=tuple(Mode),
    speed_end=Speed.DOWN,
    steps_to_end=5,
    speeds=6,
    has_camera=True,
)
TANK = replace(PI, modes=tuple(m for m in Mode if m <= Mode.COLOUR_SWEEP), is_car=False)
PI_PYTHON = Firmware(
    board="pi",
    modes=(),
    speed_end=Speed.DOWN,
    steps_to_end=4,
    speeds=5,
    fan_gap_s=1.1,
    servo_deafens=False,
)


class SpeedLadder:
    """Works out the speed from the steps that have been sent."""

    def __init__(self, firmware: Firmware) -> None:
        """Start not knowing it."""
        self._firmware = firmware
        self.forget()

    def forget(self) -> None:
        """Note that the speed may be anything."""
        self._steps_left = self._firmware.steps_to_end
        self._rung = (
            self._firmware.speeds if self._firmware.speed_end is Speed.UP else 1
        )

    def step_toward(self, rung: int) -> Speed:
        """Return the next step on the way to a speed, counted from 1."""
        if self._steps_left:
            return self._firmware.speed_end
        if rung == self._rung:
            return Speed.SAME
        return Speed.UP if rung > self._rung else Speed.DOWN

    def took(self, step: Speed) -> None:
        """Note a step that was sent."""
        if self._steps_left:
            self._steps_left -= 1
        else:
            self._rung += 1 if step is Speed.UP else -1
