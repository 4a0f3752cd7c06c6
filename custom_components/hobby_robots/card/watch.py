"""Keeps one card's description of its robot up to date."""

import asyncio
from collections.abc import Callable

from homeassistant.auth.models import User
from homeassistant.config_entries import (
    SIGNAL_CONFIG_ENTRY_CHANGED,
    ConfigEntryChange,
)
from homeassistant.core import CALLBACK_TYPE, Context, HomeAssistant, callback
from homeassistant.exceptions import Unauthorized
from homeassistant.helpers import device_registry as dr, entity_registry as er
from homeassistant.helpers.dispatcher import async_dispatcher_connect

from ..const import DOMAIN
from ..coordinator import RobotConfigEntry
from ..lookup import async_check_control, async_robot_of_device
from .description import Json, async_describe

# Entities come and go in bursts.
_SETTLE_S = 0.05


class Watch:
    """Follows a device, not a coordinator, since a reload replaces the coordinator."""

    def __init__(
        self,
        hass: HomeAssistant,
        device_id: str,
        user: User,
        send: Callable[[Json], None],
    ) -> None:
        """Take a way to send the card each new description."""
        self._hass = hass
        self._device_id = device_id
        self._user = user
        self._send = send
        self._stale = asyncio.Event()

    async def async_run(self) -> None:
        """Describe the robot now and after each change, until cancelled."""
        sent = None
        while True:
            self._stale.clear()
            listeners = self._async_listen()
            try:
                if (description := await self._async_describe()) != sent:
                    self._send(sent := description)
                await self._stale.wait()
            finally:
                for remove in listeners:
                    remove()
            await asyncio.sleep(_SETTLE_S)

    @callback
    def _async_listen(self) -> list[CALLBACK_TYPE]:
        hass = self._hass
        listeners = [
            async_dispatcher_connect(
                hass, SIGNAL_CONFIG_ENTRY_CHANGED, self._async_entry_changed
            ),
            hass.bus.async_listen(
                er.EVENT_ENTITY_REGISTRY_UPDATED, self._async_changed
            ),
            hass.bus.async_listen(
                dr.EVENT_DEVICE_REGISTRY_UPDATED, self._async_changed
            ),
        ]
        if (coordinator := async_robot_of_device(hass, self._device_id)) is not None:
            listeners += (
                coordinator.async_add_listener(self._async_changed),
                coordinator.robot.changes.listen("capabilities", self._async_changed),
                coordinator.robot.state.listen("recording", self._async_changed),
            )
        return listeners

    @callback
    def _async_changed(self, *_: object) -> None:
        self._stale.set()

    @callback
    def _async_entry_changed(
        self, _: ConfigEntryChange, entry: RobotConfigEntry
    ) -> None:
        if entry.domain == DOMAIN:
            self._stale.set()

    async def _async_describe(self) -> Json:
        hass = self._hass
        if (coordinator := async_robot_of_device(hass, self._device_id)) is None:
            _, entry = dr.async_get_device_and_config_entry_for_domain(
                hass, self._device_id, domain=DOMAIN
            )
            return {"status": "missing" if entry is None else "not_loaded"}
        try:
            await async_check_control(
                hass, Context(user_id=self._user.id), [coordinator]
            )
        except Unauthorized:
            return async_describe(coordinator, self._user, may_control=False)
        return async_describe(coordinator, self._user, may_control=True)
