"""Reading, releasing and calibrating an Alpha 1's servos, only ever on request."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from ...clock import sleep_until
from ...controls import Job, Response
from ...errors import RobotError, check_range
from ...joints import Joint
from ...outbox import Command
from . import protocol, requests
from .bus import BETWEEN_S, Bus
from .protocol import SERVOS, Cmd, Report
from .servos import Servos

_MOST_OFFSET = 90
# The commands for one servo and for all, and how to read their replies.
_READINGS: dict[str, tuple[Cmd, Cmd, Callable[[bytes], Sequence[object]]]] = {
    "offsets": (Cmd.OFFSET, Cmd.OFFSETS, protocol.offsets),
    "versions": (Cmd.SERVO_VERSION, Cmd.SERVO_VERSIONS, protocol.versions),
}


def _about(cmd: Cmd, servo: int) -> Command:
    """Return a request whose reply begins with the same servo's id."""
    reply = requests.awaiting(lambda got: got.cmd is cmd and got.params[0] == servo)
    return replace(requests.request(cmd, servo), reply=reply)


@dataclass
class Calibration:
    """The actions on the servos that are not moves."""

    _servos: Servos
    _bus: Bus
    _stop: Callable[[], Awaitable[None]]

    def _ids(self, servos: Sequence[object]) -> list[int]:
        return sorted({self._servos.joints.find(servo).id for servo in servos})

    def _by_label[T](self, values: Mapping[int, T]) -> dict[str, T]:
        return {self._servos.joints.by_id[s].label: v for s, v in values.items()}

    async def _send(
        self, command: Command, before: Callable[[], None] = lambda: None
    ) -> Report:
        def written() -> None:
            before()
            self._bus.keep_clear(BETWEEN_S)

        return await self._bus.send(replace(command, on_write=written))

    async def _read[T](
        self,
        ids: Sequence[int],
        one: Cmd,
        every: Cmd,
        parse: Callable[[bytes], Sequence[T]],
        before: Callable[[], None] = lambda: None,
    ) -> dict[int, T]:
        if not ids:
            reply = await self._send(requests.request(every), before)
            return dict(enumerate(parse(reply.params), 1))
        return {
            servo: parse((await self._send(_about(one, servo), before)).params[1:])[0]
            for servo in ids
        }

    def reading(self, what: str, servos: Sequence[object] = ()) -> Job:
        """Read the offsets or the versions, of all servos if none is named."""
        ids = self._ids(servos)

        async def job() -> Response:
            return {what: self._by_label(await self._read(ids, *_READINGS[what]))}

        return job

    async def _prepare_to_go_limp(self, ids: Sequence[int]) -> Callable[[], None]:
        """Bring it to rest, and return the last check before its power is cut."""
        await self._stop()
        orders = self._bus.orders
        await sleep_until(self._bus.still_at)

        def before() -> None:
            if self._bus.orders != orders:
                raise RobotError("called_off")
            # Limp joints do not stay where they were, so they count as unknown.
            self._servos.joints.note(dict.fromkeys(ids or SERVOS))

        return before

    async def read_pose(self, ids: Sequence[int] = ()) -> dict[int, int]:
        """Return the angles by id, which leaves those servos limp."""
        before = await self._prepare_to_go_limp(ids)
        angles = await self._read(ids, Cmd.ANGLE, Cmd.ANGLES, protocol.angles, before)
        return {servo: angle for servo, angle in angles.items() if angle is not None}

    def read_angles(self, servos: Sequence[object] = ()) -> Job:
        """Read the angles by name."""
        ids = self._ids(servos)

        async def job() -> Response:
            return {"angles": self._by_label(await self.read_pose(ids))}

        return job

    def release(self, servos: Sequence[object] = ()) -> Job:
        """Cut the servos' power."""
        ids = self._ids(servos)

        async def job() -> None:
            if ids:
                # Reading it is the only way to release a single servo.
                await self.read_pose(ids)
            else:
                before = await self._prepare_to_go_limp(ids)
                await self._send(requests.request(Cmd.RELEASE), before)

        return job

    def write_offsets(self, offsets: Mapping[object, float]) -> Job:
        """Overwrite the calibration."""

        def checked(joint: Joint, offset: float) -> int:
            check_range(joint.label, offset, -_MOST_OFFSET, _MOST_OFFSET)
            return round(offset)

        values = self._servos.joints.resolve(offsets, checked)
        if len(values) == len(SERVOS):
            data = protocol.set_offsets([values[servo] for servo in SERVOS])
            commands = [replace(requests.request(Cmd.SET_OFFSETS), frame=data)]
        else:
            commands = [
                replace(_about(Cmd.SET_OFFSET, s), frame=protocol.set_offset(s, offset))
                for s, offset in values.items()
            ]

        async def job() -> Response:
            for command in commands:
                reply = await self._send(command)
                self._servos.require_success(protocol.results(reply))
            return {"offsets": self._by_label(values)}

        return job
