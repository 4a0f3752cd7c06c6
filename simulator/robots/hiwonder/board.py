"""What all four firmwares do: move servos, and store and play groups."""

import asyncio
from collections.abc import Callable, Iterable
from typing import override

from .groups import Flash, Frame, Run
from .kinematics import LEARM, Point
from .link import HiwonderLink
from .servo import Servo

PWM = range(500, 2501)
BUS = range(1001)
ARM_IDS = range(1, 7)
JOINTS = ("gripper", "wrist roll", "wrist pitch", "elbow", "shoulder", "base")
GRIPPER = 1
LONGEST_MS = 30_000
SHORTEST_MS = 20
# The time that flash work takes is not on record.
ERASE_S = 0.2
WRITE_S = 0.02

# A handler, and the number of parameter bytes if that is fixed.
type Command = tuple[Callable[[bytes], None], int | None]


class Board(HiwonderLink):
    """A servo board. Groups 0, 1, 2, 8 and 100 come stored."""

    valid_ids = ARM_IDS
    travel = PWM
    # Outside this the gripper stalls.
    gripper_travel: range | None = None
    is_arm = True
    linkage = LEARM
    group_numbers = range(256)
    servos_per_frame = 255
    alarm_mv = 0
    # A PWM board is taken to time its servos as `open` does, which is the worse case.
    tick_ms = 20
    shares_timer = True

    def __init__(self, name: str, servo_ids: Iterable[int] | None = None) -> None:
        """Plug in a servo at each id, by default at all that the board has."""
        super().__init__(name)
        centre = (self.travel[0] + self.travel[-1]) // 2
        self.servos = {
            number: Servo(lambda: self.now, centre, self.tick_ms)
            for number in (self.valid_ids if servo_ids is None else servo_ids)
        }
        self.millivolts = 7500
        self.flash = Flash()
        self.run: Run | None = None
        self.commands: dict[int, Command] = {
            3: (self.on_move, None),
            6: (self._run, 3),
            7: (lambda _: self.on_stop(), 0),
            8: (self.on_erase, None),
            25: (self.on_download, None),
        }
        self._busy_until = 0.0
        self._frame_timer: asyncio.TimerHandle | None = None
        self._next_download: tuple[int, int, int] | None = None
        swing = len(self.travel) // 5
        for group, joint in ((1, 6), (2, 3), (8, 2), (100, 4)):
            stops = (centre + swing, centre - swing, centre)
            self.flash.store(group, [Frame(1000, {joint: stop}) for stop in stops])
        self.flash.store(0, [Frame(1000, dict.fromkeys(ARM_IDS, centre))])

    @property
    def positions(self) -> dict[int, int]:
        """Where each servo is now."""
        return {number: servo.position for number, servo in self.servos.items()}

    @property
    def targets(self) -> dict[int, int]:
        """Where each servo is bound."""
        return {number: servo.target for number, servo in self.servos.items()}

    @property
    def tip(self) -> tuple[Point, float]:
        """Where an arm's tip is now, in cm, and its pitch."""
        centre, per_unit = (1500, 0.09) if self.travel == PWM else (500, 0.24)
        at = self.positions
        return self.linkage.tip({n: (at[n] - centre) * per_unit for n in at})

    @property
    def groups(self) -> dict[int, list[Frame]]:
        """The groups that are stored whole."""
        return self.flash.whole_groups()

    @property
    def running_group(self) -> int | None:
        """The group being played."""
        return self.run.group if self.run else None

    @property
    @override
    def moving(self) -> bool:
        return self.run is not None or any(s.moving for s in self.servos.values())

    @override
    def state(self) -> dict[str, object]:
        return {
            "moving": self.moving,
            "positions": self.positions,
            "targets": self.targets,
            "limp": [number for number, s in self.servos.items() if not s.torque],
            "running_group": self.running_group,
            "groups": sorted(self.groups),
            "volts": self.millivolts / 1000,
        }

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self._busy_until, self._next_download = 0.0, None
        for servo in self.servos.values():
            servo.torque, servo.ticks_from = True, self.now

    @override
    def on_power_off(self) -> None:
        self.end_run()
        for servo in self.servos.values():
            servo.release()

    def drain_battery(self, volts: float) -> None:
        """Leave the supply at a voltage."""
        before, self.millivolts = self.millivolts, round(volts * 1000)
        if self.millivolts < self.alarm_mv <= before:
            self.say("sounds its low-voltage alarm")

    def press_gamepad(self, group: int, repeats: int = 1) -> None:
        """Start a group from the gamepad or the board's own button."""
        if self.powered:
            self.end_run()
            self.start_run(group, repeats)

    def execute(self, command: int, data: bytes) -> None:
        """Carry out one frame."""
        handler, length = self.commands.get(command, (None, None))
        if handler is None:
            self.violation(f"does not know command {command}")
        elif length not in {None, len(data)}:
            self.violation(f"rejects command {command} with {len(data)} parameters")
        else:
            handler(data)

    def on_move(self, data: bytes) -> None:
        """Take a move."""
        if (frame := Frame.parse(data)) is None:
            self.violation("rejects a move whose count and length disagree")
        elif moved := self.move(frame):
            parts = (f"{self.joint(n)} to {self.servos[n].target}" for n in moved)
            self.say(f"moves {', '.join(parts)} in {frame.time_ms} ms")

    def on_run(self, group: int, repeats: int) -> None:
        """Take a run command."""
        if self.run is None:
            self.start_run(group, repeats)
        else:
            self.violation(f"ignores group {group} while it plays {self.run.group}")

    def on_stop(self) -> None:
        """End the sequence; the frame under way still travels to its target."""
        if self.run is not None:
            self.say(f"stops group {self.run.group}")
            self.end_run()

    def on_started(self, run: Run) -> None:
        """React to the start of a group."""

    def on_finished(self, run: Run) -> None:
        """React to a group that ended by itself."""

    def on_erase(self, data: bytes) -> None:
        """Erase every group, whatever the parameters say."""
        if len(data) != 1:
            self.violation(f"takes command 8 with {len(data)} parameters for an erase")
        self.flash.erase()
        self.hazard("erases all its groups")
        self._work(8, ERASE_S)

    def on_download(self, data: bytes) -> None:
        """Store one frame; the acknowledgement comes whatever the content."""
        if (frame := Frame.parse(data[3:])) is None:
            self.violation("acknowledges a download whose count and length disagree")
            self._work(25, WRITE_S)
            return
        group, total, index = data[:3]
        if self.run is not None:
            self.violation("takes a download while it plays a group")
        if group not in self.group_numbers or index >= total:
            self.violation(f"has no frame {index} of {total} in group {group}")
        if len(frame.positions) > self.servos_per_frame:
            self.violation("stores a frame with more servos than it can play")
        if index == 0:
            self.hazard(f"overwrites group {group}")
            self.flash.frames[group] = {}
        elif (group, total, index) != self._next_download and (
            # Writing the same bytes again leaves flash as it is.
            self.flash.frames.get(group, {}).get(index) != frame
        ):
            self.violation(f"ruins group {group} with frame {index} out of order")
            self.flash.frames[group] = {}
        self.flash.frames[group][index] = frame
        self._next_download = (group, total, index + 1)
        if index == total - 1:
            self.flash.counts[group] = total
            self.say(f"stores group {group}, {total} frames long")
        self._work(25, ERASE_S if index in {0, total - 1} else WRITE_S)

    def joint(self, number: int) -> str:
        """Name a servo."""
        return f"its {JOINTS[number - 1]}" if self.is_arm else f"servo {number}"

    def limit(self, number: int, position: int) -> int | None:
        """Return where the firmware sends a servo that is told this position."""
        return max(self.travel[0], min(position, self.travel[-1]))

    def seconds(self, time_ms: int) -> float:
        """Return the time that the firmware allows a move."""
        return max(SHORTEST_MS, min(time_ms, LONGEST_MS)) / 1000

    def move(self, frame: Frame) -> list[int]:
        """Set the servos of a frame going, and return their ids."""
        if frame.time_ms > LONGEST_MS:
            self.violation(f"cannot take {frame.time_ms} ms over a move")
        moved = []
        for number, wanted in frame.positions.items():
            if number not in self.valid_ids:
                self.violation(f"has no servo {number}")
                continue
            position = self.limit(number, wanted)
            if position != wanted:
                self.violation(f"cannot move {self.joint(number)} to {wanted}")
            if position is None or number not in self.servos:
                continue
            if number == GRIPPER and position not in (
                self.gripper_travel or self.travel
            ):
                self.hazard(f"stalls its gripper at {position}")
            self.servos[number].move(position, self.seconds(frame.time_ms))
            moved.append(number)
        if moved and self.shares_timer:
            self.retime(frame.time_ms)
        return moved

    def retime(self, time_ms: int) -> None:
        """Give every travelling joint this long for the rest of its way."""
        for servo in self.servos.values():
            if servo.moving:
                servo.move(servo.target, self.seconds(time_ms))

    def paced(self, group: int, frame: Frame) -> Frame:
        """Return a stored frame at the speed that its group is played."""
        return frame

    def begin_frame(self, frame: Frame) -> float:
        """Set a group's frame going, and return the seconds until the next."""
        self.move(frame)
        return self.seconds(frame.time_ms)

    def begin_run(self, run: Run) -> None:
        """Go on to a group's first frame."""
        self.next_frame(run)

    def next_frame_after(self, seconds: float, run: Run) -> None:
        """Go on with a group later, unless it is ended first."""
        self._frame_timer = self.after(seconds, lambda: self.next_frame(run))

    def start_run(self, group: int, repeats: int, index: int = 0) -> None:
        """Play a group; an empty one does nothing."""
        if not self.flash.counts.get(group):
            self.say(f"has nothing in group {group}")
            return
        self.run = run = Run(group, repeats, index)
        times = {0: " for ever", 1: ""}.get(repeats, f" {repeats} times")
        self.say(f"plays group {group}{times}")
        self.on_started(run)
        self.begin_run(run)

    def end_run(self) -> None:
        """Play no further frame."""
        self.run = None
        if self._frame_timer is not None:
            self._frame_timer.cancel()

    def next_frame(self, run: Run) -> None:
        """Play a group's next frame, or finish it."""
        if run.index >= (run.length or self.flash.counts.get(run.group, 0)):
            # An endless run counts no passes, which shows if it is given a number.
            run.index, run.passes = 0, run.passes + bool(run.repeats)
            if 0 < run.repeats <= run.passes:
                self.end_run()
                self.say(f"finishes group {run.group}")
                self.on_finished(run)
                return
        frame = self.flash.frames.get(run.group, {}).get(run.index)
        if frame is None or len(frame.positions) > self.servos_per_frame:
            self.end_run()
            self.say(f"halts at frame {run.index} of group {run.group}")
            return
        run.index += 1
        self.next_frame_after(self.begin_frame(self.paced(run.group, frame)), run)

    def _run(self, data: bytes) -> None:
        if data[0] not in self.group_numbers:
            self.violation(f"has no group {data[0]}")
        else:
            self.on_run(data[0], int.from_bytes(data[1:], "little"))

    def _work(self, command: int, seconds: float) -> None:
        self._busy_until = self.now + seconds
        self.reply(command, work_s=seconds)
