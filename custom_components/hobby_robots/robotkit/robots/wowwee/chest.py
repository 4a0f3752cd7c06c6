"""The chest LED, which both toys have."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ...channel import Channel
from ...controls import BLACK, LampChange, LampState, Rgb
from ...outbox import Command, Priority
from ...state import State
from . import protocol
from .commands import GAP_S, change

BLINK_MS = {"blink_slow": 500, "blink_fast": 140}


def _blink_name(on_ms: int) -> str:
    return min(BLINK_MS, key=lambda name: abs(BLINK_MS[name] - on_ms))


@dataclass
class ChestLamp:
    """A colour LED that is steady, or blinks until it is told otherwise."""

    channel: Channel
    state: State
    # The model's way to encode a colour and the seconds of its fade.
    encode_steady: Callable[[Rgb, float], bytes]

    def on_report(self, chest: protocol.Chest) -> None:
        """Show what the toy says, unless that is a passing flash."""
        if self.channel.has_timer("flash"):
            return
        rgb, shown = chest.rgb, self.state["chest"]
        # The toy may keep only the top six bits of blue.
        if shown is not None and (*shown.rgb[:2], shown.rgb[2] & 0xFC) == rgb:
            rgb = shown.rgb
        effect = _blink_name(chest.on_ms) if chest.off_ms else None
        self.state.update(chest=LampState(rgb, effect))

    async def end_flash(self) -> None:
        """End a flash early, as the toy would keep it up for ever without us."""
        if self.channel.has_timer("flash"):
            self.channel.cancel_timer("flash")
            await self.channel.send(Command(self._as_shown, GAP_S, Priority.STOP))

    def _encode(self, lamp: LampState, fade_s: float = 0) -> bytes:
        if lamp.effect is None:
            return self.encode_steady(lamp.rgb, fade_s)
        return protocol.flash_chest(lamp.rgb, *[BLINK_MS[lamp.effect]] * 2)

    def _as_shown(self) -> bytes:
        return self._encode(self.state["chest"] or LampState(BLACK))

    def show(self, wanted: LampChange) -> Command:
        """Show a colour or an effect, or flash and go back to what was shown."""
        lamp = wanted.state
        if wanted.flash_s is None:
            return self._lasting(lamp, self._encode(lamp, wanted.fade_s or 0))

        def restore() -> None:
            self.channel.outbox.post(change(self.channel, "flash", self._as_shown))

        data = self._encode(LampState(lamp.rgb, "blink_fast"))
        written = partial(self.channel.set_timer, "flash", wanted.flash_s, restore)
        return change(self.channel, "flash", data, written)

    def blink(self, rgb_color: Rgb, on_time: float, off_time: float) -> Command:
        """Blink without end, at a pace given in seconds."""
        on_ms, off_ms = round(on_time * 1000), round(off_time * 1000)
        lamp = LampState(rgb_color, _blink_name(on_ms))
        return self._lasting(lamp, protocol.flash_chest(rgb_color, on_ms, off_ms))

    def _lasting(self, lamp: LampState, data: bytes) -> Command:
        def written() -> None:
            self.channel.cancel_timer("flash")
            self.state.update_soon({"chest": lamp})

        return change(self.channel, "chest", data, written)
