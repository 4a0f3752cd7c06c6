"""How long a frame lasts, and what becomes of one that is late."""

from .routine import Frame

SHORTEST_FRAME_S = 0.02
# Catching up on more than this would rush through poses that keep an arm clear of
# things, so the rest of the routine is put back instead.
MOST_CATCH_UP_S = 0.5


def seconds_of(frame: Frame, speed: float) -> float:
    """Return how long a frame lasts at a speed in percent."""
    return max(frame.duration_s * 100 / speed, SHORTEST_FRAME_S)
