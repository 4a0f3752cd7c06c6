"""The Alpha 1: a humanoid that falls over if it is asked where its joints are."""

from contextlib import suppress
from dataclasses import replace
from datetime import time
import math
from typing import Any, override

from ...capabilities import BLACK, WHITE, Glow, Job, Lamp, Level, Response
from ...clock import now
from ...errors import BadInputError, NoAnswerError, RobotError
from ...model import Model
from ...outbox import Command, Priority
from ...robot import Robot
from ...settings import Settings
from ...stopping import PendingStop
from . import protocol
from .bus import Bus
from .card import Card
from .player import Player
from .protocol import Cmd, Report
from .requests import awaiting, request
from .servos import Servos
from .walking import Legs
from .workshop import Workshop

_BATTERY_EVERY_S = 30.0
_BATTERY_RETRY_S = 10.0
_SERVOS_WAKE_S = 1.0
_CARD_STATE = 4
_NOT_CHARGING, _CHARGING = 0, 1
# The alarm has no "all clear", so a battery this much fuller stands for one.
_RECOVERED_PERCENT = 10


class Alpha1(Robot):
    """The link, the settings, the battery and the alarm."""

    poll_s = 3.0
    # Ten seconds of silence, as in the vendor's app.
    misses_allowed = 4

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what it can do."""
        super().__init__(model, settings, memory, protocol.Decoder())
        # What has been sent travels until then, whatever happens.
        self.still_at = -math.inf
        self.bus = Bus(self)
        self.servos = Servos(self)
        self._player = Player(self)
        self.card = Card(self, self._player.animations)
        Legs(self, self._player, self.card)
        Workshop(self)
        self._battery_due = -math.inf
        self._stops_unanswered = 0
        self._stop_reply_in_doubt = False
        self._percent_at_alarm: int | None = None
        can = self.can
        can.readings |= {
            "battery",
            "voltage",
            "charging",
            "low_battery",
            "card",
            "paused",
        }
        can.lamps["servo_lights"] = Lamp(
            show=lambda change: self._setting(
                "servo_lights", change.glow, Cmd.LEDS, change.glow.rgb != BLACK
            )
        )
        can.switches["mute"] = lambda on: self._setting("mute", on, Cmd.SOUND, not on)
        can.switches["play_while_charging"] = lambda on: self._setting(
            "play_while_charging", on, Cmd.WHILE_CHARGING, on
        )
        can.assumed.add("play_while_charging")
        can.levels["volume"] = Level(
            range(256), lambda level: self._setting("volume", level, Cmd.VOLUME, level)
        )
        can.buttons.update(
            pause=lambda: self._setting("paused", True, Cmd.RESUME, 0),
            resume=lambda: self._setting("paused", False, Cmd.RESUME, 1),
            refresh_animations=lambda: self.card.refresh,
            sync_clock=lambda: self._sync_clock,
        )
        can.actions.update(
            set_alarm=self._set_alarm, read_alarm=lambda: self._read_alarm
        )

    @property
    @override
    def busy(self) -> bool:
        return super().busy or self.card.listing.under_way

    @override
    def expect_rest(self, at: float, *, sure: bool = True) -> None:
        # Nothing ends a move, so a later and shorter one brings rest no sooner.
        if at > now():
            at = self.still_at = max(self.still_at, at)
        super().expect_rest(at, sure=sure)

    @override
    def detach(self, error: RobotError) -> None:
        super().detach(error)
        self.remember("late_move_s", self.servos.late_move_s or None)

    @override
    async def send(self, command: Command, *, tries: int = 1) -> Any:
        return await super().send(self._after_listing(command), tries=tries)

    def _after_listing(self, command: Command) -> Command:
        if command.priority is Priority.STOP:
            return command
        lets_pass, when = self.card.listing.lets_pass, command.when
        return replace(command, when=lambda: lets_pass() and (when is None or when()))

    @override
    async def probe(self) -> bool:
        # Not the handshake, which may make it take its reset pose.
        await self.send(request(Cmd.HEARTBEAT), tries=2)
        return True

    @override
    async def greet(self) -> None:
        self._player.reset()
        self.card.reset()
        self.servos.forget()
        self._stops_unanswered = 0
        await self.stop_first()
        await self.send(request(Cmd.HANDSHAKE))
        for cmd in (Cmd.FIRMWARE, Cmd.HARDWARE):
            await self._ask_once(request(cmd))
        # Whatever the stop has cut short was announced before these replies.
        self._player.reset()
        self.bus.keep_clear(_SERVOS_WAKE_S)
        self._battery_due = -math.inf

    async def _ask_once(self, command: Command) -> None:
        with suppress(NoAnswerError):
            await self.send(command)

    @override
    async def poll(self, *, first: bool) -> None:
        # It may not answer this while its servos move, and a routine cannot wait.
        if now() >= self._battery_due and not self.body.busy:
            self._battery_due = now() + _BATTERY_RETRY_S
            with suppress(NoAnswerError):
                await self.send(request(Cmd.BATTERY))
                self._battery_due = now() + _BATTERY_EVERY_S
                await self.send(self._ask_state())
        if now() - self.heard_at >= 1:
            await self.send(request(Cmd.HEARTBEAT))
        if first:
            await self._ask_once(request(Cmd.SERIAL))
            await self._ask_once(request(Cmd.CHIP_ID))
        # A listing holds up all else.
        if first or not self.body.busy:
            await self.card.poll()

    def _ask_state(self) -> Command:
        reply = awaiting(lambda r: r.cmd is Cmd.STATE and r.params[0] == _CARD_STATE)
        return replace(request(Cmd.STATE), reply=reply, key="state")

    def _post_state_request(self) -> None:
        self.outbox.post(self._after_listing(self._ask_state()))

    @override
    async def halt(self) -> None:
        # With an earlier stop unanswered, the reply may be that one's.
        self._stop_reply_in_doubt = bool(self._stops_unanswered)
        self.bus.orders += 1
        self._player.stopped()
        self.servos.halt()

        def written() -> None:
            self._stops_unanswered += 1

        stop = replace(request(Cmd.STOP, priority=Priority.STOP), on_write=written)
        await self.send(stop, tries=3)
        self.recheck_pause()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        while self._stops_unanswered:
            if not self._stop_reply_in_doubt:
                stop.heard()
            # Replies come in order, so none for a stop can follow this one.
            await self.send(request(Cmd.HEARTBEAT, priority=Priority.STOP), tries=2)
            self._stops_unanswered = 0
            if self._stop_reply_in_doubt:
                await stop.repeat()

    def recheck_pause(self) -> None:
        """Ask whether a stop or a new action has ended a pause."""
        if self.state["paused"]:
            self._post_state_request()

    def _setting(self, key: str, shown: object, cmd: Cmd, value: int) -> Job:
        command = replace(
            request(cmd, value), key=key, on_write=self.showing(key, shown)
        )

        async def job() -> None:
            try:
                await self.send(command)
            except NoAnswerError:
                self.state.update({key: None})
                raise
            self.later("state", 0.5, self._post_state_request)

        return job

    async def _sync_clock(self) -> None:
        def encode() -> bytes:
            return protocol.set_clock(self.local_time())

        reply = await self.send(replace(request(Cmd.SET_CLOCK), frame=encode), tries=2)
        if reply.params[0]:
            raise RobotError("refused")

    def _set_alarm(
        self, time: time, enabled: bool, daily: bool, animation: object = None
    ) -> Job:
        if animation is None and enabled:
            raise BadInputError("field_missing", field="animation")
        name = b"" if animation is None else self.card.animations.find(animation).code
        data = protocol.set_alarm(time, name, enabled=enabled, daily=daily)

        async def job() -> None:
            # An alarm by a wrong clock would set it moving at some other hour.
            if enabled:
                await self._sync_clock()
            await self.send(replace(request(Cmd.SET_ALARM), frame=data), tries=2)

        return job

    async def _read_alarm(self) -> Response:
        alarm = protocol.alarm((await self.send(request(Cmd.ALARM), tries=2)).params)
        return {
            "enabled": alarm.enabled,
            "daily": alarm.daily,
            "time": alarm.time,
            "animation": self.card.name_of(alarm.name) or None,
        }

    @override
    def on_report(self, report: Report) -> None:
        for part in (self.card.listing, self._player, self.servos):
            part.on_report(report)
        params = report.params
        match report.cmd:
            case Cmd.BATTERY:
                self._on_battery(protocol.battery(params))
            case Cmd.STOP:
                self._stops_unanswered = max(self._stops_unanswered - 1, 0)
            case Cmd.LOW_BATTERY:
                self._on_low_battery()
            case Cmd.PLAY if params[0] == protocol.TOO_LOW_TO_PLAY:
                self._on_low_battery()
            case Cmd.STATE:
                values = protocol.state(params)
                if "leds" in values:
                    values = {"servo_lights": Glow(WHITE if values["leds"] else BLACK)}
                self.state.update(values)
            case Cmd.WHILE_CHARGING:
                self.state.update(play_while_charging=bool(params[0]))
                if not self.state["charging"]:
                    # It sends this unasked only on the charger.
                    self._battery_due = -math.inf
            case Cmd.ENDED:
                # An alarm or its own reset pose has moved the joints.
                if self.body.run is None:
                    self.servos.forget()
            case Cmd.FIRMWARE:
                self.state.update(firmware=protocol.as_text(params))
            case Cmd.HARDWARE:
                self.state.update(hardware=protocol.as_text(params))
            case Cmd.SERIAL:
                self._keep_secret(params[1:])
                self.state.update(serial_number=protocol.as_text(params[1:]) or None)
            case Cmd.HANDSHAKE | Cmd.CHIP_ID:
                self._keep_secret(params)

    def _keep_secret(self, raw: bytes) -> None:
        if len(raw) >= 4 and len(self.secrets) < 16:
            self.secrets.add(raw)

    def _on_low_battery(self) -> None:
        # The last reading may be from before a long dance, so the next one counts.
        self._percent_at_alarm = None
        self.state.update(low_battery=True)

    def _on_battery(self, battery: protocol.Battery) -> None:
        charging = battery.charge_state == _CHARGING
        true = battery.charge_state == _NOT_CHARGING and battery.percent <= 100
        if self._percent_at_alarm is None:
            self._percent_at_alarm = battery.percent
        gained = battery.percent - self._percent_at_alarm
        recovered = charging or gained >= _RECOVERED_PERCENT
        self.state.update(
            voltage=round(battery.millivolts / 1000, 2),
            battery=battery.percent if true else None,
            charging=charging,
            low_battery=bool(self.state["low_battery"]) and not recovered,
        )
