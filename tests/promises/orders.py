"""What the people of the house ask of each family, chosen by chance."""

from dataclasses import dataclass

from .bodies import LONGEST_TRAVEL_S
from .judge import Permit

MOTION_LIMIT_S = 12.0
DIRECTIONS = ("forward", "backward", "left", "right", "spin_left", "spin_right")
ROUTINE = "Sway"
SHOW = "Show"
FRAME_S = (0.3, 0.05, 0.6)
# No more is promised of a distance, a turn or a routine than that it ends. This is over
# twice the time of the longest here: 20 cm at a V2P2's 47 mm/s.
_ERRAND_S = 10.0
ARM = dict.fromkeys(range(1, 7), (30, 150))


def driving(direction, seconds, **more):
    return {"duration": seconds, "drive": {"direction": direction}, **more}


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
    sound = None
    # What its routine of the whole robot may do, and those that are built in.
    show_activities = ("ahead", "back", "spin", "joints", "horn")
    built_in = ("dance", "spin", "wiggle")

    def __init__(self, chance, body):
        self.chance = chance
        self.pick = chance.choice
        self.body = body
        self.model = body.sim.model

    def menu(self):
        """Return each way to make an order, and its weight."""
        menu = {self.stop: 10, self.show: 8}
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

    def show_frames(self):
        """Return a routine with every part, alone and in a drive."""
        lamp = {"lamp": [255, 0, 90]} if self.lamp_key else {}
        sound = {"sound": self.sound} if self.sound else {}
        poses = [{"angles": self.pose(7)} if self.joints else {} for _ in range(2)]
        return [
            driving("forward", 0.4, **lamp),
            driving("spin_left", 0.05),
            driving("backward", 0.3, **sound),
            {"duration": 0.1, **lamp, **poses[0]},
            driving("spin_right", 0.6, **poses[1]),
            {"duration": 0.3, **sound},
        ]

    def show(self):
        routine = self.pick((SHOW, SHOW, SHOW, *self.built_in))
        return self.motion(
            "play_routine",
            self.show_activities,
            MOTION_LIMIT_S,
            routine=routine,
            repeat=self.pick((0, 1, 1, 255)),
            speed=self.pick((50, 100, 100, 500)),
        )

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
