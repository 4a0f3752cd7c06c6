"""The action files on an Alpha 1's card, which differ from robot to robot."""

from collections import Counter
from collections.abc import Collection
import math
import re

from ...animations import Animation
from ...channel import Channel
from ...clock import now
from ...errors import BadInputError
from ...memory import Memory
from ...names import plain
from ...state import Signals, State
from . import protocol
from .listing import Listing

_MOST_ACTIONS = 500
_FIRST_RETRY_S = 3.0
_LONGEST_RETRY_S = 300.0
# The list shows no folders, so a file in one is taken on the owner's word.
_PATH = re.compile(r"action(/[^./][^/]*)+\.hts", re.IGNORECASE)


def _actions(files: Collection[bytes]) -> list[Animation]:
    """Name files without their marks, but for those that only the mark tells apart."""
    texts = [protocol.as_text(raw) for raw in files]
    bare = [text.lstrip(protocol.MARKS) or text for text in texts]
    counts = Counter(bare)
    return [
        Animation(raw, name if counts[name] == 1 else text)
        for raw, text, name in zip(files, texts, bare, strict=True)
    ]


def unlisted(name: str) -> Animation:
    """Return the action that a name or a path stands for, if the robot has it."""
    try:
        raw = name.encode("gbk")
    except UnicodeEncodeError:
        raw = b""
    if not 0 < len(raw) <= protocol.MOST_NAME_BYTES:
        raise BadInputError(
            "bad_action_name", value=name, limit=protocol.MOST_NAME_BYTES
        )
    return Animation(raw, name)


class Card:
    """Keeps the list of actions, and remembers it while the robot is off."""

    def __init__(
        self, channel: Channel, state: State, memory: Memory, changes: Signals
    ) -> None:
        """Start with the actions that were last listed."""
        # Changed in place, since `Animations` holds it too.
        self.actions = _actions([bytes.fromhex(h) for h in memory.get("actions", ())])
        self.listing = Listing(channel, self._keep)
        self._state = state
        self._memory = memory
        self._changes = changes
        self.reset()

    @property
    def is_unread(self) -> bool:
        """Whether it has yet to be learnt what is on the card."""
        return not (self._was_listed or self.actions)

    def reset(self) -> None:
        """Begin a new link."""
        self.listing.reset()
        self._was_listed = False
        self._retry_at, self._retry_s = -math.inf, 0.0

    async def poll(self) -> None:
        """Ask for a list that is still lacking, ever less often."""
        hopeless = self._retry_s and self._state["card"] is False
        if self.is_unread and now() >= self._retry_at and not hopeless:
            self._retry_s = min(2 * self._retry_s or _FIRST_RETRY_S, _LONGEST_RETRY_S)
            self._retry_at = now() + self._retry_s
            await self.listing.ask()

    def _keep(self, names: list[bytes]) -> None:
        files = [
            raw
            for raw in dict.fromkeys(names)
            if len(raw) <= protocol.MOST_NAME_BYTES and protocol.as_text(raw)
        ][:_MOST_ACTIONS]
        self._was_listed = True
        self.actions[:] = _actions(files)
        self._memory.remember("actions", [raw.hex() for raw in files])
        self._changes.tell("capabilities")

    def name_of_ended(self, raw: bytes) -> str:
        """Return what the owner knows a file as, whichever way the robot spells it."""
        file = protocol.file_name(raw)
        for action in self.actions:
            if protocol.file_name(action.code).casefold() == file.casefold():
                return action.name
        return file

    def find_other(self, name: str) -> Animation | None:
        """Return the action that a path, or a garbled name, stands for."""
        if _PATH.fullmatch(name):
            return unlisted(name)
        # A stored option or a script may spell a GBK name as if it were UTF-8.
        for action in self.actions:
            text = protocol.printable(action.code.decode(errors="replace"))
            if plain(name) in (plain(text), plain(text.lstrip(protocol.MARKS))):
                return action
        return None
