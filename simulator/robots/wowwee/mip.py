"""The MiP, on which several of the MiPosaur's opcodes mean something else."""

import math
from typing import ClassVar, override

from .link import Command
from .toy import WowWeeToy
from .wheels import Leg

GAMES = ("app", "cage", "tracking", "dance", "default", "stack", "trick", "roam")
# How each game that drives by itself goes round, until another is chosen.
GAME_LEGS = {
    "cage": Leg(10, 60, math.inf),
    "tracking": Leg(5, 20, math.inf),
    "dance": Leg(0, 90, math.inf),
    "roam": Leg(20, 15, math.inf),
}
SENSING = {0: "off", 2: "gesture", 4: "radar"}
TICKS_PER_CM = 48.5
CLAP_SETTLE_S = 1.0


class Mip(WowWeeToy):
    """A MiP."""

    model = "mip"
    product_id = 5
    name_prefix = "WowWee-MiP"
    postures: ClassVar = {
        "on_back": 0,
        "on_front": 1,
        "upright": 2,
        "picked_up": 3,
        "in_a_handstand": 4,
        "on_tray": 5,
        "on_kickstand": 6,
    }
    sound_ids = range(1, 107)
    mute_sound = 105
    gestures = range(0x0A, 0x11)

    def __init__(self, name: str) -> None:
        """Make a MiP with a fresh odometer."""
        super().__init__(name)
        self.game = "default"
        self.head_leds: tuple[int, ...] = (1, 1, 1, 1)
        self.lean = 0
        self.hears_claps = False
        self.ir_remote = False
        self._odometer_zero = 0.0
        self._claps_set_at = -math.inf
        self.commands |= {
            0x08: Command(self._fall, 2),
            0x0C: Command(self._set_sensing, SENSING),
            0x0D: Command(self._read_sensing),
            0x10: Command(self._set_ir_remote, 2),
            0x11: Command(lambda: self.reply(0x11, self.ir_remote)),
            0x14: Command(lambda: self.reply(0x14, 14, 2, 27, 7)),
            0x15: Command(self.set_volume, 8),
            0x1E: Command(self._set_claps, 2),
            0x1F: Command(
                lambda: self.reply(0x1F, self.hears_claps, *self.clap_gap.to_bytes(2))
            ),
            0x23: Command(self._get_up, 3),
            0x76: Command(lambda game: self._play(GAMES[game - 1]), range(1, 9)),
            0x81: Command(lambda: self.reply(0x81, self.lean & 0xFF)),
            0x82: Command(lambda: self.reply(0x82, GAMES.index(self.game) + 1)),
            0x83: Command(self._read_lamp),
            0x84: Command(lambda *colour: self.light(colour), 256, 256, 256),
            0x85: Command(self._read_odometer),
            0x86: Command(self._reset_odometer),
            0x8A: Command(self._set_head_leds, 4, 4, 4, 4),
            0x8B: Command(lambda: self.reply(0x8B, *self.head_leds)),
            0xFC: Command(self.drop),
        }

    @property
    def odometer_cm(self) -> float:
        """The distance driven since the last reset, in either direction."""
        return self.wheels.pose.travel - self._odometer_zero

    @override
    def state(self) -> dict[str, object]:
        return super().state() | {
            "game": self.game,
            "head_leds": self.head_leds,
            "odometer_cm": round(self.odometer_cm, 1),
            "lean": self.lean,
        }

    @override
    def status(self) -> tuple[int, ...]:
        return (0x79, self.battery_raw, self.postures[self.posture])

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self.game, self.head_leds = "default", (1, 1, 1, 1)
        self.hears_claps = self.ir_remote = False

    @override
    def on_connect(self) -> None:
        super().on_connect()
        self.hears_claps = False
        # Nothing says that a new link ends a game, so one that drives goes on.
        if self.game not in GAME_LEGS:
            self.game = "app"

    @override
    def on_move(self) -> None:
        if self.sensing == "radar":
            self.sense("off")

    @override
    def on_rest(self) -> None:
        # Stop ends a move but not a game, which takes the wheels back.
        if self.game in GAME_LEGS and self.posture == "upright":
            self.wheels.run([GAME_LEGS[self.game]])

    @override
    def on_power_off(self) -> None:
        self.game = "default"
        super().on_power_off()

    @override
    def leave_app_mode(self) -> None:
        super().leave_app_mode()
        self._play("default")

    @override
    def senses(self, code: int) -> bool:
        return self._watches("gesture")

    @override
    def light(
        self, colour: tuple[int, int, int], flash_ms: tuple[int, int] | None = None
    ) -> None:
        red, green, blue = colour
        super().light((red, green, blue & 0xFC), flash_ms)

    @override
    def set_clap_gap(self, high: int, low: int) -> None:
        if self.now - self._claps_set_at < CLAP_SETTLE_S - 1e-6:
            self.violation("loses a clap gap sent too soon after switching claps")
        else:
            super().set_clap_gap(high, low)

    def clap(self, count: int = 1) -> None:
        """Clap near the toy, which notices only if it was told to listen."""
        if self.hears_claps:
            self.say(f"hears {count} claps")
            self.report(0x1D, count)

    def obstacle(self, distance_cm: float) -> None:
        """Hold something in front of the radar."""
        if self._watches("radar"):
            self.report(0x0C, 3 if distance_cm < 10 else 2 if distance_cm <= 30 else 1)

    def load(self, lean: int) -> None:
        """Put a weight on the tray; one in front gives a negative lean."""
        self.lean = max(-45, min(lean, 45))
        self.say(f"leans {self.lean} degrees")
        self.report(0x81, self.lean & 0xFF)

    def _watches(self, sensing: str) -> bool:
        return self.sensing == sensing and self.posture == "upright" and not self.moving

    def _play(self, game: str) -> None:
        if game != self.game:
            self.game = game
            self.say(f"goes into {game} mode")
            self.halt()

    def _fall(self, forward: int) -> None:
        self.hazard(f"throws itself on its {'face' if forward else 'back'}")
        self.shift("on_front" if forward else "on_back")

    def _get_up(self, side: int) -> None:
        front, back = {"on_front", "on_tray"}, {"on_back", "on_kickstand"}
        if self.posture in (front, back, front | back)[side]:
            self.shift("upright")

    def _set_sensing(self, code: int) -> None:
        self.sense(SENSING[code])
        if self.sensing == "gesture" and self.game == "app":
            self.game = "default"

    def _read_sensing(self) -> None:
        self.reply(0x0D, *(k for k, name in SENSING.items() if name == self.sensing))

    def _set_ir_remote(self, on: int) -> None:
        self.ir_remote = bool(on)

    def _set_claps(self, on: int) -> None:
        self.hears_claps, self._claps_set_at = bool(on), self.now

    def _read_lamp(self) -> None:
        self.reply(0x83, *self.lamp, *(ms // 20 for ms in self.flash_ms or (0, 0)))

    def _read_odometer(self) -> None:
        ticks = round(self.odometer_cm * TICKS_PER_CM) & 0xFFFFFFFF
        self.reply(0x85, *ticks.to_bytes(4))

    def _reset_odometer(self) -> None:
        self._odometer_zero = self.wheels.pose.travel
        self.hazard("erases its odometer")

    def _set_head_leds(self, *leds: int) -> None:
        if leds != self.head_leds:
            self.head_leds = leds
            names = ("off", "on", "slow blink", "fast blink")
            self.say(f"sets its head lights to {', '.join(names[i] for i in leds)}")
