"""When a robot that is not connected is worth another attempt."""

import asyncio
from collections.abc import Callable
import math
from typing import override

from .clock import happens, now
from .errors import NoAnswerError, RobotError

SHORT_PAUSE_S = 0.25
_PORT_PAUSE_S = 1.0
_BACKED_OFF_S = 5.0
# Each BLE attempt takes a slot and a line of Home Assistant's log, so after about
# two minutes of failures they become rare.
_EAGER_FAILURES = 24
_HOPELESS_PAUSE_S = 60.0
# Advertising again after this long a silence is taken as being switched on.
_FRESH_START_S = 3.0
# A robot that is not heard is still tried this often, as adapters miss advertisements.
_UNHEARD_S = 60.0
# One that has not been heard lately gets a short attempt, not a slot for 40 s.
_LATELY_S = 10.0
_BLIND_ATTEMPT_S = 5.0
# From the start of one Bluetooth Classic attempt to the next. One that goes unanswered
# holds the radio for 5 s, which the house's scan and a Raspberry Pi's Wi-Fi share.
_FIRST_PAGE_INTERVALS_S = (0.0, 10.0)
_PAGE_INTERVAL_S = 30.0


class RetrySchedule:
    """Follows a robot's advertisements, and our failures to reach it."""

    def __init__(self, *, advertises: bool) -> None:
        """Start with no sign of the robot."""
        self._advertises = advertises
        self._advertised = asyncio.Event()
        self._switched_on = asyncio.Event()
        self._seen_at = -math.inf
        self._quiet_since = -math.inf
        self._failures = 0

    @property
    def missing(self) -> bool:
        """Whether a robot that should be advertising has long been silent."""
        return self._advertises and now() - self._quiet_since > _UNHEARD_S

    @property
    def patience_s(self) -> float | None:
        """How long an attempt may take, if not as long as the link allows."""
        blind = self._advertises and now() - self._seen_at > _LATELY_S
        return _BLIND_ATTEMPT_S if blind else None

    def advertised(self) -> None:
        """Note an advertisement."""
        if now() - self._quiet_since > _FRESH_START_S:
            self._failures = 0
            self._switched_on.set()
        self._quiet_since = self._seen_at = now()
        self._advertised.set()

    def expect(self) -> None:
        """Take the robot to be there, and forget past failures."""
        self._seen_at, self._failures = now(), 0

    def attempt_began(self) -> None:
        """Note that the robot is being tried."""

    def attempt_ended(self) -> None:
        """Count silence from now, as a robot does not advertise while we hold it."""
        self._quiet_since = now()

    async def next_chance(self, error: RobotError) -> None:
        """Wait, after a failure, until there is a point in trying again."""
        if not self._advertises:
            silent = isinstance(error, NoAnswerError)
            await asyncio.sleep(SHORT_PAUSE_S if silent else _PORT_PAUSE_S)
            return
        self._advertised.clear()
        self._switched_on.clear()
        await happens(self._switched_on, self._back_off(error))
        await happens(self._advertised, _UNHEARD_S)

    def _back_off(self, error: RobotError) -> float:
        if error.key in ("no_slots", "no_adapter", "not_in_range"):
            # These are found out without using the radio.
            return SHORT_PAUSE_S
        self._failures += 1
        if error.key == "wrong_model" or self._failures > _EAGER_FAILURES:
            return _HOPELESS_PAUSE_S
        return min(SHORT_PAUSE_S * 2.0 ** (self._failures - 1), _BACKED_OFF_S)


class PagingSchedule(RetrySchedule):
    """For Bluetooth Classic, where only an attempt can tell that a robot is on."""

    def __init__(self, wanted: asyncio.Event, urgent: Callable[[], bool]) -> None:
        """Take an event that ends a wait, and a test for not backing off at all."""
        super().__init__(advertises=False)
        self._wanted = wanted
        self._urgent = urgent
        self._began_at = -math.inf

    @override
    def attempt_began(self) -> None:
        self._began_at = now()
        self._wanted.clear()

    @override
    async def next_chance(self, error: RobotError) -> None:
        if self._urgent():
            await asyncio.sleep(SHORT_PAUSE_S)
            return
        interval_s = _PAGE_INTERVAL_S
        if self._failures < len(_FIRST_PAGE_INTERVALS_S):
            interval_s = _FIRST_PAGE_INTERVALS_S[self._failures]
        self._failures += 1
        left_s = self._began_at + interval_s - now()
        await happens(self._wanted, max(left_s, _PORT_PAUSE_S))
