"""A Yahboom's front servo, and the arm that only the vendor's sheet knows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ...clock import now
from ...errors import BadInputError
from ...joints import Joint, Joints
from ...motion import Lane, Stride
from ...outbox import Command, Priority
from . import protocol
from .protocol import GAP_S

if TYPE_CHECKING:
    from .robot import Yahboom

FRONT_SERVO = Joint(id=0, low=0, high=180, part="front_servo")
_ARM_IDS = range(1, 7)
_ARM_GAP_S = 0.2
_TURNING_S = 0.65
_TURNING_GAP_S = 0.75


class Servos:
    """They move at their own pace, whatever duration is asked for."""

    def __init__(self, robot: Yahboom) -> None:
        """Declare the joints."""
        self._robot = robot
        ids = _ARM_IDS if robot.settings.arm_fitted else ()
        self._joints = Joints(
            robot,
            (FRONT_SERVO, *(Joint(id=n, low=0, high=180) for n in ids)),
            self._send_stride,
            lane=Lane.HEAD,
            check=self._check_pose,
        )

    def on_arm(self, degrees: Sequence[int]) -> None:
        """Take the arm's word for where it is."""
        if max(degrees) <= 180:
            self._joints.note(dict(zip(_ARM_IDS, degrees, strict=True)))

    def doubt(self) -> None:
        """Note that the front servo's frame may have been lost."""
        self._joints.note({FRONT_SERVO.id: None})

    def _check_pose(self, positions: Mapping[int, int]) -> None:
        self._robot.modes.require_manual()
        known = self._joints.pose.keys() | positions.keys()
        missing = [servo for servo in _ARM_IDS if servo not in known]
        if missing and positions.keys() & _ARM_IDS:
            raise BadInputError("pose_incomplete", missing=missing)

    async def _send_stride(self, stride: Stride) -> None:
        robot, joints = self._robot, self._joints

        def front_servo() -> bytes:
            (degrees,) = joints.take(stride, [FRONT_SERVO.id]).values()
            step = robot.firmware.servo_step_degrees
            degrees = round(degrees / step) * step
            joints.note({FRONT_SERVO.id: degrees})
            robot.expect_rest(now() + _TURNING_S)
            if robot.wheels.still and not robot.firmware.servo_deafens:
                # If a report has begun, the next frame would push this one out.
                robot.outbox.hush(robot.firmware.deaf_s)
            return protocol.front_servo(degrees)

        def arm() -> bytes:
            self._check_pose(stride.positions)
            joints.take(stride, stride.positions.keys() & _ARM_IDS)
            # A colour frame clears the jam that this one causes in a stock Arduino,
            # so it goes ahead of any stop, and whatever becomes of the movement.
            robot.lamp.again()
            return protocol.arm([joints.pose[servo] for servo in _ARM_IDS])

        if stride.positions.keys() & _ARM_IDS:
            command = Command(arm, _ARM_GAP_S, Priority.MOTION, when=robot.standing)
            await robot.send(robot.in_manual(command))
        if stride.positions:
            command = Command(front_servo, GAP_S, Priority.MOTION)
            if robot.firmware.servo_deafens:
                command = replace(command, gap_s=_TURNING_GAP_S, when=robot.standing)
            await robot.send(robot.in_manual(command))
