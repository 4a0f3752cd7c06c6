"""The humanoid's body: what it plays, how it stands, and what powers it."""

import asyncio
from collections import deque
from typing import override

from .card import GETTING_UP, RESET_POSES, stock_card
from .framing import FramedRobot
from .joints import LEGS, STANDING, Joint

_RESET_POSE_S = 0.5
# The real threshold is not known.
_LOW_PERCENT = 10


class Humanoid(FramedRobot):
    """Joints, card, battery and settings, and what the world does to them."""

    def __init__(self, name: str) -> None:
        """Make a robot that stands, with a stock card and 62 % of its charge."""
        super().__init__(name)
        self.joints = {n: Joint(deg, deg) for n, deg in enumerate(STANDING, 1)}
        self.fallen = False
        self.card = stock_card()
        self.card_inserted = True
        self.playing: str | None = None
        self.played: deque[str] = deque(maxlen=1_000)
        # What 0x31 holds is unconfirmed: the file's whole path, or its bare name.
        self.ends_with_path = True
        self.ends_announced = 0
        self.paused = False
        self.sound_on = True
        self.volume = 128
        self.leds_on = True
        self.skips_reset_pose = False
        self.play_while_charging = False
        self.charging = False
        self.battery_fitted = True
        self.battery_percent = 62
        self.battery_mv = 7917
        self._ending: asyncio.TimerHandle | None = None
        self._remaining_s = 0.0

    @property
    def angles(self) -> list[int]:
        """The joints' angles, in the order of their ids."""
        return [round(joint.angle(self.now)) for joint in self.joints.values()]

    @property
    def limp(self) -> list[int]:
        """The ids of the servos without power."""
        return [servo for servo, joint in self.joints.items() if joint.limp]

    @property
    def battery_low(self) -> bool:
        """Whether the robot refuses to play."""
        return self.battery_percent <= _LOW_PERCENT and not self.charging

    @property
    @override
    def moving(self) -> bool:
        if self.playing is not None:
            return not self.paused
        return any(joint.arrives > self.now for joint in self.joints.values())

    @override
    def state(self) -> dict[str, object]:
        return {
            "angles": self.angles,
            "limp": self.limp,
            "fallen": self.fallen,
            "playing": self.playing,
            "paused": self.paused,
            "sound_on": self.sound_on,
            "volume": self.volume,
            "leds_on": self.leds_on,
            "card_inserted": self.card_inserted,
            "charging": self.charging,
            "play_while_charging": self.play_while_charging,
            "battery_percent": self.battery_percent,
            "battery_mv": self.battery_mv,
        }

    @override
    def on_boot(self) -> None:
        self.skips_reset_pose = self.play_while_charging = False
        self.stand_up()

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self.playing, self.paused = None, False
        for joint in self.joints.values():
            joint.release(self.now)

    def knock_over(self) -> None:
        """Topple the robot; it has no sensor that would tell."""
        if not self.fallen:
            self.fallen = True
            self.say("falls over")

    def stand_up(self) -> None:
        """Put the robot on its feet, in its standing pose."""
        self._pose_standing(0)
        if self.fallen:
            self.fallen = False
            self.say("is back on its feet")

    def plug_charger(self) -> None:
        """Connect the charger."""
        self.charging = True
        self.say("is put on the charger")

    def unplug_charger(self) -> None:
        """Disconnect the charger."""
        self.charging = False
        self.say("is taken off the charger")

    def drain(self, percent: int) -> None:
        """Bring the battery to a level; a low one sets off the alarm."""
        self.battery_percent, self.battery_mv = percent, 7000 + 14 * percent
        if self.battery_low:
            self.say("warns that its battery is low")
            self.emit(0x19)

    def remove_card(self) -> None:
        """Pull the memory card out."""
        self.card_inserted = False
        self.say("loses its card")
        self._end_action("breaks off")
        self.emit(0x0A, b"\x04\x00")

    def insert_card(self) -> None:
        """Put the memory card in."""
        self.card_inserted = True
        self.say("gets its card")
        self.emit(0x0A, b"\x04\x01")

    def press_stop(self) -> None:
        """End the action at the robot, which then sends 0x05 unasked."""
        self.emit(0x05, b"\x01")
        self._end_action("stops")

    def _pose_standing(self, seconds: float) -> None:
        for joint, degrees in zip(self.joints.values(), STANDING, strict=True):
            joint.move(degrees, self.now, seconds)

    def _start_action(self, action: str) -> None:
        self.playing = action
        self.played.append(action)
        self.say(f"plays {action}")
        self._remaining_s = self.card[action]
        if not self.skips_reset_pose and action.lower() not in RESET_POSES:
            self._remaining_s += _RESET_POSE_S
            self.after(_RESET_POSE_S, lambda: self._announce_end("default"))
        self._pose_standing(0)
        self._run_action()

    def _run_action(self) -> None:
        def finish() -> None:
            got_up = self.playing in GETTING_UP
            self._end_action("finishes")
            if got_up:
                self.stand_up()

        self._ending = self.after(self._remaining_s, finish)

    def _pause(self, paused: bool) -> None:
        if paused == self.paused:
            return
        self.paused = paused
        if self.playing is None or self._ending is None:
            return
        self.say(f"{'pauses' if paused else 'resumes'} {self.playing}")
        if paused:
            self._remaining_s = self._ending.when() - self.now
            self._ending.cancel()
        else:
            self._run_action()

    def _end_action(self, verb: str) -> None:
        self.paused = False
        if self._ending is not None:
            self._ending.cancel()
        if (action := self.playing) is not None:
            self.playing = None
            self.say(f"{verb} {action}")
            self._announce_end(action)

    def _announce_end(self, action: str) -> None:
        self.ends_announced += 1
        text = f"action/{action}.hts" if self.ends_with_path else action
        self.emit(0x31, text.encode("gbk"))

    def _release(self, servos: list[int], cause: str) -> None:
        for servo in servos:
            self.joints[servo].release(self.now)
        self.hazard(f"goes limp: {cause}")
        if any(servo in LEGS for servo in servos):
            self.knock_over()
