"""The actions that robots may offer, and their fields."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from homeassistant.core import HomeAssistant, SupportsResponse

from ..robotkit.driving import Direction
from ..robotkit.errors import BadInputError
from ..robotkit.routines.form import read_frames
from ..robotkit.routines.routine import LONGEST_FRAME_S, Units
from ..routines.sources import read_from_folder
from . import fields
from .fields import Reader, flag, number, one_of, whole


class Absent(Enum):
    """What it means when a field that has no default is left out."""

    REQUIRED = auto()
    OPTIONAL = auto()


@dataclass(frozen=True)
class Field:
    """How to read a field, and what stands for it when it is left out."""

    read: Reader[object]
    default: object = Absent.REQUIRED
    # A second step that blocks, taken once the caller is known to be allowed.
    load: Callable[[HomeAssistant, Any], object] | None = None


@dataclass(frozen=True)
class Action:
    """An action. A robot offers it by naming it in `can.actions`."""

    fields: Mapping[str, Field] = field(default_factory=dict)
    response: SupportsResponse = SupportsResponse.NONE
    admin: bool = False
    # Its robots wait for each other, so that they move in step.
    together: bool = False

    def read(self, data: Mapping[str, Any]) -> dict[str, Any]:
        """Check a call's values, and fill in the defaults."""
        values = {}
        for name, each in self.fields.items():
            if (value := data.get(name)) is not None:
                values[name] = each.read(name, value)
            elif each.default is Absent.REQUIRED:
                if each is CONFIRM:
                    each.read(name, False)
                raise BadInputError("field_missing", field=name)
            elif each.default is not Absent.OPTIONAL:
                values[name] = each.default
        return values


def _confirmed(name: str, value: object) -> bool:
    if not flag(name, value):
        raise BadInputError("not_confirmed")
    return True


def optional(read: Reader[object]) -> Field:
    """Return a field that may be left out."""
    return Field(read, Absent.OPTIONAL)


def dangerous(
    others: Mapping[str, Field], response: SupportsResponse = SupportsResponse.NONE
) -> Action:
    """Return an action that drops, erases or recalibrates a robot."""
    return Action({**others, "confirm": CONFIRM}, response, admin=True)


CONFIRM = Field(_confirmed)
WAIT = Field(flag, True)
# 0 is without end, which the robot's motion limit then ends.
REPEAT = Field(whole(0, 255), 1)
_SPEED = Field(number(1, 100), 50)
_MOVE_TIME = Field(number(0, 30), 1)
_COORDINATE = Field(number(-400, 400))
_SERVOS = optional(fields.names)
_IR_POWER = Field(whole(1, 120), 60)
_BYTE = Field(whole(0, 255))
_STRAIGHT = one_of((Direction.FORWARD, Direction.BACKWARD))
_NAME = Field(fields.name)
_OVERWRITE = Field(flag, False)
_DRIVE = Action(
    {
        "direction": Field(one_of(Direction)),
        "speed": _SPEED,
        "duration": Field(number(0.01, 30), 1),
        "wait": WAIT,
    }
)

ACTIONS: dict[str, Action] = {
    "drive": _DRIVE,
    "drive_crazy": _DRIVE,
    "drive_timed": Action({**_DRIVE.fields, "direction": Field(_STRAIGHT)}),
    "drive_distance": Action(
        {"distance": Field(number(-1000, 1000)), "speed": _SPEED, "wait": WAIT}
    ),
    "turn": Action(
        {"angle": Field(number(-3600, 3600)), "speed": _SPEED, "wait": WAIT}
    ),
    "move_servo": Action(
        {
            "servo": Field(fields.name),
            "angle": optional(fields.any_number),
            "position": optional(fields.any_number),
            "duration": _MOVE_TIME,
            "wait": WAIT,
        }
    ),
    "move_servos": Action(
        {
            "angles": optional(fields.by_servo),
            "positions": optional(fields.by_servo),
            "duration": _MOVE_TIME,
            "wait": WAIT,
        }
    ),
    "move_to": Action(
        {
            "x": _COORDINATE,
            "y": _COORDINATE,
            "z": _COORDINATE,
            "pitch": optional(number(-180, 180)),
            "duration": _MOVE_TIME,
            "wait": WAIT,
        }
    ),
    "hold_servos": Action({"servos": _SERVOS}),
    "play_animation": Action(
        {"animation": Field(fields.name), "repeat": REPEAT, "wait": WAIT}
    ),
    "play_routine": Action(
        {
            "routine": _NAME,
            "repeat": REPEAT,
            "speed": Field(number(10, 500), 100),
            "wait": WAIT,
        },
        together=True,
    ),
    "add_routine_frame": Action(
        {
            "routine": _NAME,
            "duration": Field(number(0, LONGEST_FRAME_S), 1),
            "from_servos": Field(flag, True),
            "confirm": Field(flag, False),
        },
        SupportsResponse.OPTIONAL,
    ),
    "save_routine": Action(
        {
            "name": _NAME,
            "frames": Field(fields.as_given, load=lambda _, given: read_frames(given)),
            "units": optional(one_of(Units)),
            "overwrite": _OVERWRITE,
        },
        SupportsResponse.OPTIONAL,
    ),
    "import_routine": Action(
        {
            "name": optional(fields.name),
            "file": Field(fields.name, load=read_from_folder),
            "overwrite": _OVERWRITE,
        },
        SupportsResponse.OPTIONAL,
    ),
    "list_routines": Action({}, SupportsResponse.ONLY),
    "export_routine": Action({"routine": _NAME}, SupportsResponse.ONLY),
    "rename_routine": Action({"routine": _NAME, "name": _NAME}),
    "delete_routine": Action({"routine": _NAME}),
    "store_routine": dangerous({"routine": _NAME, "group": _BYTE}),
    "set_animation_speed": Action(
        {"speed": Field(whole(10, 500)), "animation": optional(fields.name)}
    ),
    "play_sound": Action(
        {
            "sound": Field(fields.names),
            "pause": Field(number(0, 7.65), 0),
            "repeat": Field(whole(1, 255), 1),
        }
    ),
    "nudge_camera": Action(
        {
            "direction": Field(one_of(("up", "down", "left", "right"))),
            "duration": Field(number(0.1, 4), 0.3),
            "wait": WAIT,
        }
    ),
    "blink_lamp": Action(
        {
            "rgb_color": Field(fields.colour),
            "on_time": Field(number(0.02, 5.1), 0.5),
            "off_time": Field(number(0.02, 5.1), 0.5),
        }
    ),
    "blink_eyes": Action(
        {
            "on_time": Field(number(0.008, 2.04), 0.2),
            "off_time": Field(number(0.008, 2.04), 0.2),
            "count": Field(whole(1, 255), 3),
        }
    ),
    "send_ir_code": Action(
        {
            "code": Field(whole(0, 2**32 - 1)),
            "bits": Field(whole(1, 32), 32),
            "power": _IR_POWER,
        }
    ),
    "detect_robots": Action({"own_id": _BYTE, "power": _IR_POWER}),
    "set_clap_gap": Action({"gap": Field(whole(0, 0xFFFF))}),
    "write_user_byte": Action({"address": _BYTE, "value": _BYTE}),
    "read_user_byte": Action({"address": _BYTE}, SupportsResponse.ONLY),
    "read_settings": Action({}, SupportsResponse.ONLY),
    "set_alarm": Action(
        {
            "time": Field(fields.time_of_day),
            "animation": optional(fields.name),
            "daily": Field(flag, False),
            "enabled": Field(flag, True),
        }
    ),
    "read_alarm": Action({}, SupportsResponse.ONLY),
    "read_positions": Action({}, SupportsResponse.ONLY),
    "read_offsets": Action({"servos": _SERVOS}, SupportsResponse.ONLY),
    "read_servo_versions": Action({"servos": _SERVOS}, SupportsResponse.ONLY),
    "read_angles": dangerous({"servos": _SERVOS}, SupportsResponse.ONLY),
    "release_servos": dangerous({"servos": _SERVOS}),
    "record_routine": dangerous(
        {
            "name": _NAME,
            "duration": Field(number(1, 300), 60),
            "countdown": Field(number(0, 30), 3),
            "servos": _SERVOS,
            "overwrite": _OVERWRITE,
        },
        SupportsResponse.OPTIONAL,
    ),
    "write_offsets": dangerous(
        {"offsets": Field(fields.by_servo)}, SupportsResponse.OPTIONAL
    ),
    "erase_animations": dangerous({}),
    "reset_odometer": dangerous({}),
    "fall_over": dangerous({"direction": Field(_STRAIGHT, "forward")}),
}
