"""The ESP32 firmware of the LeArm AI."""

import asyncio
from collections import deque
import math
import struct
from typing import override

from simulator.robot import Host

from .board import ARM_IDS, GRIPPER, WRITE_S, Board
from .groups import Frame

MODES = ("app", "pc", "gamepad", "offline")
PWM_REST = (770, 1500, 644, 511, 1255, 1500)
BUS_REST = (226, 500, 177, 129, 408, 500)
QUERIES = frozenset({1, 2, 13, 15})
BASE = 6
BOOT_S = 2.2
LOOP_S = 0.01
PLAYING_LOOP_S = 0.11
MOST_PARAMETERS = 60
UART_BYTES = 256
# The arm's geometry is not modelled: its reach is a ball around the rest pose.
REACH = 150


class LearmAi(Board):
    """An arm that forgets its group at any frame, and takes 11 as a flash write."""

    model = "learm_ai"
    ports = ("ble", "serial")
    group_numbers = range(255)
    servos_per_frame = 6

    def __init__(self, name: str, *, bus: bool = False, chassis: bool = False) -> None:
        """Fit PWM or bus servos, and perhaps the optional chassis."""
        self.bus = bus
        if bus:
            self.travel = range(125, 876)
        self.gripper_travel = range(200, 701) if bus else range(500, 1501)
        super().__init__(name)
        self.mode = "app"
        self.trims = dict.fromkeys(ARM_IDS, 0)
        self.saved_trims = dict(self.trims)
        self.gripper_offset = (0, 0, 0)
        self.chassis = (0, 0)
        # Only a real port has the control lines for it; a bridge has none.
        self.resets_on_open = True
        self._waiting: deque[tuple[int, bytes]] = deque()
        self._loop_timer: asyncio.TimerHandle | None = None
        self._awake_at = self._looped_at = -math.inf
        self._interrupted = False
        self.commands |= {
            1: (lambda _: self.reply(1, bytes([2 if bus else 1, 1])), 0),
            2: (lambda _: self._list(2, "<Bb", self.trims), 0),
            4: (self._nudge, 3),
            10: (self._trim, 2),
            11: (self._save_trims, None),
            12: (lambda _: self._rest(), 0),
            13: (lambda _: self._list(13, "<BH", self._known_positions()), 0),
            15: (lambda _: None, 0),
        }
        if chassis:
            self.commands[9] = (self._drive, 2)

    @property
    @override
    def moving(self) -> bool:
        return super().moving or any(self.chassis)

    @override
    def state(self) -> dict[str, object]:
        return super().state() | {
            "mode": self.mode,
            "trims": dict(self.trims),
            "gripper_offset": self.gripper_offset,
            "chassis": self.chassis,
        }

    @override
    def attach(self, host: Host) -> bool:
        return (host.port != "ble" or self.mode == "app") and super().attach(host)

    @override
    def on_connect(self) -> None:
        if self.resets_on_open and self.host and self.host.baudrate is not None:
            self.say("is reset by the opening of its port")
            self.on_power_off()
            self.on_boot()

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self.trims = dict(self.saved_trims)
        self._awake_at = self.now + BOOT_S
        for number, position in self._rest_pose().items():
            self.servos[number].move(position, 0)
        self.gripper_offset = (0, 0, 0)
        text = b"%s servo\r\nbegin\r\n" % (b"serial" if self.bus else b"pwm")
        self.after(self.reply_delay, lambda: self.send(text))

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self.mode, self.chassis = "app", (0, 0)
        self._waiting.clear()
        if self._loop_timer is not None:
            self._loop_timer.cancel()

    @override
    def on_bytes(self, data: bytes) -> None:
        if self.now >= self._awake_at and self.mode in {"app", "pc"}:
            super().on_bytes(data)

    @override
    def on_frame(self, command: int, data: bytes) -> None:
        if len(data) > MOST_PARAMETERS:
            self.violation(f"overruns its buffer with {len(data)} parameters")
        elif sum(len(d) + 4 for _, d in self._waiting) + len(data) + 4 > UART_BYTES:
            self.violation(f"drops command {command}: its serial buffer is full")
        else:
            self._waiting.append((command, data))
            if len(self._waiting) == 1:
                self._await_loop()

    @override
    def on_run(self, group: int, repeats: int) -> None:
        if repeats > 255:
            self.violation(f"reads only the low byte of {repeats} repeats")
        if self._interrupted:
            self.violation(f"skips the first frame of group {group}")
        self.start_run(group, repeats & 0xFF or 1, index=int(self._interrupted))

    @override
    def on_stop(self) -> None:
        if any(servo.moving for servo in self.servos.values()):
            self.say("freezes every joint but its base")
        for number, servo in self.servos.items():
            if number != BASE:
                servo.freeze()

    @override
    def limit(self, number: int, position: int) -> int:
        travel = (number == GRIPPER and self.gripper_travel) or self.travel
        return max(travel[0], min(position, travel[-1]))

    def press_k1(self) -> None:
        """Go to the next mode; only the first has its radio on."""
        self.mode = MODES[(MODES.index(self.mode) + 1) % len(MODES)]
        self.say(f"goes into {self.mode} mode")
        if self.port == "ble":
            self.drop()

    def _await_loop(self) -> None:
        due = max(self._looped_at + LOOP_S, self._busy_until)
        if self.run is not None:
            due = max(due, self.now + PLAYING_LOOP_S)
        self._loop_timer = self.after(max(due - self.now, 0), self._loop)

    def _loop(self) -> None:
        self._looped_at = self.now
        command, data = self._waiting.popleft()
        self._interrupted = self.run is not None and command < 26
        if self._interrupted:
            tell = self.violation if command in QUERIES else self.say
            tell(f"ends group {self.running_group} at command {command}")
            self.end_run()
        self.execute(command, data)
        if self._waiting:
            self._await_loop()

    def _list(self, command: int, layout: str, values: dict[int, int]) -> None:
        self.reply(command, b"".join(struct.pack(layout, *v) for v in values.items()))

    def _known_positions(self) -> dict[int, int]:
        return self.positions if self.bus else self.targets

    def _rest_pose(self) -> dict[int, int]:
        return dict(zip(ARM_IDS, BUS_REST if self.bus else PWM_REST, strict=True))

    def _rest(self) -> None:
        self.say("goes to its rest pose")
        self.gripper_offset = (0, 0, 0)
        self.move(Frame(1000, self._rest_pose()))

    def _nudge(self, data: bytes) -> None:
        steps = zip(self.gripper_offset, struct.unpack("3b", data), strict=True)
        x, y, z = (offset + step for offset, step in steps)
        if math.hypot(x, y, z) > REACH:
            self.say("beeps: that is out of reach")
        else:
            self.gripper_offset = (x, y, z)
            self.say(f"nudges its gripper to {self.gripper_offset}")

    def _drive(self, data: bytes) -> None:
        direction, spin = data
        if direction > 8 or spin > 2:
            self.violation(f"cannot drive in direction {direction} with spin {spin}")
        elif (direction, spin) != self.chassis:
            self.chassis = (direction, spin)
            self.say("drives its chassis" if any(data) else "stops its chassis")

    def _trim(self, data: bytes) -> None:
        number, trim = struct.unpack("Bb", data)
        if number in self.trims:
            self.trims[number] = trim
            self.say(f"trims {self.joint(number)} by {trim}")
        else:
            self.violation(f"has no servo {number}")

    def _save_trims(self, _data: bytes) -> None:
        self.saved_trims = dict(self.trims)
        self.hazard("writes its calibration to flash")
        self._work(11, WRITE_S)
