"""Reading, releasing and calibrating an Alpha 1's servos, only ever on request."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...channel import Channel
from ...clock import sleep_until
from ...controls import Job, Response
from ...errors import RobotError, check_range
from ...joints import Joint
from ...lanes import Lanes
from ...outbox import Command
from ...stopping import succeeded
from . import protocol
from .bus import BETWEEN_S, Bus
from .protocol import SERVOS, Cmd, Report
from .requests import request
from .servos import Servos

type _Check = Callable[[], None]

_MOST_OFFSET = 90
# The commands for one servo and for all, and how to read their replies.
_READINGS: dict[str, tuple[Cmd, Cmd, Callable[[bytes], Sequence[Any]]]] = {
    "angles": (Cmd.ANGLE, Cmd.ANGLES, protocol.angles),
    "offsets": (Cmd.OFFSET, Cmd.OFFSETS, protocol.offsets),
    "versions": (Cmd.SERVO_VERSION, Cmd.SERVO_VERSIONS, protocol.versions),
    # Reading its angle is the only way to release a single servo.
    "release": (Cmd.ANGLE, Cmd.RELEASE, lambda _: ()),
}


def _about(cmd: Cmd, servo: int, **fields: Any) -> Command:
    """Return a request whose reply begins with the same servo's id."""
    return request(
        cmd, servo, lambda r: r.cmd is cmd and r.params[0] == servo, **fields
    )


@dataclass
class Calibration:
    """The actions on the servos that are not moves."""

    _channel: Channel
    _lanes: Lanes
    _servos: Servos
    _bus: Bus

    def _by_label[T](self, values: Mapping[int, T]) -> dict[str, T]:
        return {self._servos.joints.by_id[s].label: v for s, v in values.items()}

    async def _send(self, command: Command, check: _Check = lambda: None) -> Report:
        def written() -> None:
            check()
            self._bus.keep_clear(BETWEEN_S)

        return await self._bus.send(replace(command, on_write=written))

    async def _prepare_to_go_limp(
        self, ids: Sequence[int], order: int | None
    ) -> _Check:
        """Bring it to rest, and return the last check before its power is cut."""
        body, session = self._lanes.body, self._channel.session
        if order not in (None, body.last_order):
            raise RobotError("called_off")
        stopped, order = body.stop(), body.last_order
        await succeeded(stopped)
        await sleep_until(self._lanes.rest_at)

        def check() -> None:
            if body.last_order != order or self._channel.session is not session:
                raise RobotError("called_off")
            # Limp joints do not stay where they were, so they count as unknown.
            self._servos.forget(ids or SERVOS)

        return check

    async def read(
        self, what: str, ids: Sequence[int] = (), order: int | None = None
    ) -> dict[int, Any]:
        """Return values by id. Reading the angles leaves those servos limp."""
        one, every, parse = _READINGS[what]
        limp = one is Cmd.ANGLE
        check = await self._prepare_to_go_limp(ids, order) if limp else lambda: None
        row = b"" if ids else (await self._send(request(every), check)).params
        for servo in ids:
            row += (await self._send(_about(one, servo), check)).params[1:]
        values = zip(ids or SERVOS, parse(row), strict=False)
        return {servo: got for servo, got in values if got is not None or not limp}

    def action(self, what: str, servos: Sequence[object] = ()) -> Job:
        """Read or release the servos that are named, or else all of them."""
        ids = sorted({self._servos.joints.find(servo).id for servo in servos})
        # A stop or a movement calls off going limp, even while this waits for a link.
        order = self._lanes.body.last_order

        async def job() -> Response | None:
            values = await self.read(what, ids, order)
            return None if what == "release" else {what: self._by_label(values)}

        return job

    def write_offsets(self, offsets: Mapping[object, float]) -> Job:
        """Overwrite the calibration."""

        def checked(joint: Joint, offset: float) -> int:
            check_range(joint.label, offset, -_MOST_OFFSET, _MOST_OFFSET)
            return round(offset)

        values = self._servos.joints.resolve(offsets, checked)
        if len(values) == len(SERVOS):
            data = protocol.set_offsets([values[servo] for servo in SERVOS])
            commands = [request(Cmd.SET_OFFSETS, frame=data)]
        else:
            commands = [
                _about(Cmd.SET_OFFSET, s, frame=protocol.set_offset(s, offset))
                for s, offset in values.items()
            ]

        async def job() -> Response:
            for command in commands:
                results = protocol.results(await self._send(command))
                self._servos.report_failed([s for s, bad in results.items() if bad])
            return {"offsets": self._by_label(values)}

        return job
