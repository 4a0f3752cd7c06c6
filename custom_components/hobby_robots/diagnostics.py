"""What an owner attaches to a bug report: enough to replay it as a test."""

from collections.abc import Iterable
from dataclasses import asdict, is_dataclass
import re
from typing import Any

from homeassistant.components.diagnostics import REDACTED, async_redact_data
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE
from homeassistant.core import HomeAssistant

from .coordinator import RobotConfigEntry
from .robotkit.robot import Robot

_TO_REDACT = {CONF_ADDRESS, "serial_number"}
_PLAIN_PORT = re.compile(r"/dev/(tty[A-Za-z]*|rfcomm|hidraw|pts/)\d+")


async def async_get_config_entry_diagnostics(
    hass: HomeAssistant, entry: RobotConfigEntry
) -> dict[str, Any]:
    """Describe a robot, its connection and its last frames."""
    robot, connection = entry.runtime_data.robot, entry.runtime_data.connection
    data = dict(entry.data)
    if CONF_DEVICE in data:
        data[CONF_DEVICE] = _redacted_port(data[CONF_DEVICE])
    state = {
        key: asdict(value)
        if is_dataclass(value) and not isinstance(value, type)
        else value
        for key, value in sorted(robot.state.values.items())
    }
    return async_redact_data(
        {
            "data": data,
            "options": dict(entry.options),
            "connection": {
                "status": connection.status.value,
                "fault": connection.fault and connection.fault.key,
                "in_doubt": robot.lanes.in_doubt,
            },
            "state": state,
            "memory": robot.memory.facts,
            "frames": _frames(robot, hass.loop.time()),
        },
        _TO_REDACT,
    )


def _redacted_port(device: str) -> str:
    """Keep the kind of port. The rest may hold a host, a key or a serial number."""
    if _PLAIN_PORT.fullmatch(device):
        return device
    kind = re.match(r"[\w+-]+://|/dev/serial/by-\w+/|\w{4}:\w{4}:", device)
    return f"{kind[0] if kind else ''}{REDACTED}"


def _frames(robot: Robot, now: float) -> list[dict[str, Any]]:
    # A secret can span several reads, so they are blanked as one stream.
    received = _blanked(
        b"".join(d for _, way, d in robot.channel.trace if way == "received"),
        robot.channel.secrets,
    )
    frames, at = [], 0
    for when, way, data in robot.channel.trace:
        shown = data
        if way == "received":
            shown, at = received[at : at + len(data)], at + len(data)
        frames.append(
            {"seconds_ago": round(now - when, 3), "way": way, "hex": shown.hex(" ")}
        )
    return frames


def _blanked(stream: bytes, secrets: Iterable[bytes]) -> bytes:
    for secret in secrets:
        stream = stream.replace(secret, b"*" * len(secret))
        # The oldest read may begin in the middle of one.
        for size in range(len(secret) - 1, 2, -1):
            if stream.startswith(secret[-size:]):
                stream = b"*" * size + stream[size:]
    return stream
