"""A stop is repeated until the telemetry confirms it."""

import asyncio
import math

from ....clock import now, sleep_until
from ....errors import NoAnswerError, RobotError
from ....stopping import PendingStop
from ..odometry import SWAY_TICKS, VISIBLE_RUN_OUT_S
from .keys import Keys
from .telemetry import Telemetry

# Longer than the 0.1 s after which a robot that roams sets off again.
CONFIRMED_S = 0.3
# A receiver that has lost count is put right by a packet that comes in the 20 ms after
# a frame. This is two and a half frames, so one of any two repeats in a row does.
_REPEAT_S = 0.1
# A spin shows only in the heading, and so not at all on wheels that are held. Its stop
# is repeated regardless at first, and then left alone, as that would hide roaming.
_TURN_CONFIRMED_S = 0.5
_OVERDUE_S = 2.0
# Once could be a drive key that was heard late.
_ROAMING_STARTS = 3


class StopProof:
    """Gathers a stop's evidence, and finds out a robot that no stop holds."""

    def __init__(self, keys: Keys, telemetry: Telemetry) -> None:
        """Take what the robot was told, and what it shows."""
        # It is in its autonomous mode, which this port can neither read nor safely end.
        self.roams = False
        self._keys = keys
        self._telemetry = telemetry
        self._driven_at = -math.inf

    def reset(self) -> None:
        """Note that it may have been doing anything, as a link's frames begin."""
        self.roams = False
        self._keys.may_drive = self._keys.may_turn = True

    def refuse_if_roaming(self) -> None:
        """Refuse while it sets off again after any stop."""
        if self.roams:
            raise RobotError("autonomous")

    def note_frame(self) -> None:
        """Follow the newest frame."""
        if self._telemetry.latest.speed_code:
            self._keys.may_drive = True
        self.roams = self.roams and not self._telemetry.stands(VISIBLE_RUN_OUT_S)

    async def prove(self, stop: PendingStop) -> None:
        """Return once the robot stands, or is found to roam."""
        self.roams = not await self._confirm(stop)
        stop.heard()
        if stop.moving is not False and not self.roams:
            await self._wait_for_rest()

    async def _confirm(self, stop: PendingStop) -> bool:
        seen = self._telemetry
        mark, starts, began, due = seen.count, seen.starts, now(), now() + _REPEAT_S
        least_s = _TURN_CONFIRMED_S if self._keys.may_turn else 0
        while seen.watched_s(mark) < least_s or not seen.stands(CONFIRMED_S, mark):
            if seen.starts - starts >= _ROAMING_STARTS:
                return False
            if now() - began > _OVERDUE_S:
                stop.fail(NoAnswerError())
            if await seen.comes_within(due - now()):
                continue
            blind = bool(least_s) and seen.watched_s(mark) < CONFIRMED_S
            if self._needs_repeat(blind=blind):
                await stop.repeat()
            due = now() + _REPEAT_S
        if self._keys.may_drive:
            # Seen or not: a drive that begins and ends between two frames runs out too.
            self._driven_at = now() - CONFIRMED_S
        self._keys.may_drive = self._keys.may_turn = False
        return True

    def _needs_repeat(self, *, blind: bool) -> bool:
        seen = self._telemetry
        if not seen.flowing:
            return True
        shows = bool(seen.latest.speed_code or seen.spin)
        return (blind or shows) and not self._keys.in_flight

    async def _wait_for_rest(self) -> None:
        """Wait out the run-out of a drive, and until the wheel counter agrees."""
        half_s = VISIBLE_RUN_OUT_S / 2
        if now() > self._driven_at + VISIBLE_RUN_OUT_S:
            return
        await sleep_until(self._driven_at + half_s)
        while True:
            before = self._telemetry.travel_ticks
            await asyncio.sleep(half_s)
            await self._telemetry.fresh()
            if abs(self._telemetry.travel_ticks - before) < SWAY_TICKS:
                return
