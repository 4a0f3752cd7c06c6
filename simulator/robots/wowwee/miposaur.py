"""The MiPosaur: a balancing dinosaur with moods, animations and a track ball."""

import asyncio
from collections import deque
from typing import ClassVar, override

from .link import Command
from .toy import WowWeeToy
from .wheels import Leg

MOODS = ("annoyed", "curious", "excited")
SENSING = ("automatic", "off", "gesture", "radar")
FIRST_RADAR_CODE = 10
WIGGLE_DEG_S = 45.0


class Miposaur(WowWeeToy):
    """A MiPosaur. No table of animations is known, so each is the same wiggle."""

    model = "miposaur"
    product_id = 8
    name_prefix = "Miposaur"
    degrees_per_unit = 4
    postures: ClassVar = {
        "stuck_on_front": 0,
        "on_front": 1,
        "upright": 2,
        "on_back": 3,
        "picked_up": 7,
        "sleeping": 9,
    }
    sound_ids = range(1, 94)
    mute_sound = 2
    gestures = range(1, 14)

    def __init__(self, name: str) -> None:
        """Make a curious dinosaur."""
        super().__init__(name)
        self.mood = "curious"
        self.rechargeable = False
        self.fade_ms = 0
        self.eyes = (0, 0, 0)
        self.animation: int | None = None
        self.queued_animations: deque[tuple[int, int]] = deque()
        self.animation_seconds = 2.0
        # An id outside these goes unanswered.
        self.animation_ids = range(256)
        self._animation_timer: asyncio.TimerHandle | None = None
        self.commands |= {
            0x08: Command(self._set_posture, 3),
            0x0B: Command(self._set_mood, 3),
            0x0C: Command(lambda mode: self.sense(SENSING[mode]), 4),
            0x0D: Command(lambda: self.reply(0x0D, SENSING.index(self.sensing))),
            0x14: Command(lambda: self.reply(0x14, 0x20, 0x15, 0x03, 0x27)),
            0x18: Command(self.set_volume, 8),
            0x34: Command(lambda: self.reply(0x34, 15, 3, 27, 1)),
            0x76: Command(self._animate, 256, 2),
            0x83: Command(self._read_lamp),
            0x84: Command(self._set_lamp, 256, 256, 256, 256),
            0x8A: Command(self._blink, 256, 256, range(1, 256)),
            0x8B: Command(lambda: self.reply(0x8B, *self.eyes)),
        }

    @override
    def state(self) -> dict[str, object]:
        return super().state() | {
            "mood": self.mood,
            "animation": self.animation,
            "eyes": self.eyes,
        }

    @override
    def status(self) -> tuple[int, ...]:
        return (
            0x79,
            self.battery_raw,
            self.postures[self.posture],
            MOODS.index(self.mood),
            self.rechargeable,
        )

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self.mood, self.sensing = "curious", "automatic"
        self.fade_ms, self.eyes = 0, (0, 0, 0)

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self.animation = None
        self.queued_animations.clear()

    @override
    def on_stop(self) -> None:
        super().on_stop()
        if self.stop_empties_queues:
            self.queued_animations.clear()
        self._next_animation()

    @override
    def senses(self, code: int) -> bool:
        sensing = self.sensing
        if sensing == "automatic":
            sensing = "gesture" if self.posture == "upright" else "radar"
        return sensing == ("radar" if code >= FIRST_RADAR_CODE else "gesture")

    def ball(
        self,
        mode: int = 0,
        *,
        shaken: int = 0,
        beam_off: bool = False,
        close: int = 0,
        claps: int = 0,
        obstacle: int = 0,
    ) -> None:
        """Play with the track ball; the values are those of the ball report."""
        self.say(f"hears {claps} claps" if claps else "notices its ball")
        self.report(0x09, mode, shaken, beam_off, close, claps, obstacle)

    def clap(self, count: int = 1) -> None:
        """Clap near the toy, which tells of it in a ball report."""
        self.ball(claps=count)

    def ball_bearing(self, distance: int, angle: int) -> None:
        """Put the ball at a distance and a signed angle."""
        self.report(0x15, distance, angle < 0, abs(angle))

    def ball_dance(self) -> None:
        """Have the ball send its dance code."""
        self.say("is asked to dance by its ball")
        self.report(0x17, 1)

    def _set_posture(self, code: int) -> None:
        if code == 1:
            self.hazard("throws itself on its face")
        self.shift(("on_back", "on_front", "upright")[code])

    def _set_mood(self, code: int) -> None:
        if MOODS[code] != self.mood:
            self.mood = MOODS[code]
            self.say(f"feels {self.mood}")

    def _set_lamp(self, red: int, green: int, blue: int, fade: int) -> None:
        self.fade_ms = fade * 10
        self.light((red, green, blue))

    def _read_lamp(self) -> None:
        if self.flash_ms is None:
            self.reply(0x83, *self.lamp, self.fade_ms // 10)
        else:
            self.reply(0x83, *self.lamp, *(ms // 20 for ms in self.flash_ms))

    def _blink(self, on: int, off: int, count: int) -> None:
        self.eyes = (on, off, count)
        self.say(f"blinks {count} times")

    def _animate(self, animation: int, silent: int) -> None:
        if animation not in self.animation_ids:
            self.say(f"has no animation {animation}")
            return
        self.queued_animations.append((animation, silent))
        if self.animation is None:
            self._next_animation()

    def _next_animation(self) -> None:
        if self._animation_timer is not None:
            self._animation_timer.cancel()
        self.animation = None
        if not self.queued_animations:
            return
        animation, silent = self.queued_animations.popleft()
        self.animation = animation
        self.sense("off")
        words = f"plays animation {animation}{' silently' * silent}"
        half = self.animation_seconds / 2
        if self.posture == "upright":
            self.roll(words, [Leg(0, WIGGLE_DEG_S, half), Leg(0, -WIGGLE_DEG_S, half)])
        else:
            self.say(words)

        def finish() -> None:
            self.say(f"ends animation {animation}")
            self._next_animation()
            self.report(0x76, animation)

        self._animation_timer = self.after(self.animation_seconds, finish)
