"""What the owner has told us about a robot. The field names are the stored options."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

# Empty and full, in volts, for lithium cells at 3.2 V and 4.2 V.
BATTERY_PACKS = {"lithium_2s": (6.4, 8.4), "lithium_3s": (9.6, 12.6)}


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

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> Settings:
        """Read stored options."""
        return cls(
            **{f.name: options[f.name] for f in fields(cls) if f.name in options}
        )

    @property
    def motion_limit_s(self) -> float:
        """The limit of a mode or an animation."""
        return self.motion_limit * 60


def percent_between(value: float, empty: float, full: float) -> int:
    """Place a battery reading between its two ends."""
    return round(min(max((value - empty) / (full - empty), 0), 1) * 100)
