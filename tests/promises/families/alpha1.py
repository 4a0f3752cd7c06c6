"""The Alpha 1."""

from collections import deque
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

_MOTIONS = (0x03, 0x22, 0x23)
_STOP = bytes.fromhex("fb bf 06 05 00 0b ed")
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
        self._stops_lost = deque(maxlen=20)

    def doing(self):
        sim = self.sim
        travelling = {n for n, joint in sim.joints.items() if joint.arrives > sim.now}
        self._travelling = max(len(travelling), self._travelling * bool(travelling))
        # Behaviour: the reset pose's 0x31 also comes unasked, and for all that anybody
        # can tell, the joints have then moved.
        announced, self._ends = sim.ends_announced > self._ends, sim.ends_announced
        # Hazards: a motion whose reply is lost may have moved it, or may not.
        lost = sum(sim.replies_lost[command] for command in _MOTIONS)
        if lost > self._replies_lost:
            self._replies_lost = lost
            self.lose_track()
        moved = announced or sim.playing is not None or bool(sim.limp)
        self._track(travelling, playing=moved)
        if sim.playing is not None:
            return {("animation", sim.playing)}
        return {("joints", None)} if travelling else set()

    _travelling = _ends = _replies_lost = 0
    _lost_at = -math.inf

    def lose_track(self):
        super().lose_track()
        sim = self.sim
        self._lost_at = sim.now
        if sim.record.words[-1] == f"never gets {_STOP!r}":
            self._stops_lost.append(sim.now)
        # The move in hand may be the one whose reply is lost or late.
        arrivals = (joint.arrives for joint in sim.joints.values())
        self._blind_until = max(self._blind_until, *arrivals)

    def _piece_s(self):
        """Return the longest frame that a lone joint with a known start may be on."""
        now = self.sim.now
        if poses := [at for at in self.sim.posed_at if at >= self._lost_at]:
            # The first frame for all sixteen has one time for all, and nobody knows
            # that the others have no way to go, so it goes whole.
            return LONGEST_TRAVEL_S if now < poses[0] + LONGEST_TRAVEL_S + 0.1 else 0.5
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
        if activity == "joints":
            # Pacing: one request is in flight, so a lost one delays a piece by 1.5 s.
            return 1.5
        # Each stop that is lost in a row costs half a second, and a frame in flight.
        writes = reversed(self.sim.record.writes)
        heard_at = next((at for at, data in writes if data == _STOP), -math.inf)
        return 0.52 * sum(at > heard_at for at in self._stops_lost)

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
    show_activities = ("animation", "joints")
    built_in = ()

    def show_frames(self):
        return [
            {"duration": 0.3, "lamp": [9, 9, 9], "angles": self.pose(2)},
            {"duration": 0.1, "drive": {"direction": "backward"}},
            {"duration": 0.5, "lamp": [0, 0, 0]},
            {"duration": 0.1, "animation": "action/gamepad/Forward.hts"},
        ]

    def show(self):
        order = super().show()
        self.body.ordered.append(order.permit)
        return order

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

    _latest = None

    def _take_over(self, permit, servos):
        """Note a move. Joints that wait together go out as one, at the slower pace."""
        if self._latest is not None:
            older, waiting, seconds = self._latest
            if older.returned is None and waiting - servos:
                servos, permit.seconds = servos | waiting, max(permit.seconds, seconds)
        self._latest = permit, servos, permit.seconds

    def _in_turn(self, order):
        permit, now = order.permit, self.body.sim.now
        self._take_over(permit, permit.servos)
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
        order = self.pick(
            (
                press("stand", activities=("joints",), seconds=LONGEST_TRAVEL_S),
                press(self.pick(("pause", "resume", "refresh_animations"))),
                use("light", "servo_lights", self.pick(("turn_on", "turn_off"))),
                use("number", "volume", "set_value", value=self.chance.randrange(256)),
                act("read_offsets"),
            )
        )
        if order.key == "stand":
            self._take_over(order.permit, frozenset(self.body.sim.joints))
        return order

    def risk(self):
        action = self.pick(("release_servos", "read_angles"))
        self.body.limp_asked_at = self.body.sim.now
        servos = self.pick(({}, {"servos": [1, 2]}))
        return act(action, Permit(hazards=("goes limp",)), confirm=True, **servos)
