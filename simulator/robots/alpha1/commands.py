"""The command table, and the commands that do not reach the servo bus."""

import asyncio
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import override

from .card import find_action, list_folder
from .servos import ServoBus

_ACK = b"\0"
_ANY_LENGTH = 0
_OPENING = (0x01, 0x11, 0x20)
_SERVO_COMMANDS = range(0x22, 0x2C)
_REWRITES = {
    0x12: "deletes a file",
    0x13: "renames a file",
    **dict.fromkeys(range(0x14, 0x18), "writes to its card"),
    0x1A: "starts to replace its Bluetooth firmware",
}
_SWITCHES = {
    "sound_on": "its sound",
    "leds_on": "its servo LEDs",
    "skips_reset_pose": "skipping of the reset pose",
    "play_while_charging": "playing on the charger",
}


class Alpha1(ServoBus):
    """An Alpha 1S with the firmware of July 2016."""

    model = "alpha1"
    firmware = "2016070416"
    hardware = "Alpha1_V2.0"
    chip_id = bytes.fromhex("32ffd8054e50383157631843")
    # Only later firmware is known to list a folder other than `action`.
    lists_folders = False
    # How fast a card is read is not known: the wait before a list, and for each name.
    list_delay_s = 0.0
    name_delay_s = 0.0

    def __init__(self, name: str) -> None:
        """Make a robot whose clock and alarm were never set."""
        super().__init__(name)
        self.bluetooth_name = self.radio.local_name
        self.serial_number = "A1S0000000001"
        # As 0x10 sent it: enabled, daily, hour, minute, second, length, name.
        self.alarm = bytes(7)
        self._clock = datetime(2000, 1, 1, tzinfo=UTC)
        self._clock_set_at: float | None = None
        self._alarm_timer: asyncio.TimerHandle | None = None
        self._opened_with: set[int] = set()
        # Each row has the number of params, and what gives the reply's params.
        self._table: dict[int, tuple[int, Callable[[bytes], bytes | None]]] = {
            0x01: (1, self._handshake),
            0x02: (_ANY_LENGTH, self._list),
            0x03: (_ANY_LENGTH, self._play),
            0x05: (1, lambda _: self.press_stop()),
            0x06: (1, partial(self._switch, "sound_on")),
            0x07: (1, self._pause_or_resume),
            0x08: (_ANY_LENGTH, lambda _: _ACK),
            0x09: (_ANY_LENGTH, self._rename),
            0x0A: (1, self._report_state),
            0x0B: (1, self._set_volume),
            0x0C: (1, self._power_off_servos),
            0x0D: (1, self._set_leds),
            0x0E: (6, self._set_clock),
            0x0F: (1, lambda _: self.alarm),
            0x10: (_ANY_LENGTH, self._set_alarm),
            0x11: (1, lambda _: self.firmware.encode()),
            0x18: (1, self._battery),
            0x20: (1, lambda _: self.hardware.encode()),
            0x21: (1, partial(self._switch, "skips_reset_pose")),
            0x22: (5, self._move_one),
            0x23: (19, self._move_all),
            0x24: (1, lambda servo: servo + self._read_angles(list(servo))),
            0x25: (1, lambda _: self._read_angles(list(self.joints))),
            0x26: (3, self._set_offset),
            0x27: (32, self._set_offsets),
            0x28: (1, lambda servo: servo + self._offset(servo[0])),
            0x29: (1, lambda _: self._each(self._offset)),
            0x2A: (1, lambda servo: servo + self._version(servo[0])),
            0x2B: (1, lambda _: self._each(self._version)),
            0x32: (1, self._allow_on_charger),
            0x33: (_ANY_LENGTH, self._serial_number),
            0x34: (1, lambda _: self.chip_id),
        }

    @property
    def clock(self) -> datetime:
        """The robot's own clock. It knows no zone; UTC stands for none."""
        if self._clock_set_at is None:
            return self._clock
        return self._clock + timedelta(seconds=self.now - self._clock_set_at)

    @override
    def on_boot(self) -> None:
        super().on_boot()
        self.held_until = self._bus_busy_until = 0.0
        self._opened_with.clear()
        if self._clock_set_at is None:
            self._clock_set_at = self.now
        self._wind_alarm()

    @override
    def on_connect(self) -> None:
        self._opened_with.clear()

    @override
    def _command(self, command: int, params: bytes) -> None:
        if command in _REWRITES:
            self.hazard(_REWRITES[command])
            return
        if command not in self._table:
            self.violation(f"ignores the unknown command {command:#04x}")
            return
        length, obey = self._table[command]
        if length not in (_ANY_LENGTH, len(params)):
            self.violation(f"ignores {command:#04x} with {len(params)} params")
            return
        if command in _OPENING and (command == 1 or command not in self._opened_with):
            self._opened_with.add(command)
            self._bus_busy_until = self.now + 1
        if command in _SERVO_COMMANDS and self.now < self._bus_busy_until:
            self.violation("cannot reach its servos so soon after the handshake")
        if (reply := obey(params)) is not None:
            self.emit(command, reply)

    def _handshake(self, _: bytes) -> bytes:
        self.after(0.3, lambda: self._announce_end("default"))
        return self.bluetooth_name.encode("gbk", "replace")

    def _list(self, params: bytes) -> None:
        folder = "action"
        if params != _ACK and self.lists_folders:
            folder = params.decode("gbk", "replace")
        names = list_folder(self.card, folder) if self.card_inserted else []
        frames = [
            (0x02, _ACK),
            *((0x80, name.encode("gbk")) for name in names),
            (0x81, bytes([not self.card_inserted])),
        ]
        if self.list_delay_s:
            self.after(self.list_delay_s, partial(self._emit_in_turn, frames))
        else:
            self._emit_in_turn(frames)

    def _emit_in_turn(self, frames: list[tuple[int, bytes]]) -> None:
        while frames:
            self.emit(*frames.pop(0))
            if self.name_delay_s:
                self.after(self.name_delay_s, partial(self._emit_in_turn, frames))
                return

    def _play(self, params: bytes) -> bytes | None:
        if self._refused_on_charger():
            return None
        if self.battery_low:
            self.say("is too low on battery to play")
            return b"\x02"
        asked = params.decode("gbk", "replace")
        if not self.card_inserted or not (action := find_action(self.card, asked)):
            self.say(f"has no action {asked!r}")
            return b"\x01"
        self._end_action("breaks off")
        self._start_action(action)
        return _ACK

    def _pause_or_resume(self, params: bytes) -> bytes:
        self._pause(params == b"\0")
        return _ACK

    def _switch(self, setting: str, params: bytes) -> bytes:
        if params[0] > 1:
            self.violation(f"takes {params[0]} for on")
        if (on := params != b"\0") != getattr(self, setting):
            setattr(self, setting, on)
            self.say(f"turns {_SWITCHES[setting]} {'on' if on else 'off'}")
        return _ACK

    def _set_leds(self, params: bytes) -> None:
        self.emit(0x0D, self._switch("leds_on", params))
        self.emit(0x0A, bytes([3, self.leds_on]))

    def _allow_on_charger(self, params: bytes) -> bytes:
        self._switch("play_while_charging", params)
        return bytes([self.play_while_charging])

    def _set_volume(self, params: bytes) -> bytes:
        if params[0] != self.volume:
            self.volume = params[0]
            self.say(f"sets its volume to {self.volume} of 255")
        return _ACK

    def _report_state(self, _: bytes) -> None:
        values = (
            not self.sound_on,
            not self.paused,
            self.volume,
            self.leds_on,
            self.card_inserted,
        )
        for pair in enumerate(values):
            self.emit(0x0A, bytes(pair))

    def _battery(self, _: bytes) -> bytes | None:
        if self.moving:
            return None
        millivolts = 8900 if self.charging else self.battery_mv
        charge_state = self.charging if self.battery_fitted else 2
        return millivolts.to_bytes(2) + bytes([charge_state, self.battery_percent])

    def _rename(self, params: bytes) -> bytes:
        self.bluetooth_name = params.decode("gbk", "replace")
        self.hazard(f"is renamed {self.bluetooth_name!r}")
        return _ACK

    def _serial_number(self, params: bytes) -> bytes:
        if params[0] == 1:
            self.serial_number = params[1:17].decode("latin-1")
            self.hazard("overwrites its serial number")
            return b"\x01"
        return b"\0" + self.serial_number.encode("latin-1")

    def _set_clock(self, params: bytes) -> bytes:
        year, month, day, hour, minute, second = params
        try:
            clock = datetime(2000 + year, month, day, hour, minute, second, tzinfo=UTC)
        except ValueError:
            clock = None
        if clock is None or year > 99:
            self.violation(f"knows no such time as {list(params)}")
            return b"\x01"
        self._clock, self._clock_set_at = clock, self.now
        self.say(f"sets its clock to {clock:%Y-%m-%d %H:%M:%S}")
        self._wind_alarm()
        return _ACK

    def _set_alarm(self, params: bytes) -> bytes | None:
        whole = len(params) >= 6 and params[6:] in (_ACK, params[6 : 6 + params[5]])
        if not whole or len(params) < 6 + params[5]:
            self.violation("ignores an alarm whose name has the wrong length")
            return None
        if params[2] > 23 or max(params[3:5]) > 59:
            self.violation(f"knows no such time as {list(params[2:5])}")
            return None
        self.alarm = params
        if params[0]:
            self.hazard(f"will move unattended at {params[2]:02}:{params[3]:02}")
        else:
            self.say("turns its alarm off")
        self._wind_alarm()
        return _ACK

    def _wind_alarm(self, earliest_s: float = 0) -> None:
        if self._alarm_timer is not None:
            self._alarm_timer.cancel()
        enabled, _, hour, minute, second = self.alarm[:5]
        if enabled:
            clock = self.clock
            due = clock.replace(hour=hour, minute=minute, second=second, microsecond=0)
            seconds = ((due - clock).total_seconds() - earliest_s) % 86_400
            self._alarm_timer = self.after(seconds + earliest_s, self._ring)

    def play_by_itself(self, action: str) -> None:
        """Begin an action that no host has asked for."""
        self._play(action.encode("gbk"))

    def _ring(self) -> None:
        self.say("is woken by its alarm")
        self._play(self.alarm[6:])
        if not self.alarm[1]:
            self.alarm = b"\0" + self.alarm[1:]
        self._wind_alarm(earliest_s=1)
