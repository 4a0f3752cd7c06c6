"""Adds a robot, or changes how it is reached."""

import asyncio
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, override

import voluptuous as vol

from homeassistant.components import bluetooth
from homeassistant.config_entries import (
    SOURCE_IGNORE,
    SOURCE_RECONFIGURE,
    ConfigEntryState,
    ConfigFlow,
    ConfigFlowResult,
)
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_MODEL, CONF_PIN
from homeassistant.core import callback
from homeassistant.data_entry_flow import AbortFlow
from homeassistant.helpers.selector import SelectSelector

from . import discovery, ports, setup_forms
from .const import CONF_CONNECTION, DOMAIN
from .coordinator import RobotConfigEntry
from .link_factory import can_make_link
from .lookup import async_all_robots
from .markdown import as_literal
from .options_flow import RobotOptionsFlow, options_kept
from .port_guard import PortGuard
from .robotkit.errors import LinkError, RobotError
from .robotkit.links import LinkKind
from .robotkit.robots import MODELS
from .setup_check import PIN_FAULTS, SetupCheck
from .setup_forms import Fields


@dataclass(frozen=True)
class _Form:
    """A step that asks for a robot, and the links to try with its answers."""

    step_id: str
    fields: Fields
    kinds: Sequence[LinkKind]


_PIN_FORM = _Form("pin", setup_forms.PIN_FIELDS, [])


def _by_hand(kind: LinkKind, fields: Fields) -> _Form:
    models = (model for model in MODELS.values() if model.connects_by(kind))
    return _Form(kind.value, setup_forms.model_field(models) | fields, [kind])


def _unique_id(data: Mapping[str, Any]) -> str:
    return ports.port_id(str(data.get(CONF_ADDRESS) or data.get(CONF_DEVICE)))


class RobotConfigFlow(ConfigFlow, domain=DOMAIN):
    """Nothing is written to a device until its owner has submitted a form."""

    VERSION = 1

    _data: dict[str, Any]
    _seen: bluetooth.BluetoothServiceInfoBleak
    _search: asyncio.Task[dict[str, str]] | None = None
    _found: Mapping[str, str] = {}
    # What was entered before a search was asked for again.
    _entered: Mapping[str, Any] | None = None
    # The form, and its answers, that led to a question for a PIN.
    _unpaired: tuple[_Form, Mapping[str, Any]]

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
        name = as_literal(discovery.name_of(discovery_info))
        self.context["title_placeholders"] = {"name": name}
        return await self.async_step_bluetooth_confirm()

    async def async_step_bluetooth_confirm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask the owner, and for the model where the advertisement cannot tell."""
        models = discovery.models_advertised(self._seen)
        fields = setup_forms.model_field(models) if len(models) > 1 else {}
        form = _Form("bluetooth_confirm", fields, [])
        if user_input is None:
            return self._show(form)
        address = self._seen.address
        entered = {CONF_MODEL: models[0].key, CONF_ADDRESS: address} | user_input
        model = MODELS[entered[CONF_MODEL]]
        kinds = discovery.async_links_to(self.hass, address, model)
        return await self._async_try(replace(form, kinds=kinds), entered)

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
        present = self._picker(discovery.async_ble_devices(self.hass))
        form = _by_hand(LinkKind.BLE, {vol.Required(CONF_ADDRESS): present})
        return await self._async_ask(form, user_input)

    async def async_step_serial(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a serial port."""
        form = _by_hand(LinkKind.SERIAL, setup_forms.SERIAL_FIELDS)
        return await self._async_ask(form, user_input)

    async def async_step_rfcomm(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for a Bluetooth Classic robot. Without an address, search first."""
        if user_input and user_input.get(CONF_ADDRESS, "").strip():
            return await self._async_try(self._rfcomm_form, user_input)
        self._entered = user_input
        try:
            await discovery.async_check_classic_adapter()
        except LinkError as error:
            return await self._async_show_found(error)
        self._search = self.hass.async_create_background_task(
            discovery.async_classic_devices(), "search for robots", eager_start=False
        )
        return await self.async_step_search()

    async def async_step_search(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Wait for the search."""
        assert self._search is not None
        if self._search.done():
            return self.async_show_progress_done(next_step_id="search_done")
        return self.async_show_progress(
            step_id="search", progress_action="search", progress_task=self._search
        )

    async def async_step_search_done(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Offer what the search found."""
        assert self._search is not None
        try:
            self._found = self._search.result()
        except LinkError as error:
            return await self._async_show_found(error)
        nothing = not self._untaken(self._found)
        fault = LinkError("nothing_found") if nothing else None
        return await self._async_show_found(fault)

    async def async_step_pin(
        self, user_input: dict[str, Any] | None = None
    ) -> ConfigFlowResult:
        """Ask for the PIN that the robot wants."""
        if user_input is None:
            return self._show(_PIN_FORM)
        return await self._async_try(*self._unpaired, user_input[CONF_PIN].strip())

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
        present = self._picker({board.stable_name: board.name for board in boards})
        form = _by_hand(LinkKind.HID, {vol.Required(CONF_DEVICE): present})
        return await self._async_ask(form, user_input)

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

    @cached_property
    def _check(self) -> SetupCheck:
        return SetupCheck(self.hass)

    def _untaken(self, present: Mapping[str, str]) -> dict[str, str]:
        taken = {entry.unique_id for entry in self._others()}
        return {where: name for where, name in present.items() if where not in taken}

    def _picker(self, present: Mapping[str, str]) -> SelectSelector:
        return setup_forms.picker(self._untaken(present))

    @property
    def _rfcomm_form(self) -> _Form:
        present = self._picker(self._found)
        return _by_hand(LinkKind.RFCOMM, {vol.Optional(CONF_ADDRESS): present})

    async def _async_show_found(self, fault: LinkError | None) -> ConfigFlowResult:
        entered = self._entered or await self._async_present_data(LinkKind.RFCOMM)
        return self._show(self._rfcomm_form, entered, fault)

    async def _async_present_data(self, kind: LinkKind) -> dict[str, Any] | None:
        """Return what the entry that is being reconfigured has for this link."""
        if self._entry is None or self._entry.data.get(CONF_CONNECTION) != kind:
            return None
        data = dict(self._entry.data)
        if await self._guard(self._entry).async_is_ambiguous():
            # Left in the form, it would be taken for this robot's port.
            data.pop(CONF_DEVICE)
        return data

    def _show(
        self,
        form: _Form,
        entered: Mapping[str, Any] | None = None,
        fault: RobotError | None = None,
    ) -> ConfigFlowResult:
        placeholders = dict(self.context.get("title_placeholders", {}))
        if fault is not None:
            placeholders |= {k: as_literal(value) for k, value in fault.values.items()}
        return self.async_show_form(
            step_id=form.step_id,
            data_schema=self.add_suggested_values_to_schema(
                vol.Schema(form.fields), entered
            ),
            errors={} if fault is None else {"base": fault.key},
            description_placeholders=placeholders,
        )

    async def _async_ask(
        self, form: _Form, entered: Mapping[str, Any] | None
    ) -> ConfigFlowResult:
        if entered is None:
            return self._show(form, await self._async_present_data(form.kinds[0]))
        return await self._async_try(form, entered)

    async def _async_try(
        self, form: _Form, entered: Mapping[str, Any], pin: str | None = None
    ) -> ConfigFlowResult:
        """Try what was entered, and show the form until it works."""
        kinds = form.kinds if pin is None else [LinkKind.RFCOMM]
        try:
            self._data = await setup_forms.async_entry_data(
                self.hass, kinds[0], entered
            )
            await self._async_refuse_twin()
            async with self._entry_out_of_the_way():
                answered = await self._check.async_answers(self._data, kinds, pin)
        except RobotError as error:
            if error.key not in PIN_FAULTS:
                return self._show(form, entered, error)
            self._unpaired = form, entered
            if pin is None:
                return await self.async_step_pin()
            return self._show(_PIN_FORM, {CONF_PIN: pin}, error)
        return await (self._async_finish() if answered else self.async_step_confirm())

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

    @asynccontextmanager
    async def _entry_out_of_the_way(self) -> AsyncIterator[None]:
        """Have the entry that is being reconfigured let go of its robot meanwhile."""
        entry = self._entry
        if entry is None or entry.state is not ConfigEntryState.LOADED:
            yield
            return
        coordinator = entry.runtime_data
        await coordinator.connection.close()
        try:
            yield
        finally:
            if coordinator in async_all_robots(self.hass):
                await coordinator.async_follow_switch()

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
            options=options_kept(entry, model),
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
