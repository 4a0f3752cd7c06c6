"""Completing a frame that a lost Bluetooth link has cut between its chunks."""

from dataclasses import replace
import math
from typing import Any, override

from ...clock import now
from ...links import LinkKind
from ...outbox import Command, Priority
from ...robot import UNNOTICED_LOSS_S
from .robot import Hiwonder

# What was cut may be a download frame, and the board then works on its flash.
_AFTER_CUT_FRAME_S = 0.3
_NO_TAIL = b"", -math.inf


class ChunkedBoard(Hiwonder):
    """A board that may take whatever follows a cut frame, a stop too, as its rest."""

    # The second chunk of the last frame that had one, and when it was sent.
    _tail = _NO_TAIL

    @override
    async def send(self, command: Command, *, tries: int = 1) -> Any:
        def encode() -> bytes:
            data = command.frame() if callable(command.frame) else command.frame
            if len(data) > (first := self.link.longest_write):
                self._tail = data[int(first) :], now()
            return data

        return await super().send(replace(command, frame=encode), tries=tries)

    @override
    def left_unsettled(self) -> bool:
        if missing := self._perhaps_missing():
            # The board will still be waiting after Home Assistant has restarted.
            self.remember("cut_frame", missing.hex())
        return super().left_unsettled()

    def _perhaps_missing(self) -> bytes:
        """Return what completes a cut frame, and is skipped if there is none."""
        if self.link.kind is LinkKind.BLE:
            # Chunks arrive whole, so this ends it with the positions that were meant.
            # Any filler would be a position too, which a LeArm AI takes to an end stop.
            tail, sent_at = self._tail
            return tail if now() - sent_at < UNNOTICED_LOSS_S else b""
        return b""

    @override
    async def greet(self) -> None:
        self._tail = _NO_TAIL
        if missing := self.memory.get("cut_frame"):
            await self._complete(bytes.fromhex(missing))
            self.remember("cut_frame", None)
        await super().greet()

    async def _complete(self, data: bytes) -> None:
        await self.send(Command(data, _AFTER_CUT_FRAME_S, Priority.STOP))
