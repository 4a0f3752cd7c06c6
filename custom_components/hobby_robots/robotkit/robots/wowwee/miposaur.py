"""MiPosaur: animations, moods, postures and its ball."""

import asyncio
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import Any, ClassVar, override

from ...animations import Animation, Animations, repeats
from ...clock import happens
from ...controls import Choice, Response, Rgb
from ...errors import BadInputError, NoAnswerError
from ...model import Model
from ...motion import Movement, Run
from ...outbox import Command, Priority
from ...settings import Settings
from . import miposaur_protocol as own, protocol
from .commands import GAP_S
from .miposaur_protocol import OwnOp, Stance
from .protocol import Op, code_of, frame
from .robot import TRIES, WowWee
from .sounds import MIPOSAUR_SOUNDS

# Nobody knows how long animations are, or whether an unknown number is answered.
_ANIMATION_S = 30.0


class Miposaur(WowWee):
    """The dinosaur."""

    reports = own.REPORTS
    postures = own.POSTURES
    # On its back is how it sits.
    fallen_postures: ClassVar = {"stuck_face_down", "face_down"}
    gestures = own.GESTURES
    sensing = own.SENSING
    sounds = MIPOSAUR_SOUNDS
    favourite_sounds = ("roar_1", "growl_1", "laugh_1", "purr_1", "burping_1")
    set_volume_op = OwnOp.SET_VOLUME
    fades = True
    degrees_per_unit = own.DEGREES_PER_UNIT

    def __init__(
        self, model: Model, settings: Settings, memory: dict[str, Any]
    ) -> None:
        """Declare what only a MiPosaur can do."""
        super().__init__(model, settings, memory)
        self._animation: int | None = None
        self._animation_ended = asyncio.Event()
        self._animations = Animations(settings, self._play, numbers=range(256))

        can = self.can
        can.add_animations(self._animations)
        can.add_animation_picker(self._animations, self.memory)
        can.readings |= {"ball_range", "ball_angle"}
        can.add_named_readings(
            {
                "ball_mode": tuple(own.BALL_MODES.values()),
                "battery_type": tuple(own.BATTERY_TYPES.values()),
            }
        )
        objects = (f"object_{side}" for side in own.SIDES.values())
        can.events["ball"] = ("shaken", "beam_off", "close", "dance", *objects)
        can.choices["mood"] = Choice(tuple(own.MOODS.values()), self._set_mood)
        can.buttons["sit"] = partial(self._set_stance, Stance.SIT)
        can.buttons["stand"] = partial(self._set_stance, Stance.STAND)
        self.memory.add_preference("animation_sound", default=True)
        can.switches["animation_sound"] = partial(
            self.memory.set_preference, "animation_sound"
        )
        can.actions.update(
            blink_eyes=self._blink_eyes,
            fall_over=self._fall_over,
            set_clap_gap=lambda gap: Command(protocol.set_clap_gap(gap), GAP_S),
        )

    @override
    def encode_chest(self, rgb: Rgb, fade_s: float) -> bytes:
        # Scenes fade all their lights alike, so a long fade is shortened, not refused.
        return own.set_chest(rgb, min(round(fade_s * 1000), own.MOST_FADE_MS))

    @override
    async def read_model_settings(self) -> Response:
        eyes = await self.ask(Op.EYES, own.Eyes, tries=TRIES)
        bootloader = None
        # No SDK asks this, so it may well go unanswered.
        with suppress(NoAnswerError):
            report = await self.ask(OwnOp.BOOTLOADER, own.Bootloader)
            bootloader = asdict(report.version)
        return {"eyes": asdict(eyes), "bootloader": bootloader}

    @override
    async def after_stop(self) -> None:
        if self._animation is not None:
            await self.restore_sensing()
            self._animation = None

    @override
    def on_report(self, report: object) -> None:
        super().on_report(report)
        match report:
            case protocol.Status():
                self.state.update(mood=report.mood, battery_type=report.battery_type)
            case own.AnimationEnded(number):
                if number == self._animation:
                    self._animation_ended.set()
                name = self._animations.numbered(number).name
                self.events.tell("animation", "finished", {"animation": name})
            case own.Ball():
                self._on_ball(report)
            case own.BallBearing(distance, angle):
                self.state.update(ball_range=distance, ball_angle=angle)
            case own.BallDance():
                self.events.tell("ball", "dance", {})

    def _on_ball(self, ball: own.Ball) -> None:
        if ball.mode is not None:
            self.state.update(ball_mode=ball.mode)
        if ball.claps:
            self.events.tell("clap", "clapped", {"count": ball.claps})
        for happened, event_type, data in (
            (ball.shaken, "shaken", {"while": ball.shaken}),
            (ball.beam_off, "beam_off", {}),
            (ball.close_range, "close", {"while": ball.close_range}),
            (ball.side, f"object_{ball.side}", {}),
        ):
            if happened:
                self.events.tell("ball", event_type, data)

    async def _play(self, animation: Animation, repeat: int, run: Run) -> None:
        number = animation.code[0]

        def written() -> None:
            self._animation = number
            self._animation_ended.clear()

        data = own.play_animation(number, sound=self.state["animation_sound"])
        command = Command(data, GAP_S, Priority.MOTION, on_write=written)
        for _ in repeats(repeat):
            await self.channel.send(command)
            run.under_way()
            if not await happens(self._animation_ended, _ANIMATION_S):
                run.expire()
                return
        await self.after_stop()

    def _set_mood(self, mood: str) -> Command:
        return self.setting("mood", mood, frame(OwnOp.MOOD, code_of(own.MOODS, mood)))

    def _set_stance(self, stance: Stance) -> Movement:
        return self.moves.change_posture(frame(Op.POSTURE, stance))

    def _fall_over(self, direction: str) -> Movement:
        if direction != "forward":
            raise BadInputError(
                "not_one_of", field="direction", value=direction, allowed="forward"
            )
        return self._set_stance(Stance.FALL_ON_FACE)

    def _blink_eyes(self, on_time: float, off_time: float, count: int) -> Command:
        data = own.blink_eyes(round(on_time * 1000), round(off_time * 1000), count)
        return Command(data, GAP_S)
