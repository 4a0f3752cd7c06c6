"""The lamp, whose colour waits here for as long as it is not safe to send."""

from dataclasses import dataclass, replace

from ...channel import Channel
from ...controls import BLACK, Job, LampChange, LampState
from ...motion import Motion
from ...outbox import Command, Priority
from ...state import State
from . import protocol
from .car_state import CarState
from .firmware import Firmware
from .gate import FrameGate

DARK = LampState(BLACK)
_GAP_S = 0.2


@dataclass
class FrontLamp:
    """A mode discards a colour, and a cut one leaves a car driving and deaf."""

    firmware: Firmware
    car: CarState
    gate: FrameGate
    channel: Channel
    body: Motion
    state: State
    _last = DARK

    def command(self, colour: LampState, priority: Priority = Priority.STOP) -> Command:
        """Return the command that sets a colour, whatever the car is doing."""

        def written() -> None:
            self._last = colour
            self.state.update_soon({"lamp": colour})

        return Command(protocol.colour(*colour.rgb), _GAP_S, priority, on_write=written)

    def resend(self) -> None:
        """Send the last colour ahead of any stop. It also clears an Arduino's jam."""
        self.channel.outbox.post(replace(self.command(self._last), key="lamp"))

    def _is_safe(self) -> bool:
        ready = self.gate.standing if self.firmware.jams else self.gate.takes_frames
        return self.car.manual and ready()

    def show(self, change: LampChange) -> Job:
        """Set a colour. Its caller does not wait for a movement to end."""
        command = self.gate.track_cuts(self.command(change.state, Priority.ORDINARY))
        command = replace(command, key="lamp", when=self._is_safe)

        async def job() -> None:
            if self.body.run is None or self._is_safe():
                await self.channel.send(command)
            else:
                self.channel.outbox.post(command)

        return job
