"""The Alpha 1."""

from collections import deque
from itertools import takewhile
import math

from tests.promises.bodies import LONGEST_TRAVEL_S, Allowance, Jointed
from tests.promises.judge import Permit
from tests.promises.orders import (
    ARM,
    FRAME_S,
    Orders,
    act,
    press,
    use,
)

_MOVE_ALL = bytes.fromhex("fb bf 18 23")
# Pacing: joints take turns, 0.2 s apart, until all sixteen are known.
_TURN_S = 0.22


class Alpha1Body(Jointed):
    beginnings = (("plays ", "animation"), ("moves servo", "joints"))
    # The stop is the first frame, and no busy time is on record: one 20 ms unit.
    recovery_s = 0.02

    def __init__(self, sim, link):
        super().__init__(sim, link)
        # The permits of the latest moves and routines.
        self.ordered = deque(maxlen=20)

    def doing(self):
        sim = self.sim
        travelling = {n for n, joint in sim.joints.items() if joint.arrives > sim.now}
        self._travelling = max(len(travelling), self._travelling * bool(travelling))
        # Behaviour: the reset pose's 0x31 also comes unasked, and for all that anybody
        # can tell, the joints have then moved.
        announced, self._ends = sim.ends_announced > self._ends, sim.ends_announced
        # A refusal on the charger does not say which of the frames in flight it is of.
        words, heard = sim.record.words[-1], self._last_words
        refused, self._last_words = words is not heard and "charger" in words, words
        moved = refused or announced or sim.playing is not None or bool(sim.limp)
        self._track(travelling, playing=moved)
        if sim.playing is not None:
            return {("animation", sim.playing)}
        return {("joints", None)} if travelling else set()

    _travelling = _ends = 0
    _last_words = None
    _lost_at = -math.inf

    def lose_track(self):
        super().lose_track()
        self._lost_at = self.sim.now

    def _piece_s(self):
        """Return the longest frame that a lone joint with a known start may be on."""
        now, writes = self.sim.now, reversed(self.sim.record.writes)
        since = takewhile(lambda write: write[0] >= self._lost_at, writes)
        if poses := [at for at, data in since if data.startswith(_MOVE_ALL)]:
            # The first frame for all sixteen has one time for all, and nobody knows
            # that the others have no way to go, so it goes whole.
            return LONGEST_TRAVEL_S if now < poses[-1] + LONGEST_TRAVEL_S + 0.1 else 0.5
        # A piece lasts until its joint's next turn, even if a stop comes before the
        # other joints have had theirs.
        lately = [
            each
            for each in self.ordered
            if now < min(each.stopped, each.called + each.seconds) + LONGEST_TRAVEL_S
        ]
        servos = {servo for each in lately for servo in each.servos or ()}
        routine_s = max(FRAME_S) * any(each.servos is None for each in lately)
        return max(0.5, _TURN_S * len(servos), routine_s)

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
        return Allowance(0.04, self._piece_s() if in_pieces else LONGEST_TRAVEL_S)

    limp_asked_at = -math.inf

    def prescribes(self, hazard):
        # A frame that was asked for and written cannot be called back, and a stalled
        # path delivers it up to 12 s late. It may first have waited for the joints.
        late_s = self.sim.now - self.limp_asked_at
        return hazard.startswith("goes limp") and late_s < 12 + LONGEST_TRAVEL_S + 1

    def driving(self, direction):
        return "animation"


class Alpha1Orders(Orders):
    # Only the arms: a random pose of the legs is a hazard that was asked for.
    joints = ARM

    def menu(self):
        return super().menu() | {
            self.drive: 12,
            self.play: 8,
            self.other: 8,
            self.risk: 2,
        }

    def drive(self):
        order = super().drive()
        # Walking: a pass that is in hand when the time is up takes up to 4.32 s, after
        # a reset pose of 1 s. A stop, a cancelled call and a joystick get no such time.
        order.permit.seconds += 6
        return order

    def move(self):
        return self._in_turn(super().move())

    def slide(self):
        return self._in_turn(super().slide())

    def routine(self):
        order = super().routine()
        self.body.ordered.append(order.permit)
        return order

    _moving_until = -math.inf

    def _in_turn(self, order):
        permit, now = order.permit, self.body.sim.now
        self.body.ordered.append(permit)
        permit.seconds += _TURN_S * len(self.joints)
        overlaps = now < self._moving_until
        self._moving_until = max(self._moving_until, now + permit.seconds)
        if overlaps:
            # The joints of the move that it replaces keep their pace, piece by piece.
            permit.seconds, permit.waits = self._moving_until - now, False
        return order

    def play(self):
        names = ("Left punch", "Default", "Waka waka", "get up")
        order = self.animate((*names, "action/gamepad/Forward.hts", self._new_action()))
        # Behaviour: the reset pose's 0x31 also comes unasked, so its caller may return
        # early. The motion limit and a stop still bind it.
        order.permit.waits &= order.data["animation"] != "Default"
        return order

    def _new_action(self):
        """Replace an action on the card, as the phone app might, and give its name."""
        card = self.body.sim.card
        for name in [name for name in card if name.startswith("New ")]:
            del card[name]
        card[name := f"New {self.chance.randrange(3)}"] = 2.0
        return name

    def other(self):
        return self.pick(
            (
                press("stand", activities=("joints",), seconds=LONGEST_TRAVEL_S),
                press(self.pick(("pause", "resume", "refresh_animations"))),
                use("light", "servo_lights", self.pick(("turn_on", "turn_off"))),
                use("number", "volume", "set_value", value=self.chance.randrange(256)),
                act("read_offsets"),
            )
        )

    def risk(self):
        action = self.pick(("release_servos", "read_angles"))
        self.body.limp_asked_at = self.body.sim.now
        servos = self.pick(({}, {"servos": [1, 2]}))
        return act(action, Permit(hazards=("goes limp",)), confirm=True, **servos)
