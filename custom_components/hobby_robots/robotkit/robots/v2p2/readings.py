"""The readings that both ports give, as they are shown."""

from ...settings import percent_between
from . import protocol

BATTERY_EVERY_S = 10.0


def position(
    *, tilt_degrees: int, left_degrees: float, travel_mm: float, front_mm: int | None
) -> dict[str, float | None]:
    """Return tilt, heading, travel and distance."""
    return {
        "tilt": tilt_degrees,
        # The sum turns a negative zero into a plain one.
        "heading": round(-left_degrees, 1) + 0.0,
        "travel": round(travel_mm / 10, 1),
        "distance": None if front_mm is None else front_mm / 10,
    }


class BatteryGauge:
    """Smooths the percentage: one level is 3 %, and balancing makes it flutter."""

    def __init__(self) -> None:
        """Start with no reading."""
        self._level: float | None = None

    def read(self, level: float) -> dict[str, float]:
        """Take in a level, and return voltage and percentage."""
        last = self._level or level
        smooth = self._level = last + (level - last) / 4
        return {
            "voltage": round(level * protocol.VOLTS_PER_LEVEL, 2),
            "battery": percent_between(
                smooth, protocol.BATTERY_EMPTY, protocol.BATTERY_FULL
            ),
        }
