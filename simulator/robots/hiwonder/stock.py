"""The stock boards, known from manuals and clients rather than from firmware."""

from collections.abc import Iterable
import struct
from typing import override

from .board import ARM_IDS, BUS, LONGEST_MS, Board
from .groups import Frame, Run
from .kinematics import XARM

ALL_GROUPS = 255
ALL_SERVOS = 254


class StockBoard(Board):
    """A board with a battery reading, group speeds and run reports."""

    ports = ("ble", "serial", "hid")
    group_numbers = range(231)
    alarm_mv = 5000

    def __init__(
        self,
        name: str,
        servo_ids: Iterable[int] | None = None,
        *,
        acknowledges_downloads: bool = False,
        sends_run_reports: bool = True,
    ) -> None:
        """Choose the answers to what is unknown about the real boards."""
        super().__init__(name, servo_ids)
        self.acknowledges_downloads = acknowledges_downloads
        self.sends_run_reports = sends_run_reports
        self.acknowledges_erase = True
        self.answers_battery = True
        self.speeds: dict[int, int] = {}
        self.commands |= {11: (self._set_speed, 3), 15: (self._read_battery, 0)}
        for command in (5, 12, 13, 14, 22, 23, 24, 26, 27, 28):
            self.commands[command] = (self._service, None)

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self.speeds.clear()

    @override
    def on_frame(self, command: int, data: bytes) -> None:
        self.execute(command, data)

    @override
    def on_stop(self) -> None:
        if self.run is not None and self.sends_run_reports:
            self.reply(7)
        super().on_stop()

    @override
    def on_started(self, run: Run) -> None:
        if self.sends_run_reports:
            self.reply(6, struct.pack("<BH", run.group, run.repeats))

    @override
    def on_finished(self, run: Run) -> None:
        if self.sends_run_reports:
            self.reply(8, struct.pack("<BH", run.group, run.repeats))

    @override
    def on_erase(self, data: bytes) -> None:
        if not self.acknowledges_erase:
            self.say("beeps twice at an erase")
        elif not data or data[0] == ALL_GROUPS:
            super().on_erase(data)
        else:
            if len(data) != 1:
                self.violation("takes a finished report for an erase")
            self.flash.erase(data[0])
            self.hazard(f"erases group {data[0]}")
            self.reply(8)

    @override
    def on_download(self, data: bytes) -> None:
        if self.acknowledges_downloads:
            super().on_download(data)
        else:
            self.say("beeps twice at a download")

    @override
    def paced(self, group: int, frame: Frame) -> Frame:
        time_ms = frame.time_ms * 100 // self.speeds.get(group, 100)
        return Frame(min(time_ms, LONGEST_MS), frame.positions)

    def _set_speed(self, data: bytes) -> None:
        group, percent = struct.unpack("<BH", data)
        if not percent or not (group == ALL_GROUPS or group in self.group_numbers):
            self.violation(f"rejects a speed of {percent} % for group {group}")
        elif group == ALL_GROUPS:
            self.speeds = dict.fromkeys(self.group_numbers, percent)
            self.say(f"will play all groups at {percent} %")
        else:
            self.speeds[group] = percent
            self.say(f"will play group {group} at {percent} %")

    def _read_battery(self, _data: bytes) -> None:
        if self.answers_battery:
            self.reply(15, struct.pack("<H", self.millivolts))

    def _service(self, _data: bytes) -> None:
        self.hazard("takes a service command, which may rewrite its settings")


class Learm(StockBoard):
    """The classic LeArm: six PWM servos."""

    model = "learm"
    gripper_travel = range(1500, 2501)


class Lsc(StockBoard):
    """An LSC-32, whose channels count from 0."""

    model = "lsc"
    valid_ids = range(32)
    is_arm = False
    alarm_mv = 6400


class BusBoard(StockBoard):
    """A board whose servos can be read and unloaded; six are plugged in."""

    travel = BUS
    tick_ms = 0
    shares_timer = False

    def __init__(
        self,
        name: str,
        servo_ids: Iterable[int] = ARM_IDS,
        *,
        acknowledges_downloads: bool = False,
        sends_run_reports: bool = True,
    ) -> None:
        """Add the commands of bus servos."""
        super().__init__(
            name,
            servo_ids,
            acknowledges_downloads=acknowledges_downloads,
            sends_run_reports=sends_run_reports,
        )
        self.commands |= {
            20: (self._unload, None),
            21: (self._read_positions, None),
            27: (lambda _: self.hazard("gives every servo the same id"), None),
        }

    @override
    def move(self, frame: Frame) -> list[int]:
        if (position := frame.positions.get(ALL_SERVOS)) is not None:
            self.hazard("moves every servo by the broadcast id")
            frame = Frame(frame.time_ms, dict.fromkeys(self.servos, position))
        return super().move(frame)

    def unplug_servo(self, number: int) -> None:
        """Pull a servo's cable, which shortens the position reply."""
        del self.servos[number]

    def push_servo(self, number: int, position: int) -> None:
        """Turn a limp servo by hand, even a little past its range."""
        if not (servo := self.servos[number]).torque:
            servo.move(position, 0)
            servo.release()

    def _listed(self, data: bytes) -> list[int] | None:
        if not data or data[0] != len(data) - 1:
            self.violation("rejects a list of servos whose count and length disagree")
            return None
        if any(number not in self.valid_ids for number in data[1:]):
            self.violation(f"does not have all of servos {list(data[1:])}")
        return [number for number in data[1:] if number in self.servos]

    def _unload(self, data: bytes) -> None:
        if numbers := self._listed(data):
            for number in numbers:
                self.servos[number].release()
            self.hazard(f"lets {', '.join(map(self.joint, numbers))} go limp")

    def _read_positions(self, data: bytes) -> None:
        if (numbers := self._listed(data)) is None:
            return
        room = 19 if self.port == "hid" else 84
        if len(numbers) > room:
            self.violation(f"cannot fit {len(numbers)} positions in a reply")
            return
        pairs = (struct.pack("<Bh", n, self.servos[n].position) for n in numbers)
        self.reply(21, bytes([len(numbers)]) + b"".join(pairs))


class Xarm(BusBoard):
    """The xArm: six bus servos."""

    model = "xarm"
    linkage = XARM
    gripper_travel = range(701)


class BusController(BusBoard):
    """The Bus Servo Controller."""

    model = "bus_controller"
    valid_ids = range(254)
    is_arm = False
    alarm_mv = 5600
