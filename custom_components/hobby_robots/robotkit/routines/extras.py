"""What a frame may hold besides joints: reading it, writing it and checking it."""

from collections.abc import Mapping
from dataclasses import replace

from ..controls import Rgb
from ..driving import Direction
from ..errors import BadInputError
from ..motion import Lane
from ..names import plain
from ..numbers import as_float, as_number
from .host import RoutineHost
from .routine import LONGEST_DRIVE_S, NO_EXTRAS, Drive, Extras

EXTRA_KEYS = ("drive", "sound", "animation", "lamp")
_USUAL_SPEED = 50
_MOST_SOUNDS = 8
_DIRECTIONS = {plain(direction): direction for direction in Direction}
_IN_A_FRAME = {
    "unknown_sound": "frame_unknown_sound",
    "unknown_animation": "frame_unknown_animation",
}


def read_extras(number: int, written: Mapping[str, object]) -> Extras:
    """Read those of a written frame's keys that are not about joints."""
    if written.keys().isdisjoint(EXTRA_KEYS):
        return NO_EXTRAS
    return Extras(
        drive=_drive(number, written["drive"]) if "drive" in written else None,
        sounds=_sounds(number, written["sound"]) if "sound" in written else (),
        animation=_animation(number, written["animation"])
        if "animation" in written
        else None,
        lamp=_colour(number, written["lamp"]) if "lamp" in written else None,
    )


def _is_name(value: object) -> bool:
    return isinstance(value, int | float | str) and not isinstance(value, bool)


def _drive(number: int, written: object) -> Drive:
    if isinstance(written, Mapping) and written.keys() <= {"direction", "speed"}:
        way = written.get("direction")
        direction = _DIRECTIONS.get(plain(way)) if _is_name(way) else None
        speed = as_float(written.get("speed", _USUAL_SPEED))
        if direction is not None and speed is not None and 1 <= speed <= 100:
            return Drive(direction, speed)
    raise BadInputError("frame_bad_drive", frame=number, allowed=list(Direction))


def _sounds(number: int, written: object) -> tuple[str, ...]:
    listed = written if isinstance(written, list | tuple) else [written]
    if not (0 < len(listed) <= _MOST_SOUNDS and all(map(_is_name, listed))):
        raise BadInputError("frame_bad_sound", frame=number, limit=_MOST_SOUNDS)
    return tuple(map(str, listed))


def _animation(number: int, written: object) -> int | str:
    if not _is_name(written):
        raise BadInputError("frame_bad_animation", frame=number)
    return written if isinstance(written, int) else str(written)


def _colour(number: int, written: object) -> Rgb:
    if isinstance(written, list | tuple) and all(map(_is_name, written)):
        match [as_number(each) for each in written]:
            case [int(red), int(green), int(blue)] if max(red, green, blue) <= 255:
                return red, green, blue
    raise BadInputError("frame_bad_lamp", frame=number)


def write_extras(extras: Extras) -> dict[str, object]:
    """Write what `read_extras` reads."""
    written: dict[str, object] = {}
    if (drive := extras.drive) is not None:
        written["drive"] = {"direction": drive.direction.value, "speed": drive.speed}
    if sounds := extras.sounds:
        written["sound"] = sounds[0] if len(sounds) == 1 else list(sounds)
    if extras.animation is not None:
        written["animation"] = extras.animation
    if extras.lamp is not None:
        written["lamp"] = list(extras.lamp)
    return written


def extra_keys_of(host: RoutineHost) -> list[str]:
    """List those of the keys that a robot has a use for."""
    parts = host.wheels, host.sounds, host.animations, host.lamp
    return [key for key, part in zip(EXTRA_KEYS, parts, strict=True) if part]


def lacking(host: RoutineHost, number: int, key: str) -> BadInputError:
    """Return the error for a frame that needs a part which the robot has not."""
    allowed = ["angles", "positions"] * bool(host.joints()) + extra_keys_of(host)
    return BadInputError("frame_part_lacking", frame=number, value=key, allowed=allowed)


def fit_extras(
    host: RoutineHost, number: int, extras: Extras, duration_s: float, *, posed: bool
) -> Extras:
    """Refuse what the robot cannot do, and give the rest its lasting names."""
    if not extras:
        return extras
    keys = write_extras(extras)
    for key in keys:
        if key not in extra_keys_of(host):
            raise lacking(host, number, key)
    of_body = [key for key in keys if key in ("drive", "animation")]
    if posed and (joints := host.joints()) is not None and joints.lane is Lane.BODY:
        of_body.append("positions")
    if len(of_body) > 1:
        raise BadInputError(
            "frame_two_movements", frame=number, first=of_body[0], second=of_body[1]
        )
    if extras.drive is not None and duration_s > LONGEST_DRIVE_S:
        raise BadInputError(
            "frame_drives_too_long",
            frame=number,
            value=duration_s,
            limit=LONGEST_DRIVE_S,
        )
    try:
        return _named(host, extras)
    except BadInputError as error:
        key = _IN_A_FRAME.get(error.key, error.key)
        raise BadInputError(key, **error.values, frame=number) from None


def _named(host: RoutineHost, extras: Extras) -> Extras:
    """Keep a sound by its name, and an animation by what outlasts renaming it."""
    if extras.sounds and (sounds := host.sounds) is not None:
        names = {number: name for name, number in sounds.numbers.items()}
        found = tuple(names[sounds.find(each)] for each in extras.sounds)
        extras = replace(extras, sounds=found)
    if extras.animation is not None and (animations := host.animations) is not None:
        animation = animations.find(extras.animation)
        kept = animation.name if animations.numbers is None else animation.code[0]
        extras = replace(extras, animation=kept)
    return extras
