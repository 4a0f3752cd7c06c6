"""When a car is deaf, as its reports tell: each is printed as a deaf spell ends."""

import asyncio
import math

from ...clock import happens, now
from ...memory import Memory
from .firmware import Firmware
from .protocol import GAP_S, Sensors

# A report takes 50 ms to print, and a frame 20 ms to arrive.
LAG_S = 0.15
UNO_BOOT_S = 2.0
# Frames are kept this far from a spell that is foreseen.
_MARGIN_S = 0.25
_USUAL_IDLE_S = 1.0
# Reports that come closer than this have been held up on their way.
_BURST_S = 0.5
# A report that is being made, and those that a stall holds, come with the fan on.
_FAN_OFF_REPORTS = 3
_PI_BOOT_S = 120.0


class Reports:
    """The rhythm of the full reports on one link."""

    def __init__(self, firmware: Firmware, memory: Memory) -> None:
        """Take the memory, which tells whether the car reported on earlier links."""
        self._memory = memory
        # The time from which a first report is awaited.
        self.linked_at = -math.inf
        self._firmware = firmware
        self._arrived = asyncio.Event()
        self.reset()

    def reset(self) -> None:
        """Forget the last link's."""
        self.count = 0
        self.last_at = -math.inf
        self.no_echo = False
        # The last spell was long enough for frames to push each other out.
        self.piles_frames = False
        # Frames that were sent from this time may have waited for the last report.
        self.waited_since = math.inf
        # How many more reports it takes to show that an Arduino's fan is off. While
        # that is on, it sends none.
        self.fan_doubts = 0
        self._put_off_s = 0.0
        # The shortest time seen from one report to the start of the next one's spell.
        self._idle_s: float | None = None

    @property
    def expected(self) -> bool:
        """Whether it reports on this link, and has no reason of ours not to."""
        return bool(self.count) and not self.fan_doubts

    @property
    def has_reported(self) -> bool:
        """Whether it has reported on any link, and not been silenced by us since."""
        return bool(self._memory.get("has_reported"))

    @property
    def bound_to_come(self) -> bool:
        """Whether a car that is in manual, and not hung, will report in the end."""
        # An Arduino's fan silences it for good, and may have been left on.
        return self.expected if self._firmware.is_arduino else self.has_reported

    @property
    def pi_may_be_booting(self) -> bool:
        """Whether a Pi has let a whole period of a young link pass in silence."""
        late = self._firmware.slowest_report_s < now() - self.linked_at < _PI_BOOT_S
        return late and not self.count and not self._firmware.is_arduino

    @property
    def overdue_at(self) -> float:
        """When silence, if a report is expected, means that nobody is listening."""
        return self.due_by(self.linked_at) + 1

    def due_by(self, listening_since: float, most_put_off_s: float = math.inf) -> float:
        """Return the latest time for a report from a car that is in manual."""
        since = max(listening_since, self.last_at)
        put_off_s = min(self._put_off_s, most_put_off_s)
        return since + put_off_s + self._firmware.slowest_report_s

    @property
    def surely_listening(self) -> bool:
        """Whether it is too soon after a report for the next spell to begin."""
        idle_s = self._idle_s or _USUAL_IDLE_S
        return now() < self.last_at + idle_s - _MARGIN_S

    @property
    def deaf_until(self) -> float:
        """Until when frames should keep out of an Arduino's second-long spell."""
        if not self._firmware.is_arduino or self.surely_listening:
            return -math.inf
        if self.no_echo:
            return self.overdue_at
        # A report this late may be the first with no echo. If its spell ended in
        # mid-frame, the rest of that frame would be read as a move.
        idle_s = (self._idle_s or _USUAL_IDLE_S) + self._put_off_s
        ends_at = self.last_at + idle_s + self._firmware.deaf_s
        near = self.expected and now() > ends_at - _MARGIN_S
        return ends_at + _MARGIN_S if near else -math.inf

    def give_up(self) -> None:
        """Expect nothing on later links of a car that is silent on this one."""
        self._memory.remember("has_reported", self.expected or None)

    def fan_toggled(self) -> None:
        """Expect no reports of an Arduino, until it has shown that they go on."""
        was_silent = now() > self.due_by(self.linked_at)
        self.fan_doubts = 1 if was_silent else _FAN_OFF_REPORTS
        self.give_up()

    def put_off(self, seconds: float) -> None:
        """Note that the car is kept busy, as it counts only idle time to a report."""
        self._put_off_s += seconds

    def note(self, report: Sensors) -> bool:
        """Take in a full report. False if the car may have restarted since the last."""
        self.no_echo = report.distance_cm is None
        deaf_s, is_arduino = self._firmware.deaf_s, self._firmware.is_arduino
        spell_s = 0.04 if is_arduino and not self.no_echo else deaf_s
        idle_s = now() - self.last_at - spell_s
        over_s = idle_s - self._put_off_s - (self._idle_s or _USUAL_IDLE_S)
        if self.count and over_s > deaf_s / 2:
            # It is as late as after a long spell, whatever it reads. An Arduino keeps
            # time, so there it can also mean a stall since the last one.
            spell_s = now() - self.last_at if is_arduino and self.expected else deaf_s
        self.piles_frames, self.waited_since = spell_s > GAP_S, now() - spell_s - LAG_S
        usual_s = self._idle_s or self._firmware.slowest_report_s
        in_rhythm = idle_s - self._put_off_s < usual_s * 1.2 + _MARGIN_S
        if not self.count:
            in_rhythm = now() - self.linked_at < usual_s + UNO_BOOT_S
        if _BURST_S < idle_s < self._firmware.slowest_report_s and not self._put_off_s:
            # It follows a slower rhythm too, but only step by step.
            self._idle_s = min(idle_s, usual_s * 1.1)
        self.count += 1
        if self.fan_doubts and idle_s > _BURST_S:
            self.fan_doubts -= 1
        self.last_at, self._put_off_s = now(), 0.0
        self._memory.remember("has_reported", self.expected or None)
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
