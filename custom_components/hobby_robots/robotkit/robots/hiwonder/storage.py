"""Writing and erasing the groups in a board's flash."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...errors import NoAnswerError, RobotError
from ...motion import JointMove, Kind, Movement
from ...outbox import Command, Hold, Priority, Reply
from ...state import State
from . import protocol
from .errors import IgnoredError
from .pacing import paced

MOST_FRAMES = 255
_FLASH_S = 3.0
_TRIES = 3


def _exclusive(work: Callable[[], Awaitable[None]]) -> Movement:
    return Movement(
        kind=Kind.STORAGE, perform=lambda _: work(), limit_s=None, brakes=False
    )


@dataclass(kw_only=True)
class Storage:
    """Work on the flash, which nothing but a stop may come between."""

    state: State
    send: Callable[[Command], Awaitable[Any]]
    halt: Callable[[], Awaitable[None]]
    prepare: Callable[[list[JointMove]], Awaitable[list[JointMove]]]
    complete_frame: Callable[[bytes], Awaitable[None]]
    # Such firmware is known to take downloads, and to wait for the rest of a frame.
    open_source: bool
    _acknowledged: bool = False

    def erase(self) -> Movement:
        """Erase every group."""
        return _exclusive(self._erase)

    def write(self, group: int, moves: list[JointMove]) -> Movement:
        """Store moves as a group."""
        return _exclusive(partial(self._write, group, moves))

    async def _flash(self, data: bytes, answer: type) -> None:
        reply = Reply(
            matches=lambda report: isinstance(report, answer),
            timeout_s=_FLASH_S,
            hold=Hold.ALL_BUT_STOP,
        )
        await self.send(paced(data, Priority.MOTION, reply=reply))

    async def _erase(self) -> None:
        await self.halt()
        try:
            await self._flash(protocol.erase_all(), protocol.Erased)
        except IgnoredError:
            raise
        except NoAnswerError:
            raise RobotError("erase_unanswered") from None

    async def _write(self, group: int, moves: list[JointMove]) -> None:
        """Download a group, from its first frame again if an answer is missed."""
        self._acknowledged = False
        moves = await self.prepare(moves)
        frames = [
            protocol.download(
                group, len(moves), at, move.positions, round(move.duration_s * 1000)
            )
            for at, move in enumerate(moves)
        ]
        failure = RobotError("store_unsupported")
        try:
            for _ in range(_TRIES):
                try:
                    return await self._download(frames)
                except IgnoredError as error:
                    failure = error
                except NoAnswerError:
                    if not (self._acknowledged or self.open_source):
                        break
                if self.open_source:
                    await self.complete_frame(bytes(max(map(len, frames))))
                # An answer that comes late must not pass for the next frame's.
                await asyncio.sleep(_FLASH_S)
            raise RobotError("store_failed") if self._acknowledged else failure
        except BaseException:
            self.state.update(store_progress=None)
            raise

    async def _download(self, frames: list[bytes]) -> None:
        await self.halt()
        for done, data in enumerate(frames):
            self.state.update(store_progress=done * 100 // len(frames))
            await self._flash(data, protocol.Downloaded)
            self._acknowledged = True
        self.state.update(store_progress=100)
