"""Playing an Alpha 1's actions, and hearing of their ends."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
import math

from ...animations import Animation, repeats
from ...clock import happens, now
from ...driving import Direction
from ...errors import NoAnswerError, RobotError
from ...motion import Motion, Run
from ...state import Signals
from . import protocol, requests
from .bus import Bus
from .card import Card
from .protocol import Cmd, Report, frame
from .servos import Servos

_RESET_POSES = ("default", "初始化")
_RESET_POSE_S = 1.1
# An end that is announced this soon after a stop is the stop's doing.
_CUT_SHORT_S = 1.0


def _stem(raw: bytes) -> str:
    """Reduce a name or a path to what the two have in common."""
    return protocol.file_name(raw).casefold().lstrip(protocol.MARKS)


def _refusal(reply: Report, action: Animation) -> RobotError | None:
    if reply == requests.CHARGER_REFUSAL:
        return RobotError("on_charger")
    if not (code := reply.params[0]):
        return None
    low = code == protocol.TOO_LOW_TO_PLAY
    return RobotError("battery_too_low" if low else "action_missing", value=action.name)


@dataclass
class Player:
    """Follows the action in hand, which may outlast the movement that started it."""

    _bus: Bus
    _servos: Servos
    _card: Card
    _body: Motion
    _events: Signals
    _recheck_pause: Callable[[], None]
    # The files that the robot has denied having, since it last stood still.
    missing: set[bytes] = field(default_factory=set)
    # The way that the action in hand walks, if it is a pass of a walk.
    direction: Direction | None = None
    _action: Animation | None = None
    _run: Run | None = None
    _refused: RobotError | None = None
    _pose_before: dict[int, int] = field(default_factory=dict)
    _answered: asyncio.Event = field(default_factory=asyncio.Event)
    _over: asyncio.Event = field(default_factory=asyncio.Event)
    _stopped_at: float = -math.inf

    def reset(self) -> None:
        """Note that nothing of ours is playing, or has an end still to announce."""
        self._action = self.direction = None
        self._stopped_at = -math.inf
        self._pose_before = {}
        self.missing.clear()

    def stopped(self) -> None:
        """Note that whatever played is being stopped."""
        pose = self._pose_before
        self.reset()
        # The action's refusal may still be on its way.
        self._pose_before, self._stopped_at = pose, now()

    def on_report(self, report: Report) -> None:
        """Follow an action from its reply to its end."""
        if self._run is not None and report.cmd in (Cmd.PLAY, Cmd.WHILE_CHARGING):
            self._run.unanswered = False
        if report.cmd is Cmd.STOP:
            self._stopped_at = now()
        if (action := self._action) is None:
            if report.cmd is Cmd.PLAY or report == requests.CHARGER_REFUSAL:
                self._settle_pose(report)
            elif report.cmd in (Cmd.STOP, Cmd.HEARTBEAT, Cmd.ENDED):
                # Replies come in order, so a refusal after this is something else's.
                self._pose_before = {}
            if report.cmd is Cmd.ENDED:
                self._on_own_action_ended(report.params)
        elif report.cmd is Cmd.PLAY or (
            report == requests.CHARGER_REFUSAL and not self._answered.is_set()
        ):
            self._on_answer(report, action)
        elif not self._answered.is_set():
            # Whatever ends before the reply is an earlier action.
            return
        elif report.cmd is Cmd.ENDED and self._is_named(action, _stem(report.params)):
            self._over.set()
        elif report.cmd is Cmd.STOP and (run := self._body.run) is not None:
            # It was stopped at the robot, and must not be started again.
            run.expire()

    def _on_answer(self, reply: Report, action: Animation) -> None:
        self._answered.set()
        self._refused = _refusal(reply, action)
        self._settle_pose(reply)
        if self._refused is not None:
            self._over.set()
            if self._refused.key == "action_missing":
                self.missing.add(action.code)

    def _settle_pose(self, reply: Report) -> None:
        pose, self._pose_before = self._pose_before, {}
        if reply == requests.CHARGER_REFUSAL or reply.params[0]:
            # An action that is refused has moved nothing.
            self._servos.joints.note(pose)
        else:
            self._servos.forget()

    def _on_own_action_ended(self, file: bytes) -> None:
        """Tell of an action that the robot began by itself, as at its alarm."""
        cut_short = now() < self._stopped_at + _CUT_SHORT_S
        if not cut_short and _stem(file) not in ("", *_RESET_POSES):
            self._tell_finished(self._card.name_of_ended(file))

    def _tell_finished(self, name: str) -> None:
        self._events.tell("animation", "finished", {"animation": name})

    def _is_named(self, action: Animation, ended: str) -> bool:
        # The exact text is unconfirmed, so any that holds the name will do, unless it
        # is another action's. The reset pose is played before each one.
        if (wanted := _stem(action.code)) not in ended:
            return False
        others = (*_RESET_POSES, *(_stem(each.code) for each in self._card.actions))
        return ended == wanted or ended not in others

    async def start(
        self, action: Animation, run: Run, direction: Direction | None = None
    ) -> None:
        """Set an action going, in place of any other."""

        def encode() -> bytes:
            self._action, self.direction = action, direction
            self._refused = None
            self._answered.clear()
            self._over.clear()
            run.start_clock()
            run.unanswered, self._run = True, run
            self._servos.halt()
            self._pose_before = self._servos.joints.pose
            self._servos.forget()
            if _stem(action.code) in _RESET_POSES:
                # Its end cannot be told from that of the pose before an earlier action.
                self._bus.expect_rest(now() + _RESET_POSE_S)
            return frame(Cmd.PLAY, action.code)

        await self._bus.send(requests.motion(encode, Cmd.PLAY))
        if self._refused is None:
            self._recheck_pause()

    async def wait_for_end(self, run: Run) -> None:
        """Wait for the end of the action in hand, even if an earlier run sent it."""
        if run.movement.leased and not self._answered.is_set():
            # A joystick renews its lease faster than a slow link answers.
            run.under_way()
        if not await happens(self._answered, requests.REPLY_S):
            raise NoAnswerError
        if self._refused is None:
            run.under_way()
            await self._over.wait()
        self.direction = None
        if self._refused is not None:
            raise self._refused

    async def play(self, action: Animation, repeat: int, run: Run) -> None:
        """Play an action a number of times, and tell when it has finished."""
        for _ in repeats(repeat):
            await self.start(action, run)
            await self.wait_for_end(run)
        self.reset()
        self._tell_finished(action.name)
