"""The V2P2's tones."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import batched

from ...channel import Channel
from ...controls import Job
from ...lanes import Lanes
from ...outbox import Command
from ...state import State
from . import protocol
from .line import Line

TONES = {f"tone_{number}": number for number in range(1, 10)}


@dataclass
class Buzzer:
    """It holds one tune of three tones, and erases whatever comes before that ends."""

    channel: Channel
    line: Line
    lanes: Lanes
    state: State

    def play(self, tones: list[int], pause_s: float, repeat: int) -> Job:
        """Play tones, a tune at a time."""
        size = 1 if pause_s else protocol.MOST_TONES
        return self.lanes.in_turn(
            (self._command(tune), len(tune) * protocol.TONE_S + pause_s)
            for tune in batched(tones * repeat, size, strict=False)
        )

    def _command(self, tune: tuple[int, ...]) -> Command:
        # The slot after the last tone is the one that erases. Counting starts again
        # at the reply, as only that shows when a slow link has delivered the tune.
        busy_s = (len(tune) + 1) * protocol.TONE_S
        sounding = partial(self.channel.set_timer, "tune", busy_s, self._ended)
        frame = protocol.beep(tune, self.state["volume"])
        return replace(
            self.line.command(frame, on_write=sounding, on_accepted=sounding),
            when=lambda: not self.channel.has_timer("tune") and self.line.may_send(),
        )

    def _ended(self) -> None:
        self.channel.cancel_timer("tune")
        self.channel.outbox.pump()
