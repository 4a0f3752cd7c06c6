"""The V2P2's tones."""

from dataclasses import replace
from functools import partial
from itertools import batched

from ...capabilities import Job, Level
from ...outbox import Command
from ...robot import Robot
from ...sounds import Sounds
from . import protocol
from .line import Line

_TONES = {f"tone_{number}": number for number in range(1, 10)}


class Buzzer:
    """It holds one tune of three tones, and erases whatever comes before that ends."""

    def __init__(self, robot: Robot, line: Line) -> None:
        """Offer the tones and their volume."""
        self._robot = robot
        self._line = line
        Sounds(robot, _TONES, self._play)
        # Volume 0 is left out: it would silence the low-battery alarm too.
        robot.prefer("volume", default=5)
        robot.can.levels["volume"] = Level(
            range(1, 6), partial(robot.set_preference, "volume")
        )

    def _play(self, tones: list[int], pause_s: float, repeat: int) -> Job:
        size = 1 if pause_s else protocol.MOST_TONES
        return self._robot.in_turn(
            (self._command(tune), len(tune) * protocol.TONE_S + pause_s)
            for tune in batched(tones * repeat, size, strict=False)
        )

    def _command(self, tune: tuple[int, ...]) -> Command:
        robot = self._robot
        # The slot after the last tone is the one that erases. Counting starts again
        # at the reply, as only that shows when a slow link has delivered the tune.
        busy_s = (len(tune) + 1) * protocol.TONE_S
        sounding = partial(robot.later, "tune", busy_s, self._ended)
        frame = protocol.beep(tune, robot.state["volume"])
        return replace(
            self._line.command(frame, on_write=sounding, on_accepted=sounding),
            when=lambda: not robot.is_due("tune") and self._line.may_send(),
        )

    def _ended(self) -> None:
        self._robot.call_off("tune")
        self._robot.outbox.pump()
