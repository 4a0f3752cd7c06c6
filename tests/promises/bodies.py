"""What each simulator is physically doing, and how late its reference lets it be.

An activity is a word: "ahead", "back" or "spin" for the wheels, or "mode", "camera",
"joints", "animation" or "horn". Nothing here comes from the integration.
"""

from dataclasses import dataclass
import math

# The longest move of a joint that is ever ordered, or stored in a simulator.
LONGEST_TRAVEL_S = 2.0


@dataclass(frozen=True)
class Allowance:
    """Seconds past the end of an order."""

    # Until a stop acts. Frames that were in flight may start things meanwhile.
    lag_s: float
    # Until the last thing that was started has come to rest.
    coast_s: float = 0.0


def wheels(ahead, turn):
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

    @property
    def acts_by_itself(self):
        """Whether what it begins is its firmware's doing, within a mode."""
        return False

    def lose_track(self):
        """Note that a frame may have been lost or late."""

    def unseen_loss_s(self, activity):
        """Return what a stop that a cut path has lost may add to `recovery_s`."""
        return 0.0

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
