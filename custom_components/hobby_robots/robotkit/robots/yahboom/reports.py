"""When a car is deaf, as its reports tell: each is printed as a deaf spell ends."""

import asyncio
import math

from ...clock import happens, now
from .firmware import Firmware
from .protocol import GAP_S, Sensors

# A report takes 50 ms to print, and a frame 20 ms to arrive.
LAG_S = 0.15
# Frames are kept this far from a spell that is foreseen.
_MARGIN_S = 0.25
_USUAL_IDLE_S = 1.0
# Reports that come closer than this have been held up on their way.
_BURST_S = 0.5


class Reports:
    """The rhythm of the full reports on one link."""

    def __init__(self, firmware: Firmware) -> None:
        """Start with none."""
        self._firmware = firmware
        self._arrived = asyncio.Event()
        self.start_afresh()

    def start_afresh(self) -> None:
        """Forget the last link's."""
        self.count = 0
        self.last_at = -math.inf
        self.no_echo = False
        # We have done something that silences it, or that puts its reports off.
        self.silenced = False
        self._put_off_s = 0.0
        # The shortest time seen from one report to the start of the next one's spell.
        self._idle_s: float | None = None

    @property
    def spell_s(self) -> float:
        """How long the car was deaf for the last report."""
        arduino = self._firmware.board == "arduino"
        return 0.04 if arduino and not self.no_echo else self._firmware.deaf_s

    @property
    def piles_frames(self) -> bool:
        """Whether the last spell was long enough for frames to push each other out."""
        return self.spell_s > GAP_S

    @property
    def frequent(self) -> bool:
        """Whether the next report is soon enough to wait for."""
        return self.expected and self._firmware.slowest_report_s < 3

    @property
    def expected(self) -> bool:
        """Whether it reports on this link, and has no reason of ours not to."""
        return bool(self.count) and not self.silenced

    @property
    def overdue_at(self) -> float:
        """When silence, if a report is expected, means that nobody is listening."""
        return self.last_at + self._put_off_s + self._firmware.slowest_report_s + 1

    @property
    def surely_listening(self) -> bool:
        """Whether it is too soon after a report for the next spell to begin."""
        idle_s = self._idle_s or _USUAL_IDLE_S
        return now() < self.last_at + idle_s - _MARGIN_S

    @property
    def surely_deaf(self) -> bool:
        """Whether the second-long spell of an Arduino with no echo is due or begun."""
        long = self.spell_s >= 1 and self.expected
        return long and not self.surely_listening and now() < self.overdue_at

    def put_off(self, seconds: float) -> None:
        """Note that the car is kept busy, as it counts only idle time to a report."""
        self._put_off_s += seconds

    def note(self, report: Sensors) -> bool:
        """Take in a full report. False if the car may have restarted since the last."""
        self.no_echo = report.distance_cm is None
        idle_s = now() - self.last_at - self.spell_s
        usual_s = self._idle_s or self._firmware.slowest_report_s
        in_rhythm = idle_s - self._put_off_s < usual_s * 1.2 + _MARGIN_S
        if _BURST_S < idle_s < self._firmware.slowest_report_s and not self._put_off_s:
            # It follows a slower rhythm too, but only step by step.
            self._idle_s = min(idle_s, usual_s * 1.1)
        self.count += 1
        self.last_at, self.silenced, self._put_off_s = now(), False, 0.0
        self.wake()
        return in_rhythm

    def wake(self) -> None:
        """Wake whoever waits for the next report, of any kind."""
        arrived, self._arrived = self._arrived, asyncio.Event()
        arrived.set()

    async def next(self, within_s: float) -> bool:
        """Wait a while for a report of any kind, and tell whether one came."""
        return await happens(self._arrived, within_s)

    async def after(self, count: int, within_s: float) -> bool:
        """Wait a while, if need be, until there are more full reports than this."""
        until = now() + within_s
        while self.count <= count and await self.next(until - now()):
            pass
        return self.count > count
