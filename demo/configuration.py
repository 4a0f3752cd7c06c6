"""The configuration folder of a Home Assistant that stays on loopback."""

import json
from pathlib import Path
import socket

DOMAIN = "hobby_robots"
HOST = "127.0.0.1"
SOURCE = Path(__file__).resolve().parent.parent / "custom_components" / DOMAIN

# Without default_config, nothing searches the network or calls home.
COMPONENTS = ("bluetooth", "conversation", "history", "logbook")

_YAML = """\
automation: !include automations.yaml
script: !include scripts.yaml
scene: !include scenes.yaml
"""


def write_configuration(folder: Path, port: int) -> None:
    """Fill a folder with what Home Assistant needs for its first start."""
    (folder / ".storage").mkdir(parents=True)
    (folder / "configuration.yaml").write_text(
        "".join(f"{component}:\n" for component in COMPONENTS) + _YAML
    )
    for name in ("automations", "scripts", "scenes"):
        (folder / f"{name}.yaml").touch()

    # An address given in YAML is only on trial: after five minutes Home Assistant
    # would go back to listening on every interface.
    server = {
        "server_host": [HOST],
        "server_port": port,
        "cors_allowed_origins": [],
        "login_attempts_threshold": -1,
        "ip_ban_enabled": False,
        "ssl_profile": "modern",
        "use_x_frame_options": True,
        "created_at": "2026-01-01T00:00:00+00:00",
        "error": None,
        "error_message": None,
    }
    http = {"stable": server, "pending": None, "yaml_migration_done": True}
    _store(folder, "http", http, version=2, minor_version=2)
    # This leaves zeroconf no interface to announce on.
    loopback = [name for _, name in socket.if_nameindex() if name in {"lo", "lo0"}]
    _store(folder, "core.network", {"configured_adapters": loopback}, version=1)
    # This step of onboarding would add weather and radio from the internet.
    _store(folder, "onboarding", {"done": ["core_config"]}, version=4)


def link_checkout(folder: Path) -> None:
    """Install the integration as a link to this checkout."""
    (folder / "custom_components").mkdir()
    (folder / "custom_components" / DOMAIN).symlink_to(SOURCE)


def _store(
    folder: Path, key: str, data: object, *, version: int, minor_version: int = 1
) -> None:
    stored = {
        "version": version,
        "minor_version": minor_version,
        "key": key,
        "data": data,
    }
    (folder / ".storage" / key).write_text(json.dumps(stored))
