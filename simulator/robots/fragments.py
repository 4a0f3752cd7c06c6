"""Cut a byte stream as a UART module does: anywhere."""

from collections.abc import Iterator
from random import Random


def fragments(data: bytes, chance: Random, longest: int = 20) -> Iterator[bytes]:
    """Yield the data in pieces of arbitrary size."""
    start = 0
    while start < len(data):
        end = start + chance.randint(1, longest)
        yield data[start:end]
        start = end
