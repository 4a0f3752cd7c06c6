"""What the links that are asyncio transports share."""

from abc import abstractmethod
import asyncio
from contextlib import suppress
from typing import override

from ..errors import LinkError
from . import Link, LossHandler, Receiver

_CLOSE_TIMEOUT_S = 2.0


class _Listener(asyncio.Protocol):
    def __init__(self, receive: Receiver, lost: LossHandler) -> None:
        self.lost: LossHandler | None = lost
        self.closed = asyncio.Event()
        self._receive = receive

    @override
    def data_received(self, data: bytes) -> None:
        self._receive(data)

    @override
    def connection_lost(self, exc: Exception | None) -> None:
        self.closed.set()
        if self.lost is not None:
            self.lost(LinkError("link_lost"))


class StreamLink(Link):
    """A byte stream."""

    _stream: tuple[asyncio.Transport, _Listener] | None = None

    @abstractmethod
    async def _connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        """Open the transport, or raise LinkError."""

    @override
    async def open(self, receive: Receiver, lost: LossHandler) -> None:
        listener = _Listener(receive, lost)
        try:
            self._stream = await self._connect(listener), listener
        except BaseException:
            listener.lost = None
            raise

    @override
    async def write(self, frame: bytes) -> None:
        if self._stream is None:
            raise LinkError("link_lost")
        transport = self._stream[0]
        # Frames are small and paced, so a backlog means that the far end is stuck.
        # Left there, it would move the robot whenever that end woke up.
        if transport.is_closing() or transport.get_write_buffer_size():
            raise LinkError("link_lost")
        transport.write(frame)

    @override
    async def close(self) -> None:
        if self._stream is None:
            return
        (transport, listener), self._stream = self._stream, None
        listener.lost = None
        if listener.closed.is_set():
            return
        if transport.get_write_buffer_size():
            transport.abort()
        else:
            transport.close()
        with suppress(TimeoutError):
            async with asyncio.timeout(_CLOSE_TIMEOUT_S):
                await listener.closed.wait()
                return
        transport.abort()
