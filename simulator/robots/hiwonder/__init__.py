"""Hiwonder's servo boards and arms."""

from .groups import Frame
from .learm_ai import LearmAi
from .open_source import HiwonderOpen
from .stock import BusController, Learm, Lsc, Xarm

__all__ = ["BusController", "Frame", "HiwonderOpen", "Learm", "LearmAi", "Lsc", "Xarm"]
