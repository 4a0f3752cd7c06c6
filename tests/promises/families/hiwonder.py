"""The Hiwonder boards."""

import math

from tests.promises.bodies import LONGEST_TRAVEL_S, Allowance, Jointed
from tests.promises.judge import Permit
from tests.promises.orders import (
    ARM,
    ROUTINE,
    Orders,
    act,
    press,
)


class HiwonderBody(Jointed):
    # Transport: up to 100 ms after each of a cut frame's rest, its flash work and the
    # stop. Behaviour: `ai` takes 110 ms over a frame while a group plays.
    recovery_s = 0.41

    def __init__(self, sim, link):
        super().__init__(sim, link)
        self.answers = sim.model != "hiwonder_open"
        self._readable = sim.model in ("xarm", "bus_controller", "learm_ai")
        self._velocities, self._history = {}, []

    @property
    def hides_faults(self):
        return not self.shows_a_dead_path

    def doing(self):
        sim = self.sim
        travelling = {n for n, servo in sim.servos.items() if servo.moving}
        self._track(travelling, playing=sim.run is not None)
        found = {("joints", number) for number in travelling}
        return found | ({("animation", sim.run.group)} if sim.run else set())

    def begun(self, before, now):
        earlier, servos = self._velocities, self.sim.servos
        self._velocities = {
            n: math.copysign(servos[n].speed, servos[n].target - servos[n].position)
            for activity, n in now
            if activity == "joints"
        }
        self._history = [
            (at, speeds) for at, speeds in self._history if at > self.sim.now - 0.5
        ] + [(self.sim.now, earlier)]

        def lately(number):
            return max(abs(speeds.get(number, 0)) for _, speeds in self._history)

        # Behaviour: a cut frame swallows what follows, "a stop included". Its own
        # rest is the one safe thing to send, and docs/safety.md excepts that move.
        writes = self.sim.record.writes
        if len(writes) > 1 and not writes[-1][1].startswith(b"UU"):
            (cut_at, cut), (rest_at, _) = writes[-2], writes[-1]
            if len(cut) == 20 and cut_at < rest_at:
                return set()
        groups = {each for each in now - before if each[0] == "animation"}
        # A group's frames are the board's own doing, which only its deadline limits.
        if any(activity == "animation" for activity, _ in before):
            return groups
        return groups | {
            ("joints", number)
            for number, velocity in self._velocities.items()
            if self._sets_off(
                servos[number], velocity, earlier.get(number, 0), lately(number)
            )
        }

    def _sets_off(self, servo, velocity, earlier, lately):
        """Tell a joint that starts or speeds up from one that is held, or goes on."""
        # Travel: a hold steps back by what the joint went in the time that it was late.
        if abs(servo.target - servo.position) <= 8 + 0.15 * lately:
            return False
        return velocity * earlier <= 0 or abs(velocity) > 1.5 * abs(earlier)

    def allowance(self, activity, *, replies_lost):
        # Transport: "30-100 ms between frames". Behaviour: 110 ms on `ai`. Travel: a
        # stop, a reading and a hold of 100 ms, or with no known start, the whole move.
        lag_s = 0.1 + 0.11 * (self.sim.model == "learm_ai")
        if getattr(self.sim, "build", None) == "stm32" and activity == "animation":
            # The two builds: it is deaf during a frame, and these last a second.
            lag_s += 1.0
        if activity != "joints":
            return Allowance(lag_s)
        held = self._starts_known or (
            self._readable and not replies_lost and self.sim.now > self._blind_until
        )
        return Allowance(lag_s, 0.4 if held else LONGEST_TRAVEL_S)


class HiwonderOrders(Orders):
    def __init__(self, chance, body):
        super().__init__(chance, body)
        gripper = (95, 160) if self.model == "learm" else (50, 85)
        self.joints = ARM | {1: gripper}

    def menu(self):
        return super().menu() | {self.group: 10, self.other: 2}

    def group(self):
        order = self.animate((0, 1, 2, 100, 77))
        # Not every board tells when a group is over, so its caller may return early.
        order.permit.activities, order.permit.waits = ("animation", "joints"), False
        return order

    def other(self):
        overwrite = Permit(hazards=("overwrites group 9",))
        orders = [
            act("store_routine", overwrite, routine=ROUTINE, group=9, confirm=True)
        ]
        if self.model in ("xarm", "bus_controller"):
            limp = Permit(hazards=("lets ",))
            orders += [act("read_positions"), act("release_servos", limp, confirm=True)]
        elif self.model == "learm_ai":
            rest = press("rest_pose", activities=("joints",), seconds=1)
            orders += [act("read_positions"), act("read_offsets"), rest]
        return self.pick(orders)
