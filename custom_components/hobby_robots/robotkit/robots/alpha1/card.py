"""The action files on an Alpha 1's card, which differ from robot to robot."""

from collections import Counter
from collections.abc import Collection
from contextlib import suppress

from ...animations import Animation, Animations
from ...errors import BadInputError, NoAnswerError, RobotError
from ...outbox import Command
from ...robot import Robot
from . import protocol, requests
from .protocol import Cmd, Report, frame

MOST_ACTIONS = 500
_LIST_S = 15.0


def _actions(files: Collection[bytes]) -> list[Animation]:
    """Name files without their marks, but for those that only the mark tells apart."""
    texts = [protocol.as_text(raw) for raw in files]
    bare = [text.lstrip(protocol.MARKS) or text for text in texts]
    counts = Counter(bare)
    return [
        Animation(raw, name if counts[name] == 1 else text)
        for raw, text, name in zip(files, texts, bare, strict=True)
    ]


class Card:
    """Reads the list of actions, and remembers it while the robot is off."""

    def __init__(self, robot: Robot, animations: Animations) -> None:
        """Offer the actions that were last listed."""
        self._robot = robot
        self._listing: dict[bytes, None] | None = None
        self.animations = animations
        remembered = robot.memory.get("actions", ())
        animations.named = _actions([bytes.fromhex(raw) for raw in remembered])

    async def refresh(self) -> None:
        """Read the list of actions again; a failed reading keeps the old list."""
        files: dict[bytes, None] = {}

        def written() -> None:
            self._listing = files

        reply = requests.awaiting(lambda report: report.cmd is Cmd.LIST_END, _LIST_S)
        try:
            end: Report = await self._robot.send(
                Command(frame(Cmd.LIST), requests.GAP_S, reply=reply, on_write=written)
            )
        except NoAnswerError:
            # The rest of a very long list is not worth the wait.
            if len(files) < MOST_ACTIONS:
                raise
        else:
            if end.params[0]:
                raise RobotError("card_unreadable")
        self.animations.named = _actions(files)
        self._robot.remember("actions", [raw.hex() for raw in files])
        self._robot.changes.tell("capabilities")

    def on_report(self, report: Report) -> None:
        """Follow a listing."""
        if report.cmd is Cmd.LIST_END:
            self._listing = None
        elif report.cmd is Cmd.NAME and self._listing is not None:
            raw = report.params.rstrip(b"\0")
            usable = len(raw) <= protocol.MOST_NAME_BYTES and protocol.as_text(raw)
            if usable and len(self._listing) < MOST_ACTIONS:
                self._listing[raw] = None

    def name_of(self, raw: bytes) -> str:
        """Return what the owner knows a file as."""
        names = (each.name for each in self.animations.named if each.code == raw)
        return next(names, protocol.as_text(raw))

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
