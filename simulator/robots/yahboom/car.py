"""What the four programs do in a turn of their loop: obey a frame, run the mode."""

from abc import abstractmethod
import asyncio
from collections.abc import Generator, Iterable, Mapping
import re
from typing import ClassVar, NamedTuple, override

from simulator.robots.fragments import fragments

from .chassis import (
    BACKWARD,
    FORWARD,
    SPIN_LEFT,
    SPIN_RIGHT,
    STILL,
    Colour,
    Wheels,
)
from .main_loop import Job, MainLoop

PRESETS: Mapping[str, Colour] = {
    "1": (255, 255, 255),
    "2": (255, 0, 0),
    "3": (0, 255, 0),
    "4": (0, 0, 255),
    "5": (0, 255, 255),
    "6": (255, 0, 255),
    "7": (255, 255, 0),
    "8": (0, 0, 0),
}
RED, GREEN, BLUE, CYAN, MAGENTA, YELLOW = (PRESETS[digit] for digit in "234567")
ECHO_S_PER_CM = 58e-6
CAR_MODES = {
    "0": "manual",
    "1": "manual",
    "2": "line",
    "3": "avoid",
    "4": "colour_sweep",
    "5": "light_seek",
    "6": "ir_follow",
}
STEERING_MODES = ("line", "avoid", "light_seek", "ir_follow")
_MODE_WORDS = {
    "manual": "is under manual control",
    "deaf": "ignores everything but mode frames",
    "line": "follows a line",
    "avoid": "roams and avoids obstacles",
    "colour_sweep": "sweeps its lamp in random colours",
    "light_seek": "seeks light",
    "ir_follow": "follows what is in front of it",
}
_POSITIONAL = re.compile(r"\$\d(,\d){8,9}#")
_ARM = re.compile(
    r"\$4WD,Servo" + ",".join(rf"J{n}(\d{{1,3}})" for n in "123456") + "#"
)


def digits(flags: Iterable[bool]) -> str:
    """Spell sensor flags as a report does."""
    return "".join("01"[flag] for flag in flags)


def leading_number(text: str) -> int:
    """Read a number as C does: up to the first thing that is no digit."""
    match = re.match(r"\s*[-+]?[0-9]{1,9}", text)
    return int(match[0]) if match else 0


class Fields(NamedTuple):
    """The characters at a positional frame's fixed offsets."""

    move: str
    spin: str
    horn: str
    speed: str
    servo: str
    sing: str
    light: str
    fan: str
    centre: str


class YahboomCar(MainLoop):
    """A car with no watchdog, no replies and no knowledge of its link."""

    modes: ClassVar[Mapping[str, str]] = CAR_MODES
    moves: ClassVar[Mapping[str, Wheels]] = {
        "1": FORWARD,
        "2": BACKWARD,
        "3": (0, 1),
        "4": (1, 0),
    }
    # How long IR following spins towards what one sensor sees.
    follow_spin_s: ClassVar[float] = 0.0
    horn_s: ClassVar[float] = 0.303
    servo_s: ClassVar[float]
    colour_s: ClassVar[float] = 0.0
    # How long the fan's toggle blocks; None where there is no fan.
    fan_s: ClassVar[float | None] = 0.0
    # No step of obstacle avoidance leaves input unread for longer, given an echo.
    avoid_step_s = 5.0
    # From power on, when the Bluetooth module is up, to the start of the program.
    boot_s = 0.0

    @override
    def _reset(self) -> None:
        super()._reset()
        self.mode = "manual"
        self.speed = self.start_speed
        self._text = ""
        self._printed_until = 0.0
        self._sweep_deg = 0
        self._steering: asyncio.TimerHandle | None = None

    @property
    @override
    def moving(self) -> bool:
        return self.wheels != STILL or self.mode == "colour_sweep"

    @override
    def state(self) -> dict[str, object]:
        return super().state() | {"mode": self.mode, "crashed": self.crashed}

    @override
    def on_boot(self) -> None:
        self._reset()
        self._start(self._boot(self.boot_s))

    @override
    def on_connect(self) -> None:
        super().on_connect()
        if not self.busy and (report := self._report()):
            # The host arrives in the middle of a report.
            tail = report[self._chance.randint(5, len(report) - 1) :]
            self.after(0.02, lambda: self._deliver(tail))

    @override
    def on_bytes(self, data: bytes) -> None:
        # A full write that ends a frame does not shield the next one from being lost.
        self._in_whole_frame &= not data.endswith(b"#")
        if self._wrong_baudrate:
            self.violation("gets garbage: its line runs at 9600 baud")
            return
        if self.host is not None and self.host.port == "ble" and len(data) > 20:
            self.violation(f"loses the end of a write of {len(data)} bytes")
            data = data[:20]
        if self.booting:
            self._lose_to_boot(data.decode("latin-1"))
        else:
            self._take(data.decode("latin-1"))

    @abstractmethod
    def _read(self, waiting: str) -> Job:
        """Take all the input that has waited, and act on at most one frame."""

    @abstractmethod
    def _stepped_speed(self, step: int) -> int:
        """Give the speed one step up (1) or down (-1)."""

    @abstractmethod
    def _preset(self, digit: str) -> Job:
        """Obey the light field."""

    @property
    def _wrong_baudrate(self) -> bool:
        return self.host is not None and self.host.baudrate not in (None, 9600)

    def _boot(self, seconds: float) -> Job:
        self.booting = True
        yield seconds
        self.booting = False

    def _lose_to_boot(self, text: str) -> None:
        self.say(f"loses {text!r}: it is still booting")

    @override
    def _turn(self, waiting: str) -> Job:
        if waiting:
            yield from self._read(waiting)
        if self.crashed:
            return
        if self.mode == "colour_sweep":
            yield from self._sweep()
        elif self.mode == "avoid":
            yield from self._avoid()
        elif self.mode in STEERING_MODES:
            yield from self._steer()

    def _crash(self, cause: str) -> None:
        self.crashed = True
        self.hazard(f"crashes on {cause}, with its motor pins left as they are")

    def _positional(self, text: str) -> Job:
        """Obey the fields in turn; the wheels wait for every delay before them."""
        if not _POSITIONAL.match(text):
            self._lose(f"misreads {text!r}")
        fields = Fields(*text.ljust(18)[1:18:2])
        if fields.horn == "1":
            self.honks += 1
            self.say("sounds its horn")
            yield self.horn_s
        yield from self._servo_field(fields)
        yield from self._preset(fields.light)
        if fields.fan == "1" and self.fan_s is not None:
            self.fan = not self.fan
            self.say(f"turns its fan {'on' if self.fan else 'off'}")
            yield self.fan_s
        yield from self._centre_field(fields)
        if fields.speed in "12":
            self._set_speed(self._stepped_speed(1 if fields.speed == "1" else -1))
        if self.mode not in ("line", "light_seek", "ir_follow"):
            straight = self.moves.get(fields.move, STILL)
            self._set_wheels(
                {"1": SPIN_LEFT, "2": SPIN_RIGHT}.get(fields.spin, straight)
            )

    def _servo_field(self, fields: Fields) -> Job:
        if fields.servo in "12":
            yield from self._turn_servo(180 if fields.servo == "1" else 0)

    def _centre_field(self, fields: Fields) -> Job:
        if fields.centre == "1":
            yield from self._turn_servo(90)

    def _turn_servo(self, degrees: int) -> Job:
        self._set_front_servo(degrees)
        yield self._pulses_s(degrees)

    def _pulses_s(self, degrees: int) -> float:
        """Tell how long a servo's pulses take: each is 20 ms, and its odd part of 1."""
        return self.servo_s * (20 + (500 + 11 * degrees) % 1000 / 1000) / 20.5

    def _arm_frame(self, text: str) -> bool:
        """Move the arm, if one is fitted and the frame is for it."""
        if not self.arm_fitted or not (match := _ARM.fullmatch(text)):
            return False
        angles = [int(angle) for angle in match.groups()]
        if max(angles) > 180:
            self.violation(f"strains its arm towards {max(angles)} degrees")
        elif angles != self.arm_deg:
            self.arm_deg = angles
            self.say(f"moves its arm to {angles}")
        return True

    def _mode_frame(self, text: str) -> Job:
        number, switch = list(text.ljust(11)[9:11])
        if switch == "0":
            self._set_wheels(STILL)
            self._enter("manual")
            yield 1.0
            return
        mode = self.modes.get(number)
        if mode == "deaf":
            self.hazard("is told to ignore its remote control, stop included")
        elif mode == "avoid" and self._usable_echo_cm is None:
            self.hazard("is told to roam with no echo, which hangs its program")
        yield 2.0 if mode is None else 2.3 + 0.2 * int(number)
        self._enter(mode or "manual")

    def _enter(self, mode: str) -> None:
        if mode != self.mode:
            self.mode = mode
            self.say(_MODE_WORDS[mode])
            self._report_in_s = min(self._report_in_s, self._report_period())

    def _sweep(self) -> Job:
        self.front_servo_deg = self._sweep_deg
        self._sweep_deg = (self._sweep_deg + 10) % 190
        yield self._pulses_s(self.front_servo_deg)
        red, green, blue = (self._chance.randint(1, 254) for _ in range(3))
        self.lamp = (red, green, blue)
        yield self.colour_s

    def _avoid(self) -> Job:
        """Take one step of obstacle avoidance, in a program that has it."""
        yield from ()

    def _measure(self) -> Generator[float, None, int]:
        """Take five readings, 10 ms apart, waiting for as long as there is no echo."""
        while (echo_cm := self._usable_echo_cm) is None:
            yield from self._await_echo()
        yield 5 * (0.0105 + echo_cm * ECHO_S_PER_CM)
        return int(echo_cm)

    def _dodge(self) -> Job:
        """Spin away from what a side sensor sees."""
        left, right = self.obstacle
        if left or right:
            self._set_wheels(SPIN_RIGHT if left else SPIN_LEFT)
            yield 0.2

    def _back_off(self) -> Job:
        self._set_lamp(RED)
        self._set_wheels(BACKWARD)
        yield 0.08
        self._set_wheels(STILL)

    def _look(self, *angles: int) -> Generator[float, None, list[int]]:
        """Measure the distance at each of these angles of the front servo."""
        distances_cm = []
        for degrees in angles:
            yield from self._turn_servo(degrees)
            yield 0.5
            distances_cm.append((yield from self._measure()))
        return distances_cm

    def _spin(self, wheels: Wheels, colour: Colour, seconds: float) -> Job:
        self._set_lamp(colour)
        self._set_wheels(wheels)
        yield seconds

    def _line_course(self) -> tuple[Wheels, int, float]:
        """Give the wheels, an Arduino's speed, and the delay for the line in sight."""
        outer_left, left, right, outer_right = self.line
        if outer_right and (outer_left or left):
            return SPIN_RIGHT, 250, 0.08
        if outer_left and right:
            return SPIN_LEFT, 250, 0.08
        if outer_left or outer_right:
            return SPIN_LEFT if outer_left else SPIN_RIGHT, 150, 0.0
        if left != right:
            return self.moves["3" if left else "4"], 220, 0.0
        # With no line the programs go on as they were; take it to have been straight.
        return FORWARD, 250, 0.0

    def _set_mode_speed(self, speed: int) -> None:
        """Take a mode's speed, in a program whose modes overwrite the host's."""

    def _steer(self) -> Job:
        left, right = self.light if self.mode == "light_seek" else self.obstacle
        speed, seconds = 200, 0.0
        if self.mode == "line":
            wheels, speed, seconds = self._line_course()
        elif left == right:
            wheels = FORWARD if left else STILL
        elif self.mode == "light_seek":
            wheels = self.moves["3" if left else "4"]
        else:
            wheels, seconds = SPIN_LEFT if left else SPIN_RIGHT, self.follow_spin_s
        self._set_mode_speed(speed)
        self._set_wheels(wheels)
        yield seconds
        if self._steering is not None:
            self._steering.cancel()
        self._steering = self.after(0.5, self._wake)

    @override
    def _send_reports(self) -> None:
        if (text := self._report()) is None:
            return
        if self.arm_fitted and self.mode == "manual":
            joints = (f"J{n}{angle}" for n, angle in enumerate(self.arm_deg, 1))
            text += f"$4WD,{','.join(joints)}#"
        if self.gyro_fitted and self.mode == "manual":
            text += "$4WD,MPUgx{},MPUgy{},MPUgz{},MPUax{},MPUay{},MPUaz{}#".format(
                *self.gyro
            )
        self._print(text)

    def _print(self, text: str) -> None:
        if not self.byte_s:
            self._deliver(text)
            return
        starts_at = max(self._printed_until, self.now)
        self._printed_until = starts_at + len(text) * self.byte_s
        self.after(self._printed_until - self.now, lambda: self._deliver(text))

    def _deliver(self, text: str) -> None:
        if not self._wrong_baudrate:
            for piece in fragments(text.encode(), self._chance):
                self.send(piece)
