"""Start Home Assistant as in a container that has no Bluetooth sockets.

So neither the demo nor a test can page a robot through a real adapter.
"""

import errno
import os
import runpy
import socket
from typing import Any

_AF_BLUETOOTH = 31
_initialise = socket.socket.__init__


def _refuse_bluetooth(self: Any, family: int = -1, *rest: Any, **named: Any) -> None:
    _initialise(self, family, *rest, **named)
    if family == _AF_BLUETOOTH:
        self.close()
        raise OSError(errno.EAFNOSUPPORT, os.strerror(errno.EAFNOSUPPORT))


if __name__ == "__main__":
    socket.socket.__init__ = _refuse_bluetooth  # type: ignore[method-assign]
    runpy.run_module("homeassistant", run_name="__main__", alter_sys=True)
