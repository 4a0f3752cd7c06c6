"""A Yahboom's front servo, and the arm that only the vendor's sheet knows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...channel import Channel
from ...clock import now
from ...errors import BadInputError
from ...joints import Joint, Joints
from ...lanes import Lanes
from ...motion import JointMove, Lane
from ...state import State
from . import protocol
from .accessories import Accessories
from .car import Car
from .protocol import GAP_S

FRONT_SERVO = Joint(id=0, low=0, high=180, part="front_servo")
_ARM_IDS = range(1, 7)
_ARM_GAP_S = 0.2
TURNING_S = 0.65
_TURNING_GAP_S = 0.75


@dataclass
class Servos:
    """They move at their own pace, whatever duration is asked for."""

    car: Car
    accessories: Accessories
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

    def _check_pose(self, positions: Mapping[int, int]) -> None:
        self.car.require_manual()
        known = self.joints.pose.keys() | positions.keys()
        missing = [servo for servo in _ARM_IDS if servo not in known]
        if missing and positions.keys() & _ARM_IDS:
            raise BadInputError("pose_incomplete", missing=missing)

    def _may_turn(self) -> bool:
        """Even a frame that keeps no car busy can push out a stop that waits."""
        drives_on = not (self.car.firmware.servo_deafens or self.car.wheels_still)
        return drives_on or self.car.standing()

    async def _send(self, move: JointMove) -> None:
        def front_servo() -> bytes:
            (degrees,) = self.joints.take(move, [FRONT_SERVO.id]).values()
            step = self.car.firmware.servo_step_degrees
            degrees = round(degrees / step) * step
            self.joints.note({FRONT_SERVO.id: degrees})
            self.lanes.expect_rest(now() + TURNING_S)
            if not self.car.on_ble:
                self.car.jam_risked_at = now()
            if self.car.wheels_still and not self.car.firmware.servo_deafens:
                # If a report has begun, the next frame would push this one out.
                self.channel.outbox.pause(self.car.firmware.deaf_s)
            return protocol.front_servo(degrees)

        def arm() -> bytes:
            self._check_pose(move.positions)
            self.joints.take(move, move.positions.keys() & _ARM_IDS)
            # A colour frame clears the jam that this one causes in a stock Arduino,
            # so it goes ahead of any stop, and whatever becomes of the movement.
            self.accessories.resend_colour()
            return protocol.arm([self.joints.pose[servo] for servo in _ARM_IDS])

        if move.positions.keys() & _ARM_IDS:
            if self.car.firmware.is_arduino:
                # In a stall's burst, it and its colour would overfill the UART.
                await self.car.confirm_delivery()
            command = self.car.manual_command(arm, _ARM_GAP_S, self.car.standing)
            await self.channel.send(command)
        if move.positions:
            gap_s = _TURNING_GAP_S if self.car.firmware.servo_deafens else GAP_S
            command = self.car.manual_command(front_servo, gap_s, self._may_turn)
            await self.channel.send(command)
