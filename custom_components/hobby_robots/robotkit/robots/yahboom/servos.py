"""A Yahboom's front servo, and the arm that only the vendor's sheet knows."""

import asyncio
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...channel import Channel
from ...clock import now
from ...errors import BadInputError
from ...joints import Joint, Joints
from ...lanes import Lanes
from ...motion import JointMove, Lane
from ...outbox import Command, Priority
from ...state import State
from . import protocol
from .car_state import CarState
from .firmware import Firmware
from .gate import FrameGate
from .lamp import FrontLamp
from .protocol import GAP_S

FRONT_SERVO = Joint(id=0, low=0, high=180, part="front_servo")
_ARM_IDS = range(1, 7)
_ARM_GAP_S = 0.2
_TURNING_S = 0.65
_TURNING_GAP_S = 0.75


@dataclass
class Servos:
    """They move at their own pace, whatever duration is asked for."""

    firmware: Firmware
    car: CarState
    gate: FrameGate
    lamp: FrontLamp
    channel: Channel
    lanes: Lanes
    state: State
    arm_fitted: bool

    def __post_init__(self) -> None:
        """Make the joints."""
        arm = [Joint(id=n, low=0, high=180) for n in _ARM_IDS if self.arm_fitted]
        servos = (FRONT_SERVO, *arm)
        self.joints = Joints(
            self.state, servos, self._send, lane=Lane.HEAD, check=self._check_pose
        )

    def on_arm(self, degrees: Sequence[int]) -> None:
        """Take the arm's word for where it is."""
        if max(degrees) <= 180:
            self.joints.note(dict(zip(_ARM_IDS, degrees, strict=True)))

    def doubt(self) -> None:
        """Note that the front servo's frame may have been lost."""
        self.joints.note({FRONT_SERVO.id: None})

    def _check_pose(self, positions: Mapping[int, int]) -> None:
        self.gate.require_manual()
        known = self.joints.pose.keys() | positions.keys()
        missing = [servo for servo in _ARM_IDS if servo not in known]
        if missing and positions.keys() & _ARM_IDS:
            raise BadInputError("pose_incomplete", missing=missing)

    def _may_turn(self) -> bool:
        """Even a frame that keeps no car busy can push out a stop that waits."""
        drives_on = not (self.firmware.servo_deafens or self.car.wheels_still)
        return drives_on or self.gate.standing()

    async def _wait_out_backlog(self) -> None:
        """Keep the arm's frame and its colour, which overfill a UART, out of one."""
        asked_at = now()
        await self.lanes.confirm_delivery()
        if now() - asked_at > GAP_S / 2:
            await asyncio.sleep(_ARM_GAP_S)

    async def _send(self, move: JointMove) -> None:
        def front_servo() -> bytes:
            (degrees,) = self.joints.take(move, [FRONT_SERVO.id]).values()
            step = self.firmware.servo_step_degrees
            degrees = round(degrees / step) * step
            self.joints.note({FRONT_SERVO.id: degrees})
            self.lanes.expect_rest(now() + _TURNING_S)
            if self.car.wheels_still and not self.firmware.servo_deafens:
                # If a report has begun, the next frame would push this one out.
                self.channel.outbox.pause(self.firmware.deaf_s)
            return protocol.front_servo(degrees)

        def arm() -> bytes:
            self._check_pose(move.positions)
            self.joints.take(move, move.positions.keys() & _ARM_IDS)
            # A colour frame clears the jam that this one causes in a stock Arduino,
            # so it goes ahead of any stop, and whatever becomes of the movement.
            self.lamp.resend()
            return protocol.arm([self.joints.pose[servo] for servo in _ARM_IDS])

        if move.positions.keys() & _ARM_IDS:
            if self.firmware.board == "arduino":
                await self._wait_out_backlog()
            command = Command(arm, _ARM_GAP_S, Priority.MOTION, when=self.gate.standing)
            await self.channel.send(self.gate.manual_only(command))
        if move.positions:
            gap_s = _TURNING_GAP_S if self.firmware.servo_deafens else GAP_S
            command = Command(front_servo, gap_s, Priority.MOTION, when=self._may_turn)
            await self.channel.send(self.gate.manual_only(command))
