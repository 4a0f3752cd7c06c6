"""What each simulator is physically doing, and how late its reference lets it be.

An activity is a word: "ahead", "back" or "spin" for the wheels, or "mode", "camera",
"joints", "animation" or "horn". Nothing here comes from the integration.
"""

from dataclasses import dataclass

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

    def __init__(self, sim):
        self.sim = sim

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
        return Allowance(0.2, 0.1)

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


class Alpha1(Body):
    beginnings = (("plays ", "animation"), ("moves servo", "joints"))
    # The stop is the first frame, and no busy time is on record: one 20 ms unit.
    recovery_s = 0.02

    def doing(self):
        sim = self.sim
        if sim.playing is not None:
            return {("animation", sim.playing)}
        return {("joints", None)} if sim.moving else set()

    def allowance(self, activity, *, replies_lost):
        # Moves: time is in units of 20 ms, one for the frame in flight and one for the
        # stop. No command ends a move, which takes its `run`.
        return Allowance(0.04, LONGEST_TRAVEL_S * (activity == "joints"))

    def driving(self, direction):
        return "animation"


class Hiwonder(Body):
    # Transport: up to 100 ms after each of a cut frame's rest, its flash work and the
    # stop. Behaviour: `ai` takes 110 ms over a frame while a group plays.
    recovery_s = 0.41

    def doing(self):
        sim = self.sim
        found = {("joints", (n, s.target)) for n, s in sim.servos.items() if s.moving}
        return found | ({("animation", sim.run.group)} if sim.run else set())

    def begun(self, before, now):
        # Behaviour: a cut frame swallows what follows, "a stop included". Its own
        # rest is the one safe thing to send, and docs/safety.md excepts that move.
        writes = self.sim.record.writes
        if len(writes) > 1 and not writes[-1][1].startswith(b"UU"):
            (cut_at, cut), (rest_at, _) = writes[-2], writes[-1]
            if len(cut) == 20 and cut_at < rest_at:
                return set()
        # A group's frames are the board's own doing, which only its deadline limits.
        if any(activity == "animation" for activity, _ in before):
            return {each for each in now - before if each[0] == "animation"}
        return now - before

    def allowance(self, activity, *, replies_lost):
        # Transport: "30-100 ms between frames". Behaviour: 110 ms on `ai`. Commands,
        # stop: "the current frame still travels to its target".
        lag_s = 0.1 + 0.11 * (self.sim.model == "learm_ai")
        return Allowance(lag_s, LONGEST_TRAVEL_S * (activity == "joints"))


class V2p2(Body):
    beginnings = (("turns servo", "joints"),)
    # Transport: 1 s for a reply through a bridge. Framing: then 200 ms of silence.
    _LOST_REPLY_S = 1.2
    recovery_s = _LOST_REPLY_S

    def doing(self):
        left, right = self.sim.wheels
        return _wheels(self.sim.drive_rev_s, round(left - right, 3))

    def allowance(self, activity, *, replies_lost):
        # Transport: 20 ms between exchanges and 3.2 ms for each, that in flight and the
        # stop. Hazards: "never pipeline, not even an emergency stop".
        return Allowance(2 * 0.0232 + self._LOST_REPLY_S * replies_lost)
