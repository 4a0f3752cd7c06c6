"""Keeps a robot's commands from a port that may be another device's."""

from collections.abc import Mapping
from typing import Any

from homeassistant.components import usb
from homeassistant.const import CONF_DEVICE
from homeassistant.core import HomeAssistant, callback

from . import ports
from .const import CONF_CONNECTION, DOMAIN
from .repair_issues import RobotIssues
from .robotkit.errors import LinkError
from .robotkit.links import LinkKind

_ISSUE = "port_ambiguous"


class PortGuard:
    """Once a port's name has been ambiguous, it stays so until it is chosen again.

    When one of two adapters is unplugged, nothing shows which of them is left. The
    repair is the record of that, since it outlasts restarts.
    """

    def __init__(
        self, hass: HomeAssistant, entry_id: str, data: Mapping[str, Any], robot: str
    ) -> None:
        """Take an entry's id and data, and its robot's name."""
        self._hass = hass
        self._entry_id = entry_id
        self._robot = robot
        self._issues = RobotIssues(hass, entry_id)
        serial = data.get(CONF_CONNECTION) == LinkKind.SERIAL
        self._device = str(data.get(CONF_DEVICE)) if serial else ""

    async def async_is_ambiguous(self) -> bool:
        """Look at what is plugged in, and tell the owner if the name will not do."""
        hass, device = self._hass, self._device
        if not device.startswith("/"):
            return False
        if self._issues.async_has(_ISSUE):
            return True
        if not await hass.async_add_executor_job(ports.can_change_hands, device):
            return False
        taken = [
            str(entry.data.get(CONF_DEVICE))
            for entry in hass.config_entries.async_entries(DOMAIN)
            if entry.entry_id != self._entry_id
        ]
        present = await usb.async_scan_serial_ports(hass)
        if not await hass.async_add_executor_job(
            ports.is_ambiguous, device, present, taken
        ):
            return False
        self._issues.async_raise(_ISSUE, lasting=True, robot=self._robot, port=device)
        return True

    async def async_check(self) -> None:
        """Refuse to open an ambiguous port, even for a stop.

        Opening it can reset whatever is behind it, and one model's stop is another's
        noise.
        """
        if await self.async_is_ambiguous():
            raise LinkError("port_ambiguous")

    @callback
    def async_trust(self) -> None:
        """Note that the owner has chosen the port afresh."""
        self._issues.async_clear(_ISSUE)
