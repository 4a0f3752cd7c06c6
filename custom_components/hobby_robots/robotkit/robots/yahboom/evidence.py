"""A stop is heard unless a report shows a deaf spell, and right after one."""

import asyncio
from collections.abc import Callable

from ...clock import now
from ...errors import NoAnswerError
from ...stopping import REPEAT_AFTER_S, PendingStop
from .car import Car
from .protocol import GAP_S
from .reports import LAG_S

# While nothing tells, this is how long a car drives on once its path is back.
_BLIND_REPEAT_S = 2.0
# A path that can be checked is given up before it has stalled for this long.
_LONGEST_STALL_S = 5.0
_BYTES_A_SECOND = 960


async def delivery(car: Car, stop: PendingStop) -> None:
    """Let the stop's caller return, or raise if the car cannot have heard it."""
    reports, count = car.reports, car.reports.count
    await car.confirm_delivery()
    if stop.moving and reports.bound_to_come:
        if car.firmware.is_arduino and not car.channel.link.proves_delivery:
            # Meanwhile a stop that was lost is not left at that.
            for wait_s in (REPEAT_AFTER_S, car.firmware.deaf_s):
                if not await reports.after(count, wait_s):
                    await _repeat(car, stop)
            await reports.after(count, reports.overdue_at - now())
        if now() >= reports.overdue_at:
            stop.fail(NoAnswerError())
    stop.delivered()


async def hearing(car: Car, stop: PendingStop, unjam: Callable[[], None]) -> None:
    """Repeat a stop that has been delivered, until the car has heard it."""
    reports, deaf_s, count = car.reports, car.firmware.deaf_s, car.reports.count
    held = car.sent_since(min(reports.last_at, now() - _LONGEST_STALL_S))
    await reports.after(count, REPEAT_AFTER_S)
    await _repeat(car, stop)
    if stop.moving is False:
        return
    if not await reports.after(count, deaf_s) or stop.moving:
        # Two can be lost in a row, and on an Arduino the first of a pile wins.
        await _repeat(car, stop)
    if not car.channel.link.proves_delivery:
        # The first report may have been held up, and the stop behind it too. Only
        # an Arduino is deaf for so long that its repeats can then be lost as well.
        for _ in range(2 if car.firmware.is_arduino else 1):
            await _on_next_report(car, stop, unjam)
    elif await reports.after(count, deaf_s + LAG_S):
        if reports.piles_frames:
            await _repeat(car, stop, 2)
    elif car.firmware.hangs_at_reports and reports.bound_to_come:
        # Only its next report shows that it is not waiting for an echo.
        await _on_next_report(car, stop, unjam)
    # What a stall has held takes its time on the line, with the repeats behind it.
    await asyncio.sleep(sum(map(len, held)) / _BYTES_A_SECOND + GAP_S / 4)


async def _on_next_report(
    car: Car, stop: PendingStop, unjam: Callable[[], None]
) -> None:
    reports, since, count = car.reports, now(), car.reports.count
    while not await reports.after(count, _BLIND_REPEAT_S):
        if car.channel.link.proves_delivery and not reports.bound_to_come:
            break
        if now() - since > car.firmware.deaf_s + 1.5:
            stop.lose_sight()
        if car.may_be_jammed and car.manual and not reports.expected:
            # No report will tell of a burst that has left it driving and jammed.
            unjam()
        await _repeat(car, stop)
    await _repeat(car, stop, 2)
    # If the fan's frame has won the pile, it sets the wheels only after its delay.
    await asyncio.sleep(car.firmware.fan_gap_s - GAP_S)


async def _repeat(car: Car, stop: PendingStop, times: int = 1) -> None:
    for _ in range(times):
        await stop.repeat()
    await car.confirm_delivery()
