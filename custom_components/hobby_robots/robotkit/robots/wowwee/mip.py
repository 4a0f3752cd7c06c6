"""MiP: game modes, head LEDs, radar and an odometer."""

from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
import math
from typing import Any, override

from ...capabilities import (
    BLACK,
    WHITE,
    Choice,
    Deed,
    Glow,
    Job,
    Lamp,
    LampChange,
    Response,
    Rgb,
)
from ...clock import forever, now, sleep_until
from ...errors import NoAnswerError
from ...model import Model
from ...motion import Movement, Run
from ...outbox import Command, Priority
from ...settings import Settings
from . import mip_protocol as own, protocol
from .mip_protocol import OwnOp
from .protocol import Op, frame
from .robot import GAP_S, WowWee, code_of
from .sounds import MIP_SOUNDS

_HEAD_KEYS = tuple(f"head_{number}" for number in (1, 2, 3, 4))
_GLOWS = {
    "off": Glow(BLACK),
    "on": Glow(WHITE),
    "blink_slow": Glow(WHITE, "blink_slow"),
    "blink_fast": Glow(WHITE, "blink_fast"),
}
_LEDS = {glow: led for led, glow in _GLOWS.items()}
_AFTER_CLAP_SWITCH_S = 1.0


class Mip(WowWee):
    """The little waiter."""

    reports = own.REPORTS
    postures = own.POSTURES
    fallen_postures = WowWee.fallen_postures | {"on_back"}
    gestures = own.GESTURES
    sensing = own.SENSING
    sounds = MIP_SOUNDS
    favourite_sounds = (
        "mip_1",
        "mip_hi_confident",
        "mip_bye",
        "mip_oh_yeah",
        "mip_trumpet",
    )
    mute_sound = own.MUTE_SOUND
    set_volume_op = OwnOp.SET_VOLUME
    fades = False

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what only a MiP can do."""
        super().__init__(model, settings, memory)
        self._identified = False
        self._playing_game = False
        self._clap_gap_due = -math.inf
        can = self.can
        can.readings |= {"odometer", "lean"}
        can.add_named_readings({"radar": tuple(own.RADAR.values())})
        can.choices["mode"] = Choice(tuple(own.GAMES.values()), self._choose_game)
        for key in _HEAD_KEYS:
            can.lamps[key] = Lamp(
                show=partial(self._show_head, key), effects=("blink_slow", "blink_fast")
            )
        can.switches["clap_sensing"] = self._sense_claps
        can.switches["ir_remote"] = lambda on: self.setting(
            "ir_remote", on, frame(OwnOp.SET_REMOTE, on)
        )
        can.buttons["get_up"] = lambda: self.change_posture(
            frame(OwnOp.GET_UP, own.GET_UP_FROM_EITHER_SIDE)
        )
        can.actions.update(
            fall_over=lambda direction: self.change_posture(
                frame(Op.POSTURE, own.FALLS[direction])
            ),
            reset_odometer=lambda: self._reset_odometer,
            set_clap_gap=self._set_clap_gap,
        )

    @override
    def steady_chest(self, rgb: Rgb, fade_s: float) -> bytes:
        return frame(Op.SET_CHEST, *rgb)

    @override
    async def own_settings(self) -> Response:
        return {
            "claps": asdict(
                await self.ask(OwnOp.CLAP_SENSING, own.ClapSensing, tries=3)
            )
        }

    @override
    async def greet(self) -> None:
        self._identified = False
        await super().greet()
        self._identified = True
        if self.in_doubt:
            await self._leave_game()

    @override
    async def poll(self, *, first: bool) -> None:
        await super().poll(first=first)
        await self.ask_each(
            (OwnOp.GAME, own.Game),
            (OwnOp.ODOMETER, own.Odometer),
            (OwnOp.LEAN, own.Lean),
        )
        if first:
            await self.ask_each(
                (Op.EYES, own.Head),
                (OwnOp.CLAP_SENSING, own.ClapSensing),
                (OwnOp.REMOTE, own.Remote),
            )

    @override
    async def halt(self) -> None:
        await super().halt()
        # It goes to its default mode by itself to watch for gestures.
        in_game = self._playing_game or self.state["mode"] not in (
            None,
            "app",
            "default",
        )
        if in_game and self._identified:
            await self._leave_game()
        if self.state["sensing"] == "radar":
            self.restore_sensing()

    @override
    def on_report(self, report: object) -> None:
        super().on_report(report)
        match report:
            case own.Game(mode):
                self.state.update(mode=mode)
            case own.Head(leds):
                glows = (None if led is None else _GLOWS[led] for led in leds)
                self.state.update(dict(zip(_HEAD_KEYS, glows, strict=True)))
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

    def _game(self, mode: str, priority: Priority) -> Command:
        def written() -> None:
            self._playing_game = mode != "app"
            self.state.update_soon({"mode": mode})

        data = frame(OwnOp.SET_GAME, code_of(own.GAMES, mode))
        return Command(data, GAP_S, priority, on_write=written)

    async def _leave_game(self) -> None:
        await self.send(self._game("app", Priority.STOP))

    def _choose_game(self, mode: str) -> Deed:
        async def perform(run: Run) -> None:
            await self.send(self._game(mode, Priority.MOTION))
            run.under_way()
            if mode != "app":
                await forever()

        return Movement(
            perform=perform, limit_s=self.settings.motion_limit_s, brakes=False
        )

    def _show_head(self, key: str, change: LampChange) -> Job:
        def encode() -> bytes:
            # One frame sets all four, so it takes the others as they are by then.
            self.state.update_soon({key: change.glow})
            return own.set_head(
                [_LEDS.get(self.state[each], "on") for each in _HEAD_KEYS]
            )

        async def job() -> None:
            if any(self.state[each] is None for each in _HEAD_KEYS):
                await self.ask(Op.EYES, own.Head, tries=3)
            await self.send(Command(encode, GAP_S, key=key))

        return job

    def _sense_claps(self, on: bool) -> Command:
        def written() -> None:
            self._clap_gap_due = now() + _AFTER_CLAP_SWITCH_S
            self.state.update_soon({"clap_sensing": on})

        command = self.setting("clap_sensing", on, frame(OwnOp.SET_CLAP_SENSING, on))
        return replace(command, on_write=written)

    def _set_clap_gap(self, gap: int) -> Job:
        async def job() -> None:
            await sleep_until(self._clap_gap_due)
            await self.send(Command(protocol.set_clap_gap(gap), GAP_S))

        return job

    async def _reset_odometer(self) -> None:
        await self.send(Command(frame(OwnOp.RESET_ODOMETER), GAP_S))
        with suppress(NoAnswerError):
            await self.ask(OwnOp.ODOMETER, own.Odometer)
