"""The chest LED, which both toys have."""

from collections.abc import Callable
from functools import partial

from ...capabilities import BLACK, Glow, Lamp, LampChange, Rgb
from ...outbox import Command, Priority
from ...robot import Robot
from . import protocol
from .commands import GAP_S, change

_BLINK_MS = {"blink_slow": 500, "blink_fast": 140}


def _blink_name(on_ms: int) -> str:
    return min(_BLINK_MS, key=lambda name: abs(_BLINK_MS[name] - on_ms))


class ChestLamp:
    """A colour LED that is steady, or blinks until it is told otherwise."""

    def __init__(
        self, robot: Robot, steady: Callable[[Rgb, float], bytes], *, fades: bool
    ) -> None:
        """Take the model's way to encode a colour and the seconds of its fade."""
        self._robot = robot
        self._steady = steady
        robot.can.lamps["chest"] = Lamp(
            show=self._show,
            colour=True,
            fades=fades,
            flashes=True,
            effects=tuple(_BLINK_MS),
        )
        robot.can.actions["blink_lamp"] = self._blink

    def on_report(self, chest: protocol.Chest) -> None:
        """Show what the toy says, unless that is a passing flash."""
        if self._robot.is_due("flash"):
            return
        rgb, shown = chest.rgb, self._robot.state["chest"]
        # The toy may keep only the top six bits of blue.
        if shown is not None and (*shown.rgb[:2], shown.rgb[2] & 0xFC) == rgb:
            rgb = shown.rgb
        self._robot.state.update(
            chest=Glow(rgb, _blink_name(chest.on_ms) if chest.off_ms else None)
        )

    async def end_flash(self) -> None:
        """End a flash early, as the toy would keep it up for ever without us."""
        if self._robot.is_due("flash"):
            self._robot.call_off("flash")
            await self._robot.send(Command(self._as_shown, GAP_S, Priority.STOP))

    def _encode(self, glow: Glow, fade_s: float = 0) -> bytes:
        if glow.effect is None:
            return self._steady(glow.rgb, fade_s)
        return protocol.flash_chest(glow.rgb, *[_BLINK_MS[glow.effect]] * 2)

    def _as_shown(self) -> bytes:
        return self._encode(self._robot.state["chest"] or Glow(BLACK))

    def _show(self, wanted: LampChange) -> Command:
        robot, glow = self._robot, wanted.glow
        if wanted.flash_s is None:
            return self._lasting(glow, self._encode(glow, wanted.fade_s or 0))

        def put_back() -> None:
            robot.outbox.post(change(robot, "flash", self._as_shown))

        return change(
            robot,
            "flash",
            self._encode(Glow(glow.rgb, "blink_fast")),
            partial(robot.later, "flash", wanted.flash_s, put_back),
        )

    def _blink(self, rgb_color: Rgb, on_time: float, off_time: float) -> Command:
        on_ms, off_ms = round(on_time * 1000), round(off_time * 1000)
        glow = Glow(rgb_color, _blink_name(on_ms))
        return self._lasting(glow, protocol.flash_chest(rgb_color, on_ms, off_ms))

    def _lasting(self, glow: Glow, data: bytes) -> Command:
        def written() -> None:
            self._robot.call_off("flash")
            self._robot.state.update_soon({"chest": glow})

        return change(self._robot, "chest", data, written)
