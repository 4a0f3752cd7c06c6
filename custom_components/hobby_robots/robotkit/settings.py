"""What the owner has told us about a robot. The field names are the stored options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .shapes import Check, is_flag, is_id, is_text, list_of, number, one_of, whole

# Empty and full, in volts, for lithium cells at 3.2 V and 4.2 V.
BATTERY_PACKS = {"lithium_2s": (6.4, 8.4), "lithium_3s": (9.6, 12.6)}

ARM_LINKS = ("base_height", "upper_arm", "forearm", "hand")
ARM_JOINTS = ("base", "shoulder", "elbow", "wrist_pitch")
ARM_OPTIONS = ("link_lengths", "table_depth", "reversed_joints")

_SERVO: dict[str, Check] = {
    "name": is_text,
    "span": number(1, 3600),
    "low": whole(),
    "high": whole(),
}


def _is_servo(row: object) -> bool:
    return isinstance(row, Mapping) and all(
        check(row[key]) for key, check in _SERVO.items() if key in row
    )


_VALUES: dict[str, Check] = {
    "connection_mode": one_of("always", "on_demand"),
    "idle_time": number(0.01),
    "motion_limit": number(0.001, 120),
    "channels": lambda value: value is None or list_of(whole(0))(value),
    "battery_pack": one_of("none", *BATTERY_PACKS),
    "arm_fitted": is_flag,
    "table_depth": lambda value: value is None or number(0, 200)(value),
    "reversed_joints": list_of(one_of(*ARM_JOINTS)),
}
# The checks of a map's keys and of its values. A bad row costs only itself.
_MAPS: dict[str, tuple[Check, Check]] = {
    "animations": (is_id, is_text),
    "servos": (is_id, _is_servo),
    "walk_actions": (is_text, is_text),
    "link_lengths": (one_of(*ARM_LINKS), number(0.1, 100)),
}


def _usable(options: Mapping[str, Any]) -> dict[str, Any]:
    usable = {
        name: options[name]
        for name, check in _VALUES.items()
        if name in options and check(options[name])
    }
    for name, (is_key, is_row) in _MAPS.items():
        if isinstance(rows := options.get(name), Mapping):
            usable[name] = {
                k: row for k, row in rows.items() if is_key(k) and is_row(row)
            }
    return usable


def damaged_options(options: Mapping[str, Any]) -> list[str]:
    """Name the stored options that cannot be used, in whole or in part."""
    usable = _usable(options)
    return [
        name
        for name in (*_VALUES, *_MAPS)
        if name in options and (name not in usable or usable[name] != options[name])
    ]


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A robot's options."""

    # "always" or "on_demand".
    connection_mode: str = "always"
    # Seconds without a command after which an on-demand link is released.
    idle_time: float = 30
    # Minutes after which a mode or an animation is ended.
    motion_limit: float = 5
    # The owner's names for numbered animations, by number.
    animations: Mapping[str, str] = field(default_factory=dict)
    # The servo ids in use; None for the model's usual ones.
    channels: list[int] | None = None
    # By servo id, any of: name, span (degrees), low and high (the board's units).
    servos: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # A key of BATTERY_PACKS, or "none".
    battery_pack: str = "none"
    arm_fitted: bool = False
    # The action that a walker plays, by direction.
    walk_actions: Mapping[str, str] = field(default_factory=dict)
    # In cm, those of ARM_LINKS that differ from the model's.
    link_lengths: Mapping[str, float] = field(default_factory=dict)
    # How many cm the table is below an arm's origin; None for the model's.
    table_depth: float | None = None
    # Those of ARM_JOINTS whose servos turn the other way from the model's.
    reversed_joints: list[str] = field(default_factory=list)

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> Settings:
        """Read stored options, with the default in place of what is damaged."""
        return cls(**_usable(options))

    @property
    def motion_limit_s(self) -> float:
        """The limit of a mode or an animation."""
        return self.motion_limit * 60


def percent_between(value: float, empty: float, full: float) -> int:
    """Place a battery reading between its two ends."""
    return round(min(max((value - empty) / (full - empty), 0), 1) * 100)
