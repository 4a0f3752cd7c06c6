"""Fabian Kung's V2P2 balancing robot, as seen from its auxiliary UART."""

from .commands import V2p2

__all__ = ["V2p2"]
