"""The V2P2 through its own Bluetooth: it answers nothing, and reports all the time."""

from dataclasses import astuple
from functools import partial
import math
from typing import Any, override

from ....clock import now
from ....driving import Wheels
from ....errors import NoAnswerError, RobotError
from ....joints import Joint, Joints
from ....links import LinkKind
from ....model import Model
from ....motion import JointMove, Lane
from ....robot import Robot
from ....settings import Settings
from ....stopping import PendingStop
from .. import hc05_protocol as protocol
from ..hc05_protocol import Data, Scales
from ..readings import BATTERY_EVERY_S, BatteryGauge, position
from .drivetrain import Drivetrain
from .keys import Keys
from .session import Session
from .stop_proof import StopProof
from .telemetry import Telemetry

_HEAD = Joint(
    id=0, low=protocol.HEAD_LOWEST, high=protocol.HEAD_HIGHEST, part="head_tilt"
)
_MV_PER_LEVEL = 8
_READINGS = (
    *("battery", "voltage", "low_battery", "fallen"),
    *("tilt", "speed", "heading", "travel", "distance"),
)


class V2p2Hc05(Robot):
    """Sessions, stopping, readings and the head."""

    # Nothing is asked. This is how often the newest of 25 frames a second is shown.
    poll_s = 0.5
    misses_allowed = 2
    runs_away = True

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Assemble the parts, and declare what it can do."""
        super().__init__(model, settings, memory, protocol.Decoder())
        seen = self._telemetry = Telemetry()
        keys = self._keys = Keys(self.channel, seen)
        self._session = Session(self.channel, keys, seen)
        self._proof = StopProof(keys, seen)
        self._drivetrain = Drivetrain(
            keys, seen, self._proof, self.lanes.body, self._scales
        )
        self._joints = Joints(self.state, (_HEAD,), self._tilt_head, lane=Lane.HEAD)
        self._battery_due, self._gauge = -math.inf, BatteryGauge()

        can = self.can
        can.add_wheels(Wheels(self._drivetrain.follow))
        can.actions["drive_distance"] = self._drivetrain.drive_distance
        can.actions["turn"] = self._drivetrain.turn
        can.add_joints(self._joints)
        can.readings.update(_READINGS)

    def _scales(self) -> Scales:
        # Only a new session gives them, and not one that is joined after a crash.
        return Scales(*self.memory.get("scales", ()))

    @override
    async def probe(self) -> bool:
        if await self._session.probe():
            return True
        if self.channel.link.kind is LinkKind.RFCOMM:
            # A module that restarts to end a phone's session does not hang up first.
            return False
        raise NoAnswerError

    @override
    async def greet(self) -> None:
        self._battery_due, self._gauge = -math.inf, BatteryGauge()
        self._joints.forget()
        self._telemetry.reset()
        may_move = self.lanes.in_doubt or self.lanes.body.pending_stop is not None
        if not await self._session.open(may_move=may_move):
            raise NoAnswerError
        self._proof.reset()
        await self.lanes.stop_first(always=self.runs_away)
        self._show_readings()

    @override
    async def poll(self, *, first: bool) -> None:
        await self._telemetry.fresh()
        self._show_readings()

    @override
    async def before_disconnect(self) -> None:
        # A stop that is still owed will be heard soonest in a session that is open.
        if not self.lanes.body_may_run_on:
            await self._session.end()

    @override
    async def halt(self) -> None:
        await self._drivetrain.stop()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        await self._session.until_set_up(may_move=stop.moving is not False)
        await self._proof.prove(stop)

    @override
    async def confirm_delivery(self) -> None:
        if self._telemetry.arrived_at <= self.channel.outbox.written_at:
            await self._telemetry.next()

    @override
    def left_unsettled(self) -> bool:
        return not self._session.ending and super().left_unsettled()

    @override
    def moves_by_itself(self) -> bool:
        return self._proof.roams and not self._telemetry.fallen

    @override
    async def stop(self) -> None:
        await super().stop()
        self._proof.refuse_if_roaming()

    @override
    def on_report(self, report: object) -> None:
        match report:
            case Data():
                self._on_data(report)
            case protocol.Hello():
                self._session.note_hello()
            case Scales():
                self.memory.remember("scales", list(astuple(report)))
            case protocol.Text(protocol.BATTERY_LOW):
                self._telemetry.note_alarm()
            case protocol.Text(text) if report.is_version:
                self._telemetry.note_balancing()
                self._joints.note({_HEAD.id: protocol.HEAD_AT_START})
                self.state.update(firmware=text)

    def _on_data(self, data: Data) -> None:
        seen, body = self._telemetry, self.lanes.body
        seen.take(data)
        self._proof.note_frame()
        self._drivetrain.note_frame(data)
        if seen.fallen or self._proof.roams:
            # A fall releases the head, and a robot that roams moves it.
            self._joints.forget()
        if body.run is not None and body.run.live:
            if seen.fallen:
                body.fail(RobotError("not_balancing"))
        elif self._moves_unasked():
            body.brake(moving=True)
            self.lanes.show()

    def _moves_unasked(self) -> bool:
        """Tell whether it moves with no stop on its way, as when a key comes late."""
        seen, stop = self._telemetry, self.lanes.body.pending_stop
        if (
            seen.fallen
            or self._proof.roams
            or not (seen.latest.speed_code or seen.spin)
        ):
            return False
        return stop is None or stop.moving is False or stop.was_heard.is_set()

    def _show_readings(self) -> None:
        seen, scales = self._telemetry, self._scales()
        data, mm_per_rev = seen.latest, scales.wheel_mm * math.pi
        if now() >= self._battery_due:
            self._battery_due = now() + BATTERY_EVERY_S
            self.state.update(self._gauge.read(data.battery_mv / _MV_PER_LEVEL))
        self.state.update(
            position(
                tilt_degrees=data.tilt_degrees,
                left_degrees=data.heading_units * scales.degrees_per_unit,
                travel_mm=seen.travel_ticks * scales.mm_per_tick,
                front_mm=data.front_mm,
            ),
            # The encoders keep their last speed when the motors are cut.
            speed=None if seen.fallen else round(data.rev_per_s * mm_per_rev),
            fallen=seen.fallen,
            low_battery=seen.battery_low,
        )
        self.lanes.show()

    async def _tilt_head(self, move: JointMove) -> None:
        await self._telemetry.fresh()
        if self._telemetry.fallen:
            raise RobotError("not_balancing")
        sent = partial(self._sent_head, move)
        await self._keys.tilt_head(move.positions[_HEAD.id], sent)
        try:
            await self.confirm_delivery()
        except RobotError:
            self._joints.forget()
            raise

    def _sent_head(self, move: JointMove) -> None:
        self._joints.take(move, move.positions)
