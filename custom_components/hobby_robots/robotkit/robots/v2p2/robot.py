"""The V2P2: a balancer that says nothing unasked."""

from functools import partial
import math
from typing import Any, override

from ...clock import now
from ...driving import Wheels
from ...errors import NoAnswerError, RobotError
from ...joints import Joint, Joints
from ...links import LinkKind
from ...model import Model
from ...motion import JointMove, Lane
from ...robot import Robot
from ...settings import Settings
from ...sounds import Sounds
from ...stopping import PendingStop
from . import protocol
from .buzzer import TONES, Buzzer
from .drivetrain import Drivetrain
from .line import SILENCE_S, Line
from .protocol import Query
from .readings import BATTERY_EVERY_S, BatteryGauge, position

_STOP_TRIES = 4
_SERVOS = (
    Joint(id=0, low=-75, high=75, part="head_tilt"),
    Joint(id=1, low=-75, high=75, part="head_pan"),
    # The firmware drives it, but the board has no socket for it.
    Joint(id=2, low=-75, high=75, usual=False),
)
_BALANCING = ("normal", "battery_low")
_STATUS_READINGS = (
    *("low_battery", "fallen", "autonomous"),
    *("tilt", "heading", "travel", "distance"),
)


class V2p2(Robot):
    """Stopping, readings and servos."""

    poll_s = 0.5
    runs_away = True

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Assemble the parts, and declare what it can do."""
        decoder = protocol.Decoder()
        super().__init__(model, settings, memory, decoder)
        self._line = Line(self.channel, decoder)
        self._drivetrain = Drivetrain(self._line, self.lanes.body, self.state)
        self._joints = Joints(self.state, _SERVOS, self._move_servos, lane=Lane.HEAD)
        buzzer = Buzzer(self.channel, self._line, self.lanes, self.state)
        self._battery_due = -math.inf
        self._gauge = BatteryGauge()
        self._greeted = self._balancing = False

        can = self.can
        can.add_wheels(Wheels(self._drivetrain.follow))
        can.actions["drive_distance"] = self._drivetrain.drive_distance
        can.actions["turn"] = self._drivetrain.turn
        can.add_joints(self._joints)
        can.add_sounds(Sounds(TONES, buzzer.play))
        # Volume 0 is left out: it would silence the low-battery alarm too.
        can.levels["volume"] = self.memory.level("volume", range(1, 6), default=5)
        can.readings |= {"battery", "voltage", "speed", *_STATUS_READINGS}
        can.add_named_readings({"balance_mode": tuple(protocol.MODES.values())})
        can.events["collision"] = ("collided",)

    @override
    async def probe(self) -> bool:
        self.channel.outbox.pause(SILENCE_S)
        await self._line.ask(Query.VERSION, tries=2)
        await self._line.ask(Query.STATUS, tries=2)
        return True

    @override
    async def greet(self) -> None:
        self._battery_due, self._gauge = -math.inf, BatteryGauge()
        self._greeted = False
        self._joints.forget()
        self.channel.outbox.pause(SILENCE_S)
        await self.lanes.stop_first(always=self.runs_away)
        await self._line.ask(Query.STATUS, tries=2)
        self._greeted = True

    @override
    async def poll(self, *, first: bool) -> None:
        if first:
            await self._line.ask(Query.VERSION)
        if now() >= self._battery_due:
            await self._line.ask(Query.BATTERY)
            self._battery_due = now() + BATTERY_EVERY_S
        status = await self._line.ask(Query.STATUS)
        if status.moved or self.lanes.body.busy or self.state["speed"] != 0:
            await self._line.ask(Query.SPEED)

    @override
    async def halt(self) -> None:
        try:
            # On a serial link, the next greeting follows at once.
            brief = not self._greeted and self.channel.link.kind is LinkKind.SERIAL
            await self._drivetrain.stop(1 if brief else _STOP_TRIES)
        except NoAnswerError as error:
            # Each new connection begins with a stop, so this goes on trying.
            self.lose(error)
            raise

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        stop.heard()
        while stop.moving is not False and not await self._drivetrain.comes_to_rest():
            await stop.repeat()

    @override
    def moves_by_itself(self) -> bool:
        return bool(self.state["autonomous"]) and self._balancing

    @override
    async def stop(self) -> None:
        await super().stop()
        self._drivetrain.refuse_if_autonomous()

    @override
    def on_report(self, report: object) -> None:
        is_reply = self._line.match_reply(report)
        # A line that only carries noise has no robot on it.
        self.channel.heard_at = self._line.answered_at
        match report if is_reply else None:
            case protocol.Status() as status:
                self._on_status(status)
            case protocol.Battery(level):
                self.state.update(self._gauge.read(level))
            case protocol.WheelSpeed(rev_per_s):
                self.state.update(speed=round(rev_per_s * protocol.MM_PER_REV))
            case protocol.Version(text):
                self.state.update(firmware=text)

    def _on_status(self, status: protocol.Status) -> None:
        if status.mode is None:
            # The packet has no checksum, so this may be one that has slipped.
            self.channel.outbox.pause(SILENCE_S)
            self.state.update(dict.fromkeys(_STATUS_READINGS), balance_mode=None)
            return
        balancing = status.mode in _BALANCING
        if balancing != self._balancing:
            # A fall releases the servos, and standing up moves them.
            self._balancing = balancing
            self._joints.forget()
        self.state.update(
            position(
                tilt_degrees=status.tilt_degrees,
                left_degrees=status.heading_units * protocol.DEGREES_PER_UNIT,
                travel_mm=status.travel_ticks * protocol.MM_PER_TICK,
                front_mm=status.front_mm,
            ),
            balance_mode=status.mode,
            fallen=status.mode == "idle",
            low_battery=status.mode == "battery_low" if balancing else None,
            autonomous=status.autonomous,
        )
        self.lanes.show()
        # The first status holds whatever was latched while nobody was asking.
        if status.collision and self._greeted:
            self.events.tell("collision", "collided", {})
        if (run := self.lanes.body.run) is not None and run.live:
            if not balancing:
                self.lanes.body.fail(RobotError("not_balancing"))
            elif self._drivetrain.is_stalled(status):
                self.lanes.body.fail(RobotError("did_not_arrive"))

    async def _move_servos(self, move: JointMove) -> None:
        def take(servo: int) -> None:
            self._joints.take(move, move.positions.keys() & {servo})

        for servo, degrees in sorted(move.positions.items()):
            frame = protocol.servo(servo, degrees)
            try:
                await self._line.send(frame, on_write=partial(take, servo), tries=2)
            except RobotError:
                self._joints.note({servo: None})
                raise
