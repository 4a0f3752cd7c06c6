"""The robot's end of the byte stream: `FB BF len cmd params sum ED`."""

from abc import abstractmethod
from collections import Counter
from random import Random
from typing import override

from simulator.robot import Characteristic, Radio, SimulatedRobot
from simulator.robots.fragments import fragments

_HEADER = b"\xfb\xbf"
_SERVICE = "49535343-fe7d-4ae5-8fa9-9fafd205e455"
_NOTIFY = "49535343-1e4d-4bd9-ba61-23c647249616"
_WRITE = "49535343-8841-43f4-a8d4-ecbe34729bb3"
_RADIO = Radio(
    local_name="Alpha1_E983",
    characteristics=tuple(
        Characteristic(service=_SERVICE, uuid=uuid, properties=properties)
        for uuid, properties in (
            # These two patch the module and set its link; a host must pass them by.
            ("49535343-6daa-4d02-abf6-19569aca69fe", ("read", "write")),
            ("49535343-aca3-481c-91ec-d85e28a60318", ("write", "notify")),
            (_NOTIFY, ("notify",)),
            (_WRITE, ("write-without-response", "write")),
        )
    ),
    write_uuid=_WRITE,
    notify_uuid=_NOTIFY,
)


class FramedRobot(SimulatedRobot):
    """Finds frames in what comes, and runs together and cuts up what goes."""

    ports = ("rfcomm", "serial", "ble")
    radio = _RADIO
    reply_delay_s = 0.02

    def __init__(self, name: str) -> None:
        """Start with nothing in either direction."""
        super().__init__(name)
        self._chance = Random(name)
        self._incoming = b""
        self._outgoing = bytearray()
        self._replies_to_lose = 0
        self._answering: list[int] = []
        # For each command, how many of its replies have gone missing at this end.
        self.replies_lost: Counter[int] = Counter()

    def lose_next_reply(self) -> None:
        """Obey the next command, but let its answer go missing."""
        self._replies_to_lose += 1

    def emit(self, command: int, params: bytes = b"\0") -> None:
        """Send one frame."""
        if not self.powered or self.host is None:
            return
        if not self._outgoing:
            self.after(self.reply_delay_s, self._flush)
        body = bytes([len(params) + 5, command]) + params
        self._outgoing += _HEADER + body + bytes([sum(body) % 256, 0xED])

    def _flush(self) -> None:
        if self.mute:
            self.replies_lost.update(self._answering)
        self._answering.clear()
        data = bytes(self._outgoing)
        self._outgoing.clear()
        for piece in fragments(data, self._chance, longest=60):
            self.send(piece)

    @override
    def on_power_off(self) -> None:
        self._incoming = b""
        self._outgoing.clear()

    @override
    def on_bytes(self, data: bytes) -> None:
        if self.host is not None and self.host.port == "ble" and len(data) > 20:
            self.violation(f"loses the end of a write of {len(data)} bytes")
            data = data[:20]
        stream, start, skipped = self._incoming + data, 0, 0
        while len(stream) - start >= 3:
            end = start + stream[start + 2] + 1
            if stream.startswith(_HEADER, start) and end - start >= 7:
                if end > len(stream):
                    break
                body = stream[start + 2 : end - 2]
                if stream[end - 2 : end] == bytes([sum(body) % 256, 0xED]):
                    self._take(body[1], body[2:])
                    start = end
                    continue
            start += 1
            skipped += 1
        self._incoming = stream[start:]
        if skipped:
            self.violation(f"skips {skipped} bytes that are no good frame")

    def _take(self, command: int, params: bytes) -> None:
        queued = len(self._outgoing)
        self._command(command, params)
        if self._replies_to_lose and len(self._outgoing) > queued:
            self._replies_to_lose -= 1
            self.replies_lost[command] += 1
            del self._outgoing[queued:]
        self._answering.append(command)

    @abstractmethod
    def _command(self, command: int, params: bytes) -> None:
        """Act on one good frame."""
