"""The Alpha 1."""

from itertools import takewhile
import math

from tests.promises.bodies import LONGEST_TRAVEL_S, Allowance, Jointed
from tests.promises.judge import Permit
from tests.promises.orders import (
    ARM,
    Orders,
    act,
    press,
    use,
)

_MOVE_ALL = bytes.fromhex("fb bf 18 23")


class Alpha1Body(Jointed):
    beginnings = (("plays ", "animation"), ("moves servo", "joints"))
    # The stop is the first frame, and no busy time is on record: one 20 ms unit.
    recovery_s = 0.02

    def doing(self):
        sim = self.sim
        travelling = {n for n, joint in sim.joints.items() if joint.arrives > sim.now}
        self._travelling = max(len(travelling), self._travelling * bool(travelling))
        # Behaviour: the reset pose's 0x31 also comes unasked, and for all that anybody
        # can tell, the joints have then moved.
        announced, self._ends = sim.ends_announced > self._ends, sim.ends_announced
        moved = announced or sim.playing is not None or bool(sim.limp)
        self._track(travelling, playing=moved)
        if sim.playing is not None:
            return {("animation", sim.playing)}
        return {("joints", None)} if travelling else set()

    _travelling = _ends = 0
    _lost_at = -math.inf

    def lose_track(self):
        super().lose_track()
        self._lost_at = self.sim.now

    @property
    def _takes_first_pose(self):
        """Whether the first frame for all sixteen joints may still be under way."""
        writes = reversed(self.sim.record.writes)
        since = takewhile(lambda write: write[0] >= self._lost_at, writes)
        poses = [at for at, data in since if data.startswith(_MOVE_ALL)]
        return bool(poses) and self.sim.now < poses[-1] + LONGEST_TRAVEL_S + 0.1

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
        # That frame has one time for all, and nobody knows that the legs have no way
        # to go, so it goes whole even if the one joint that travels has a known start.
        in_pieces = in_pieces and not self._takes_first_pose
        return Allowance(0.04, 0.5 if in_pieces else LONGEST_TRAVEL_S)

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

    _moving_until = -math.inf

    def _in_turn(self, order):
        permit, now = order.permit, self.body.sim.now
        # Pacing: joints take turns, 0.2 s apart, until all sixteen are known.
        permit.seconds += 0.22 * len(self.joints)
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
