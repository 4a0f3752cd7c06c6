"""A serial port, local or behind any URL that serialx knows."""

import asyncio
from typing import override

import serialx

from ..errors import LinkError
from . import LinkKind, port_error
from .stream import StreamLink

_OPEN_TIMEOUT_S = 10.0


class SerialLink(StreamLink):
    """8N1 without flow control, as every robot here has it."""

    kind = LinkKind.SERIAL

    def __init__(self, device: str, baudrate: int) -> None:
        """Take a device path or a URL."""
        self._device = device
        self._baudrate = baudrate
        self.is_cable = "://" not in device

    @override
    async def _connect(self, protocol: asyncio.Protocol) -> asyncio.Transport:
        try:
            async with asyncio.timeout(_OPEN_TIMEOUT_S):
                transport, _ = await serialx.create_serial_connection(
                    asyncio.get_running_loop(),
                    lambda: protocol,
                    self._device,
                    self._baudrate,
                )
        except OSError as error:
            raise port_error(error) from error
        except (ValueError, serialx.common.UnknownUriScheme) as error:
            raise LinkError("bad_port") from error
        except Exception as error:  # termios and each URL's library have their own.
            raise LinkError("port_unreachable") from error
        return transport
