"""Which parts of a report are true."""

from .firmware import Firmware
from .protocol import Mode, Sensors

LINE = ("line_outer_left", "line_inner_left", "line_inner_right", "line_outer_right")
OBSTACLE = ("obstacle_left", "obstacle_right")
LIGHT = ("light_left", "light_right")
GYRO = tuple(
    f"{what}_{axis}" for what in ("rotation", "acceleration") for axis in "xyz"
)
ARM = tuple(f"arm_angle_{number}" for number in range(1, 7))


def offered(firmware: Firmware) -> set[str]:
    """Return the readings that a program measures; it prints constants for the rest."""
    keys = {"distance", *LINE}
    if firmware.is_car:
        keys |= {*OBSTACLE, *LIGHT}
    if firmware.is_arduino:
        keys |= {"reported_voltage", "grey"}
    return keys


def measured(
    report: Sensors, firmware: Firmware, mode: Mode | None
) -> dict[str, object]:
    """Return the values of a report that were measured, in a mode if it is known."""
    line = dict(zip(LINE, report.line, strict=True))
    obstacle = dict(zip(OBSTACLE, report.obstacle, strict=True))
    light = dict(zip(LIGHT, report.light, strict=True))
    values: dict[str, object] = {}
    if not report.reduced:
        values = {"distance": report.distance_cm, **line, **obstacle, **light}
        values.update(reported_voltage=report.volts, grey=report.grey)
    elif mode is Mode.FOLLOWING:
        values = {key: seen != firmware.is_arduino for key, seen in obstacle.items()}
    elif mode in (Mode.LINE_TRACKING, Mode.LIGHT_SEEKING):
        values.update(line if mode is Mode.LINE_TRACKING else light)
    return {key: values[key] for key in values.keys() & offered(firmware)}
