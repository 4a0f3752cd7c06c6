"""An Alpha 1's sixteen servos: moving, reading, releasing and calibrating them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
import math
from typing import TYPE_CHECKING

from ...capabilities import Job, Response
from ...clock import now, sleep_until
from ...errors import RobotError, check_range
from ...joints import Joint, Joints, PoseReader
from ...motion import Stride
from ...outbox import Command
from . import protocol, requests
from .protocol import SERVOS, Cmd, Report

if TYPE_CHECKING:
    from .robot import Alpha1

_ARM = ("shoulder_pitch", "shoulder_roll", "elbow")
_LEG = ("hip_roll", "hip_pitch", "knee", "ankle_pitch", "ankle_roll")
_PARTS = [
    f"{side}_{part}"
    for limb in (_ARM, _LEG)
    for side in ("right", "left")
    for part in limb
]
_STANDING = (90, 90, 90, 90, 90, 90, 90, 60, 76, 110, 90, 90, 120, 104, 70, 90)
_STAND_S = 2.0
_BETWEEN_MS = 200
# Two units, which is what lets the next frame of a routine arrive on time.
_EARLY_MS = 40
_JITTER_S = 0.02
_MOST_OFFSET = 90


class Servos:
    """Every command to them is spaced, and waits out the last move's hold."""

    def __init__(self, robot: Alpha1) -> None:
        """Declare the joints, and the actions on them."""
        self._robot = robot
        self._free_at = -math.inf
        joints = self.joints = Joints(
            robot,
            (
                Joint(id=n, low=0, high=180, part=part)
                for n, part in enumerate(_PARTS, 1)
            ),
            self._send_stride,
            travel_s=(protocol.UNIT_MS / 1000, protocol.MOST_RUN_MS / 1000),
        )
        joints.reader = PoseReader(read=self._read_pose, goes_limp=True)
        robot.can.buttons["stand"] = lambda: joints.move(
            dict(enumerate(_STANDING, 1)), _STAND_S
        )
        robot.can.actions.update(
            read_angles=self._read_angles,
            release_servos=self._release,
            read_offsets=lambda servos=(): self._reading(
                "offsets", servos, Cmd.OFFSET, Cmd.OFFSETS, protocol.offsets
            ),
            read_servo_versions=lambda servos=(): self._reading(
                "versions",
                servos,
                Cmd.SERVO_VERSION,
                Cmd.SERVO_VERSIONS,
                protocol.versions,
            ),
            write_offsets=self._write_offsets,
        )

    def keep_clear(self, seconds: float) -> None:
        """Leave the servos alone for a while."""
        self._free_at = max(self._free_at, now() + seconds + _JITTER_S)

    async def until_free(self) -> None:
        """Wait until they take a command."""
        while self._free_at > now():
            await sleep_until(self._free_at)

    async def _send(self, command: Command) -> Report:
        def written() -> None:
            self.keep_clear(_BETWEEN_MS / 1000)

        await self.until_free()
        report: Report = await self._robot.send(replace(command, on_write=written))
        return report

    async def _send_stride(self, stride: Stride) -> None:
        joints, run_ms = self.joints, round(stride.duration_s * 1000)
        hold_ms = max(run_ms - _EARLY_MS, 0) if stride.followed else run_ms
        sent: list[int] = []

        def encode_all() -> bytes:
            sent[:] = joints.take(stride, stride.positions)
            self.keep_clear(hold_ms / 1000)
            return protocol.move_all([joints.pose[n] for n in SERVOS], run_ms, hold_ms)

        def encode_one() -> bytes:
            ((servo, degrees),) = joints.take(stride, [min(stride.positions)]).items()
            sent[:] = [servo]
            held_ms = min(_BETWEEN_MS, hold_ms) if stride.positions else hold_ms
            self.keep_clear(max(held_ms, _BETWEEN_MS) / 1000)
            return protocol.move_one(servo, degrees, run_ms, held_ms)

        while stride.positions:
            await self.until_free()
            # One frame moves all sixteen, so it needs to know where the others are.
            known = joints.pose.keys() | stride.positions.keys()
            together = len(stride.positions) > 1 and len(known) == len(SERVOS)
            command = (
                requests.motion(encode_all, Cmd.MOVE_ALL)
                if together
                else requests.motion(encode_one, Cmd.MOVE_ONE)
            )
            try:
                self._check(await self._robot.send(command), sent)
            except RobotError:
                joints.note(dict.fromkeys(sent))
                raise

    def _check(self, reply: Report, sent: Sequence[int]) -> None:
        if reply.cmd is Cmd.WHILE_CHARGING:
            raise RobotError("on_charger")
        results = dict(enumerate(reply.params, 1))
        if reply.cmd in (Cmd.MOVE_ONE, Cmd.SET_OFFSET):
            results = {sent[0]: reply.params[1]}
        if failed := [
            self.joints.by_id[servo].label for servo in sent if results[servo]
        ]:
            raise RobotError("servo_failed", joints=failed)

    def _ids(self, servos: Sequence[object]) -> list[int]:
        return sorted({self.joints.find(servo).id for servo in servos})

    async def _read[T](
        self,
        ids: Sequence[int],
        one: Cmd,
        every: Cmd,
        parse: Callable[[bytes], Sequence[T]],
    ) -> dict[int, T]:
        if not ids:
            return dict(
                enumerate(parse((await self._send(requests.request(every))).params), 1)
            )
        return {
            servo: parse((await self._send(requests.request(one, servo))).params[1:])[0]
            for servo in ids
        }

    def _reading(
        self,
        what: str,
        servos: Sequence[object],
        one: Cmd,
        every: Cmd,
        parse: Callable[[bytes], Sequence[object]],
    ) -> Job:
        ids = self._ids(servos)

        async def job() -> Response:
            values = await self._read(ids, one, every, parse)
            return {
                what: {self.joints.by_id[s].label: value for s, value in values.items()}
            }

        return job

    async def _read_pose(self, ids: Sequence[int] = ()) -> dict[int, int]:
        await self._robot.stop()
        # Limp joints do not stay where they were read, so they count as unknown.
        self.joints.note(dict.fromkeys(ids or SERVOS))
        angles = await self._read(ids, Cmd.ANGLE, Cmd.ANGLES, protocol.angles)
        return {servo: angle for servo, angle in angles.items() if angle is not None}

    def _read_angles(self, servos: Sequence[object] = ()) -> Job:
        ids = self._ids(servos)

        async def job() -> Response:
            return {
                "angles": self.joints.describe(await self._read_pose(ids))["angles"]
            }

        return job

    def _release(self, servos: Sequence[object] = ()) -> Job:
        ids = self._ids(servos)

        async def job() -> None:
            if ids:
                # Reading it is the only way to release a single servo.
                await self._read_pose(ids)
                return
            # The command does nothing during an action.
            await self._robot.stop()
            self.joints.forget()
            await self._send(requests.request(Cmd.RELEASE))

        return job

    def _write_offsets(self, offsets: Mapping[object, float]) -> Job:
        def checked(joint: Joint, offset: float) -> int:
            check_range(joint.label, offset, -_MOST_OFFSET, _MOST_OFFSET)
            return round(offset)

        values = self.joints.resolve(offsets, checked)

        async def write(cmd: Cmd, data: bytes, ids: Sequence[int]) -> None:
            self._check(
                await self._send(replace(requests.request(cmd), frame=data)), ids
            )

        async def job() -> Response:
            if len(values) == len(SERVOS):
                await write(
                    Cmd.SET_OFFSETS,
                    protocol.set_offsets([values[n] for n in SERVOS]),
                    SERVOS,
                )
            else:
                for servo, offset in values.items():
                    await write(
                        Cmd.SET_OFFSET, protocol.set_offset(servo, offset), [servo]
                    )
            return {
                "offsets": {self.joints.by_id[s].label: v for s, v in values.items()}
            }

        return job
