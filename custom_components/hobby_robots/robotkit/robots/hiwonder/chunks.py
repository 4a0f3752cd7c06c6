"""Completing a frame that a lost link has cut short."""

from dataclasses import replace
import math
from typing import override

from ...clock import now
from ...links import LinkKind
from ...outbox import Command
from ...robot import UNNOTICED_LOSS_S
from .robot import Hiwonder

_NO_TAIL = b"", -math.inf


class ChunkedBoard(Hiwonder):
    """A board that may take whatever follows a cut frame, a stop too, as its rest."""

    # The second chunk of the last frame that had one, and when it was sent.
    _tail = _NO_TAIL

    @override
    def adapt(self, command: Command) -> Command:
        def encode() -> bytes:
            data = command.frame() if callable(command.frame) else command.frame
            if len(data) > (first := self.channel.link.longest_write):
                self._tail = data[int(first) :], now()
            return data

        return replace(command, frame=encode)

    @override
    def left_unsettled(self) -> bool:
        if missing := self._perhaps_missing():
            # The board will still be waiting after Home Assistant has restarted.
            self.memory.remember("cut_frame", missing.hex())
        return super().left_unsettled()

    def _perhaps_missing(self) -> bytes:
        """Return what completes a cut frame, and is skipped if there is none."""
        if self.channel.link.kind is LinkKind.BLE:
            # Chunks arrive whole, so this ends it with the positions that were meant.
            # Any filler would be a position too, which a LeArm AI takes to an end stop.
            tail, sent_at = self._tail
            return tail if now() - sent_at < UNNOTICED_LOSS_S else b""
        outbox = self.channel.outbox
        waits = self.open_source and now() < outbox.ready_at
        return bytes(len(outbox.last_frame)) if waits else b""

    @override
    async def greet(self) -> None:
        self._tail = _NO_TAIL
        if missing := self.memory.get("cut_frame"):
            await self.complete_frame(bytes.fromhex(missing))
            self.memory.remember("cut_frame", None)
        await super().greet()
