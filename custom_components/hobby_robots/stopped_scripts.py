"""Keeps a script whose robot was stopped from simply going on to its next motion."""

from collections import deque

from homeassistant.core import Context

from .robotkit.errors import RobotError
from .robotkit.lanes import Lanes
from .robotkit.motion import Lane, Movement

_RUNS_REMEMBERED = 32


class StoppedScripts:
    """Who moves one robot. All steps of one run of a script share their context."""

    def __init__(self, lanes: Lanes) -> None:
        """Start with nobody."""
        self._lanes = lanes
        self._latest: dict[Lane, tuple[Movement, str]] = {}
        self._stopped: deque[str] = deque(maxlen=_RUNS_REMEMBERED)

    def admit(self, movement: Movement, context: Context) -> None:
        """Note who asks for a movement, and refuse one whose last was stopped."""
        if context.id in self._stopped:
            raise RobotError("stopped_meanwhile")
        self._latest[movement.lane] = movement, context.id

    def note_stop(self, context: Context | None) -> None:
        """Note whose movements a stop is about to end. A script may stop its own."""
        for lane, (movement, caller) in self._latest.items():
            run = self._lanes[lane].run
            own = context is not None and context.id == caller
            if run is not None and run.movement is movement and not own:
                self._stopped.append(caller)
