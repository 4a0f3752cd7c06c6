"""Whether a command goes ahead, waits for a link to be opened, or fails."""

import asyncio
from enum import StrEnum

from .errors import LinkError, RobotError

_DEMAND_TIMEOUT_S = 30.0


class Status(StrEnum):
    """Where a connection stands."""

    OFF = "off"
    CONNECTED = "connected"
    # Believed to be on, and connected only when there is a command.
    RESTING = "resting"
    # Left to the phone app.
    RELEASED = "released"


class Availability:
    """A `Connection` reports here. A robot that is used without one never waits."""

    def __init__(self) -> None:
        """Start with no report."""
        self.status = Status.OFF
        self.fault: RobotError | None = None
        self.demands: list[asyncio.Future[None]] = []
        self.demanded = asyncio.Event()
        # Whether a robot that is off gives no sign of its return, so a command asks.
        self.asks_when_off = False
        self._reported = False

    @property
    def reason(self) -> RobotError:
        """Why a command cannot be sent."""
        if self.status is Status.RELEASED:
            return RobotError("released")
        if self.fault is None or self.fault.key == "link_lost":
            return LinkError("switched_off")
        return RobotError(self.fault.key, **self.fault.values)

    def report(self, status: Status, fault: RobotError | None) -> bool:
        """Pass a status on to the commands that wait, and tell whether it is news."""
        before = self.status, self.fault and self.fault.key
        self.status, self.fault, self._reported = status, fault, True
        for demand in self.demands:
            if status is Status.RESTING or demand.done():
                continue
            if status is Status.CONNECTED:
                demand.set_result(None)
            else:
                demand.set_exception(self.reason)
        return before != (status, fault and fault.key)

    async def ready(self) -> None:
        """Return once commands can be sent, asking for a link if the robot rests."""
        if self.status is Status.CONNECTED or not self._reported:
            return
        asks = self.status is Status.OFF and self.asks_when_off
        if self.status is not Status.RESTING and not asks:
            raise self.reason
        self.demands.append(demand := asyncio.get_running_loop().create_future())
        self.demanded.set()
        try:
            async with asyncio.timeout(_DEMAND_TIMEOUT_S):
                await demand
        except TimeoutError:
            raise LinkError(
                self.fault.key if self.fault else "cannot_connect"
            ) from None
        finally:
            self.demands.remove(demand)
