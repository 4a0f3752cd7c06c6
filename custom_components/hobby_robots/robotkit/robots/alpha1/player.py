"""Playing an Alpha 1's actions, which is also the only way that it walks."""

import asyncio
from typing import TYPE_CHECKING

from ...animations import Animation, Animations, repeats
from ...clock import now
from ...driving import Course, Direction, Wheels, nearest_step
from ...errors import RobotError
from ...motion import Run
from ...names import plain
from . import protocol, requests
from .protocol import Cmd, Report, frame

if TYPE_CHECKING:
    from .robot import Alpha1

_RESET_POSES = ("default", "初始化")
_RESET_POSE_S = 1.1
# The names on a stock card, and the file that the phone app uploads.
_WALKS = {
    Direction.FORWARD: (("forward", "move forward", "前进"), "forward_{}"),
    Direction.BACKWARD: (("move back",), "back_{}"),
    Direction.LEFT: (("move leftward",), "left_{}"),
    Direction.RIGHT: (("move rightward",), "Right_{}"),
    Direction.SPIN_LEFT: (("turn left",), "turn_left"),
    Direction.SPIN_RIGHT: (("turn right",), "turn_right"),
}
_PACES = ("slow", "mid", "fast")


def _stem(raw: bytes) -> str:
    """Reduce a name or a path to what the two have in common."""
    file = protocol.as_text(raw).casefold().replace("\\", "/").rpartition("/")[2]
    return file.removesuffix(".hts").lstrip(protocol.MARKS)


def _refusal(reply: Report, action: Animation) -> RobotError | None:
    if reply == requests.CHARGER_REFUSAL:
        return RobotError("on_charger")
    if not (code := reply.params[0]):
        return None
    low = code == protocol.TOO_LOW_TO_PLAY
    return RobotError("battery_too_low" if low else "action_missing", value=action.name)


class Player:
    """Follows the action in hand, which may outlast the movement that started it."""

    def __init__(self, robot: Alpha1) -> None:
        """Offer animations and driving."""
        self.animations = Animations(robot, self._play)
        Wheels(robot, self._walk)
        self._robot = robot
        self._action: Animation | None = None
        self._direction: Direction | None = None
        self._run: Run | None = None
        self._answered = False
        self._refused: RobotError | None = None
        self._over = asyncio.Event()

    def stopped(self) -> None:
        """Note that whatever played has been stopped."""
        self._action = self._direction = None

    def on_report(self, report: Report) -> None:
        """Follow the action from its reply to its end."""
        if self._run is not None and report.cmd in (Cmd.PLAY, Cmd.WHILE_CHARGING):
            self._run.unanswered = False
        if (action := self._action) is None:
            return
        if report.cmd is Cmd.PLAY or (
            report == requests.CHARGER_REFUSAL and not self._answered
        ):
            self._answered, self._refused = True, _refusal(report, action)
            if self._refused is not None:
                self._over.set()
        elif not self._answered:
            # Whatever ends before the reply is an earlier action.
            return
        elif report.cmd is Cmd.ENDED and self._is_named(action, _stem(report.params)):
            self._over.set()
        elif report.cmd is Cmd.STOP and (run := self._robot.body.run) is not None:
            # It was stopped at the robot, and must not be started again.
            run.expire()

    def _is_named(self, action: Animation, ended: str) -> bool:
        # The exact text is unconfirmed, so any that holds the name will do, unless it
        # is another action's. The reset pose is played before each one.
        if (wanted := _stem(action.code)) not in ended:
            return False
        others = (*_RESET_POSES, *(_stem(each.code) for each in self.animations.named))
        return ended == wanted or ended not in others

    async def _start(
        self, action: Animation, run: Run, direction: Direction | None = None
    ) -> None:
        robot = self._robot

        def encode() -> bytes:
            self._action, self._direction = action, direction
            self._answered, self._refused = False, None
            self._over.clear()
            run.start_clock()
            run.unanswered, self._run = True, run
            robot.servos.forget()
            if _stem(action.code) in _RESET_POSES:
                # Its end cannot be told from that of the pose before an earlier action.
                robot.expect_rest(now() + _RESET_POSE_S)
            return frame(Cmd.PLAY, action.code)

        await robot.bus.send(requests.motion(encode, Cmd.PLAY))
        self._require_acceptance()
        robot.recheck_pause()

    def _require_acceptance(self) -> None:
        if self._refused is not None:
            raise self._refused

    async def _see_through(self, run: Run) -> None:
        run.under_way()
        await self._over.wait()
        self._require_acceptance()

    async def _play(self, action: Animation, repeat: int, run: Run) -> None:
        for _ in repeats(repeat):
            await self._start(action, run)
            await self._see_through(run)
        self.stopped()
        self._robot.events.tell("animation", "finished", {"animation": action.name})

    async def _walk(self, course: Course, run: Run) -> None:
        step = self._walking_action(course)
        # A course that is renewed, or only changes pace, lets the step in hand go on.
        if self._direction is course.direction:
            await self._see_through(run)
        while True:
            await self._start(step, run, course.direction)
            await self._see_through(run)

    def _walking_action(self, course: Course) -> Animation:
        robot = self._robot
        if name := robot.settings.walk_actions.get(course.direction):
            return robot.card.by_name_or_path(name)
        names, file = _WALKS[course.direction]
        for action in self.animations.named:
            if plain(action.name) in names:
                return action
        pace = _PACES[nearest_step(course.effort, len(_PACES)) - 1]
        path = f"action/walk/{file.format(pace)}.hts"
        return Animation(path.encode(), path)
