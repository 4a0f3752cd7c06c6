"""The V2P2, by each of its ports."""

from tests.promises.bodies import Allowance, Body, wheels
from tests.promises.orders import Orders, act


class V2p2Body(Body):
    beginnings = (("turns servo", "joints"),)
    # Transport: 1 s for a reply through a bridge. Framing: then 200 ms of silence.
    _LOST_REPLY_S = 1.2
    # And 3.2 ms for the exchange that follows.
    recovery_s = _LOST_REPLY_S + 0.0032
    # Commands: wheels that are freed make up what they lost, told or not.
    _lunges = False

    def doing(self):
        left, right = self.sim.wheels
        return wheels(self.sim.drive_rev_s, round(left - right, 3))

    @property
    def moves(self):
        # The last 5 mm of a run-out take seconds, and are lost in a balancer's sway.
        sim = self.sim
        rests = sim.wheels_blocked or abs(sim.run_out_mm) <= 5
        if rests:
            self._lunges = sim.wheels_blocked
        return bool(self.doing()) or not (rests or self._lunges)

    def repeat_s(self, activity):
        return 2 * self._LOST_REPLY_S

    def allowance(self, activity, *, replies_lost):
        # Transport: 20 ms between exchanges and 3.2 ms for each, that in flight and the
        # stop. Hazards: "never pipeline, not even an emergency stop".
        return Allowance(2 * 0.0232 + self._LOST_REPLY_S * replies_lost)


class Hc05Body(V2p2Body):
    # Pacing and slips: one packet in 50 ms, and the firmware is deaf for 20 ms a frame.
    _PACKET_S, _DEAF_S = 0.05, 0.021
    # From docs/robots/v2p2.md: a stop is repeated this often.
    _REPEAT_S = 0.1
    # Opening safely: a stop, a hello, 0.5 s and a stop, and "try the hello twice".
    recovery_s = 2 * (_PACKET_S + 0.5) + _DEAF_S

    def repeat_s(self, activity):
        # Pacing and slips: it took up to 4 stops with telemetry on.
        return 4 * self._REPEAT_S

    def allowance(self, activity, *, replies_lost):
        return Allowance(self._PACKET_S + self._DEAF_S)


class V2p2Orders(Orders):
    joints = {0: (-75, 75), 1: (-75, 75)}  # noqa: RUF012
    sound = (1, 5)

    def menu(self):
        return super().menu() | {
            self.drive: 20,
            self.distance: 6,
            self.turn: 6,
            lambda: act("play_sound", sound=[1, 2, 3, 4], repeat=2): 3,
        }


class Hc05Orders(Orders):
    joints = {0: (-70, 75)}  # noqa: RUF012

    def menu(self):
        return super().menu() | {self.drive: 20, self.distance: 6, self.turn: 6}
