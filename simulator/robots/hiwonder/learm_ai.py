"""The LeArm AI, with either of its core boards."""

import asyncio
from collections import deque
import math
import struct
from typing import Literal, override

from simulator.robot import Host

from .board import ARM_IDS, GRIPPER, WRITE_S, Board
from .builds import BUILDS
from .groups import Frame, Run
from .kinematics import solve
from .servo import SLACK_S
from .stm32_receiver import Stm32Receiver

MODES = ("app", "pc", "gamepad", "offline")
BUS_REST = (226, 500, 177, 129, 408, 500)
QUERIES = frozenset({1, 2, 13, 15})
BASE = 6
BOOT_S = 2.2
LOOP_S = 0.01
# The ESP32 sets a frame going, listens after 20 ms, and from then on every 110 ms,
# each time just after a look at whether the frame is over.
FRAME_START_S = 0.02
PLAYING_LOOP_S = 0.11
COUNTED_MS_A_LOOK = 100
MOST_PARAMETERS = 60
UART_BYTES = 256
# The STM32 hands on what it has received at a gap, or at half of its DMA buffer.
LONGEST_PIECE = 32
# It pauses after each servo that it sets going on the bus.
BUS_MOVE_S = 0.0015
NO_READING = -2048
READ_TIMEOUT_S = 50.0
NUDGE_ORIGIN_MM = (150, 0, 20)


class LearmAi(Board):
    """An arm that forgets its group at any frame, and takes 11 as a flash write."""

    model = "learm_ai"
    ports = ("ble", "serial")
    group_numbers = range(255)
    servos_per_frame = 6
    shares_timer = False

    def __init__(
        self,
        name: str,
        *,
        bus: bool = False,
        chassis: bool = False,
        build: Literal["esp32", "stm32"] = "esp32",
    ) -> None:
        """Fit a core board, PWM or bus servos, and perhaps the optional chassis."""
        self.bus = bus
        self.build = build
        self._numbers = numbers = BUILDS[build]
        self.tick_ms = 0 if bus else numbers.tick_ms
        if bus:
            self.travel = numbers.bus_travel
        self.gripper_travel = numbers.bus_gripper_travel if bus else range(500, 1501)
        super().__init__(name)
        self.mode = "app"
        self.trims = dict.fromkeys(ARM_IDS, 0)
        self.saved_trims = dict(self.trims)
        # The point that command 4 nudges, in mm; no move or group updates it.
        self.gripper_offset = (0, 0, 0)
        self.chassis = (0, 0)
        # Only a real port has the control lines for it; a bridge has none.
        self.resets_on_open = True
        self._waiting: deque[tuple[int, bytes]] = deque()
        self._loop_timer: asyncio.TimerHandle | None = None
        self._awake_at = self._looped_at = -math.inf
        self._receiver = Stm32Receiver(self.violation)
        self._piece = bytearray()
        self._piece_ends_at = -math.inf
        self._frame_began_at = -math.inf
        self._frame_ms = self._counted_ms = 0
        self._in_frame = self._nudge_failed = False
        self._read_timeouts: dict[int, float] = {}
        self.commands |= {
            1: (lambda _: self._answer(1, bytes([2 if bus else 1, 1])), 0),
            2: (self._read_trims, 0),
            4: (self._nudge, 3),
            10: (self._trim, 2),
            11: (self._save_trims, None),
            12: (lambda _: self._rest(), 0),
            13: (self._read_positions, 0),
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
            if number in self.servos:
                self.servos[number].move(position, 0)
        self.gripper_offset = (0, 0, 0)
        self._counted_ms, self._in_frame, self._nudge_failed = 0, False, False
        if self.build == "esp32":
            text = b"%s servo\r\nbegin\r\n" % (b"serial" if self.bus else b"pwm")
            self.after(self.reply_delay, lambda: self.send(text))
        else:
            self._hangs_on_a_silent_servo()

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self.mode, self.chassis = "app", (0, 0)
        self._waiting.clear()
        self._receiver = Stm32Receiver(self.violation)
        self._piece.clear()
        self._cancel_loop()

    @override
    def on_bytes(self, data: bytes) -> None:
        if self.now >= self._awake_at and self.mode in {"app", "pc"}:
            super().on_bytes(data)

    @override
    def on_stream(self, data: bytes, begins_at: float) -> None:
        if self.build == "esp32":
            super().on_stream(data, begins_at)
            return
        # On a cable, a write that follows on the heels of the last leaves no gap.
        if self.port == "ble" or self.now >= self._piece_ends_at:
            self._piece = bytearray()
        for count, byte in enumerate(data, 1):
            if len(self._piece) == LONGEST_PIECE:
                self._piece = bytearray()
            self._piece.append(byte)
            if len(self._piece) == LONGEST_PIECE or count == len(data):
                self._piece_ends_at = begins_at + count * self.byte_s
                self._await_gap(self._piece)

    @override
    def on_frame(self, command: int, data: bytes) -> None:
        if len(data) > MOST_PARAMETERS:
            self.violation(f"overruns its buffer with {len(data)} parameters")
        elif sum(len(d) + 4 for _, d in self._waiting) + len(data) + 4 > UART_BYTES:
            self.violation(f"drops command {command}: its serial buffer is full")
        else:
            self._waiting.append((command, data))
            self._await_loop()

    @override
    def on_run(self, group: int, repeats: int) -> None:
        if repeats > 255:
            self.violation(f"reads only the low byte of {repeats} repeats")
        skips = self._in_frame and self.build == "esp32"
        if skips:
            self.violation(f"skips the first frame of group {group}")
        repeats = repeats & 0xFF or self._numbers.repeats_for_zero
        self.start_run(group, repeats, index=int(skips))

    @override
    def begin_run(self, run: Run) -> None:
        if self.build == "stm32":
            self.next_frame(run)
        elif run.index:
            # It first sees out the frame that the last group was ended in.
            self._frame_began_at = self.now - LOOP_S
            self.next_frame_after(self._esp32_frame_s() - LOOP_S, run)
        else:
            self._in_frame = False
            self.next_frame_after(LOOP_S, run)

    @override
    def next_frame(self, run: Run) -> None:
        if after_frame := self._in_frame:
            self._in_frame, self._counted_ms = False, 0
        if self._has_input:
            self._loop()
        if self.run is not run:
            return
        after_pass = after_frame and run.index == self.flash.counts.get(run.group)
        if after_pass and self.build == "esp32":
            self.next_frame_after(2 * LOOP_S, run)
        else:
            super().next_frame(run)

    @override
    def begin_frame(self, frame: Frame) -> float:
        self.move(frame)
        self._frame_began_at, self._frame_ms = self.now, frame.time_ms
        self._in_frame = True
        if self.build == "esp32":
            return self._esp32_frame_s()
        seconds = max(frame.time_ms, 1) / 1000
        if self.bus:
            seconds += len(frame.positions) * BUS_MOVE_S
        self._busy_until = self.now + seconds
        return seconds

    @override
    def move(self, frame: Frame) -> list[int]:
        if self.build == "stm32" and not frame.positions.keys() <= set(ARM_IDS):
            self.violation(f"takes the nearest ids for {list(frame.positions)}")
            nearest = {
                max(GRIPPER, min(n, BASE)): p for n, p in frame.positions.items()
            }
            frame = Frame(frame.time_ms, nearest)
        return super().move(frame)

    @override
    def on_stop(self) -> None:
        self._in_frame = False
        if self.bus:
            self._busy_until = self.now + self._numbers.bus_stop_s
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

    def unplug_servo(self, number: int, *, quiet_line: bool = False) -> None:
        """Pull a servo's cable; the board cannot tell with a PWM servo.

        With `quiet_line` not even noise comes when the servo is read, so the ESP32
        waits out its whole timeout.
        """
        if self.bus:
            del self.servos[number]
            self._read_timeouts[number] = READ_TIMEOUT_S if quiet_line else 0.0

    @property
    def _has_input(self) -> bool:
        return bool(self._waiting or self._receiver.waiting)

    def _await_gap(self, piece: bytearray) -> None:
        length = len(piece)

        def hand_on() -> None:
            if len(piece) == length:
                self._receiver.add(bytes(piece))
                self._await_loop()

        self.at(self._piece_ends_at, hand_on)

    def _await_loop(self) -> None:
        if self._loop_timer is not None or self._busy_until == math.inf:
            return
        due = max(self.now, self._busy_until)
        if self.build == "esp32":
            if self.run is not None and self._in_frame:
                first, period = self._frame_began_at + FRAME_START_S, PLAYING_LOOP_S
            else:
                last = max(self._looped_at, self._busy_until, self._awake_at)
                first, period = last + LOOP_S, LOOP_S
            due = first + max(math.ceil((due - first - SLACK_S) / period), 0) * period
            # A group's frame that ends at this look is over before the loop listens.
            due += SLACK_S / 2
        self._loop_timer = self.after(max(due - self.now, 0), self._loop)

    def _cancel_loop(self) -> None:
        if self._loop_timer is not None:
            self._loop_timer.cancel()
            self._loop_timer = None

    def _loop(self) -> None:
        self._cancel_loop()
        self._looped_at = self.now
        frame = self._waiting.popleft() if self._waiting else self._receiver.take()
        if frame is not None:
            command, data = frame
            if self.run is not None and (command < 26 or self.build == "stm32"):
                self._interrupt(command)
            self.execute(command, data)
        if self._has_input:
            self._await_loop()

    def _interrupt(self, command: int) -> None:
        tell = self.violation if command in QUERIES else self.say
        tell(f"ends group {self.running_group} at command {command}")
        self.end_run()
        if self._in_frame and self.build == "esp32":
            # Nothing clears this count, so the next group's first frame is cut short.
            spent_s = self.now - self._frame_began_at - FRAME_START_S
            self._counted_ms += round(spent_s / PLAYING_LOOP_S) * COUNTED_MS_A_LOOK

    def _esp32_frame_s(self) -> float:
        if self.bus:
            looks = math.ceil((self._frame_ms - self._counted_ms) / COUNTED_MS_A_LOOK)
        else:
            arrival = max(self.now, *(s.arrives_at for s in self.servos.values()))
            travel_s = arrival - self._frame_began_at
            looks = math.ceil((travel_s - LOOP_S - SLACK_S) / PLAYING_LOOP_S)
        return FRAME_START_S + max(looks, 1) * PLAYING_LOOP_S

    def _answer(self, command: int, data: bytes, work_s: float = 0.0) -> None:
        work_s += self._numbers.answer_s[command]
        self._busy_until = self.now + work_s
        if self.build == "stm32":
            self._busy_until += (len(data) + 4) * self.byte_s
        self.reply(command, data, work_s)

    def _hangs_on_a_silent_servo(self) -> bool:
        if self.build == "esp32" or not self._read_timeouts:
            return False
        self._busy_until = math.inf
        self.say("hangs, waiting for a servo that does not answer")
        return True

    def _read_trims(self, _data: bytes) -> None:
        if not self._hangs_on_a_silent_servo():
            pairs = (struct.pack("<Bb", *pair) for pair in self.trims.items())
            self._answer(2, b"".join(pairs))

    def _read_positions(self, _data: bytes) -> None:
        if self._hangs_on_a_silent_servo():
            return
        found = self.positions
        pairs = (struct.pack("<Bh", n, found.get(n, NO_READING)) for n in ARM_IDS)
        bus_s = len(ARM_IDS) * self._numbers.bus_read_s if self.bus else 0.0
        self._answer(13, b"".join(pairs), bus_s + sum(self._read_timeouts.values()))

    def _rest_pose(self) -> dict[int, int]:
        pose = BUS_REST if self.bus else self._numbers.pwm_rest
        return dict(zip(ARM_IDS, pose, strict=True))

    def _rest(self) -> None:
        self.say("goes to its rest pose")
        self.gripper_offset = (0, 0, 0)
        self.move(Frame(1000, self._rest_pose()))

    def _nudge(self, data: bytes) -> None:
        numbers = self._numbers
        # After a point out of reach, the STM32 spends the next nudge on going back.
        if self._nudge_failed and self.build == "stm32":
            data = bytes(3)
        steps = zip(self.gripper_offset, struct.unpack("3b", data), strict=True)
        offset = [so_far + step for so_far, step in steps]
        x, y, z = (sum(mm) / 10 for mm in zip(NUDGE_ORIGIN_MM, offset, strict=True))
        angles = solve((x, y, z), numbers.nudge_pitch, numbers.nudge_pitches)
        self._nudge_failed = angles is None
        if angles is None:
            self.say("beeps: that is out of reach")
            return
        self.gripper_offset = (offset[0], offset[1], offset[2])
        self.hazard(f"swings to its own point, nudged to {self.gripper_offset}")
        positions = {number: self._units(angle) for number, angle in angles.items()}
        self.move(Frame(numbers.nudge_ms, positions))

    def _units(self, degrees: float) -> int:
        if self.bus:
            return int(500 + degrees * 750 / 180)
        whole = int(90 + degrees) if self.build == "esp32" else 90 + degrees
        return int(500 + whole * 2000 / 180)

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
