"""The Hiwonder boards."""

from collections import deque
from itertools import takewhile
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

_STOP = bytes.fromhex("55 55 02 07")
_MOVE = 3


class HiwonderBody(Jointed):
    # Transport: up to 100 ms after each of a cut frame's rest, its flash work and the
    # stop. Behaviour: `ai` takes 110 ms over a frame while a group plays.
    recovery_s = 0.41

    def __init__(self, sim, link):
        super().__init__(sim, link)
        self.answers = sim.model != "hiwonder_open"
        self._readable = sim.model in ("xarm", "bus_controller", "learm_ai")
        self._velocities, self._history = {}, []
        self._frame_lost_at = -math.inf
        # The targets that joints had as a frame was lost, until they reach new ones.
        self._astray = {}
        # The velocity of each joint as it last travelled, and when that was.
        self._paces = {}
        self._last_words = None
        self._off = False
        # Moves whose calls had yet to return as a newer motion took their place.
        self.replaced = deque(maxlen=10)
        self.last_motion = Permit()
        # The targets that joints had at the end of a group or of a link.
        self._untold, self._played = {}, False
        self._stalled, self._burst_at = False, -math.inf
        # When a blackout took a move and no frame after it, and from which host.
        self._move_blacked_out = -math.inf, None
        self._receive, sim.receive = sim.receive, self._note_write

    def _note_write(self, data):
        sim = self.sim
        if sim.path.condition == "dark" and data.startswith(b"UU"):
            at = sim.now if data[3] == _MOVE else -math.inf
            self._move_blacked_out = at, sim.host
        self._receive(data)

    def lose_track(self):
        super().lose_track()
        sim = self.sim
        if self._stalled and sim.path.condition == "open":
            self._burst_at = sim.now
        self._stalled = sim.path.condition == "stalled"
        lost = "never gets" in sim.record.words[-1]
        if lost:
            self._frame_lost_at = sim.now
        # A board that has restarted is not where it was sent either.
        was_off, self._off = self._off, not sim.powered
        if lost or sim.path.condition != "open" or self._off or was_off:
            self._astray = sim.targets

    def prescribes(self, hazard):
        # What a stalled path has held arrives even after its call has ended.
        asked = hazard.startswith(("overwrites group 9", "lets "))
        return asked and self.sim.now < self._burst_at + 1

    @property
    def moves(self):
        # Behaviour: "Moves are never acknowledged". If the one that was to cut a
        # joint's travel short is lost, nothing shows that the travel goes on.
        # That goes too for a blackout which is over before a receipt is asked for.
        at, host = self._move_blacked_out
        lost_at = max(self._frame_lost_at, at if host is self.sim.host else -math.inf)
        lost = self.sim.now < lost_at + LONGEST_TRAVEL_S
        return any(
            activity != "joints" or not (lost and detail in self._astray)
            for activity, detail in self.doing()
        )

    @property
    def hides_faults(self):
        return not self.shows_a_dead_path

    def doing(self):
        sim = self.sim
        travelling = {n for n, servo in sim.servos.items() if servo.moving}
        # Run: an empty group "reports no error", so it counts as one that has played.
        words, heard = sim.record.words[-1], self._last_words
        empty, self._last_words = words is not heard and "has nothing" in words, words
        playing = sim.run is not None or empty
        if playing or self._played or sim.host is not self._host:
            self._untold = sim.targets
        self._played = playing
        self._track(travelling, playing=playing)
        # Travel: there is no known start "in or after a group". On one timer other
        # moves draw such a way out, which tells nothing of where it ends.
        self._untold = {
            n: t for n, t in self._untold.items() if sim.servos[n].target == t
        }
        self._sent -= self._untold.keys() if sim.shares_timer else set()
        self._astray = {
            number: target
            for number, target in self._astray.items()
            if number in travelling or sim.servos[number].target == target
        }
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
            (at, speeds) for at, speeds in self._history if at > self.sim.now - 1
        ] + [(self.sim.now, earlier)]

        def lately(number):
            return max(abs(speeds.get(number, 0)) for _, speeds in self._history)

        paces = self._paces
        self._paces = paces | {
            n: (velocity, self.sim.now) for n, velocity in self._velocities.items()
        }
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
        if any(self._creeps_off(number) for _, number in now - before - groups):
            # It is no setting off, but that call's seconds count from here.
            self.last_motion.began = self.sim.now
        return groups | {
            ("joints", number)
            for number, velocity in self._velocities.items()
            if self._sets_off(
                servos[number],
                velocity,
                earlier.get(number) or self._interrupted(*paces.get(number, (0, 0))),
                lately(number),
            )
            # Travel: "Interpolating needs a known start", and a lost frame leaves a
            # wrong one on a board that cannot be read.
            and (self._readable or number not in self._astray)
        }

    def _creeps_off(self, number):
        """Tell the start of a waiting call's move that is as short as a step back."""
        call, servo = self.last_motion, self.sim.servos[number]
        waits = call.returned is None and min(call.ends, call.stopped) == math.inf
        slow = servo.arrives_at > self.sim.now + 0.5
        short = abs(servo.target - servo.position) <= 8
        return waits and slow and short and number in (call.servos or ())

    def _interrupted(self, velocity, at):
        """Return the velocity of a joint that stands only for another's move."""
        # Travel: on one timer it ends with that move, and has to be sent on.
        if not self.sim.shares_timer or self.sim.now > at + LONGEST_TRAVEL_S:
            return 0
        since = takewhile(lambda write: write[0] > at, reversed(self.sim.record.writes))
        return 0 if any(_STOP in data for _, data in since) else velocity

    def _sets_off(self, servo, velocity, earlier, lately):
        """Tell a joint that starts or speeds up from one that is held, or goes on."""
        # Travel: a hold steps back by what the joint went in the time that it was late.
        way = abs(servo.target - servo.position)
        if way <= 8 + 0.15 * lately:
            return False
        # The repeat of a hold that was lost is later still, and must be no faster.
        repeated = self.sim.now < self._frame_lost_at + 1
        if repeated and way <= 8 + 0.5 * lately and abs(velocity) <= 1.2 * lately:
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
        held = not replies_lost and (
            self._starts_known or (self._readable and self.sim.now > self._blind_until)
        )
        # Design: a call returns when a newer motion replaces it. To cancel it in that
        # moment stops nothing, as a stop would end the newer motion too.
        held = held and not any(
            each.ends < each.called + each.seconds
            and self.sim.now < min(each.stopped, each.called + each.seconds + 1)
            for each in self.replaced
        )
        # On one timer, each hold of another joint retimes it by a tick.
        whole_s = LONGEST_TRAVEL_S + 0.4 * self.sim.shares_timer
        return Allowance(lag_s, 0.4 if held else whole_s)


class HiwonderOrders(Orders):
    show_activities = ("animation", "joints")
    built_in = ()

    def __init__(self, chance, body):
        super().__init__(chance, body)
        gripper = (95, 160) if self.model == "learm" else (50, 85)
        self.joints = ARM | {1: gripper}

    def menu(self):
        return super().menu() | {self.group: 10, self.other: 2}

    def _take_over(self, order):
        last, self.body.last_motion = self.body.last_motion, order.permit
        if last.servos and last.returned is None:
            self.body.replaced.append(last)
        return order

    def motion(self, *args, **data):
        return self._take_over(super().motion(*args, **data))

    def slide(self):
        return self._take_over(super().slide())

    def move(self):
        order = super().move()
        # A call returns when a newer one comes, while the joints that it moves go on.
        order.permit.waits = False
        return order

    def show_frames(self):
        poses = [{"duration": s, "angles": self.pose(3)} for s in (0.3, 0.05, 0.6)]
        return [*poses[:2], {"duration": 0.5, "animation": 1}, poses[2]]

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
