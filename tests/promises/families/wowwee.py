"""MiPosaur and MiP."""

from collections import deque
from itertools import takewhile

from simulator.robots.wowwee.mip import GAME_LEGS
from tests.promises.bodies import Allowance, Body, wheels
from tests.promises.judge import Permit
from tests.promises.orders import (
    DIRECTIONS,
    MOTION_LIMIT_S,
    Orders,
    act,
    choose,
    press,
    use,
)


class WowWeeBody(Body):
    beginnings = (("plays animation", "animation"),)
    # Transport: "50-100 ms between ordinary commands", for a stop and a game mode.
    recovery_s = 0.2

    def __init__(self, sim, link):
        super().__init__(sim, link)
        self._stops_lost_at = deque(maxlen=2)
        self._noted = None

    def lose_track(self):
        words = self.sim.record.words
        if words and words[-1] is not self._noted and words[-1] == "never gets b'w'":
            self._noted = words[-1]
            self._stops_lost_at.append(self.sim.now)

    @property
    def hangs(self):
        # Framing: "Setters are silent", and no report marks a stop. If both `77` and
        # its repeat are lost, nothing tells of it. A game can be read back.
        if len(self._stops_lost_at) < 2 or getattr(self.sim, "game", None) in GAME_LEGS:
            return False
        since = takewhile(
            lambda write: write[0] > self._stops_lost_at[0],
            reversed(self.sim.record.writes),
        )
        return not any(0x70 <= data[0] <= 0x78 for _, data in since)

    @property
    def hides_faults(self):
        return self.hangs

    def doing(self):
        sim = self.sim
        if getattr(sim, "animation", None) is not None:
            return {("animation", sim.animation)}
        if getattr(sim, "game", None) in GAME_LEGS:
            return {("mode", sim.game)}
        return wheels(sim.speed, sim.spin)

    def allowance(self, activity, *, replies_lost):
        # Transport: 100 ms at most after the command in flight. A game takes the
        # wheels back after `77`, so ending it is a second command.
        return Allowance(0.2 if activity == "mode" else 0.1)


class WowWeeOrders(Orders):
    lamp_key = "chest"
    sound = 3
    show_activities = ("ahead", "back", "spin", "animation")

    def show_frames(self):
        animation = [{"duration": 0.2, "animation": 2}] * (self.model == "miposaur")
        return super().show_frames() + animation

    def menu(self):
        return super().menu() | {
            self.drive: 14,
            self.special_drive: 5,
            self.distance: 5,
            self.turn: 4,
            self.play: 8,
            self.other: 8,
            self.risk: 1,
        }

    def special_drive(self):
        if self.chance.random() < 0.5:
            return self.drive("drive_crazy")
        return self.drive("drive_timed", DIRECTIONS[:2], 1.7)

    def play(self):
        if self.model == "miposaur":
            return self.animate((1, 2, 200))
        game = self.pick(("app", "roam", "dance", "cage", "stack"))
        return choose("mode", game, activities=("mode",), seconds=MOTION_LIMIT_S)

    def other(self):
        mip = self.model == "mip"
        volume = Permit(hazards=("stores volume",))
        return self.pick(
            (
                act("play_sound", sound=[3, 4], repeat=2),
                act("read_settings"),
                use("light", "chest", "turn_on", flash="short"),
                use("number", "volume", "set_value", volume, value=3),
                choose("sensing", self.pick(("off", "gesture", "radar"))),
                press("get_up" if mip else self.pick(("sit", "stand", "stand"))),
            )
        )

    def risk(self):
        return self.pick(
            (
                act("fall_over", Permit(hazards=("throws itself",)), confirm=True),
                press("sleep", hazards=("goes to sleep",)),
            )
        )
