"""The device's end of ESPHome's native API, without encryption."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any, cast, override

from aioesphomeapi import api_pb2
from aioesphomeapi.core import MESSAGE_TYPE_TO_PROTO

from .path import Path

# Protobuf builds its classes at run time, out of a type checker's sight.
pb: Any = api_pb2
type Message = Any

MESSAGE_CLASSES: dict[int, Any] = MESSAGE_TYPE_TO_PROTO
MESSAGE_NUMBERS = {kind: number for number, kind in MESSAGE_CLASSES.items()}
MAX_MESSAGE_SIZE = 0xFFFF


def _varint(value: int) -> bytes:
    if value < 0x80:
        return bytes((value,))
    return bytes((value & 0x7F | 0x80,)) + _varint(value >> 7)


def _read_varint(data: bytearray, start: int) -> tuple[int, int]:
    """Give a number and its end; raise IndexError if it is not all there."""
    value = 0
    for place in range(3):
        byte = data[start + place]
        value |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return value, start + place + 1
    raise ValueError("number too long")


class ApiClient(asyncio.Protocol):
    """One client, whose frames are `00, varint size, varint type, protobuf`."""

    _transport: asyncio.Transport

    def __init__(
        self,
        network: Path,
        on_message: Callable[[ApiClient, Message], None],
        on_close: Callable[[ApiClient], None],
    ) -> None:
        """Take the network that it is on, and callbacks for a message and the end."""
        self._network = network
        self._on_message = on_message
        self._on_close = on_close
        self._buffer = bytearray()
        self._unsent = bytearray()
        self._hung_up = False

    def send(self, message: Message) -> None:
        """Send a message, unless the client has gone."""
        body = message.SerializeToString()
        number = MESSAGE_NUMBERS[type(message)]
        self._unsent += b"\0" + _varint(len(body)) + _varint(number) + body
        self._network.carry_surely(self._flush)

    def close(self) -> None:
        """Hang up, after what has been sent."""
        self._hung_up = True
        self._network.carry_surely(self._transport.close)

    def _flush(self) -> None:
        data, self._unsent = bytes(self._unsent), bytearray()
        if not self._transport.is_closing():
            self._transport.write(data)

    @override
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    @override
    def connection_lost(self, exc: Exception | None) -> None:
        self._network.carry_surely(partial(self._on_close, self))

    @override
    def data_received(self, data: bytes) -> None:
        self._network.carry_surely(partial(self._read, data))

    def _read(self, data: bytes) -> None:
        self._buffer += data
        while not self._hung_up:
            try:
                number, body = self._take_frame()
            except IndexError:
                return
            except ValueError:
                # A plain frame in reply tells a client with a key to do without.
                self._transport.write(b"\0Bad indicator byte")
                self.close()
                return
            if (kind := MESSAGE_CLASSES.get(number)) is not None:
                self._on_message(self, kind.FromString(body))

    def _take_frame(self) -> tuple[int, bytes]:
        buffer = self._buffer
        if buffer[0]:
            raise ValueError("not a plain frame")
        size, start = _read_varint(buffer, 1)
        number, start = _read_varint(buffer, start)
        if size > MAX_MESSAGE_SIZE:
            raise ValueError("frame too long")
        if len(buffer) < start + size:
            raise IndexError
        body = bytes(buffer[start : start + size])
        del buffer[: start + size]
        return number, body
