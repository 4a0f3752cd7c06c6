"""The main loop that the four programs share: read, act, run the mode, report.

The programs block while they beep or move a servo, and input waits meanwhile.
"""

from abc import abstractmethod
import asyncio
from collections.abc import Callable, Iterable, Mapping
import re
from typing import ClassVar, override

from simulator.robots.fragments import fragments

from .chassis import FORWARD, SPIN_LEFT, SPIN_RIGHT, STILL, Chassis, Colour, Wheels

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


class YahboomCar(Chassis):
    """A car with no watchdog, no replies and no knowledge of its link."""

    modes: ClassVar[Mapping[str, str]] = CAR_MODES
    moves: ClassVar[Mapping[str, Wheels]] = {
        "1": FORWARD,
        "2": (-1, -1),
        "3": (0, 1),
        "4": (1, 0),
    }
    uart_bytes: ClassVar[int] = 4095
    horn_s: ClassVar[float] = 0.303
    servo_s: ClassVar[float]
    # How long the fan's toggle blocks; None where there is no fan.
    fan_s: ClassVar[float | None] = 0.0
    report_period_s: float
    # The longest that a step of obstacle avoidance leaves input unread.
    avoid_step_s = 5.0

    def __init__(self, name: str, *, arm: bool = False, gyro: bool = False) -> None:
        """Make a car with a wall 120 cm ahead."""
        super().__init__(name, arm=arm, gyro=gyro)
        self._distance_cm: float | None = 120.0
        self._reset()

    def _reset(self) -> None:
        """Give the program's variables their first values."""
        self.mode = "manual"
        self.speed = self.start_speed
        self.crashed = False
        self.awaiting_echo = False
        self.busy_until = 0.0
        self._busy = False
        self._uart = ""
        self._text = ""
        self._in_frame = False
        self._steering: asyncio.TimerHandle | None = None
        self._reporting: asyncio.TimerHandle | None = None

    @property
    def distance_cm(self) -> float | None:
        """What the ultrasonic sensor faces; None gives no echo."""
        return self._distance_cm

    @distance_cm.setter
    def distance_cm(self, distance_cm: float | None) -> None:
        self._distance_cm = distance_cm
        if not self.powered:
            return
        self._keep_reporting()
        if distance_cm is not None and self.awaiting_echo:
            self.awaiting_echo = False
            self.say("hears an echo again")
            self._loop()

    @property
    def busy(self) -> bool:
        """Whether the program is reading no input just now."""
        return self._busy or self.awaiting_echo or self.crashed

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
        self.front_servo_deg = 90
        self._keep_reporting()

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self._reset()

    @override
    def on_connect(self) -> None:
        self._keep_reporting()
        if not self.busy and (report := self._report()):
            # The host arrives in the middle of a report.
            tail = report[self._chance.randint(5, len(report) - 1) :]
            self.after(0.02, lambda: self._print(tail))

    @override
    def on_bytes(self, data: bytes) -> None:
        if self._wrong_baudrate:
            self.violation("gets garbage: its line runs at 9600 baud")
            return
        if self.host is not None and self.host.port == "ble" and len(data) > 20:
            self.violation(f"loses the end of a write of {len(data)} bytes")
            data = data[:20]
        # An idle program is faster than the line, so it meets frames one by one.
        for piece in re.findall(r"[^#]*#|[^#]+", data.decode("latin-1")):
            if self.crashed:
                return
            room = self.uart_bytes - len(self._uart) if self.busy else len(piece)
            if len(piece) > room:
                self.violation("loses input: its UART buffer is full")
            self._uart += piece[:room]
            self._loop()

    @abstractmethod
    def _read(self, waiting: str) -> None:
        """Take all the input that has waited, and act on at most one frame."""

    @abstractmethod
    def _report(self) -> str | None:
        """Word the sensor report, unless the program is silent."""

    @abstractmethod
    def _stepped_speed(self, step: int) -> int:
        """Give the speed one step up (1) or down (-1)."""

    @abstractmethod
    def _preset(self, digit: str) -> float:
        """Obey the light field, and tell how long that blocks."""

    @property
    def _wrong_baudrate(self) -> bool:
        return self.host is not None and self.host.baudrate not in (None, 9600)

    def _loop(self) -> None:
        if not self.busy and self._uart:
            waiting, self._uart = self._uart, ""
            self._read(waiting)
        if not self.busy:
            self._run_mode()

    def _block(self, seconds: float, then: Callable[[], None] | None = None) -> None:
        """Read nothing for a while, then finish the job and go on."""

        def resume() -> None:
            self._busy = False
            if then is not None:
                then()
            self._loop()

        if seconds:
            self._busy, self.busy_until = True, self.now + seconds
            self.after(seconds, resume)
        elif then is not None:
            then()

    def _crash(self, cause: str) -> None:
        self.crashed = True
        self.hazard(f"crashes on {cause}, with its motor pins left as they are")

    def _measure(self) -> None:
        if self.distance_cm is None:
            self._await_echo()

    def _await_echo(self) -> None:
        self.awaiting_echo = True
        self.say("hears no echo, and reads no input until one returns")

    def _positional(self, text: str) -> None:
        if not _POSITIONAL.match(text):
            self.violation(f"misreads {text!r}")
        move, spin, horn, speed, servo, _, light, fan, centre = list(
            text.ljust(18)[1:18:2]
        )
        seconds = self._preset(light)
        if horn == "1":
            self.honks += 1
            self.say("sounds its horn")
            seconds += self.horn_s
        if speed in "12":
            self._set_speed(self._stepped_speed(1 if speed == "1" else -1))
        if fan == "1" and self.fan_s is not None:
            self.fan = not self.fan
            self.say(f"turns its fan {'on' if self.fan else 'off'}")
            seconds += self.fan_s
        seconds += self._servo_fields(servo, centre)
        wheels = {"1": SPIN_LEFT, "2": SPIN_RIGHT}.get(
            spin, self.moves.get(move, STILL)
        )
        if self.mode in STEERING_MODES:
            self._block(seconds)
        else:
            self._block(seconds, lambda: self._set_wheels(wheels))

    def _servo_fields(self, servo: str, centre: str) -> float:
        """Obey the servo and centre fields, and tell how long that blocks."""
        targets = [180] * (servo == "1") + [0] * (servo == "2") + [90] * (centre == "1")
        for degrees in targets:
            self._set_front_servo(degrees)
        return self.servo_s * len(targets)

    def _ptz(self, value: int) -> None:
        self._set_front_servo(180 - value)
        self._block(self.servo_s)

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

    def _mode_frame(self, text: str) -> None:
        number, switch = list(text.ljust(11)[9:11])
        if switch == "0":
            self._set_wheels(STILL)
            self._enter("manual")
            self._block(1.0)
            return
        mode = self.modes.get(number)
        if mode == "deaf":
            self.hazard("is told to ignore its remote control, stop included")
        elif mode == "avoid" and self.distance_cm is None:
            self.hazard("is told to roam with no echo, which hangs its program")
        self._block(
            2.0 if mode is None else 2.3 + 0.2 * int(number),
            lambda: self._enter(mode or "manual"),
        )

    def _enter(self, mode: str) -> None:
        if mode != self.mode:
            self.mode = mode
            self.say(_MODE_WORDS[mode])
            if self._reporting is not None:
                self._reporting.cancel()
                self._reporting = None
            self._keep_reporting()

    def _run_mode(self) -> None:
        """Take one step of the autonomous mode."""
        if self.mode == "colour_sweep":
            self.front_servo_deg = (self.front_servo_deg // 30 + 1) % 7 * 30
            red, green, blue = self._chance.randbytes(3)
            self.lamp = (red, green, blue)
            self._block(0.75)
        elif self.mode == "avoid":
            self._measure()
            if self.distance_cm is not None:
                clear = self.distance_cm > 30
                self._set_wheels(FORWARD if clear else SPIN_RIGHT)
                self._set_lamp(PRESETS["3" if clear else "2"])
                self.front_servo_deg = 90
                self._block(self.avoid_step_s, self._measure)
        elif self.mode in STEERING_MODES:
            self._steer()

    def _steer(self) -> None:
        if self.mode == "line":
            left, right, idle = any(self.line[:2]), any(self.line[2:]), FORWARD
        else:
            left, right = self.light if self.mode == "light_seek" else self.obstacle
            idle = STILL
        if left == right:
            self._set_wheels(FORWARD if left else idle)
        else:
            self._set_wheels(SPIN_LEFT if left else SPIN_RIGHT)
        if self._steering is not None:
            self._steering.cancel()
        self._steering = self.after(0.5, self._loop)

    def _report_period(self) -> float:
        return self.report_period_s

    def _keep_reporting(self) -> None:
        """Time the next report, if it would be heard or could hang the program."""
        if self._reporting is None and (self.host or self.distance_cm is None):
            self._reporting = self.after(self._report_period(), self._report_due)

    def _report_due(self) -> None:
        self._reporting = None
        self._keep_reporting()
        if not self.busy:
            self._send_reports()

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
        if not self._wrong_baudrate:
            for piece in fragments(text.encode(), self._chance):
                self.send(piece)
