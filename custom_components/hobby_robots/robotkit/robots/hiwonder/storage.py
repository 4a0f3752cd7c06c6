"""Writing and erasing the groups in a board's flash."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass

from ...channel import Channel
from ...errors import NoAnswerError, RobotError
from ...motion import JointMove, Kind, Movement
from ...outbox import Hold, Priority, Reply
from ...state import State
from . import protocol
from .pacing import paced

MOST_FRAMES = 255
_FLASH_S = 3.0
_TRIES = 3


def exclusive(work: Callable[[], Awaitable[None]]) -> Movement:
    """Return work on the flash as a movement, which only a stop may cut short."""
    return Movement(
        kind=Kind.STORAGE, perform=lambda _: work(), limit_s=None, brakes=False
    )


@dataclass(kw_only=True)
class Storage:
    """Work on the flash."""

    state: State
    channel: Channel
    halt: Callable[[], Awaitable[None]]
    prepare: Callable[[list[JointMove]], Awaitable[list[JointMove]]]
    complete_frame: Callable[[bytes], Awaitable[None]]
    # Such firmware is known to take downloads, and to wait for the rest of a frame.
    open_source: bool
    # The error for a board that says nothing at all, if there is a likely reason.
    silence: str | None

    async def _flash(self, data: bytes, answer: type) -> None:
        reply = Reply(
            matches=lambda report: isinstance(report, answer),
            timeout_s=_FLASH_S,
            hold=Hold.ALL_BUT_STOP,
        )
        await self.channel.send(paced(data, Priority.MOTION, reply=reply))

    async def erase(self) -> None:
        """Erase every group."""
        await self.halt()
        try:
            await self._flash(protocol.erase_all(), protocol.Erased)
        except NoAnswerError:
            raise RobotError(self.silence or "erase_unanswered") from None

    async def write(self, group: int, moves: list[JointMove]) -> None:
        """Download a group, from its first frame again if an answer is missed."""
        moves = await self.prepare(moves)
        frames = [
            protocol.download(
                group, len(moves), at, move.positions, round(move.duration_s * 1000)
            )
            for at, move in enumerate(moves)
        ]
        acknowledged = False
        try:
            for _ in range(_TRIES):
                with suppress(NoAnswerError):
                    await self.halt()
                    for done, data in enumerate(frames):
                        self.state.update(store_progress=done * 100 // len(frames))
                        await self._flash(data, protocol.Downloaded)
                        acknowledged = True
                    return self.state.update(store_progress=100)
                if self.open_source:
                    await self.complete_frame(bytes(max(map(len, frames))))
                elif not acknowledged:
                    break
                # An answer that comes late must not pass for the next frame's.
                await asyncio.sleep(_FLASH_S)
            silence = self.silence or "store_unsupported"
            raise RobotError("store_failed" if acknowledged else silence)
        except BaseException:
            self.state.update(store_progress=None)
            raise
