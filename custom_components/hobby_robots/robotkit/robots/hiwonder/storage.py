"""Writing and erasing the groups in a board's flash."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ...errors import NoAnswerError, RobotError
from ...joints import GroupStore
from ...motion import Kind, Movement, Stride
from ...outbox import Hold, Priority, Reply
from . import protocol
from .errors import IgnoredError

if TYPE_CHECKING:
    from .robot import Hiwonder

_FLASH_S = 3.0
_TRIES = 3


def _alone(work: Callable[[], Awaitable[None]]) -> Movement:
    return Movement(
        kind=Kind.STORAGE, perform=lambda _: work(), limit_s=None, brakes=False
    )


class Storage:
    """Work on the flash, which nothing but a stop may come between."""

    def __init__(self, robot: Hiwonder) -> None:
        """Declare the erase action and the progress of a download."""
        self._robot = robot
        self._acknowledged = False
        self.store = GroupStore(
            numbers=robot.groups,
            most_frames=255,
            most_servos=robot.servos_a_stored_frame,
            write=self._write,
        )
        robot.can.actions["erase_animations"] = lambda: _alone(self._erase)
        robot.can.readings.add("store_progress")

    async def _flash(self, data: bytes, answer: type) -> None:
        reply = Reply(
            matches=lambda report: isinstance(report, answer),
            timeout_s=_FLASH_S,
            hold=Hold.ALL_BUT_STOP,
        )
        command = self._robot.command(data, Priority.MOTION)
        await self._robot.send(replace(command, reply=reply))

    async def _halt(self) -> None:
        await self._robot.halt()
        if self._robot.mover.unsettled:
            await self._robot.confirm_delivery()

    async def _erase(self) -> None:
        await self._halt()
        try:
            await self._flash(protocol.erase_all(), protocol.Erased)
        except IgnoredError:
            raise
        except NoAnswerError:
            raise RobotError("erase_unanswered") from None

    async def _write(self, group: int, strides: list[Stride]) -> None:
        await self._robot.do(_alone(partial(self._persist, group, strides)))

    async def _persist(self, group: int, strides: list[Stride]) -> None:
        """Download a group, from its first frame again if an answer is missed."""
        robot, self._acknowledged = self._robot, False
        strides = await robot.fit_to_flash(strides)
        frames = [
            protocol.download(
                group, len(strides), at, s.positions, round(s.duration_s * 1000)
            )
            for at, s in enumerate(strides)
        ]
        failure = RobotError("store_unsupported")
        try:
            for _ in range(_TRIES):
                try:
                    return await self._download(frames)
                except IgnoredError as error:
                    failure = error
                except NoAnswerError:
                    if not (self._acknowledged or robot.known_to_download):
                        break
                await robot.flush_parser(max(map(len, frames)))
                # An answer that comes late must not pass for the next frame's.
                await asyncio.sleep(_FLASH_S)
            raise RobotError("store_failed") if self._acknowledged else failure
        except BaseException:
            robot.state.update(store_progress=None)
            raise

    async def _download(self, frames: list[bytes]) -> None:
        await self._halt()
        for done, data in enumerate(frames):
            self._robot.state.update(store_progress=done * 100 // len(frames))
            await self._flash(data, protocol.Downloaded)
            self._acknowledged = True
        self._robot.state.update(store_progress=100)
