"""How the four programs differ."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ...links.ble import chunks
from .protocol import Mode, Speed


def _cut_before_colour(frame: bytes, size: int) -> list[bytes]:
    """Keep "CLR" for the last write: the Python program exits if its rest is lost."""
    return [frame[:-size], frame[-size:]] if b"CLR" in frame else chunks(frame, size)


@dataclass(frozen=True, kw_only=True)
class Firmware:
    """One program. The gaps are the reference's waits after each kind of frame."""

    # Its reports come often enough to be waited for, and its fan silences them.
    is_arduino: bool = False
    modes: tuple[Mode, ...]
    # The speed can only be stepped, and not read. This many steps toward one end
    # reach that end from anywhere, and leave this many speeds to choose from.
    speed_end: Speed
    steps_to_end: int
    speeds: int
    # The longest that making a report leaves it deaf, and the longest between two.
    deaf_s: float
    slowest_report_s: float
    # It waits for an echo at every report, and not only in obstacle avoidance.
    hangs_at_reports: bool = False
    servo_step_degrees: int = 1
    has_camera: bool = False
    # Tanks have no fan, and no obstacle or light sensors.
    is_car: bool = True
    fan_gap_s: float = 0.1
    # It reads nothing while its front servo turns.
    servo_deafens: bool = True
    # A "$" does not restart a frame, so a cut one spoils those that follow.
    jams: bool = False
    # It takes long to start, and prints nothing when it has.
    boots_unseen: bool = False
    # Where its frames are cut for Bluetooth.
    split: Callable[[bytes, int], list[bytes]] = chunks


# Its steps down end by alternating between two speeds, so only the top is certain.
ARDUINO = Firmware(
    is_arduino=True,
    modes=tuple(Mode),
    speed_end=Speed.UP,
    steps_to_end=5,
    speeds=5,
    deaf_s=1.0,
    slowest_report_s=2.3,
    jams=True,
)
PI = Firmware(
    modes=tuple(Mode),
    speed_end=Speed.DOWN,
    steps_to_end=5,
    speeds=6,
    deaf_s=0.06,
    slowest_report_s=11.0,
    has_camera=True,
    boots_unseen=True,
)
TANK = replace(PI, modes=tuple(m for m in Mode if m <= Mode.COLOUR_SWEEP), is_car=False)
PI_PYTHON = Firmware(
    modes=(),
    speed_end=Speed.DOWN,
    steps_to_end=4,
    speeds=5,
    deaf_s=0.25,
    slowest_report_s=11.0,
    hangs_at_reports=True,
    servo_step_degrees=18,
    fan_gap_s=1.1,
    servo_deafens=False,
    jams=True,
    split=_cut_before_colour,
)
