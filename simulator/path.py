"""What lies between a host and a robot: a network, a proxy or a bridge."""

import asyncio
from collections.abc import Callable
from typing import Literal

type Condition = Literal["open", "stalled", "dark"]


class Path:
    """Carries things at once, holds them for a burst, or loses them with no close."""

    def __init__(self) -> None:
        """Start open."""
        self.condition: Condition = "open"
        self._held: list[Callable[[], object]] = []

    def stall(self) -> None:
        """Hold everything, both ways, as TCP does while its network is down."""
        self.condition = "stalled"

    def black_out(self) -> None:
        """Lose everything, both ways, while both ends believe in the link."""
        self.condition = "dark"

    def restore(self) -> None:
        """Open again. All that was held arrives together."""
        self.condition = "open"
        held, self._held = self._held, []
        for arrive in held:
            arrive()

    def carry(self, arrive: Callable[[], object]) -> None:
        """Have something arrive now, late or never."""
        if self.condition != "dark":
            self.carry_surely(arrive)

    def carry_surely(self, arrive: Callable[[], object]) -> None:
        """Have something arrive that is tried until it does, as a close is."""
        if self.condition == "open":
            arrive()
        else:
            self._held.append(arrive)

    async def round_trip(self) -> None:
        """Wait for an answer from the far end, which may never come."""
        answered = asyncio.Event()
        self.carry(answered.set)
        await answered.wait()
