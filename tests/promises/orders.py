"""What the people of the house ask of each family, chosen by chance."""

from dataclasses import dataclass

from .bodies import LONGEST_TRAVEL_S
from .judge import Permit

MOTION_LIMIT_S = 12.0
DIRECTIONS = ("forward", "backward", "left", "right", "spin_left", "spin_right")
ROUTINE = "Sway"
FRAME_S = (0.3, 0.05, 0.6)
# No more is promised of a distance, a turn or a routine than that it ends. This is over
# twice the time of the longest here: 20 cm at a V2P2's 47 mm/s.
_ERRAND_S = 10.0
_ARM = dict.fromkeys(range(1, 7), (30, 150))


@dataclass
class Order:
    """A call of an action, on the entity with this key or else on the device."""

    action: str
    data: dict
    permit: Permit
    platform: str | None = None
    key: str | None = None

    def __str__(self):
        return f"{self.key or ''} {self.action} {self.data}".strip()


def act(action, permit=None, /, **data):
    return Order(action, data, permit or Permit())


def use(platform, key, action, permit=None, /, **data):
    return Order(action, data, permit or Permit(), platform, key)


def press(key, **allowed):
    return use("button", key, "press", Permit(**allowed))


def choose(key, option, **allowed):
    return use("select", key, "select_option", Permit(**allowed), option=option)


class Orders:
    """Each method that `menu` names returns one order."""

    # The angles that each joint is sent to, by servo id.
    joints = None
    lamp_key = None

    def __init__(self, chance, body):
        self.chance = chance
        self.pick = chance.choice
        self.body = body
        self.model = body.sim.model

    def menu(self):
        """Return each way to make an order, and its weight."""
        menu = {self.stop: 10}
        if self.joints:
            menu |= {self.move: 8, self.slide: 4, self.routine: 5}
        if self.lamp_key:
            menu[self.lamp] = 4
        return menu

    def motion(self, action, activities, seconds, /, **data):
        wait = self.chance.random() < 0.5
        permit = Permit(
            activities=activities, seconds=seconds, waits=wait, answered=True
        )
        return act(action, permit, wait=wait, **data)

    def stop(self):
        how = {"stops": True, "answered": True}
        return self.pick((act("stop", Permit(**how)), press("stop", **how)))

    def drive(self, action="drive", directions=DIRECTIONS, longest_s=8):
        direction = self.pick(directions)
        seconds = min(self.pick((0.01, 0.08, 0.3, 1, 1, 2.5, 8)), longest_s)
        return self.motion(
            action,
            (self.body.driving(direction),),
            seconds,
            direction=direction,
            duration=seconds,
            speed=self.chance.randint(1, 100),
        )

    def distance(self):
        cm = self.pick((-20, -3, 1, 5, 20))
        way = "ahead" if cm > 0 else "back"
        return self.motion("drive_distance", (way,), _ERRAND_S, distance=cm)

    def turn(self):
        angle = self.pick((-200, -90, -5, 10, 99, 100, 180))
        return self.motion("turn", ("spin",), _ERRAND_S, angle=angle)

    def pose(self, count):
        servos = self.chance.sample(list(self.joints), min(count, len(self.joints)))
        return {servo: self.chance.randint(*self.joints[servo]) for servo in servos}

    def move(self):
        seconds = self.pick((0.02, 0.3, 1, LONGEST_TRAVEL_S))
        angles = self.pose(self.pick((1, 2, 7)))
        order = self.motion(
            "move_servos", ("joints",), seconds, angles=angles, duration=seconds
        )
        order.permit.servos = frozenset(angles)
        return order

    def slide(self):
        ((servo, angle),) = self.pose(1).items()
        permit = Permit(activities=("joints",), seconds=1, servos=frozenset({servo}))
        return use("number", f"joint_{servo}", "set_value", permit, value=angle)

    def routine(self):
        repeat = self.pick((0, 1, 2))
        seconds = _ERRAND_S if repeat else MOTION_LIMIT_S
        order = self.motion(
            "play_routine", ("joints",), seconds, routine=ROUTINE, repeat=repeat
        )
        # Pacing: a Yahboom is deaf after a servo frame, so by promise 2 those wait for
        # the end of a drive. An endless routine still ends at the motion limit.
        order.permit.yields_to_wheels = repeat > 0 and self.model.startswith("yahboom")
        return order

    def animate(self, names):
        return self.motion(
            "play_animation",
            ("animation",),
            MOTION_LIMIT_S,
            animation=self.pick(names),
            repeat=self.pick((0, 1, 1, 3)),
        )

    def lamp(self):
        if self.chance.random() < 0.3:
            return use("light", self.lamp_key, "turn_off")
        colour = tuple(self.chance.randbytes(3))
        return use("light", self.lamp_key, "turn_on", rgb_color=colour)


class WowWee(Orders):
    lamp_key = "chest"

    def menu(self):
        return super().menu() | {
            self.drive: 14,
            self.special_drive: 5,
            self.distance: 5,
            self.turn: 4,
            self.play: 8,
            self.other: 8,
            self.risk: 1,
        }

    def special_drive(self):
        if self.chance.random() < 0.5:
            return self.drive("drive_crazy")
        return self.drive("drive_timed", DIRECTIONS[:2], 1.7)

    def play(self):
        if self.model == "miposaur":
            return self.animate((1, 2, 200))
        game = self.pick(("app", "roam", "dance", "cage", "stack"))
        return choose("mode", game, activities=("mode",), seconds=MOTION_LIMIT_S)

    def other(self):
        mip = self.model == "mip"
        volume = Permit(hazards=("stores volume",))
        return self.pick(
            (
                act("play_sound", sound=[3, 4], repeat=2),
                act("read_settings"),
                use("light", "chest", "turn_on", flash="short"),
                use("number", "volume", "set_value", volume, value=3),
                choose("sensing", self.pick(("off", "gesture", "radar"))),
                press("get_up" if mip else self.pick(("sit", "stand", "stand"))),
            )
        )

    def risk(self):
        return self.pick(
            (
                act("fall_over", Permit(hazards=("throws itself",)), confirm=True),
                press("sleep", hazards=("goes to sleep",)),
            )
        )


class Yahboom(Orders):
    lamp_key = "lamp"

    def __init__(self, chance, body):
        super().__init__(chance, body)
        self.joints = {0: (0, 180)} | (_ARM if body.sim.arm_fitted else {})

    def menu(self):
        menu = super().menu() | {self.drive: 25, self.horn: 4}
        if self.model != "yahboom_pi_python":
            menu[self.mode] = 2
        if self.model != "yahboom_tank":
            menu[lambda: press("toggle_fan")] = 2
        if self.model in ("yahboom_pi", "yahboom_tank"):
            menu[self.camera] = 6
        return menu

    def horn(self):
        permit = Permit(activities=("horn",), waits=True)
        return act("play_sound", permit, sound="horn", repeat=self.pick((1, 3)))

    def mode(self):
        modes = ["manual", "line_tracking", "obstacle_avoidance", "colour_sweep"]
        if self.model != "yahboom_tank":
            modes += ["light_seeking", "following"]
        if (mode := self.pick(modes)) == "manual":
            return choose("mode", mode)
        return choose("mode", mode, activities=("mode",), seconds=MOTION_LIMIT_S)

    def camera(self):
        if self.chance.random() < 0.3:
            return press("level_camera", activities=("camera",), seconds=0.6)
        way, seconds = self.pick(("up", "left")), self.pick((0.1, 0.5, 3))
        return self.motion(
            "nudge_camera", ("camera",), seconds, direction=way, duration=seconds
        )


class Alpha1(Orders):
    # Only the arms: a random pose of the legs is a hazard that was asked for.
    joints = _ARM

    def menu(self):
        return super().menu() | {
            self.drive: 12,
            self.play: 8,
            self.other: 8,
            self.risk: 2,
        }

    def play(self):
        order = self.animate(("Left punch", "Default", "Waka waka", "get up"))
        # Behaviour: the reset pose's 0x31 also comes unasked, so its caller may return
        # early. The motion limit and a stop still bind it.
        order.permit.waits &= order.data["animation"] != "Default"
        return order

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
        servos = self.pick(({}, {"servos": [1, 2]}))
        return act(action, Permit(hazards=("goes limp",)), confirm=True, **servos)


class Hiwonder(Orders):
    def __init__(self, chance, body):
        super().__init__(chance, body)
        gripper = (95, 160) if self.model == "learm" else (50, 85)
        self.joints = _ARM | {1: gripper}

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


class V2p2(Orders):
    joints = {0: (-75, 75), 1: (-75, 75)}  # noqa: RUF012

    def menu(self):
        return super().menu() | {
            self.drive: 20,
            self.distance: 6,
            self.turn: 6,
            lambda: act("play_sound", sound=[1, 2, 3, 4], repeat=2): 3,
        }
