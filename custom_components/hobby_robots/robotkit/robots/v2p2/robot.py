"""The V2P2: one command at a time, and wheels that turn until they are told to stop."""

import asyncio
from collections.abc import Callable
from functools import partial
from itertools import batched
import math
from typing import Any, override

from ...capabilities import Job, Level
from ...clock import forever, now
from ...driving import Course, Direction, Wheels, nearest_step
from ...errors import NoAnswerError, RobotError
from ...joints import Joint, Joints
from ...model import Model
from ...motion import Lane, Movement, Run, Stride
from ...outbox import Command, Hold, Priority, Reply
from ...robot import Robot
from ...settings import Settings, percent_between
from ...sounds import Sounds
from . import protocol
from .protocol import Query

_GAP_S = 0.02
# The only cure for a receiver that has lost count.
_SILENCE_S = 0.2
_CABLE_REPLY_S = 0.25
_BRIDGE_REPLY_S = 1.0
_STOP_TRIES = 5
_BATTERY_EVERY_S = 10.0
_WATCH_EVERY_S = 0.05
_TURN_PIECE_DEGREES = 90
_NEAR_ENOUGH_UNITS = 3
# Well under the nominal paces, which hold for one build on a smooth floor.
_SLOWEST_DEGREES_PER_S = 30.0
_DISTANCE_MARGIN = 1.5
_SETTLE_S = 3.0
_SERVOS = (
    Joint(id=0, low=-75, high=75, part="head_tilt"),
    Joint(id=1, low=-75, high=75, part="head_pan"),
    # The firmware drives it, but the board has no socket for it.
    Joint(id=2, low=-75, high=75, usual=False),
)
_BALANCING = ("normal", "battery_low")
# Sign of the drive and of the leftward spin.
_SIGNS = {
    Direction.FORWARD: (1, 0),
    Direction.BACKWARD: (-1, 0),
    Direction.LEFT: (1, 1),
    Direction.RIGHT: (1, -1),
    Direction.SPIN_LEFT: (0, 1),
    Direction.SPIN_RIGHT: (0, -1),
}


def _gained(start: int, end: int) -> int:
    """Return how far a 16-bit counter has moved, across its wrap."""
    return (end - start + 0x8000) % 0x10000 - 0x8000


class V2p2(Robot):
    """A balancer that says nothing unasked."""

    poll_s = 0.5

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what it can do."""
        self._replies = protocol.Decoder()
        super().__init__(model, settings, memory, self._replies)
        # What the wheels are known to have been told; None while that is in doubt.
        self._set: dict[str, int | None] = {"speed": 0, "spin": 0}
        self._battery_due = -math.inf
        self._battery_level: float | None = None
        self._expected: type = protocol.Verdict
        can = self.can
        Wheels(self, self._follow)
        Sounds(
            self,
            {f"tone_{number}": number for number in range(1, 10)},
            self._play_tones,
        )
        self._joints = Joints(self, _SERVOS, self._send_stride, lane=Lane.HEAD)
        can.readings |= {
            *("battery", "voltage", "low_battery", "fallen", "autonomous"),
            *("tilt", "heading", "travel", "speed", "distance"),
        }
        can.add_named_readings({"balance_mode": tuple(protocol.MODES.values())})
        can.events["collision"] = ("collided",)
        # Volume 0 is left out: it would silence the low-battery alarm too.
        self.prefer("volume", default=5)
        can.levels["volume"] = Level(
            range(1, 6), partial(self.set_preference, "volume")
        )
        can.actions.update(drive_distance=self._drive_distance, turn=self._turn)

    def _command(
        self,
        data: bytes | Callable[[], bytes],
        answer: type = protocol.Verdict,
        priority: Priority = Priority.ORDINARY,
        on_write: Callable[[], None] | None = None,
    ) -> Command:
        def written() -> None:
            self._replies.reset()
            self._expected = answer
            if on_write is not None:
                on_write()

        # Even a stop waits its turn: two commands in a burst corrupt each other.
        reply = Reply(
            matches=lambda _: True,
            timeout_s=_CABLE_REPLY_S if self.link.is_cable else _BRIDGE_REPLY_S,
            hold=Hold.EVERYTHING,
            recovery_s=_SILENCE_S,
        )
        return Command(data, _GAP_S, priority, reply, on_write=written)

    async def _exchange(self, command: Command, answer: type, tries: int) -> Any:
        while True:
            try:
                if isinstance(report := await self.send(command), answer):
                    return report
            except NoAnswerError:
                pass
            if (tries := tries - 1) < 1:
                raise NoAnswerError

    async def _ask(
        self,
        query: Query,
        answer: type,
        priority: Priority = Priority.ORDINARY,
        tries: int = 1,
    ) -> Any:
        command = self._command(protocol.ask(query), answer, priority)
        return await self._exchange(command, answer, tries)

    async def _tell(
        self,
        data: bytes | Callable[[], bytes],
        priority: Priority = Priority.MOTION,
        on_write: Callable[[], None] | None = None,
        tries: int = 1,
    ) -> None:
        command = self._command(data, priority=priority, on_write=on_write)
        if not (await self._exchange(command, protocol.Verdict, tries)).ok:
            raise RobotError("not_balancing")

    @override
    async def probe(self) -> bool:
        self.outbox.hush(_SILENCE_S)
        await self._ask(Query.VERSION, protocol.Version, tries=2)
        await self._ask(Query.STATUS, protocol.Status, tries=2)
        return True

    @override
    async def greet(self) -> None:
        self._battery_due, self._battery_level = -math.inf, None
        self._joints.forget()
        self.outbox.hush(_SILENCE_S)
        await self._stop_wheels(tries=1)
        await self._ask(Query.STATUS, protocol.Status, tries=2)

    @override
    async def poll(self, *, first: bool) -> None:
        if first:
            await self._ask(Query.VERSION, protocol.Version)
        if now() >= self._battery_due:
            await self._ask(Query.BATTERY, protocol.Battery)
            self._battery_due = now() + _BATTERY_EVERY_S
        status = await self._ask(Query.STATUS, protocol.Status)
        if status.moved or self.body.busy or self.state["speed"] != 0:
            await self._ask(Query.SPEED, protocol.WheelSpeed)

    async def _stop_wheels(self, tries: int) -> None:
        try:
            await self._tell(protocol.STOP, Priority.STOP, tries=tries)
        except RobotError as error:
            if error.key != "not_balancing":
                raise
            # A stop is never refused, so that was the reply to a command it mangled.
            raise NoAnswerError from None
        self._set = {"speed": 0, "spin": 0}

    @override
    async def halt(self) -> None:
        try:
            await self._stop_wheels(_STOP_TRIES)
        except NoAnswerError as error:
            # Each new connection begins with a stop, so this goes on trying.
            self.lose(error)
            raise

    @override
    async def stop(self) -> None:
        await super().stop()
        self._require_obedience()

    def _require_obedience(self) -> None:
        if self.state["autonomous"]:
            raise RobotError("autonomous")

    @override
    def on_report(self, report: object) -> None:
        if not self.outbox.awaits_reply:
            # It says nothing unasked, so this is noise, or a reply that came too late.
            self.heard_at = -math.inf
        elif not isinstance(report, self._expected):
            self.heard_at = -math.inf
            self.outbox.hush(_SILENCE_S)
        elif isinstance(report, protocol.Status):
            self._on_status(report)
        elif isinstance(report, protocol.Battery):
            self._on_battery(report)
        elif isinstance(report, protocol.WheelSpeed):
            self.state.update(speed=round(report.rev_per_s * protocol.MM_PER_REV))
        elif isinstance(report, protocol.Version):
            self.state.update(firmware=report.text)

    def _on_battery(self, battery: protocol.Battery) -> None:
        # One level is 3 %, and balancing makes it flutter.
        last = self._battery_level or battery.level
        level = self._battery_level = last + (battery.level - last) / 4
        percent = percent_between(level, protocol.BATTERY_EMPTY, protocol.BATTERY_FULL)
        self.state.update(voltage=battery.volts, battery=percent)

    def _on_status(self, status: protocol.Status) -> None:
        if status.mode != self.state["balance_mode"] and not (
            status.mode in _BALANCING and self.state["balance_mode"] in _BALANCING
        ):
            # A fall releases the servos, and standing up moves them.
            self._joints.forget()
        self.state.update(
            balance_mode=status.mode,
            fallen=None if status.mode is None else status.mode == "idle",
            low_battery=status.mode == "battery_low"
            if status.mode in _BALANCING
            else None,
            autonomous=status.autonomous,
            tilt=status.tilt_degrees,
            heading=round(-status.heading_units * protocol.DEGREES_PER_UNIT, 1) + 0.0,
            travel=round(status.travel_ticks * protocol.MM_PER_TICK / 10, 1),
            distance=None if status.front_mm is None else status.front_mm / 10,
        )
        if status.collision:
            self.events.tell("collision", "collided", {})
        if status.mode == "idle" and self.body.run is not None and self.body.run.live:
            self.body.fail(RobotError("not_balancing"))

    async def _set_wheels(self, what: str, value: int, run: Run) -> None:
        if self._set[what] == value:
            return

        def written() -> None:
            self._set[what] = None
            run.start_clock()

        if what == "speed":
            await self._tell(protocol.drive(value), on_write=written, tries=2)
        else:
            await self._tell(protocol.spin(value), on_write=written)
        self._set[what] = value

    async def _follow(self, course: Course, run: Run) -> None:
        self._require_obedience()
        ahead, left = _SIGNS[course.direction]
        speed = ahead * nearest_step(course.effort, len(protocol.SPEEDS_MM_S))
        spin = left * (1 if ahead else nearest_step(course.effort, 2))
        if not speed and self._set["speed"] != 0:
            await self._stop_wheels(_STOP_TRIES)
        await self._set_wheels("speed", speed, run)
        await self._set_wheels("spin", spin, run)
        run.under_way()
        await forever()

    async def _watch(self, arrived: Callable[[protocol.Status], bool]) -> None:
        while not arrived(await self._status()):  # noqa: ASYNC110 - it must be asked
            await asyncio.sleep(_WATCH_EVERY_S)

    async def _status(self) -> protocol.Status:
        status: protocol.Status = await self._ask(
            Query.STATUS, protocol.Status, Priority.MOTION, tries=2
        )
        return status

    def _drive_distance(self, distance: float, speed: float) -> Movement | None:
        step = nearest_step(speed / 100, len(protocol.SPEEDS_MM_S))
        sign = 1 if distance > 0 else -1
        ticks = round(abs(distance) * 10 / protocol.MM_PER_TICK)

        async def perform(run: Run) -> None:
            self._require_obedience()
            start = (await self._status()).travel_ticks
            await self._set_wheels("speed", sign * step, run)
            run.under_way()
            await self._watch(
                lambda now: sign * _gained(start, now.travel_ticks) >= ticks
            )

        nominal_s = abs(distance) * 10 / protocol.SPEEDS_MM_S[step - 1]
        limit_s = nominal_s * _DISTANCE_MARGIN + _SETTLE_S
        return (
            Movement(perform=perform, limit_s=limit_s, must_arrive=True)
            if ticks
            else None
        )

    def _turn(self, angle: float, speed: float) -> Movement | None:
        # A fixed turn has no speed. Pieces add up, and so would a retried one.
        whole, rest = divmod(round(abs(angle)), _TURN_PIECE_DEGREES)
        pieces = [_TURN_PIECE_DEGREES] * whole + [rest] * bool(rest)
        if abs(angle) <= protocol.MOST_TURN_DEGREES and pieces:
            pieces = [sum(pieces)]
        left = -1 if angle > 0 else 1

        async def perform(run: Run) -> None:
            self._require_obedience()
            start, due = (await self._status()).heading_units, 0
            for piece in pieces:
                await self._tell(protocol.turn(left * piece), on_write=run.start_clock)
                run.under_way()
                # One piece is kept in hand, so that a lost link leaves little to turn.
                await self._watch(partial(reached, start, due))
                due += piece * 100 // 66
            await self._watch(partial(reached, start, due))

        def reached(start: int, units: int, status: protocol.Status) -> bool:
            turned = left * _gained(start, status.heading_units)
            return turned >= units - min(_NEAR_ENOUGH_UNITS, units // 4)

        limit_s = abs(angle) / _SLOWEST_DEGREES_PER_S + _SETTLE_S
        return (
            Movement(perform=perform, limit_s=limit_s, must_arrive=True)
            if pieces
            else None
        )

    async def _send_stride(self, stride: Stride) -> None:
        def encode() -> bytes:
            ((servo, degrees),) = self._joints.take(
                stride, [min(stride.positions)]
            ).items()
            return protocol.servo(servo, degrees)

        while stride.positions:
            await self._tell(encode)

    def _play_tones(self, tones: list[int], pause_s: float, repeat: int) -> Job:
        async def job() -> None:
            # A new tune cuts off the last, so each waits for that one to end.
            tunes = batched(
                tones * repeat, 1 if pause_s else protocol.MOST_TONES, strict=False
            )
            await self.in_turn(
                (
                    self._command(protocol.beep(tune, self.state["volume"])),
                    len(tune) * protocol.TONE_S + pause_s,
                )
                for tune in tunes
            )()

        return job
