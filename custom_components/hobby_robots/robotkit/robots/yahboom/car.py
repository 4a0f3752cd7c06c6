"""What the car is taken to be doing, and so which frames it can take."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
import math
from typing import Any

from ...channel import Channel
from ...clock import now, start
from ...errors import RobotError
from ...lanes import Lanes
from ...links import LinkKind
from ...motion import Kind
from ...outbox import Command, Priority
from . import protocol
from .firmware import Firmware
from .protocol import GAP_S, Camera, Mode, Move, Spin
from .reports import LAG_S, Reports

STILL = (Move.STOP, Spin.NONE)
# While it levels the camera, the program reads its input only every 200 ms.
LEVELLING_GAP_S = 0.3


@dataclass
class Car:
    """Its program and reports, what it was last told, and what commands wait for."""

    firmware: Firmware
    reports: Reports
    channel: Channel
    lanes: Lanes
    # What the next frame will tell the wheels, and what the last one has.
    gait = gait_sent = STILL
    stopped_at = -math.inf
    # None for a mode that somebody else has started.
    mode: Mode | None = Mode.MANUAL
    # How many more full reports must show that it has left a mode.
    reports_needed = 0
    # Its last motion was a drive, and no mode can have been running.
    drove = False
    camera = Camera.STOP
    # The camera has been told to stop, and that is not yet proven.
    camera_stopping = False
    # When a frame last left that would jam it if cut.
    jam_risked_at = -math.inf
    # Until then an Arduino may be busy with frames that reached it late.
    backlog_until = -math.inf
    # Whether the last frame that keeps it busy has got through.
    _check: asyncio.Task[None] | None = None

    @property
    def wheels_still(self) -> bool:
        """Whether the wheels were last told to stand."""
        return self.gait == STILL

    @property
    def manual(self) -> bool:
        """Whether the car takes ordinary frames."""
        return self.mode is Mode.MANUAL

    @property
    def unsettled(self) -> bool:
        """Whether a link that is lost now may leave the car in a mode."""
        return not self.manual or bool(self.reports_needed)

    @property
    def may_be_jammed(self) -> bool:
        """Whether an Arduino has had, since its last mode, a frame that can jam it."""
        return self.firmware.is_arduino and self.jam_risked_at > -math.inf

    @property
    def camera_still(self) -> bool:
        """Whether the camera was last told to stop."""
        return self.camera is Camera.STOP

    @property
    def gap_s(self) -> float:
        """The wait after a frame that is sent just now."""
        return LEVELLING_GAP_S if self.camera is Camera.LEVEL else GAP_S

    @property
    def on_ble(self) -> bool:
        """Whether each write arrives whole, on a link that ends if the car is off."""
        return self.channel.link.kind is LinkKind.BLE

    def sent_since(self, since: float) -> list[bytes]:
        """Return the latest frames."""
        trace = self.channel.trace
        return [data for at, way, data in trace if way == "sent" and at > since]

    def frame(self, **fields: Any) -> bytes:
        """Encode a positional frame that keeps the wheels as they are."""
        # A frame can push a waiting one out, so each carries the camera's stop too.
        if self.camera_stopping:
            fields.setdefault("camera", Camera.STOP)
        self.gait_sent = self.gait
        return protocol.positional(*self.gait, **fields)

    def takes_frames(self) -> bool:
        """Tell whether frames at the usual pace would each be obeyed."""
        deaf_until = max(self.reports.deaf_until, self.backlog_until)
        if self.firmware.is_arduino and now() < deaf_until:
            return self._not_before(deaf_until + 0.001, "deaf")
        return self.camera is not Camera.LEVEL

    def takes_a_mode(self) -> bool:
        """Tell whether no frame can be waiting whose digits would be read as a mode."""
        lately = self.sent_since(now() - self.firmware.deaf_s - LAG_S)
        if self.firmware.is_arduino and any(map(protocol.may_jam, lately)):
            return self._not_before(now() + GAP_S, "mode")
        return self.takes_frames()

    def standing(self) -> bool:
        """Tell whether it can be kept busy, with no stop coming late or pushed out."""
        stop = self.lanes.body.pending_stop
        if stop is not None and stop.moving and not stop.outcome.done():
            # The path may have stalled, so the time to settle counts from delivery.
            self.stopped_at = now()
            return self._not_before(now() + GAP_S, "settled")
        if self._check is not None and not self._check.done():
            return self._not_before(now() + GAP_S, "settled")
        settled_at = self.stopped_at + self.firmware.deaf_s + 2 * LAG_S
        # Only a long wait is worth cutting short on the word of the reports' rhythm.
        listening = self.firmware.is_arduino and self.reports.surely_listening
        if self.reports.piles_frames:
            # The stop may have been lost in that spell, so its repeat goes first.
            listening &= self.channel.outbox.written_at >= self.reports.last_at
        if now() < settled_at and not listening:
            return self._not_before(settled_at + 0.001, "settled")
        return self.wheels_still and self.camera_still and self.takes_frames()

    def _not_before(self, at: float, reason: str) -> bool:
        self.channel.set_timer(reason, at - now(), self.lanes.show)
        return False

    async def confirm_delivery(self) -> None:
        """Wait for the link's own word, which is late if the path has stalled."""
        asked_at = now()
        await self.channel.path.confirm()
        if (stall_s := now() - asked_at) > LAG_S:
            self.backlog_until = max(self.backlog_until, now() + min(stall_s, 1))

    def keep_busy(self, seconds: float) -> None:
        """Note a frame that takes time. In a burst, an Arduino misreads the next."""

        async def confirm() -> None:
            with suppress(RobotError):
                await self.confirm_delivery()

        def check() -> None:
            self._check = start(confirm())

        self.reports.put_off(seconds)
        if self.firmware.is_arduino:
            self.channel.set_timer("check", GAP_S, check)

    def manual_command(
        self, frame: Callable[[], bytes], gap_s: float, when: Callable[[], bool]
    ) -> Command:
        """Return a command that a mode refuses, both now and when its turn comes."""
        self.require_manual()

        def encode() -> bytes:
            self.require_manual()
            if gap_s > GAP_S:
                self.keep_busy(gap_s)
            return frame()

        return Command(encode, gap_s, Priority.MOTION, when=when)

    def require_manual(self) -> None:
        """Refuse a command that a mode would discard, or undo."""
        run = self.lanes.body.run
        if not self.manual or (run is not None and run.movement.kind is not Kind.DRIVE):
            raise RobotError("in_mode")
