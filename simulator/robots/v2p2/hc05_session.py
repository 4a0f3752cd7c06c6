"""The HC-05 port's sessions, and its receiver, which counts five bytes."""

from abc import abstractmethod
import asyncio
from functools import partial
import math
from typing import Literal, override

from .uart import TICKS_PER_S, Uart

_PACKET_BYTES = 5
_HELLO, _END = b"\x01\x55\x10", b"\x01\x55\x00"
_HELLO_REPLY = bytes.fromhex("01 55 11 08 03 00 00 00")
_BOOT_S, _RESET_S = 1.63, 0.22
_REPLY_S, _FIRST_KEY_S = 0.012, 0.38
_STRAY_TICKS, _PACKET_TICKS = 3660, 7
_FRAME_TICKS, _DEAF_TICKS = 239, 120
_FIRST_SETUP_S, _SETUP_EVERY_S = 0.8, 0.3
SETUP_FRAMES = 11


class Hc05Session(Uart):
    """Turns bytes into packets, and times the frames. It never learns of a link."""

    buffer_bytes = 11
    # At one fixed phase, a receiver that has lost count might never find it again.
    tick_phase = None
    ports = ("rfcomm", "serial")
    # Whether the module's reset, at the end of a session, drops the link.
    reset_drops_link = True

    def __init__(self, name: str, baudrate: int = 115200) -> None:
        """Make a robot with no session."""
        super().__init__(name, baudrate)
        self.session: Literal["pc", "phone"] | None = None
        self._streams = self._in_setup = False
        self._framing: asyncio.TimerHandle | None = None

    @abstractmethod
    def _obey(self, packet: bytes) -> None:
        """Obey a packet of a session."""

    @abstractmethod
    def _setup_frame(self, number: int) -> bytes:
        """Give one of the frames that open a PC's session, counted from 1."""

    @abstractmethod
    def _periodic_frame(self) -> bytes:
        """Give the next data frame, or the text that takes its place."""

    @property
    @abstractmethod
    def _has_text(self) -> bool:
        """Whether a text waits, which starts the periodic frames early."""

    @override
    def on_power_off(self) -> None:
        super().on_power_off()
        self.session, self._streams, self._in_setup = None, False, False

    def use_phone_app(self) -> None:
        """Leave a session open, as the phone app does unless Disconnect is pressed."""
        self._close_session()
        self.drop()
        self.session = "phone"
        self.say("is left in a phone's session")

    def stray_bytes(self, count: int = 2) -> None:
        """Put bytes into the receiver, so that it loses count."""
        self.on_bytes(bytes(count))

    def _start_module(self, seconds: float = _BOOT_S) -> None:
        def listen() -> None:
            self._clear_input()
            self._overflowed = False

        # Just past the moment when the buffer is cleared.
        self._deaf_until = self._tick + round((seconds + 0.001) * TICKS_PER_S)
        self.after(seconds, listen)

    @override
    def _plan_look(self) -> None:
        # Within a session, a part of a packet never times out.
        patience = math.inf if self.session else _STRAY_TICKS
        self._look_for(_PACKET_BYTES, patience, self._look)

    def _look(self, tick: int, expired: bool) -> None:
        self._looking = None
        # It looks at every other tick, and outside a session only now and then.
        self._fill(tick + (tick % 2 if self.session else 1))
        received, overflowed = bytes(self._buffer[: self._filled]), self._overflowed
        if expired or self._filled >= _PACKET_BYTES:
            self._filled, self._overflowed = 0, False
            self._deaf_until = tick + _PACKET_TICKS
            packet, rest = received[:_PACKET_BYTES], received[_PACKET_BYTES:]
            if expired or overflowed or packet[:2] not in (b"\x01\x55", b"\x01\xaa"):
                packet, rest = b"", received
            if rest:
                lost = self.violation if self.session else self.say
                lost(f"never gets {rest.hex(' ')}, as its receiver has lost count")
            self._take(packet)
        self._plan_look()

    def _take(self, packet: bytes) -> None:
        if self.session is None:
            if packet.startswith(_HELLO):
                self._open_session("phone" if packet[3] else "pc")
        elif packet.startswith(_END):
            self._close_session()
            self._start_module(_RESET_S)
            self.say("ends its session")
            if self.reset_drops_link:
                self.drop()
        elif packet:
            self._obey(packet)

    def _open_session(self, kind: Literal["pc", "phone"]) -> None:
        self.session = kind
        self.say(f"opens a session with a {kind}")
        self._deaf_until = self._tick + round(_FIRST_KEY_S * TICKS_PER_S)
        self.after(_REPLY_S, partial(self.send, _HELLO_REPLY))
        self._framing = self.after(_FIRST_KEY_S + 0.02, self._send_periodic)
        # The set-up frames of an earlier session run on, and are not begun again.
        if kind == "pc" and not self._in_setup:
            self._in_setup = True
            self.after(_FIRST_SETUP_S, partial(self._send_setup, 1))

    def _close_session(self) -> None:
        self.session, self._streams = None, False
        if self._framing is not None:
            self._framing.cancel()

    def _send_setup(self, number: int) -> None:
        if number > SETUP_FRAMES:
            # Even if the session has ended, so that the next one streams at once.
            self._streams, self._in_setup = True, False
        else:
            self._send_frame(self._setup_frame(number))
            self.after(_SETUP_EVERY_S, partial(self._send_setup, number + 1))

    def _send_periodic(self) -> None:
        self._framing = self.after(_FRAME_TICKS / TICKS_PER_S, self._send_periodic)
        self._streams |= self.session == "pc" and self._has_text
        if self._streams:
            self._deaf_until = self._tick + _DEAF_TICKS
            self._plan_look()
            self._send_frame(self._periodic_frame())

    def _send_frame(self, frame: bytes) -> None:
        # The module cuts the stream anywhere.
        cut = self._chance.randint(1, 8 * len(frame))
        self.send(frame[:cut])
        if frame[cut:]:
            self.send(frame[cut:])
