"""The names of serial ports, and which of them can be trusted to mean one robot.

A `by-id` name is made of an adapter's make and serial number. Adapters that agree in
both share it, and it leads to the one plugged in last. A `by-path` name is a socket's.
"""

from collections.abc import Iterable, Sequence
import os
from pathlib import Path
import re

from yarl import URL

from homeassistant.components import usb

from .robotkit.errors import LinkError

BY_PATH = Path("/dev/serial/by-path")

_SECRETS_IN_URLS = ("key", "noise_psk", "password")
# Each of these is a TCP port and nothing more, whatever else its URL says.
_BRIDGE_SCHEMES = ("socket", "tcp", "rfc2217")
# None, as on a CH340, or the one that every CP2102 leaves the factory with.
_NO_SERIAL_NUMBER = re.compile(r"0*1?")

type Ports = Sequence[usb.SerialDevice]


def port_id(device: str) -> str:
    """Return a port's name without secrets, and a bridge's in one spelling."""
    if "://" not in device:
        return device
    try:
        url = URL(device)
        if url.scheme in _BRIDGE_SCHEMES:
            return f"socket://{url.host_subcomponent}:{url.explicit_port}"
        return str(url.without_query_params(*_SECRETS_IN_URLS)) if url.query else device
    except ValueError:
        return device


def real_path(device: str) -> str:
    """Return the node that a local name leads to. This blocks."""
    return os.path.realpath(device) if device.startswith("/") else device


def can_change_hands(device: str) -> bool:
    """Tell whether a port is there, by a name that another could take. This blocks."""
    if not (device.startswith("/") and Path(device).exists()):
        return False
    return _is_by_id(device) or (
        not Path(device).is_symlink() and _by_path(device) is not None
    )


def is_ambiguous(device: str, ports: Ports, taken: Iterable[str]) -> bool:
    """Tell whether a name that `can_change_hands` may be another's. This blocks.

    `taken` are the other robots' ports. One that is named by its socket has the
    better claim.
    """
    if (adapter := _adapter(device, ports)) is not None and _has_twin(adapter, ports):
        return True
    return any(
        Path(other).parent == BY_PATH and real_path(other) == real_path(device)
        for other in taken
    )


def lasting_name(device: str, ports: Ports) -> str:
    """Return the name by which a port will still be the same robot's. This blocks."""
    adapter = _adapter(device, ports)
    if adapter is not None and (_is_by_id(device) or not Path(device).is_symlink()):
        twin = _has_twin(adapter, ports)
        anonymous = _NO_SERIAL_NUMBER.fullmatch(adapter.serial_number or "")
        if (twin or anonymous) and (socket := _by_path(device)) is not None:
            return socket
        if twin and _is_by_id(device):
            raise LinkError("port_shared")
        if twin:
            return device
    return usb.get_serial_by_id(device)


def _is_by_id(device: str) -> bool:
    return Path(device).parent.name == "by-id"


def _by_path(device: str) -> str | None:
    node = real_path(device)
    names = map(str, sorted(BY_PATH.glob("*")))
    return next((name for name in names if real_path(name) == node), None)


def _adapter(device: str, ports: Ports) -> usb.USBDevice | None:
    node = real_path(device)
    for port in ports:
        if isinstance(port, usb.USBDevice) and real_path(port.device) == node:
            return port
    return None


def _make(port: usb.USBDevice) -> tuple[object, ...]:
    return (
        port.vid,
        port.pid,
        port.manufacturer,
        port.description,
        port.serial_number,
        port.interface_num,
    )


def _has_twin(adapter: usb.USBDevice, ports: Ports) -> bool:
    return any(
        isinstance(port, usb.USBDevice)
        and port is not adapter
        and _make(port) == _make(adapter)
        # The ports of one chip can be alike, and yet have a name each.
        and not (_is_by_id(port.device) and _is_by_id(adapter.device))
        for port in ports
    )
