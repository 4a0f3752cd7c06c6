"""The former way to give a robot its routines."""

from collections.abc import Iterable
from typing import Any

from .library import MOST_ROUTINES, Keeper, RoutineLibrary
from .routine import Routine

__all__ = ["MOST_ROUTINES", "Routines"]


class Routines(RoutineLibrary):
    """A library for one robot."""

    def __init__(self, robot: Any, routines: Iterable[Routine], keep: Keeper) -> None:
        """Take a `Robot`, what was kept for it, and the way to keep a change."""
        super().__init__(robot.routine_host, routines, keep)
        self._can = robot.can

    def offer(self) -> None:
        """Declare the actions, once the robot has joints or wheels."""
        self._can.add_routines(self)
