"""The Alpha 1: a humanoid that falls over if it is asked where its joints are."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
import math
from typing import Any, override

from ...animations import Animations
from ...clock import now
from ...controls import BLACK, WHITE, Job, Lamp, LampState, Level
from ...errors import NoAnswerError, RobotError
from ...joints import PoseReader
from ...model import Model
from ...outbox import Command, Priority
from ...robot import Robot
from ...settings import Settings
from ...stopping import PendingStop
from . import protocol
from .alarm import AlarmClock
from .bus import Bus
from .calibration import Calibration
from .card import Card
from .listing import ONE_TRY, THREE_TRIES
from .player import Player
from .protocol import Cmd, Report
from .requests import refusal, request
from .servos import Servos
from .walking import Walker

_BATTERY_EVERY_S = 30.0
_BATTERY_RETRY_S = 10.0
_SERVOS_WAKE_S = 1.0
# A stop does no harm twice, so its reply gets less time than others.
_STOP_AGAIN_S = 0.5
_STOP_TRIES = 9
_CARD_STATE = 4
_NOT_CHARGING, _CHARGING = 0, 1
# The alarm has no "all clear", so a battery this much fuller stands for one.
_RECOVERED_PERCENT = 10
_ASK_STATE = request(
    Cmd.STATE,
    0,
    lambda r: r.cmd is Cmd.STATE and r.params[0] == _CARD_STATE,
    key="state",
)


class Alpha1(Robot):
    """Assembles the parts, and keeps the link, its settings and its readings."""

    poll_s = 3.0
    # Ten seconds of silence, as in the vendor's app.
    misses_allowed = 4

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Assemble the parts."""
        super().__init__(model, settings, memory, protocol.Decoder())
        self._bus = Bus(self.channel, self.lanes)
        self._servos = Servos(self.state, self._bus, memory.get("late_move_s") or 0.0)
        self._card = Card(self.channel, self.state, self.memory, self.changes)
        self._player = Player(
            self._bus, self._servos, self._card, self.lanes.body, self.events
        )
        self._battery_due = -math.inf
        self._stops_unanswered = 0
        self._stop_reply_in_doubt = False
        self._percent_at_alarm: int | None = None
        self._declare_capabilities()

    def _declare_capabilities(self) -> None:
        can, card, servos = self.can, self._card, self._servos
        animations = Animations(
            self.settings,
            self._player.play,
            listed=card.actions,
            find_other=card.find_other,
            list_again=partial(card.listing.read, THREE_TRIES),
        )
        calibration = Calibration(self.channel, self.lanes, servos, self._bus)
        clock = AlarmClock(self.channel, animations, lambda: self.local_time())  # noqa: PLW0108 - it is set later
        read_pose = partial(calibration.read, "angles")
        servos.joints.reader = PoseReader(read=read_pose, goes_limp=True)
        can.add_joints(servos.joints)
        can.add_animations(animations)
        can.add_wheels(Walker(self.settings, animations, self._player, card))
        can.readings |= {"battery", "voltage", "charging", "low_battery"}
        can.readings |= {"card", "paused"}
        can.lamps["servo_lights"] = Lamp(
            show=lambda change: self._setting(
                "servo_lights", change.state, Cmd.LEDS, change.state.rgb != BLACK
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
            stand=servos.stand,
            pause=lambda: self._setting("paused", True, Cmd.RESUME, 0),
            resume=lambda: self._setting("paused", False, Cmd.RESUME, 1),
            refresh_animations=lambda: partial(card.listing.read, ONE_TRY),
            sync_clock=lambda: clock.sync_clock,
        )
        can.actions.update(
            read_angles=partial(calibration.action, "angles"),
            release_servos=partial(calibration.action, "release"),
            read_offsets=partial(calibration.action, "offsets"),
            read_servo_versions=partial(calibration.action, "versions"),
            write_offsets=calibration.write_offsets,
            set_alarm=clock.set_alarm,
            read_alarm=lambda: clock.read_alarm,
        )

    @property
    @override
    def busy(self) -> bool:
        return super().busy or self._card.listing.under_way

    @override
    def detach(self, error: RobotError) -> None:
        super().detach(error)
        self.memory.remember("late_move_s", self._servos.late_move_s or None)

    @override
    def adapt(self, command: Command) -> Command:
        if command.priority is Priority.STOP:
            return command
        lets_pass, when = self._card.listing.lets_pass, command.when
        return replace(command, when=lambda: lets_pass() and (when is None or when()))

    @override
    async def probe(self) -> bool:
        # Not the handshake, which may make it take its reset pose.
        await self.channel.send(request(Cmd.HEARTBEAT), tries=2)
        return True

    @override
    async def greet(self) -> None:
        self._player.reset()
        self._card.reset()
        self._servos.forget()
        self._stops_unanswered = 0
        await self.lanes.stop_first()
        await self.channel.send(request(Cmd.HANDSHAKE))
        await self._ask_once(Cmd.FIRMWARE, Cmd.HARDWARE)
        # Whatever the stop has cut short was announced before these replies.
        self._player.reset()
        self._bus.keep_clear(_SERVOS_WAKE_S)
        self._battery_due = -math.inf

    async def _ask_once(self, *cmds: Cmd) -> None:
        for cmd in cmds:
            with suppress(NoAnswerError):
                await self.channel.send(request(cmd))

    @override
    async def poll(self, *, first: bool) -> None:
        # It may not answer this while its servos move, and a routine cannot wait.
        if now() >= self._battery_due and not self.lanes.body.busy:
            self._battery_due = now() + _BATTERY_RETRY_S
            with suppress(NoAnswerError):
                await self.channel.send(request(Cmd.BATTERY))
                self._battery_due = now() + _BATTERY_EVERY_S
                await self.channel.send(_ASK_STATE)
        if now() - self.channel.heard_at >= 1:
            await self.channel.send(request(Cmd.HEARTBEAT))
        if first:
            await self._ask_once(Cmd.SERIAL, Cmd.CHIP_ID)
        # A listing holds up all else.
        if first or not self.lanes.body.busy:
            await self._card.poll()

    def _post_state_request(self) -> None:
        self.channel.outbox.post(self.adapt(_ASK_STATE))

    @override
    async def halt(self) -> None:
        # With an earlier stop unanswered, the reply may be that one's.
        self._stop_reply_in_doubt = bool(self._stops_unanswered)
        self._player.reset(stopped_at=now())
        self._servos.halt()

        def written() -> None:
            self._stops_unanswered += 1

        stop = request(Cmd.STOP, 0, self._player.is_stop_reply, _STOP_AGAIN_S)
        stop = replace(stop, priority=Priority.STOP, on_write=written)
        await self.channel.send(stop, tries=_STOP_TRIES)

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        outbox = self.channel.outbox
        # It waits for a poll in flight, which would take its reply.
        heartbeat = request(
            Cmd.HEARTBEAT, priority=Priority.STOP, when=lambda: not outbox.awaits_reply
        )
        while self._stops_unanswered:
            if not self._stop_reply_in_doubt:
                stop.heard()
            # Replies come in order, so none for a stop can follow this one.
            await self.channel.send(heartbeat, tries=2)
            self._stops_unanswered = 0
            if self._stop_reply_in_doubt:
                await stop.repeat()

    def _setting(self, key: str, shown: object, cmd: Cmd, value: int) -> Job:
        command = request(cmd, value, key=key, on_write=self.state.setter(key, shown))

        async def job() -> None:
            try:
                await self.channel.send(command)
            except NoAnswerError:
                self.state.update({key: None})
                raise
            self.channel.set_timer("state", 0.5, self._post_state_request)

        return job

    @override
    def on_report(self, report: Report) -> None:
        for part in (self._card.listing, self._player, self._servos):
            part.on_report(report)
        if report.cmd in (Cmd.STOP, Cmd.PLAY) and self.state["paused"]:
            # Either may have ended the pause.
            self._post_state_request()
        params = report.params
        match report.cmd:
            case Cmd.BATTERY:
                self._on_battery(protocol.battery(params))
            case Cmd.STOP:
                self._stops_unanswered = max(self._stops_unanswered - 1, 0)
            case cmd if cmd is Cmd.LOW_BATTERY or refusal(report) == "battery_too_low":
                # The last reading may be from before a long dance, so the next counts.
                self._percent_at_alarm = None
                self.state.update(low_battery=True)
            case Cmd.STATE:
                values = protocol.state(params)
                if "leds" in values:
                    rgb = WHITE if values["leds"] else BLACK
                    values = {"servo_lights": LampState(rgb)}
                self.state.update(values)
            case Cmd.WHILE_CHARGING:
                self.state.update(play_while_charging=bool(params[0]))
                if not self.state["charging"]:
                    # It sends this unasked only on the charger.
                    self._battery_due = -math.inf
            case Cmd.ENDED:
                # An alarm or its own reset pose has moved the joints.
                if self.lanes.body.run is None:
                    self._servos.forget()
            case Cmd.FIRMWARE | Cmd.HARDWARE:
                self.state.update({report.cmd.name.lower(): protocol.as_text(params)})
            case Cmd.SERIAL:
                self._keep_secret(params[1:])
                self.state.update(serial_number=protocol.as_text(params[1:]) or None)
            case Cmd.HANDSHAKE | Cmd.CHIP_ID:
                self._keep_secret(params)

    def _keep_secret(self, raw: bytes) -> None:
        if len(raw) >= 4 and len(self.channel.secrets) < 16:
            self.channel.secrets.add(raw)

    def _on_battery(self, battery: protocol.Battery) -> None:
        charging = battery.charge_state == _CHARGING
        valid = battery.charge_state == _NOT_CHARGING and battery.percent <= 100
        if self._percent_at_alarm is None:
            self._percent_at_alarm = battery.percent
        gained = battery.percent - self._percent_at_alarm
        recovered = charging or gained >= _RECOVERED_PERCENT
        self.state.update(
            voltage=round(battery.millivolts / 1000, 2),
            battery=battery.percent if valid else None,
            charging=charging,
            low_battery=bool(self.state["low_battery"]) and not recovered,
        )
