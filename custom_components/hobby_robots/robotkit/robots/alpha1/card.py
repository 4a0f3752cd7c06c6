"""The action files on an Alpha 1's card: listing them, playing them, and walking."""

import asyncio
from contextlib import suppress
from typing import TYPE_CHECKING

from ...animations import Animation, Animations, repeats
from ...driving import Course, Direction, Wheels, nearest_step
from ...errors import BadInputError, RobotError
from ...motion import Run
from ...names import plain
from ...outbox import Command
from . import protocol, requests
from .protocol import Cmd, Report, frame

if TYPE_CHECKING:
    from .robot import Alpha1

MOST_ACTIONS = 500
_LIST_S = 15.0
_REFUSALS = {1: "action_missing", 2: "battery_too_low"}
# A name on a stock card, and the file that the phone app uploads.
_WALKS = {
    Direction.FORWARD: (("forward", "move forward", "前进"), "forward_{}"),
    Direction.BACKWARD: (("move back",), "back_{}"),
    Direction.LEFT: (("move leftward",), "left_{}"),
    Direction.RIGHT: (("move rightward",), "Right_{}"),
    Direction.SPIN_LEFT: (("turn left",), "turn_left"),
    Direction.SPIN_RIGHT: (("turn right",), "turn_right"),
}
_PACES = ("slow", "mid", "fast")


def _action(raw: bytes) -> Animation:
    # The first character may mark a basic move, a dance or a story.
    text = protocol.as_text(raw)
    return Animation(raw, text.lstrip("@#%") or text)


def _stem(raw: bytes) -> str:
    """Reduce a name or a path to what the two have in common."""
    file = protocol.as_text(raw).casefold().replace("\\", "/").rpartition("/")[2]
    return file.removesuffix(".hts").lstrip("@#%")


class Card:
    """Actions are files that differ from robot to robot, so they are read from it."""

    def __init__(self, robot: Alpha1) -> None:
        """Offer the actions that were last listed."""
        self._robot = robot
        self.animations = Animations(robot, self._play)
        self.animations.named = [
            _action(bytes.fromhex(raw)) for raw in robot.memory.get("actions", ())
        ]
        Wheels(robot, self._walk)
        self._listing: dict[bytes, None] | None = None
        self._playing: Animation | None = None
        self._ended = asyncio.Event()

    async def refresh(self) -> None:
        """Read the list of actions again; a failed reading keeps the old list."""
        names: dict[bytes, None] = {}

        def written() -> None:
            self._listing = names

        reply = requests.expecting(Cmd.LIST_END, timeout_s=_LIST_S)
        end: Report = await self._robot.send(
            Command(frame(Cmd.LIST), requests.GAP_S, reply=reply, on_write=written)
        )
        if end.params[0]:
            raise RobotError("card_unreadable")
        self.animations.named = [_action(raw) for raw in names]
        self._robot.remember("actions", [raw.hex() for raw in names])
        self._robot.changes.tell("capabilities")

    def stopped(self) -> None:
        """Note that whatever played has been stopped."""
        self._playing = None

    def on_report(self, report: Report) -> None:
        """Follow a listing, and the end of an action."""
        match report.cmd:
            case Cmd.NAME if (
                self._listing is not None and len(self._listing) < MOST_ACTIONS
            ):
                raw = report.params.rstrip(b"\0")
                if protocol.as_text(raw) and len(raw) <= protocol.MOST_NAME_BYTES:
                    self._listing[raw] = None
            case Cmd.LIST_END:
                self._listing = None
            case Cmd.PLAY:
                # An end that came before this reply was an earlier action's.
                self._ended.clear()
            case Cmd.ENDED if self._playing is not None:
                # It also tells of the reset pose, which it plays before each action.
                if _stem(self._playing.code) in _stem(report.params):
                    self._ended.set()

    async def _start(self, action: Animation, run: Run) -> None:
        def written() -> None:
            self._playing = action
            self._ended.clear()
            run.start_clock()
            self._robot.servos.joints.forget()

        await self._robot.servos.until_free()
        command = requests.motion(frame(Cmd.PLAY, action.code), Cmd.PLAY, written)
        reply: Report = await self._robot.send(command)
        if reply.cmd is Cmd.WHILE_CHARGING:
            raise RobotError("on_charger")
        if code := reply.params[0]:
            raise RobotError(_REFUSALS.get(code, "action_missing"), value=action.name)

    async def _play(self, action: Animation, repeat: int, run: Run) -> None:
        for _ in repeats(repeat):
            await self._start(action, run)
            run.under_way()
            await self._ended.wait()
        self._playing = None
        self._robot.events.tell("animation", "finished", {"animation": action.name})

    async def _walk(self, course: Course, run: Run) -> None:
        step = self._walking_action(course)
        while True:
            # A renewed course lets the step in progress go on.
            if self._playing != step or self._ended.is_set():
                await self._start(step, run)
            run.under_way()
            await self._ended.wait()

    def _walking_action(self, course: Course) -> Animation:
        direction = course.direction
        if name := self._robot.settings.walk_actions.get(direction):
            return self.by_name_or_path(name)
        names, file = _WALKS[direction]
        for action in self.animations.named:
            if plain(action.name) in names:
                return action
        pace = _PACES[nearest_step(course.effort, len(_PACES)) - 1]
        return _action(f"action/walk/{file.format(pace)}.hts".encode())

    def by_name_or_path(self, name: str) -> Animation:
        """Return a listed action, or else take the owner's word for a file."""
        with suppress(RobotError):
            return self.animations.find(name)
        try:
            raw = name.encode("gbk")
        except UnicodeEncodeError:
            raw = b""
        if not 0 < len(raw) <= protocol.MOST_NAME_BYTES:
            raise BadInputError(
                "bad_action_name", value=name, limit=protocol.MOST_NAME_BYTES
            )
        return Animation(raw, name)
