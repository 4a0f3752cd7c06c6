"""The packets that move the robot, and what it was last told by them."""

from collections.abc import Callable
from dataclasses import dataclass

from ....channel import Channel
from ....outbox import Command, Priority
from .. import hc05_protocol as protocol
from .telemetry import Telemetry

# The firmware is deaf for 20 ms after each frame, and keeps only one packet of that.
GAP_S = 0.05
# A key shows in the next frame, and a spin in the heading after a quarter of a second.
# The rest is for the radio.
_SHOWS_S = 0.2
_SPIN_ENDS_S = 0.3
_SPIN_SHOWS_S = 0.55

type Hook = Callable[[], None]


@dataclass
class Told:
    """A setting as it was last sent, and the telemetry's count at that moment."""

    value: int = 0
    mark: int = 0


class Keys:
    """No key is answered, so only the telemetry tells whether one was heard."""

    def __init__(self, channel: Channel, telemetry: Telemetry) -> None:
        """Take the channel to send through, and the telemetry to check against."""
        self.speed, self.spin = Told(), Told()
        # What it may have begun since the last stop that was confirmed.
        self.may_drive = self.may_turn = False
        # A stop goes out even if its sender has left, and undoes what was told.
        self._stop_waits = False
        self._channel = channel
        self._telemetry = telemetry

    @property
    def in_flight(self) -> bool:
        """Whether a stop waits, or no frame has come since the last key.

        A radio that is served in turns would join the next key to it, and lose that.
        """
        marks = self.speed.mark, self.spin.mark
        return self._stop_waits or self._telemetry.count in marks

    @property
    def speed_shows(self) -> bool:
        """Whether the robot has the speed that it was told."""
        told = protocol.speed_code(self.speed.value)
        return self._telemetry.latest.speed_code == told

    @property
    def speed_missed(self) -> bool:
        """Whether it has had time to take that speed, and has another."""
        watched_s = self._telemetry.watched_s(self.speed.mark)
        return watched_s >= _SHOWS_S and not self.speed_shows

    @property
    def spin_missed(self) -> bool:
        """Whether it has had time to spin as it was told, and does otherwise."""
        told, seen = self.spin, self._telemetry
        due_s = _SPIN_SHOWS_S if told.value else _SPIN_ENDS_S
        return seen.watched_s(told.mark) >= due_s and seen.spin != told.value

    async def stop(self) -> None:
        """End driving and turning."""

        def written() -> None:
            self.speed = self.spin = Told(0, self._telemetry.count)
            self._stop_waits = False

        self._stop_waits = True
        await self._send(protocol.STOP, written, Priority.STOP)

    async def drive(self, speed: int, on_write: Hook) -> None:
        """Set the speed, which is not zero."""

        def written() -> None:
            self.speed, self.may_drive = Told(speed, self._telemetry.count), True
            on_write()

        await self._send(protocol.drive(speed), written)

    async def start_spin(self, left: int, on_write: Hook) -> None:
        """Spin a robot that does not. A repeat would end it, so a stop goes between."""

        def written() -> None:
            self.spin, self.may_turn = Told(left, self._telemetry.count), True
            on_write()

        await self._send(protocol.toggle_spin(left), written)

    async def step(self, left: int) -> None:
        """Turn a robot that does not spin by one step."""
        self.may_turn = True
        await self._send(protocol.step(left))

    async def tilt_head(self, degrees: int, on_write: Hook) -> None:
        """Move the head."""
        await self._send(protocol.tilt_head(degrees), on_write, Priority.ORDINARY)

    async def _send(
        self,
        packet: bytes,
        on_write: Hook | None = None,
        priority: Priority = Priority.MOTION,
    ) -> None:
        key = "stop" if priority is Priority.STOP else None
        command = Command(packet, GAP_S, priority, key=key, on_write=on_write)
        await self._channel.send(command)
