"""WowWee's self-balancing toys."""

from .mip import Mip
from .miposaur import Miposaur

__all__ = ["Mip", "Miposaur"]
