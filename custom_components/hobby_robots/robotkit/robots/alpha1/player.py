"""Playing an Alpha 1's actions, and hearing of their ends."""

import asyncio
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


@dataclass
class Player:
    """Follows the action in hand, which may outlast the movement that started it."""

    _bus: Bus
    _servos: Servos
    _card: Card
    _body: Motion
    _events: Signals
    # The files that the robot has denied having, since it last stood still.
    missing: set[bytes] = field(default_factory=set)
    # The way that the action in hand walks, if it is a pass of a walk.
    direction: Direction | None = None
    _action: Animation | None = None
    _run: Run | None = None
    _refused: RobotError | None = None
    _answered: asyncio.Event = field(default_factory=asyncio.Event)
    _over: asyncio.Event = field(default_factory=asyncio.Event)
    _stopped_at: float = -math.inf
    _reply_due_by: float = -math.inf

    def reset(self, stopped_at: float = -math.inf) -> None:
        """Note that nothing of ours is playing. What a stop ends is still announced."""
        self._action = self.direction = None
        self._stopped_at = stopped_at
        self.missing.clear()

    def is_stop_reply(self, report: Report) -> bool:
        """Tell a stop's reply from one sent unasked, before an action had arrived."""
        return report.cmd is Cmd.STOP and now() >= self._reply_due_by

    def on_report(self, report: Report) -> None:
        """Follow an action from its reply to its end."""
        if self._run is not None and report.cmd in (Cmd.PLAY, Cmd.WHILE_CHARGING):
            self._run.unanswered, self._reply_due_by = False, -math.inf
        if report.cmd is Cmd.STOP:
            self._stopped_at = now()
        key = requests.refusal(report)
        if (action := self._action) is None:
            cut_short = now() < self._stopped_at + _CUT_SHORT_S
            ended = report.cmd is Cmd.ENDED and not cut_short
            if ended and _stem(report.params) not in ("", *_RESET_POSES):
                # The robot began this one by itself, as at its alarm.
                self._tell_finished(self._card.name_of_ended(report.params))
        elif report.cmd is Cmd.PLAY or (key and not self._answered.is_set()):
            self._answered.set()
            if key:
                self._refused = RobotError(key, value=action.name)
                self._over.set()
            if key == "action_missing":
                self.missing.add(action.code)
        elif not self._answered.is_set():
            # Whatever ends before the reply is an earlier action.
            return
        elif report.cmd is Cmd.ENDED and self._is_named(action, _stem(report.params)):
            self._over.set()
        elif report.cmd is Cmd.STOP and (run := self._body.run) is not None:
            # It was stopped at the robot, and must not be started again.
            run.expire()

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
            self._reply_due_by = now() + requests.REPLY_S
            self._servos.expect_action()
            if _stem(action.code) in _RESET_POSES:
                # Its end cannot be told from that of the pose before an earlier action.
                self._bus.expect_rest(_RESET_POSE_S)
            return frame(Cmd.PLAY, action.code)

        await self._bus.move(encode, Cmd.PLAY)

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
