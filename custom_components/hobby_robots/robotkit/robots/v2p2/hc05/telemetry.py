"""What the stream of data frames shows of the robot."""

import asyncio
from collections import deque
import math

from ....clock import happens, now
from ....errors import NoAnswerError
from ..hc05_protocol import ALARM_MV, FRAME_S, Data
from ..odometry import counter_delta

_KEPT_FRAMES = 64
# With no frame for this long the path may be stalled, and keys would pile up in it.
_FLOWING_S = 0.25
_CEASED_S = 1.0
# The slow spin turns 2 to 4 units a frame, and a robot that stands wavers by 3 in all.
_SPIN_FRAMES, _SPIN_UNITS = 3, 3
_RESTING_UNITS = 5
_FALLEN_DEGREES = 40
# The effort of a robot that balances stays the same for a few frames at most.
_FROZEN_FRAMES = 25
# The alarm has no hysteresis, so it flickers at its threshold.
_ALARM_LASTS_S = 1.0
_TICKS_PER_EIGHTH = 8


class Telemetry:
    """The recent frames of one link. They bear no time, and can come late in bursts."""

    def __init__(self) -> None:
        """Start with none."""
        # How many have come. A value of it marks a moment for `watched_s`.
        self.count = 0
        # How often the speed that it was told has left zero.
        self.starts = 0
        self._frames: deque[tuple[float, Data]] = deque(maxlen=_KEPT_FRAMES)
        self._news = asyncio.Event()
        self.reset()

    def reset(self) -> None:
        """Forget the robot, as a link begins."""
        self._frames.clear()
        self.arrived_at = self._alarm_at = -math.inf
        self.fallen: bool | None = None
        # Since the link or the balancing began.
        self.travel_ticks = 0
        self._counter = self._frozen = 0

    @property
    def latest(self) -> Data:
        """The newest frame."""
        return self._frames[-1][1]

    @property
    def flowing(self) -> bool:
        """Whether frames are coming."""
        return now() - self.arrived_at < _FLOWING_S

    @property
    def battery_low(self) -> bool:
        """Whether the robot's alarm is on."""
        return now() - self._alarm_at < _ALARM_LASTS_S

    @property
    def spin(self) -> int:
        """The sign of a steady leftward turn. One jump of the heading is none."""
        if len(self._frames) <= 2 * _SPIN_FRAMES or self.fallen:
            return 0
        newer = self._turned(_SPIN_FRAMES)
        older = self._turned(2 * _SPIN_FRAMES) - newer
        return (min(older, newer) >= _SPIN_UNITS) - (max(older, newer) <= -_SPIN_UNITS)

    def _turned(self, frames: int) -> int:
        before = self._frames[-1 - frames][1]
        return counter_delta(before.heading_units, self.latest.heading_units)

    def watched_s(self, mark: int) -> float:
        """Return for how long the robot has surely been seen since `count` was this.

        A burst of old frames takes no time, and a gap has no frames.
        """
        if not (frames := min(self.count - mark, len(self._frames))):
            return 0.0
        return min((frames - 1) * FRAME_S, self.arrived_at - self._frames[-frames][0])

    def stands(self, seconds: float, mark: int = 0) -> bool:
        """Tell whether it has lately been seen for so long with no speed or turn."""
        if self.watched_s(mark) < seconds:
            return False
        frames = math.ceil(seconds / FRAME_S)
        if any(self._frames[-1 - age][1].speed_code for age in range(frames + 1)):
            return False
        return bool(self.fallen) or abs(self._turned(frames)) <= _RESTING_UNITS

    async def comes_within(self, seconds: float) -> bool:
        """Wait a while for the next frame, and tell whether it came."""
        count = self.count
        self._news.clear()
        await happens(self._news, seconds)
        # After the event loop has been held, frames and the timeout come together.
        return self.count > count

    async def next(self) -> Data:
        """Wait for a frame, or raise if they have ceased."""
        if not await self.comes_within(_CEASED_S):
            raise NoAnswerError
        return self.latest

    async def fresh(self) -> Data:
        """Return the newest frame, after waiting for one if they have paused."""
        return self.latest if self.flowing else await self.next()

    def note_alarm(self) -> None:
        """Note that the robot has said that its battery is low."""
        self._alarm_at = now()

    def note_balancing(self) -> None:
        """Note that it has begun to balance, which has reset its counters."""
        self.fallen, self.travel_ticks, self._frozen = False, 0, 0

    def take(self, data: Data) -> None:
        """Take in a frame."""
        last = self.latest if self._frames else None
        self._count_travel(data, first=last is None or bool(self.fallen))
        if last is not None:
            self.starts += bool(data.speed_code and not last.speed_code)
            self._frozen = self._frozen + 1 if data.effort_mv == last.effort_mv else 0
        if abs(data.tilt_degrees) > _FALLEN_DEGREES or self._frozen >= _FROZEN_FRAMES:
            self.fallen = True
        elif last is not None and not self._frozen:
            # The text that says so can be lost, or have come before this link.
            self.fallen = False
        if data.battery_mv < ALARM_MV:
            self.note_alarm()
        self.count, self.arrived_at = self.count + 1, now()
        self._frames.append((self.arrived_at, data))
        self._news.set()

    def _count_travel(self, data: Data, *, first: bool) -> None:
        """Sum the ticks, and let the coarse counter make up for frames that were lost.

        The first frame's ticks are all that went before it, and standing up resets
        the counter, so neither of those counts as travel.
        """
        counter = 0 if first else self._counter + data.new_ticks
        off = (data.travel_eighths - counter // _TICKS_PER_EIGHTH + 128) % 256 - 128
        if first or abs(off) > 1:
            counter += off * _TICKS_PER_EIGHTH
        if not first:
            self.travel_ticks += counter - self._counter
        self._counter = counter
