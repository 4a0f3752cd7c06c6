"""What the two published firmwares share: a parser that has no timeout."""

from typing import override

from ...clock import now
from ...links import LinkKind
from .chunks import ChunkedBoard


class PublishedFirmware(ChunkedBoard):
    """A board that is known to wait for the rest of a cut frame, on any link."""

    known_to_download = True

    @override
    def _perhaps_missing(self) -> bytes:
        if self.link.kind is LinkKind.BLE:
            return super()._perhaps_missing()
        outbox = self.outbox
        return bytes(len(outbox.last_frame)) if now() < outbox.ready_at else b""

    @override
    async def flush_parser(self, size: int) -> None:
        await self._complete(bytes(size))
