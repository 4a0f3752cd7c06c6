"""The UBTECH Alpha 1 humanoid."""

from .commands import Alpha1
from .joints import STANDING

__all__ = ["STANDING", "Alpha1"]
