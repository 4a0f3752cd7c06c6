"""A kind of robot, and how to build one."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .model_spec import Advertisement, ModelSpec
from .robot import Robot
from .settings import Settings

__all__ = ["Advertisement", "Model"]


@dataclass(frozen=True, kw_only=True)
class Model(ModelSpec):
    """`build` takes the model, the owner's settings, and a dict to remember in."""

    build: Callable[[Model, Settings, dict[str, Any]], Robot]
