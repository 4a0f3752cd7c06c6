"""MiP: game modes, head LEDs, radar and an odometer."""

import asyncio
from dataclasses import asdict
from functools import partial
import math
from typing import Any, ClassVar, override

from ...clock import forever, now, sleep_until
from ...controls import BLACK, WHITE, Choice, Job, Lamp, LampChange, LampState, Response
from ...model import Model
from ...motion import Movement, Run
from ...outbox import Command, Priority
from ...settings import Settings
from ...stopping import PendingStop, succeeded
from . import mip_protocol as own, protocol
from .commands import GAP_S, change
from .mip_protocol import OwnOp
from .protocol import Op, Rgb, code_of, frame
from .robot import TRIES, WowWee
from .sounds import MIP_SOUNDS

_HEAD_KEYS = tuple(f"head_{number}" for number in (1, 2, 3, 4))
_LED_STATES = {
    "off": LampState(BLACK),
    "on": LampState(WHITE),
    "blink_slow": LampState(WHITE, "blink_slow"),
    "blink_fast": LampState(WHITE, "blink_fast"),
}
_LEDS = {state: led for led, state in _LED_STATES.items()}
_BETWEEN_CLAP_SETTINGS_S = 1.0
# It goes to its default mode by itself to watch for gestures.
_IDLE_MODES = (None, "app", "default")


class Mip(WowWee):
    """The little waiter."""

    reports = own.REPORTS
    postures = own.POSTURES
    fallen_postures: ClassVar = {"on_back", "face_down", "face_down_on_tray"}
    gestures = own.GESTURES
    sensing = own.SENSING
    sounds = MIP_SOUNDS
    favourite_sounds = (
        "mip_1", "mip_hi_confident", "mip_bye", "mip_oh_yeah", "mip_trumpet",
    )  # fmt: skip
    set_volume_op = OwnOp.SET_VOLUME
    fades = False
    degrees_per_unit = protocol.DEGREES_PER_UNIT

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what only a MiP can do."""
        super().__init__(model, settings, memory)
        self._playing_game = False
        # It is to leave a game, and has yet to say that it has.
        self._leaving_game = False
        self.state.listen("mode", self.lanes.show)
        self._clap_lock = asyncio.Lock()
        self._clap_set_at = dict.fromkeys(("clap_sensing", "clap_gap"), -math.inf)
        # Its last word on an obstacle does not outlast the radar.
        self.state.listen("sensing", lambda: self.state.update(radar=None))

        can = self.can
        can.readings |= {"odometer", "lean"}
        can.add_named_readings({"radar": tuple(own.RADAR.values())})
        can.choices["mode"] = Choice(tuple(own.GAMES.values()), self._choose_game)
        for key in _HEAD_KEYS:
            can.lamps[key] = Lamp(
                show=partial(self._show_head, key), effects=("blink_slow", "blink_fast")
            )
        can.switches["clap_sensing"] = lambda on: partial(self._set_clap_sensing, on)
        can.switches["ir_remote"] = lambda on: self.setting(
            "ir_remote", on, frame(OwnOp.SET_REMOTE, on)
        )
        can.buttons["get_up"] = lambda: self.moves.change_posture(
            frame(OwnOp.GET_UP, own.GET_UP_FROM_EITHER_SIDE)
        )
        can.actions.update(
            fall_over=lambda direction: self.moves.change_posture(
                frame(Op.POSTURE, own.FALLS[direction])
            ),
            reset_odometer=lambda: self._reset_odometer,
            set_clap_gap=lambda gap: partial(self._set_clap_gap, gap),
        )

    @override
    def encode_chest(self, rgb: Rgb, fade_s: float) -> bytes:
        return frame(Op.SET_CHEST, *rgb)

    @override
    async def read_model_settings(self) -> Response:
        claps = await self.ask(OwnOp.CLAP_SENSING, own.ClapSensing, tries=TRIES)
        return {"claps": asdict(claps)}

    @override
    async def greet(self) -> None:
        await super().greet()
        if self.lanes.in_doubt:
            self._leaving_game = True
            await succeeded(self.lanes.body.brake(None))

    @override
    async def poll(self, *, first: bool) -> None:
        # The toy stops listening for claps at every connect.
        if first and self.memory.get("clap_sensing"):
            await self._set_clap_sensing(True)
        await super().poll(first=first)
        await self.ask_optional(
            (OwnOp.GAME, own.Game),
            (OwnOp.ODOMETER, own.Odometer),
            (OwnOp.LEAN, own.Lean),
        )
        if first:
            await self.ask_optional(
                (Op.EYES, own.Head),
                (OwnOp.CLAP_SENSING, own.ClapSensing),
                (OwnOp.REMOTE, own.Remote),
            )

    @override
    async def halt(self) -> None:
        await super().halt()
        # A toy that has played our game is a MiP, even while its replies go astray.
        if not self.identified and self.memory.get("has_played"):
            await self._leave_game()

    @override
    async def prove_halt(self, stop: PendingStop) -> None:
        await super().prove_halt(stop)
        while self._leaving_game and self.identified:
            game = await self.ask(OwnOp.GAME, own.Game, tries=TRIES)
            if game.mode in _IDLE_MODES:
                self._leaving_game = False
            else:
                await stop.repeat()

    @override
    def moves_by_itself(self) -> bool | None:
        return False if self.state["mode"] in _IDLE_MODES else None

    @override
    def may_run_on(self) -> bool:
        still_leaving = self._leaving_game and bool(self.lanes.body.moving)
        return self._playing_game or still_leaving

    @override
    async def after_stop(self) -> None:
        in_game = self._playing_game or self.state["mode"] not in _IDLE_MODES
        if in_game or self._leaving_game:
            await self._leave_game()
        # Every move switches the radar off.
        if self.state["sensing"] == "radar":
            await self.restore_sensing()

    @override
    def on_report(self, report: object) -> None:
        super().on_report(report)
        match report:
            case own.Game(mode):
                self.state.update(mode=mode)
            case own.Head(leds):
                states = (None if led is None else _LED_STATES[led] for led in leds)
                self.state.update(dict(zip(_HEAD_KEYS, states, strict=True)))
            case own.Radar(distance):
                self.state.update(radar=distance)
            case own.Odometer():
                self.state.update(odometer=report.cm)
            case own.Lean(degrees):
                self.state.update(lean=degrees)
            case own.Claps(count):
                self.events.tell("clap", "clapped", {"count": count})
            case own.ClapSensing(enabled):
                self.state.update(clap_sensing=enabled)
            case own.Remote(enabled):
                self.state.update(ir_remote=enabled)

    def _game_frame(self, mode: str) -> bytes:
        self._playing_game = mode != "app"
        if self._playing_game:
            self.memory.remember("has_played", True)
        self.state.update_soon({"mode": mode})
        return frame(OwnOp.SET_GAME, code_of(own.GAMES, mode))

    async def _leave_game(self) -> None:
        self._leaving_game = True
        data = partial(self._game_frame, "app")
        await self.channel.send(Command(data, GAP_S, Priority.STOP))

    def _choose_game(self, mode: str) -> Movement:
        async def perform(run: Run) -> None:
            data = partial(self._game_frame, mode)
            command = change(self.channel, "mode", data, priority=Priority.MOTION)
            await self.channel.send(command)
            run.under_way()
            if mode != "app":
                await forever()

        limit_s = self.settings.motion_limit_s
        return Movement(perform=perform, limit_s=limit_s, brakes=False)

    def _show_head(self, key: str, wanted: LampChange) -> Job:
        def encode() -> bytes:
            # One frame sets all four, so it takes the others as they are by then.
            self.state.update_soon({key: wanted.state})
            leds = [_LEDS.get(self.state[each], "on") for each in _HEAD_KEYS]
            return own.set_head(leds)

        async def job() -> None:
            if any(self.state[each] is None for each in _HEAD_KEYS):
                await self.ask(Op.EYES, own.Head, tries=TRIES)
            await self.channel.send(change(self.channel, key, encode))

        return job

    async def _set_clap_sensing(self, on: bool) -> None:
        data = frame(OwnOp.SET_CLAP_SENSING, on)
        await self._set_claps("clap_sensing", on, data, after="clap_gap")
        self.memory.remember("clap_sensing", on)

    async def _set_clap_gap(self, gap: int) -> None:
        data = protocol.set_clap_gap(gap)
        await self._set_claps("clap_gap", gap, data, after="clap_sensing")

    async def _set_claps(self, key: str, value: int, data: bytes, after: str) -> None:
        """Change one clap setting; the toy loses it if it closely follows the other."""
        async with self._clap_lock:
            await sleep_until(self._clap_set_at[after] + _BETWEEN_CLAP_SETTINGS_S)
            await self.channel.send(self.setting(key, value, data))
            self._clap_set_at[key] = now()

    async def _reset_odometer(self) -> None:
        await self.channel.send(Command(frame(OwnOp.RESET_ODOMETER), GAP_S))
        await self.ask_optional((OwnOp.ODOMETER, own.Odometer))
