"""Adds a robot, or changes how it is reached."""

import asyncio
from collections.abc import Iterable, Mapping
from contextlib import suppress
import logging
import re
from typing import Any, override

import voluptuous as vol

from homeassistant.components import bluetooth, usb
from homeassistant.config_entries import (
    SOURCE_IGNORE,
    SOURCE_RECONFIGURE,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_MODEL
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers import selector
from homeassistant.helpers.device_registry import format_mac

from . import discovery, ports
from .const import CONF_BAUDRATE, CONF_CONNECTION, DOMAIN
from .coordinator import RobotConfigEntry
from .link_factory import async_make_link, can_make_link
from .lookup import async_all_robots
from .markdown import as_literal
from .options_flow import RobotOptionsFlow
from .port_guard import PortGuard
from .robotkit.errors import LinkError, NoAnswerError, RobotError
from .robotkit.links import LinkKind
from .robotkit.model import Model
from .robotkit.probe import probe
from .robotkit.robots import MODELS
from .robotkit.settings import Settings

_LOGGER = logging.getLogger(__name__)

# A robot that has just been let go of takes a moment to advertise and free its slot.
_RADIO_RETRIES = 6
_RADIO_RETRY_S = 0.5
_BAUDRATE = selector.NumberSelector(
    selector.NumberSelectorConfig(
        min=300, max=4_000_000, mode=selector.NumberSelectorMode.BOX
    )
)


def _model_field(models: Iterable[Model]) -> dict[Any, Any]:
    choice = selector.SelectSelectorConfig(
        options=[model.key for model in models],
        translation_key=CONF_MODEL,
        mode=selector.SelectSelectorMode.DROPDOWN,
    )
    # Left to itself the form picks the first, and a wrong model can harm a robot.
    field = vol.Required(CONF_MODEL, description={"suggested_value": ""})
    return {field: selector.SelectSelector(choice)}


def _unique_id(data: Mapping[str, Any]) -> str:
    return ports.port_id(str(data.get(CONF_ADDRESS) or data.get(CONF_DEVICE)))


def _options_kept(entry: RobotConfigEntry, model: Model) -> dict[str, Any]:
    """Return the options, less those that are true only of the model that it was."""
    options, before = dict(entry.options), MODELS.get(str(entry.data.get(CONF_MODEL)))
    if before is None or before.manufacturer != model.manufacturer:
        options.pop("animations", None)
    if before is not model:
        options.pop("channels", None)
        if options.pop("servos", None):
            servos = Settings.from_options(entry.options).servos
            named = {servo: row for servo, row in servos.items() if "name" in row}
            options["servos"] = {s: {"name": row["name"]} for s, row in named.items()}
    return options


class RobotConfigFlow(ConfigFlow, domain=DOMAIN):
    """Nothing is written to a device until its owner has submitted a form."""

    VERSION = 1

    _data: dict[str, Any]
    _seen: bluetooth.BluetoothServiceInfoBleak

    @staticmethod
    @callback
    @override
    def async_get_options_flow(config_entry: RobotConfigEntry) -> RobotOptionsFlow:
        return RobotOptionsFlow()

    @classmethod
    @callback
    @override
    def async_supports_options_flow(cls, config_entry: RobotConfigEntry) -> bool:
        return can_make_link(config_entry.data)

    @override
    async def async_step_bluetooth(
        self, discovery_info: bluetooth.BluetoothServiceInfoBleak
    ) -> ConfigFlowResult:
        await self.async_set_unique_id(discovery_info.address)
        self._abort_if_unique_id_configured()
        if not discovery.models_advertised(discovery_info):
            return self.async_abort(reason="not_supported")
        self._seen = discovery_info
        self.context["title_placeholders"] = {"name": as_literal(discovery_info.name)}
        return await self.async_step_bluetooth_confirm()

    async def async_step_bluetooth_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask the owner, and for the model where the advertisement cannot tell."""
        models = discovery.models_advertised(self._seen)
        fields = _model_field(models) if len(models) > 1 else {}
        if user_input is not None:
            user_input = {
                CONF_MODEL: models[0].key,
                CONF_ADDRESS: self._seen.address,
            } | user_input
        return await self._async_form(
            "bluetooth_confirm", LinkKind.BLE, fields, user_input
        )

    @override
    async def async_step_user(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        return self.async_show_menu(
            step_id="user", menu_options=[kind.value for kind in LinkKind]
        )

    async def async_step_reconfigure(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask how the robot is connected now."""
        return self.async_show_menu(
            step_id="reconfigure", menu_options=[kind.value for kind in LinkKind]
        )

    async def async_step_ble(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a Bluetooth LE robot."""
        present = self._picker(CONF_ADDRESS, discovery.async_ble_devices(self.hass))
        return await self._async_by_hand(LinkKind.BLE, present, user_input)

    async def async_step_serial(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a serial port."""
        fields = {
            vol.Required(CONF_DEVICE): selector.SerialPortSelector(),
            vol.Optional(CONF_BAUDRATE): _BAUDRATE,
        }
        return await self._async_by_hand(LinkKind.SERIAL, fields, user_input)

    async def async_step_rfcomm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a Bluetooth Classic robot."""
        present = self._picker(CONF_ADDRESS, await discovery.async_classic_devices())
        return await self._async_by_hand(LinkKind.RFCOMM, present, user_input)

    async def async_step_hid(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a servo board on USB."""
        try:
            boards = await discovery.async_hid_devices(self.hass)
        except LinkError as error:
            return self.async_abort(reason=error.key)
        if not boards:
            return self.async_abort(reason="no_boards")
        if user_input is not None:
            stable = {board.node: board.stable_name for board in boards}
            user_input[CONF_DEVICE] = stable.get(
                user_input[CONF_DEVICE], user_input[CONF_DEVICE]
            )
        present = self._picker(
            CONF_DEVICE, {board.stable_name: board.name for board in boards}
        )
        return await self._async_by_hand(LinkKind.HID, present, user_input)

    async def async_step_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask whether to add a robot that may rightly be silent."""
        if user_input is not None:
            return await self._async_finish()
        return self.async_show_form(
            step_id="confirm",
            description_placeholders={"model": MODELS[self._data[CONF_MODEL]].name},
        )

    @property
    def _entry(self) -> RobotConfigEntry | None:
        """The entry that is being reconfigured."""
        return (
            self._get_reconfigure_entry() if self.source == SOURCE_RECONFIGURE else None
        )

    def _others(self) -> list[RobotConfigEntry]:
        entries = self._async_current_entries(include_ignore=False)
        return [entry for entry in entries if entry is not self._entry]

    def _guard(self, entry: RobotConfigEntry) -> PortGuard:
        return PortGuard(self.hass, entry.entry_id, entry.data, entry.title)

    def _picker(self, field: str, present: Mapping[str, str]) -> dict[Any, Any]:
        taken = {entry.unique_id for entry in self._others()}
        options = [
            selector.SelectOptionDict(value=where, label=f"{name} ({where})")
            for where, name in present.items()
            if where not in taken
        ]
        choice = selector.SelectSelectorConfig(
            options=options,
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
        return {vol.Required(field): selector.SelectSelector(choice)}

    async def _async_by_hand(
        self, kind: LinkKind, fields: dict[Any, Any], user_input: dict[str, Any] | None
    ) -> ConfigFlowResult:
        models = (model for model in MODELS.values() if model.connects_by(kind))
        return await self._async_form(
            kind.value, kind, _model_field(models) | fields, user_input
        )

    async def _async_form(
        self,
        step_id: str,
        kind: LinkKind,
        fields: dict[Any, Any],
        user_input: dict[str, Any] | None,
    ) -> ConfigFlowResult:
        """Try what was entered, and show the form until it works."""
        errors: dict[str, str] = {}
        placeholders = dict(self.context.get("title_placeholders", {}))
        if user_input is not None:
            try:
                self._data = await self._async_tidy(kind, user_input)
                await self._async_refuse_twin()
                answered = await self._async_probe_alone()
            except RobotError as error:
                errors["base"] = error.key
                placeholders |= error.values
            else:
                return (
                    await self._async_finish()
                    if answered
                    else await self.async_step_confirm()
                )
        elif self._entry is not None and self._entry.data.get(CONF_CONNECTION) == kind:
            user_input = dict(self._entry.data)
            if await self._guard(self._entry).async_is_ambiguous():
                # Left in the form, it would be taken for this robot's port.
                user_input.pop(CONF_DEVICE)
        return self.async_show_form(
            step_id=step_id,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(fields), user_input
            ),
            errors=errors,
            description_placeholders=placeholders,
        )

    async def _async_tidy(
        self, kind: LinkKind, entered: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Return entry data, with the address or the port in its lasting form."""
        data = {CONF_MODEL: entered[CONF_MODEL], CONF_CONNECTION: kind.value}
        if CONF_ADDRESS in entered:
            address = format_mac(entered[CONF_ADDRESS].strip()).upper()
            if not re.fullmatch(r"([0-9A-F]{2}:){5}[0-9A-F]{2}", address):
                raise LinkError("bad_address")
            return data | {CONF_ADDRESS: address}
        device = entered[CONF_DEVICE].strip()
        present = await usb.async_scan_serial_ports(self.hass)
        data[CONF_DEVICE] = await self.hass.async_add_executor_job(
            ports.lasting_name, device, present
        )
        if CONF_BAUDRATE in entered:
            data[CONF_BAUDRATE] = int(entered[CONF_BAUDRATE])
        return data

    async def _async_refuse_twin(self) -> None:
        """Abort if another entry has this robot, under any name of its port."""
        unique_id = _unique_id(self._data)
        names = [unique_id] + [
            _unique_id(entry.data)
            for entry in self._others()
            if not await self._guard(entry).async_is_ambiguous()
        ]
        ours, *theirs = await self.hass.async_add_executor_job(
            lambda: [*map(ports.real_path, names)]
        )
        if ours in theirs or unique_id in (entry.unique_id for entry in self._others()):
            raise AbortFlow("already_configured")
        await self.async_set_unique_id(unique_id, raise_on_progress=False)

    async def _async_probe_alone(self) -> bool:
        """Probe, with the entry that is being reconfigured out of the way."""
        entry = self._entry
        if entry is None or entry.state is not ConfigEntryState.LOADED:
            return await self._async_probe()
        coordinator = entry.runtime_data
        await coordinator.connection.close()
        try:
            return await self._async_probe()
        finally:
            if coordinator in async_all_robots(self.hass):
                await coordinator.async_follow_switch()

    async def _async_probe(self) -> bool:
        """Probe at each baud rate that it may have, and keep the one that works."""
        data = self._data
        if data[CONF_CONNECTION] != LinkKind.SERIAL or CONF_BAUDRATE in data:
            return await self._async_probe_once()
        *earlier, last = MODELS[data[CONF_MODEL]].baudrates
        for data[CONF_BAUDRATE] in earlier:
            with suppress(NoAnswerError):
                return await self._async_probe_once()
        data[CONF_BAUDRATE] = last
        return await self._async_probe_once()

    async def _async_probe_once(self, retries: int = _RADIO_RETRIES) -> bool:
        try:
            return await probe(
                MODELS[self._data[CONF_MODEL]], async_make_link(self.hass, self._data)
            )
        except RobotError as error:
            if not retries or error.key not in ("not_in_range", "no_slots"):
                raise
        except Exception as error:
            _LOGGER.exception("Unexpected error while checking a robot")
            raise LinkError("unexpected", error=type(error).__name__) from error
        await asyncio.sleep(_RADIO_RETRY_S)
        return await self._async_probe_once(retries - 1)

    async def _async_finish(self) -> ConfigFlowResult:
        model = MODELS[self._data[CONF_MODEL]]
        if (entry := self._entry) is None:
            return self.async_create_entry(title=model.name, data=self._data)
        await self._async_take_unique_id()
        self._guard(entry).async_trust()
        before = entry.data
        result = self.async_update_reload_and_abort(
            entry,
            unique_id=self.unique_id,
            data=self._data,
            options=_options_kept(entry, model),
        )
        discovery.async_rediscover(self.hass, before)
        return result

    async def _async_take_unique_id(self) -> None:
        """End other claims to the robot, as Home Assistant does for a new entry."""
        entries = self.hass.config_entries
        for entry in self._async_current_entries(include_ignore=True):
            if entry.source == SOURCE_IGNORE and entry.unique_id == self.unique_id:
                await entries.async_remove(entry.entry_id)
        for flow in self._async_in_progress(
            match_context={"unique_id": self.unique_id}
        ):
            entries.flow.async_abort(flow["flow_id"])
