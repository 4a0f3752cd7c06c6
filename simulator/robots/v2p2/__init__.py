"""Fabian Kung's V2P2 balancing robot, as seen from each of its two ports."""

from .commands import V2p2
from .hc05_keys import V2p2Hc05

__all__ = ["V2p2", "V2p2Hc05"]
