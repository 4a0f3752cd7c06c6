"""The Yahboom cars."""

import math
import re

from tests.promises.bodies import Allowance, Body, wheels
from tests.promises.judge import Permit
from tests.promises.orders import (
    ARM,
    MOTION_LIMIT_S,
    Orders,
    act,
    choose,
    press,
)

_STOPS = r"(\$0,0,0,0,0,0,0,0,0#)+"
_MODE_BEHIND_STOPS = rf"digits of '{_STOPS}.*\$4WD,MODE"
_LONGEST_STALL_S = 12


class YahboomBody(Body):
    beginnings = (
        ("turns its front servo", "joints"),
        ("moves its arm", "joints"),
        ("sounds its horn", "horn"),
    )
    # Hazards, the full stop: 250 ms, 150 ms and 6 s, then the stop frame and the
    # camera's, 300 ms each (Pacing). Without a camera, 100 ms of that go to
    # completing a cut frame.
    recovery_s = 7.0
    answers = False
    _no_echo_at = _fan_at = -math.inf
    _fan_ran = False

    @property
    def hangs(self):
        # Hazards: "with no ultrasonic echo, mode 3 loops until one returns and reads no
        # input", and `pi_py` "does so at every report".
        return self.sim.awaiting_echo

    @property
    def acts_by_itself(self):
        return self.sim.mode != "manual"

    def unseen_loss_s(self, activity):
        # Nothing tells that a bridge has dropped MODE10, or delivered it in a burst
        # with the frames that spoil it. Only a missing report does: 6.2 s of silence
        # and the time for a report, and then mode 3 reads its input within 5 s.
        # Nor that later frames have pushed it out of a car that waited for an echo.
        hung = self.sim.now < self._no_echo_at + 30
        unseen = activity == "mode" and (self.link == "serial" or hung)
        # An Arduino's takes 4.3 s, and a colour that may wait there is given a step.
        report_s = 4.3 + 5 if self.sim.model == "yahboom_arduino" else 13
        return 6.2 + report_s + 5 - self.recovery_s if unseen else 0.0

    def repeat_s(self, activity):
        # Sensor report: only a report, up to 10 s apart, tells that a mode goes on.
        # Pacing: a stop is heard as a report is printed, at most 2 s apart.
        return 10 + 2 * 6.2 if activity == "mode" else 2.1

    def doing(self):
        sim = self.sim
        if sim.distance_cm is None:
            self._no_echo_at = sim.now
        if sim.fan or self._fan_ran:
            self._fan_at, self._fan_ran = sim.now, sim.fan
        left, right = sim.wheels
        found = wheels(left + right, left - right)
        if sim.mode != "manual":
            found = {("mode", sim.mode)}
        if (camera := getattr(sim, "camera", "idle")) != "idle":
            found.add(("camera", camera))
        return found

    def allowance(self, activity, *, replies_lost):
        if activity == "mode":
            # Pacing: MODE n on is busy for up to 3500 ms. Behaviour: mode 3 reads its
            # input only every 5 s.
            return Allowance(3.5, 5.0)
        if activity == "camera":
            # Pacing: 300 ms after camera value 5, for the frame in flight and for the
            # wheels' stop. Tables: value 5 works in blocks of 200 ms.
            return Allowance(0.2, 0.6)
        # Pacing: the wait after a colour, the longest that a moving car may be sent.
        return Allowance(0.2 + self._deaf_s(), 0.1)

    def _deaf_s(self):
        # Pacing, "making a report": 1000 ms on an Arduino with no echo; on the Python
        # car 100 ms and 0.3 ms a cm; 60 ms on the others.
        sim = self.sim
        if sim.model == "yahboom_arduino" and sim.now - self._no_echo_at < 3:
            return 1.0
        return 0.14 if sim.model == "yahboom_pi_python" else 0.06

    def prescribes(self, hazard):
        # Hazards: the full stop's MODE10 comes 150 ms after its stop frame, so the two
        # meet in an Arduino that is still busy with an earlier MODE10 for 1000 ms
        # (Pacing). That one has braked, and this "gives manual mode".
        joined = "'$0,0,0,0,0,0,0,0,0#$4WD,MODE10#'"
        # Hazards: a "$4WD" frame that is cut short jams an Arduino. A blackout can lose
        # its last write, and in a burst the 63 bytes or a busy spell can end within it.
        cut = hazard.startswith("jams on")
        # Nothing tells that a bridge has stalled, so a MODE frame can wait behind a
        # stop in its burst. Offset 9 is then 0, and the car beeps and is in manual.
        if self.link == "serial" and re.search(_MODE_BEHIND_STOPS, hazard):
            return self.sim.wheels == (0, 0)
        # Only a report shows that its path is open, and there are none with the fan on.
        # Whatever mode or jammed drive comes of the burst must still end in time.
        misread = cut or "wrong digits" in hazard
        if self.link == "serial" and misread and self._fan_lately:
            return True
        return bool(hazard.endswith(joined) or cut) and self.sim.wheels == (0, 0)

    @property
    def _fan_lately(self):
        sim = self.sim
        lately = [data for at, data in sim.record.writes if at > sim.now - 5]
        # It may have run as the frame left, and been switched off within the stall.
        ran = sim.fan or sim.now < self._fan_at + _LONGEST_STALL_S
        return ran or any(data.endswith(b",1,0#") for data in lately)

    def driving(self, direction):
        if self.sim.model == "yahboom_tank" and direction in ("left", "right"):
            return "spin"
        return super().driving(direction)


class YahboomOrders(Orders):
    lamp_key = "lamp"
    sound = "horn"

    def __init__(self, chance, body):
        super().__init__(chance, body)
        self.joints = {0: (0, 180)} | (ARM if body.sim.arm_fitted else {})

    def menu(self):
        menu = super().menu() | {self.drive: 25, self.horn: 4}
        if self.model != "yahboom_pi_python":
            menu[self.mode] = 2
        if self.model != "yahboom_tank":
            menu[lambda: press("toggle_fan")] = 2
        if self.model in ("yahboom_pi", "yahboom_tank"):
            menu[self.camera] = 6
        return menu

    def routine(self):
        order, sim = super().routine(), self.body.sim
        lately = [data for at, data in sim.record.writes if at > sim.now - 15]
        leaving = sim.model == "yahboom_arduino" and b"$4WD,MODE10#" in lately
        if leaving and order.data["repeat"]:
            # A silent Arduino gets MODE10 again, and with it up to 11.2 s without any
            # other frame: a step before, and 6.2 s after. A routine can meet two.
            order.permit.seconds += 2 * 11.2
        return order

    def horn(self):
        permit = Permit(activities=("horn",), waits=True)
        return act("play_sound", permit, sound="horn", repeat=self.pick((1, 3)))

    def mode(self):
        modes = ["manual", "line_tracking", "obstacle_avoidance", "colour_sweep"]
        if self.model != "yahboom_tank":
            modes += ["light_seeking", "following"]
        if (mode := self.pick(modes)) == "manual":
            return choose("mode", mode)
        order = choose("mode", mode, activities=("mode",), seconds=MOTION_LIMIT_S)
        # The echo can go after the last report, or while the fan silences them.
        order.permit.hazards = ("is told to roam with no echo",)
        return order

    def camera(self):
        if self.chance.random() < 0.3:
            return press("level_camera", activities=("camera",), seconds=0.6)
        way, seconds = self.pick(("up", "left")), self.pick((0.1, 0.5, 3))
        return self.motion(
            "nudge_camera", ("camera",), seconds, direction=way, duration=seconds
        )
