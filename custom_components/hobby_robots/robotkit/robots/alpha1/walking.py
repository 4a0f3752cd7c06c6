"""An Alpha 1 has no command to walk, so it plays a walking action over and over."""

from contextlib import suppress
from dataclasses import replace
from typing import override

from ...animations import Animation, Animations
from ...clock import now
from ...driving import Course, Direction, Wheels, nearest_step
from ...errors import LinkError, RobotError
from ...motion import Movement, Run
from ...names import plain
from ...settings import Settings
from .card import Card, unlisted
from .listing import ONE_TRY
from .player import Player

# The longest stock pass takes 4.32 s, after a reset pose of 1 s.
_LAST_PASS_S = 6.0
# The names that a card may list, the best first.
_NAMES = {
    Direction.FORWARD: ("forward", "move forward", "前进"),
    Direction.BACKWARD: ("move back", "backward", "后退"),
    Direction.LEFT: ("move leftward", "leftward", "左移"),
    Direction.RIGHT: ("move rightward", "rightward", "右移"),
    Direction.SPIN_LEFT: ("turn left", "turnleft", "左转"),
    Direction.SPIN_RIGHT: ("turn right", "turnright", "右转"),
}
# The files that the phone app uploads.
_FILES = {
    Direction.FORWARD: ("walk/forward_{}", "gamepad/Forward"),
    Direction.BACKWARD: ("walk/back_{}", "gamepad/Backward"),
    Direction.LEFT: ("walk/left_{}", "gamepad/Leftward"),
    Direction.RIGHT: ("walk/Right_{}", "gamepad/Rightward"),
    Direction.SPIN_LEFT: ("walk/turn_left", "gamepad/TurnLeft"),
    Direction.SPIN_RIGHT: ("walk/turn_right", "gamepad/TurnRight"),
}
_PACES = ("slow", "mid", "fast")


class Walker(Wheels):
    """Walks in whole passes, since one that is cut short can leave it on one foot."""

    walks = True

    def __init__(
        self, settings: Settings, animations: Animations, player: Player, card: Card
    ) -> None:
        """Take the owner's choice of walking actions from the settings."""
        super().__init__(self._walk)
        self._own_actions = settings.walk_actions
        self._animations = animations
        self._player = player
        self._card = card

    @override
    def drive(self, direction: str, speed: float, duration: float) -> Movement:
        movement = super().drive(direction, speed, duration)
        return replace(movement, limit_s=duration + _LAST_PASS_S)

    async def _walk(self, course: Course, run: Run) -> None:
        if listed := self._card.is_unread:
            await self._list_again(run)
        while True:
            try:
                return await self._repeat(course, run)
            except RobotError as error:
                if error.key != "action_missing":
                    raise
                if not (listed or self._untried(course)):
                    listed = True
                    await self._list_again(run)
                if not self._untried(course):
                    raise

    async def _list_again(self, run: Run) -> None:
        try:
            await self._card.listing.read(ONE_TRY)
        except LinkError:
            raise
        except RobotError:
            # The phone app's files need no list.
            pass
        if run.set_off and not run.movement.leased:
            run.arm()

    async def _repeat(self, course: Course, run: Run) -> None:
        while True:
            # A course that is renewed, or only changes pace, lets the pass go on.
            if self._player.direction is not course.direction:
                actions = self._untried(course) or self._actions(course)
                await self._player.start(actions[0], run, course.direction)
            await self._player.wait_for_end(run)
            if not run.movement.leased and run.deadline - now() <= _LAST_PASS_S:
                return

    def _untried(self, course: Course) -> list[Animation]:
        missing = self._player.missing
        return [each for each in self._actions(course) if each.code not in missing]

    def _actions(self, course: Course) -> list[Animation]:
        """Return the actions that may walk a course, the best first."""
        direction = course.direction
        if name := self._own_actions.get(direction):
            with suppress(RobotError):
                return [self._animations.find(name)]
            return [unlisted(name)]
        pace = _PACES[nearest_step(course.effort, len(_PACES)) - 1]
        return [
            *(
                action
                for stock in _NAMES[direction]
                for action in self._card.actions
                if plain(action.name) == stock
            ),
            *(unlisted(f"action/{f.format(pace)}.hts") for f in _FILES[direction]),
        ]
