"""What each simulator is physically doing, and how late its reference lets it be.

An activity is a word: "ahead", "back" or "spin" for the wheels, or "mode", "camera",
"joints", "animation" or "horn". Nothing here comes from the integration.
"""

from dataclasses import dataclass
import math

from simulator.robots.wowwee.mip import GAME_LEGS

# The longest move of a joint that is ever ordered, or stored in a simulator.
LONGEST_TRAVEL_S = 2.0


@dataclass(frozen=True)
class Allowance:
    """Seconds past the end of an order."""

    # Until a stop acts. Frames that were in flight may start things meanwhile.
    lag_s: float
    # Until the last thing that was started has come to rest.
    coast_s: float = 0.0


def _wheels(ahead, turn):
    if ahead:
        return {("ahead" if ahead > 0 else "back", turn)}
    return {("spin", turn)} if turn else set()


class Body:
    """One family's simulators, as a bystander sees them."""

    # The activity that the simulator begins as its words start so.
    beginnings: tuple[tuple[str, str], ...] = ()
    # From the first write on a mended link until a stop has acted.
    recovery_s: float

    # Whether it has a question that it always answers.
    answers = True

    def __init__(self, sim, link):
        self.sim = sim
        self.link = link

    @property
    def moves(self):
        """Whether anything is in motion, so that Moving may not be off."""
        return bool(self.doing())

    @property
    def shows_a_dead_path(self):
        """Whether a reply or the radio can tell that frames go nowhere."""
        return self.answers or self.link == "ble"

    @property
    def hides_faults(self):
        """Whether a frame can be late with no sign of it, then or afterwards."""
        return False

    @property
    def hangs(self):
        """Whether the firmware hears nothing, for as long as the world pleases."""
        return False

    def lose_track(self):
        """Note that a frame may have been lost or late."""

    def repeat_s(self, activity):
        """Return how soon a stop that was lost can be known for lost, and repeated."""
        return 0.5

    def doing(self):
        """Return (activity, detail) for all that is in motion."""
        raise NotImplementedError

    def begun(self, before, now):
        """Return what has been set going between two results of `doing`."""
        return now - before

    def allowance(self, activity, *, replies_lost):
        raise NotImplementedError

    def prescribes(self, hazard):
        """Tell whether the reference's own way to recover is what causes a hazard."""
        return False

    def driving(self, direction):
        """Return the activity that a drive in this direction is."""
        if direction.startswith("spin"):
            return "spin"
        return "back" if direction == "backward" else "ahead"


class WowWee(Body):
    beginnings = (("plays animation", "animation"),)
    # Transport: "50-100 ms between ordinary commands", for a stop and a game mode.
    recovery_s = 0.2

    def doing(self):
        sim = self.sim
        if getattr(sim, "animation", None) is not None:
            return {("animation", sim.animation)}
        if getattr(sim, "game", None) in GAME_LEGS:
            return {("mode", sim.game)}
        return _wheels(sim.speed, sim.spin)

    def allowance(self, activity, *, replies_lost):
        # Transport: 100 ms at most after the command in flight. A game takes the
        # wheels back after `77`, so ending it is a second command.
        return Allowance(0.2 if activity == "mode" else 0.1)


class Yahboom(Body):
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
    _no_echo_at = -math.inf

    @property
    def hangs(self):
        # Hazards: "with no ultrasonic echo, mode 3 loops until one returns and reads no
        # input", and `pi_py` "does so at every report".
        return self.sim.awaiting_echo

    def repeat_s(self, activity):
        # Sensor report: only a report, up to 10 s apart, tells that a mode goes on.
        # Pacing: a stop is heard as a report is printed, at most 2 s apart.
        return 10 + 2 * 6.2 if activity == "mode" else 2.1

    def doing(self):
        sim = self.sim
        left, right = sim.wheels
        found = _wheels(left + right, left - right)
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
        if sim.distance_cm is None:
            self._no_echo_at = sim.now
        if sim.model == "yahboom_arduino" and sim.now - self._no_echo_at < 3:
            return 1.0
        return 0.14 if sim.model == "yahboom_pi_python" else 0.06

    def prescribes(self, hazard):
        # Hazards: the full stop's MODE10 comes 150 ms after its stop frame, so the two
        # meet in an Arduino that is still busy with an earlier MODE10 for 1000 ms
        # (Pacing). That one has braked, and this "gives manual mode".
        joined = "'$0,0,0,0,0,0,0,0,0#$4WD,MODE10#'"
        return hazard.endswith(joined) and self.sim.wheels == (0, 0)

    def driving(self, direction):
        if self.sim.model == "yahboom_tank" and direction in ("left", "right"):
            return "spin"
        return super().driving(direction)


class Jointed(Body):
    """A bystander's note of which joints set out from where they were last sent."""

    def __init__(self, sim, link):
        super().__init__(sim, link)
        self._host = sim.host
        self._placed = set()
        self._sent = set()
        self._blind_until = -math.inf

    def lose_track(self):
        self._placed, self._sent = set(), set()

    def _track(self, travelling, *, playing):
        if playing or self.sim.host is not self._host:
            self._host = self.sim.host
            self.lose_track()
            self._blind_until = self.sim.now + LONGEST_TRAVEL_S
        elif self.sim.now > self._blind_until:
            self._placed |= self._sent - travelling
            self._sent |= travelling
        if travelling - self._placed:
            self._unplaced_at = self.sim.now

    _unplaced_at = -math.inf

    @property
    def _starts_known(self):
        """Whether every joint that has travelled lately had a known start."""
        return self.sim.now - self._unplaced_at > LONGEST_TRAVEL_S


class Alpha1(Jointed):
    beginnings = (("plays ", "animation"), ("moves servo", "joints"))
    # The stop is the first frame, and no busy time is on record: one 20 ms unit.
    recovery_s = 0.02

    def doing(self):
        sim = self.sim
        travelling = {n for n, joint in sim.joints.items() if joint.arrives > sim.now}
        self._travelling = max(len(travelling), self._travelling * bool(travelling))
        self._track(travelling, playing=sim.playing is not None or bool(sim.limp))
        if sim.playing is not None:
            return {("animation", sim.playing)}
        return {("joints", None)} if travelling else set()

    _travelling = 0

    @property
    def moves(self):
        return self.sim.moving

    def repeat_s(self, activity):
        # Pacing: the vendor's app resends after 1.5 s.
        return 1.5

    def allowance(self, activity, *, replies_lost):
        # Moves: time is in units of 20 ms, one for the frame in flight and one for the
        # stop. No command ends a move, so one joint's goes in pieces of half a second.
        if activity != "joints":
            return Allowance(0.04)
        in_pieces = self._starts_known and self._travelling <= 1
        return Allowance(0.04, 0.5 if in_pieces else LONGEST_TRAVEL_S)

    def driving(self, direction):
        return "animation"


class Hiwonder(Jointed):
    # Transport: up to 100 ms after each of a cut frame's rest, its flash work and the
    # stop. Behaviour: `ai` takes 110 ms over a frame while a group plays.
    recovery_s = 0.41

    def __init__(self, sim, link):
        super().__init__(sim, link)
        self.answers = sim.model != "hiwonder_open"
        self._readable = sim.model in ("xarm", "bus_controller", "learm_ai")
        self._velocities = {}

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
            if self._sets_off(servos[number], velocity, earlier.get(number, 0))
        }

    def _sets_off(self, servo, velocity, earlier):
        """Tell a joint that starts or speeds up from one that is held, or goes on."""
        # Travel: a hold steps back by what the joint went in the time that it was late.
        if abs(servo.target - servo.position) <= 8 + 0.1 * abs(earlier):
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


class V2p2(Body):
    beginnings = (("turns servo", "joints"),)
    # Transport: 1 s for a reply through a bridge. Framing: then 200 ms of silence.
    _LOST_REPLY_S = 1.2
    recovery_s = _LOST_REPLY_S

    def doing(self):
        left, right = self.sim.wheels
        return _wheels(self.sim.drive_rev_s, round(left - right, 3))

    @property
    def moves(self):
        # The last 5 mm of a run-out take seconds, and are lost in a balancer's sway.
        sim = self.sim
        return bool(self.doing()) or (sim.running_out and abs(sim.run_out_mm) > 5)

    def repeat_s(self, activity):
        return 2 * self._LOST_REPLY_S

    def allowance(self, activity, *, replies_lost):
        # Transport: 20 ms between exchanges and 3.2 ms for each, that in flight and the
        # stop. Hazards: "never pipeline, not even an emergency stop".
        return Allowance(2 * 0.0232 + self._LOST_REPLY_S * replies_lost)
