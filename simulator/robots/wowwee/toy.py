"""What MiP and MiPosaur have in common besides wheels."""

from abc import abstractmethod
import asyncio
from collections import deque
from collections.abc import Container
from typing import ClassVar, override

from .driving import WowWeeDriving
from .link import Command

EMPTY_RAW = 77
VOLTS_PER_RAW = 2.4 / 47
STATUS_PERIOD_S = 30.0
POSTURE_S = 0.5
USER_ADDRESSES = range(0x20, 0x30)
SOUND_VOLUMES = range(0xF7, 0xFF)
IR_POWERS = range(1, 121)


class WowWeeToy(WowWeeDriving):
    """Battery, posture, chest lamp, sound, infrared and storage."""

    postures: ClassVar[dict[str, int]]
    sound_ids: ClassVar[range]
    mute_sound: ClassVar[int]
    gestures: ClassVar[Container[int]]

    def __init__(self, name: str) -> None:
        """Make a toy as it comes out of the box."""
        super().__init__(name)
        self.battery_raw = 106
        self.volume = 4
        self.user_bytes = dict.fromkeys(USER_ADDRESSES, 0)
        self.activation = 0
        self.lamp = (0, 0, 0)
        self.flash_ms: tuple[int, int] | None = None
        self.sensing = "off"
        self.detection = (0, 0)
        self.clap_gap = 500
        self.app_mode = False
        self.in_bootloader = False
        self.sounds: deque[int] = deque(maxlen=1_000)
        self.ir_sent: deque[tuple[int, int, int]] = deque(maxlen=1_000)
        self._status_timer: asyncio.TimerHandle | None = None
        self._posture_timer: asyncio.TimerHandle | None = None
        self._status_cuts_in = False
        self.commands |= {
            0x06: Command(self._play_sounds, lengths={*range(2, 17, 2), 17}),
            0x0E: Command(self._detect, 256, 121),
            0x0F: Command(lambda: self.reply(0x0F, *self.detection)),
            0x12: Command(self._write_user_byte, 256, 256),
            0x13: Command(
                lambda at: self.reply(0x13, at, self.user_bytes.get(at, 0)), 256
            ),
            0x16: Command(lambda: self.reply(0x16, self.volume)),
            0x19: Command(lambda: self.reply(0x19, 0x0A, 0x01)),
            0x20: Command(self.set_clap_gap, 256, 256),
            0x21: Command(lambda: self.reply(0x21, self.activation)),
            0x22: Command(self._activate, 256),
            0x79: Command(lambda: self.reply(*self.status())),
            0x89: Command(self._flash, 256, 256, 256, 256, 256),
            0x8C: Command(self._send_ir, 256, 256, 256, 256, range(1, 33), IR_POWERS),
            0xFA: Command(self._sleep),
            0xFB: Command(self._enter_bootloader, lengths=(0, 1)),
            0xFE: Command(self.leave_app_mode),
            0xFF: Command(lambda: self.reply(0xFF, 2 if self.in_bootloader else 0)),
        }

    @property
    def volts(self) -> float:
        """The battery's voltage."""
        return 4.0 + (self.battery_raw - EMPTY_RAW) * VOLTS_PER_RAW

    @abstractmethod
    def status(self) -> tuple[int, ...]:
        """Return the status message."""

    @override
    def state(self) -> dict[str, object]:
        return {
            "moving": self.moving,
            "speed": self.speed,
            "spin": self.spin,
            "x": round(self.x, 1),
            "y": round(self.y, 1),
            "heading": round(self.heading, 1),
            "queued_moves": len(self.queued_moves),
            "posture": self.posture,
            "lamp": self.lamp,
            "flash_ms": self.flash_ms,
            "volts": round(self.volts, 2),
            "volume": self.volume,
            "sensing": self.sensing,
            "app_mode": self.app_mode,
        }

    @override
    def on_boot(self) -> None:
        self.posture = "upright"
        self.lamp, self.flash_ms = (0, 0, 255), None
        self.sensing = "off"
        self.detection = (0, 0)
        self.clap_gap = 500
        self.app_mode = self.in_bootloader = False

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self.lamp, self.flash_ms = (0, 0, 0), None

    @override
    def on_connect(self) -> None:
        super().on_connect()
        self.app_mode = True
        self.lamp, self.flash_ms = (0, 255, 0), None
        self._status_timer = self.after(self.reply_delay, self._periodic_status)

    @override
    def detach(self) -> None:
        super().detach()
        if self._status_timer is not None:
            self._status_timer.cancel()

    @override
    def on_bytes(self, data: bytes) -> None:
        if self.in_bootloader and data != b"\xff":
            self.violation(f"ignores {data.hex(' ')} in its bootloader")
        else:
            super().on_bytes(data)

    @override
    def reply(self, *message: int) -> None:
        if self._status_cuts_in:
            self._status_cuts_in = False
            super().reply(*self.status())
        super().reply(*message)

    def interrupt_next_reply(self) -> None:
        """Send a status between the next request and its reply."""
        self._status_cuts_in = True

    def place(self, posture: str) -> None:
        """Put the toy in one of its `postures`."""
        if posture not in self.postures:
            raise ValueError(f"{posture!r} is none of {', '.join(self.postures)}")
        if posture != self.posture:
            self.posture = posture
            self.halt()
            self.say(f"is {posture.replace('_', ' ')}")
            self.report(*self.status())

    def knock_over(self) -> None:
        """Push the toy on its face."""
        self.place("on_front")

    def pick_up(self) -> None:
        """Lift the toy off the floor."""
        self.place("picked_up")

    def stand_up(self) -> None:
        """Put the toy back on its wheels."""
        self.place("upright")

    def shake(self) -> None:
        """Shake the toy."""
        self.say("is shaken")
        self.report(0x1A)

    def gesture(self, code: int) -> None:
        """Wave a hand; the toy notices only while it senses gestures."""
        if code not in self.gestures:
            raise ValueError(f"{self.model} has no gesture {code}")
        if self.senses(code):
            self.say(f"sees gesture {code}")
            self.report(0x0A, code)

    @abstractmethod
    def senses(self, code: int) -> bool:
        """Whether the toy would notice this gesture now."""

    def ir_code(self, code: int, size: int = 2) -> None:
        """Beam a code of two to four bytes at the toy."""
        self.say(f"receives the IR code {code:#x}")
        self.report(0x03, size, *code.to_bytes(size))

    def meet_robot(self, robot_id: int) -> None:
        """Bring another robot near; the toy notices only while it looks for one."""
        if self.detection[0]:
            self.say(f"sees robot {robot_id}")
            self.report(0x04, robot_id)

    def drain_battery(self, volts: float) -> None:
        """Leave the battery at a voltage; below 4 V the toy powers down."""
        raw = EMPTY_RAW + round((volts - 4.0) / VOLTS_PER_RAW)
        self.battery_raw = max(0, min(raw, 255))
        if self.battery_raw < EMPTY_RAW and self.powered:
            self.say("has an empty battery")
            self.report(0xFA)
            self.power_off()

    def shift(self, posture: str) -> None:
        """Take a posture by the toy's own effort, which takes a moment."""
        if self.posture in {"picked_up", "stuck_on_front"}:
            self.say(f"cannot change posture: it is {self.posture.replace('_', ' ')}")
            return
        if self._posture_timer is not None:
            self._posture_timer.cancel()
        self._posture_timer = self.after(POSTURE_S, lambda: self.place(posture))

    def light(
        self, colour: tuple[int, int, int], flash_ms: tuple[int, int] | None = None
    ) -> None:
        """Set the chest lamp."""
        if (colour, flash_ms) != (self.lamp, self.flash_ms):
            self.lamp, self.flash_ms = colour, flash_ms
            verb = "flashes" if flash_ms else "lights"
            self.say(
                f"{verb} its chest #{bytes(colour).hex()}"
                if any(colour)
                else "turns its chest light off"
            )

    def sense(self, sensing: str) -> None:
        """Choose what the infrared sensors look for."""
        if sensing != self.sensing:
            self.sensing = sensing
            self.say(f"sets its sensing to {sensing}")

    def set_volume(self, level: int) -> None:
        """Store the volume."""
        self.volume = level
        self.hazard(f"stores volume {level}")

    def set_clap_gap(self, high: int, low: int) -> None:
        """Set the gap that tells one run of claps from the next."""
        self.clap_gap = high << 8 | low

    def leave_app_mode(self) -> None:
        """Go back to being a toy."""
        self.app_mode = False
        self.say("leaves app mode")

    def _periodic_status(self) -> None:
        self._status_timer = self.after(STATUS_PERIOD_S, self._periodic_status)
        self.report(*self.status())

    def _flash(self, red: int, green: int, blue: int, on: int, off: int) -> None:
        self.light((red, green, blue), (on * 20, off * 20))

    def _play_sounds(self, *data: int) -> None:
        ids = [sound for sound in data[:16:2] if sound not in SOUND_VOLUMES]
        if unknown := [sound for sound in ids if sound not in self.sound_ids]:
            self.violation(f"has no sound {unknown[0]}")
            return
        audible = [sound for sound in ids if sound != self.mute_sound]
        repeats = data[16] if len(data) == 17 else 0
        self.sounds.extend(audible * (repeats + 1))
        words = f"plays sound {', '.join(map(str, audible))}" if audible else "hushes"
        self.say(f"{words}, then {repeats} more times" if repeats else words)

    def _detect(self, robot_id: int, power: int) -> None:
        if robot_id and power not in IR_POWERS:
            self.violation("ignores robot detection with no IR power")
            return
        self.detection = (robot_id, power)
        self.sense("off")
        self.say(
            f"looks for robots as number {robot_id}"
            if robot_id
            else "stops looking for robots"
        )

    def _send_ir(self, *data: int) -> None:
        bits, power = data[4:]
        code = int.from_bytes(data[:4]) & (1 << bits) - 1
        self.ir_sent.append((code, bits, power))
        self.say(f"sends the IR code {code:#x}")

    def _write_user_byte(self, address: int, value: int) -> None:
        if address not in USER_ADDRESSES:
            self.violation(f"has no user byte {address:#x}")
        self.user_bytes[address] = value
        self.hazard(f"stores {value} at address {address:#x}")

    def _activate(self, flags: int) -> None:
        self.activation = flags
        self.hazard(f"stores activation flags {flags}")

    def _sleep(self) -> None:
        self.hazard("goes to sleep until its switch is cycled")
        self.power_off()

    def _enter_bootloader(self, *_mode: int) -> None:
        self.hazard("reboots into its bootloader")
        self.halt()
        self.in_bootloader = True
        self.drop()
