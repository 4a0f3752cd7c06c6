"""The lamp, the horn and the fan, which wait for as long as they could delay a stop."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from ...channel import Channel
from ...clock import now, start
from ...controls import BLACK, Job, LampChange, LampState
from ...errors import RobotError
from ...lanes import Lanes
from ...outbox import Command, Priority
from ...state import State
from . import protocol, readings
from .car import Car
from .protocol import GAP_S

DARK = LampState(BLACK)
_COLOUR_GAP_S = 0.2
_HORN_GAP_S = 0.4


@dataclass
class Accessories:
    """A mode discards a colour, and a cut one leaves a car driving and deaf."""

    car: Car
    channel: Channel
    lanes: Lanes
    state: State
    _colour = DARK

    def light(self, colour: LampState, priority: Priority = Priority.STOP) -> Command:
        """Return the command that sets a colour, whatever the car is doing."""

        def encode() -> bytes:
            self._colour = colour
            self.state.update_soon({"lamp": colour})
            if priority is Priority.ORDINARY:
                self.car.jam_risked_at = now()
                self.car.keep_busy(_COLOUR_GAP_S)
            return protocol.colour(*colour.rgb)

        return Command(encode, _COLOUR_GAP_S, priority, key="lamp")

    def resend_colour(self) -> None:
        """Send the last colour ahead of all else. It also clears an Arduino's jam."""
        self.car.jam_risked_at, when = now(), self.car.takes_frames
        start(self._send_unawaited(replace(self.light(self._colour), when=when)))

    async def _send_unawaited(self, colour: Command) -> None:
        with suppress(RobotError):
            await self.channel.send(colour)
            # Only a check that follows at once meets the blackout that has cut it.
            await self.lanes.confirm_delivery()

    def _may_light(self) -> bool:
        ready = self.car.standing if self.car.firmware.jams else self.car.takes_frames
        return self.car.manual and ready()

    def show(self, change: LampChange) -> Job:
        """Set a colour. Its caller does not wait for a movement to end."""
        command = self.light(change.state, Priority.ORDINARY)
        command = replace(command, when=self._may_light)

        async def job() -> None:
            if self.lanes.body.run is None or self._may_light():
                await self.channel.send(command)
            else:
                start(self._send_unawaited(command))

        return job

    def sound_horn(self, sounds: list[int], pause_s: float, repeat: int) -> Job:
        """Beep once for each sound."""
        car, frame = self.car, partial(self.car.frame, horn=True)
        horn = car.manual_command(frame, _HORN_GAP_S, car.standing)
        beep = (replace(horn, priority=Priority.ORDINARY), _HORN_GAP_S + pause_s)
        return self.lanes.in_turn([beep] * (len(sounds) * repeat))

    def toggle_fan(self) -> Command:
        """Turn the fan on if it is off, and off if it is on."""
        car, firmware, gap_s = self.car, self.car.firmware, self.car.firmware.fan_gap_s

        def encode() -> bytes:
            # An Arduino sends no reports while its fan is on.
            if firmware.is_arduino:
                self.car.reports.fan_toggled()
                self.state.update_soon(dict.fromkeys(readings.offered(firmware)))
            return car.frame(fan=True)

        def when() -> bool:
            if firmware.is_arduino and car.unsettled:
                # The fan would excuse the silence of a mode that goes on.
                return False
            return car.standing() if gap_s > GAP_S else car.takes_frames()

        return replace(
            car.manual_command(encode, gap_s, when), priority=Priority.ORDINARY
        )
