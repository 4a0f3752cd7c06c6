"""What shows that a car has heard a stop, though it confirms nothing."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from ...clock import now, sleep_until
from ...errors import NoAnswerError
from ...stopping import REPEAT_AFTER_S, PendingStop
from .firmware import Firmware
from .protocol import GAP_S
from .reports import LAG_S, Reports

# While nothing tells, this is how long a car drives on once its path is back.
_BLIND_REPEAT_S = 2.0
# What a stop frame takes on a line of 9600 baud.
_ON_THE_LINE_S = 0.025


@dataclass
class Evidence:
    """A stop is heard unless a report shows a deaf spell, and right after one."""

    firmware: Firmware
    reports: Reports
    # Waits for the link's own word.
    confirm: Callable[[], Awaitable[None]]

    async def delivery(self, stop: PendingStop, *, link_proves: bool) -> None:
        """Let the stop's caller return, or raise if the car cannot have heard it."""
        reports = self.reports
        count = reports.count
        await self.confirm()
        if stop.moving and reports.expected:
            if reports.frequent and not link_proves:
                # Meanwhile a stop that was lost is not left at that.
                for wait_s in (REPEAT_AFTER_S, self.firmware.deaf_s):
                    if not await reports.after(count, wait_s):
                        await self._repeat(stop)
                await reports.after(count, reports.overdue_at - now())
            if now() >= reports.overdue_at:
                stop.fail(NoAnswerError())
        stop.delivered()

    async def hearing(self, stop: PendingStop, *, link_proves: bool) -> None:
        """Repeat a stop that has been delivered, until the car has heard it."""
        reports, deaf_s = self.reports, self.firmware.deaf_s
        count = reports.count
        await reports.after(count, REPEAT_AFTER_S)
        await self._repeat(stop)
        if stop.moving is False:
            return
        if deaf_s >= 1 and not await reports.after(count, deaf_s):
            # A report can go astray, and on an Arduino the first of a pile wins.
            await self._repeat(stop)
        if not link_proves:
            # The first report may have been held up, and the stop behind it too. Only
            # an Arduino is deaf for so long that its repeats can then be lost as well.
            for _ in range(2 if deaf_s >= 1 else 1):
                await self._on_next_report(stop)
            await sleep_until(reports.drained_at)
        elif await reports.after(count, deaf_s + LAG_S):
            if reports.piles_frames:
                await self._repeat(stop, 2)
        elif self._may_hang:
            await self._on_next_report(stop, lambda: self._may_hang)
        # The last repeat may be the only one that it gets.
        await asyncio.sleep(_ON_THE_LINE_S)

    @property
    def _may_hang(self) -> bool:
        """Whether it may be waiting for an echo, as only its next report rules out."""
        reports = self.reports
        due = reports.bound_to_come and not reports.surely_listening
        return due and self.firmware.hangs_at_reports

    async def _on_next_report(
        self, stop: PendingStop, needed: Callable[[], bool] = lambda: True
    ) -> None:
        reports, since = self.reports, now()
        count = reports.count
        while needed() and not await reports.after(count, _BLIND_REPEAT_S):
            if now() - since > self.firmware.deaf_s + 1.5:
                stop.lose_sight()
            await self._repeat(stop)
        await self._repeat(stop, 2)
        # If the fan's frame has won the pile, it sets the wheels only after its delay.
        await asyncio.sleep(self.firmware.fan_gap_s - GAP_S)

    async def _repeat(self, stop: PendingStop, times: int = 1) -> None:
        for _ in range(times):
            await stop.repeat()
        await self.confirm()
