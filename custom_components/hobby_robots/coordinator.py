"""Joins one robot to Home Assistant."""

from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
import logging
import math
from typing import Any, override

from homeassistant.components import bluetooth, usb
from homeassistant.config_entries import ConfigEntry
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_MODEL
from homeassistant.core import Context, Event, HassJob, HomeAssistant, callback
from homeassistant.helpers import device_registry as dr
from homeassistant.helpers.event import async_track_device_registry_updated_event
from homeassistant.helpers.update_coordinator import DataUpdateCoordinator
from homeassistant.util import dt as dt_util

from .const import CONF_CONNECTION, DOMAIN
from .errors import translated, translating
from .link_factory import async_drop_stale_link, async_make_link
from .memory import Memory
from .port_guard import PortGuard
from .repair_issues import LINK_ISSUES, RobotIssues
from .robotkit.connection import Connection, Status
from .robotkit.controls import MovingJob, Operation, Response
from .robotkit.errors import BadInputError, RobotError
from .robotkit.links import Link, LinkKind
from .robotkit.model import Model
from .robotkit.motion import Movement
from .robotkit.robot import Robot
from .robotkit.robots import MODELS
from .robotkit.settings import Settings, damaged_options
from .stopped_scripts import StoppedScripts

_LOGGER = logging.getLogger(__name__)

type RobotConfigEntry = ConfigEntry[RobotCoordinator]

# The device registry's field for each key of the state.
_DEVICE_FACTS = {
    "firmware": "sw_version",
    "hardware": "hw_version",
    "serial_number": "serial_number",
}
# A robot at the edge of range comes and goes all day. More outages than this, within
# this time, are for the debug log.
_LOGGED_OUTAGES = 5
_OUTAGES_WITHIN_S = 600.0


def _build_robot(model: Model, settings: Settings, memory: Memory) -> Robot:
    try:
        return model.build(model, settings, memory.facts)
    except Exception as error:  # noqa: BLE001 - a fact of the right shape can be wrong
        _LOGGER.warning("A %s cannot use its memory: %r", model.name, error)
        memory.set_facts_aside()
        return model.build(model, settings, memory.facts)


class RobotCoordinator(DataUpdateCoordinator[None]):
    """Tells its listeners when the robot comes and goes.

    Values are pushed by key from `robot.state`, so that a report wakes only the
    entities that it changes.
    """

    config_entry: RobotConfigEntry

    def __init__(
        self, hass: HomeAssistant, entry: RobotConfigEntry, memory: Memory
    ) -> None:
        """Build the robot and register its device."""
        super().__init__(hass, _LOGGER, config_entry=entry, name=entry.title)
        model = MODELS[entry.data[CONF_MODEL]]
        self.robot = _build_robot(model, Settings.from_options(entry.options), memory)
        if memory.left_at_rest:
            self.robot.lanes.trust()
        self.robot.local_time = dt_util.now
        self.robot.memory.save_now = partial(memory.async_save, at_rest=False)
        self._kind = LinkKind(entry.data[CONF_CONNECTION])
        self.connection = Connection(
            self.robot,
            self._kind,
            partial(self._async_make_link, entry.data),
            self._async_connection_changed,
        )
        if self._kind is LinkKind.BLE:
            self.robot.can.readings.add("signal_strength")
        self._memory = memory
        self._scripts = StoppedScripts(self.robot.lanes)
        self._closed = False
        self._answers_as: str | None = None
        self._outages = deque([-math.inf] * _LOGGED_OUTAGES, _LOGGED_OUTAGES)
        # The level at which the robot was logged as gone, while it is.
        self._gone_level: int | None = None
        self.device_info = dr.DeviceInfo(identifiers={(DOMAIN, entry.entry_id)})
        self.device_id = self._async_register_device()
        self.issues = RobotIssues(hass, entry.entry_id)
        self._port_guard = PortGuard(hass, entry.entry_id, entry.data, self.robot_name)

    @property
    def available(self) -> bool:
        """Whether a command can be expected to reach the robot."""
        return self.connection.status in (Status.CONNECTED, Status.RESTING)

    @property
    def released(self) -> bool:
        """Whether the owner has left the robot to its phone app."""
        return self._memory.released

    @property
    def _left_alone(self) -> bool:
        device = dr.async_get(self.hass).async_get(self.device_id)
        return self.released or (
            device is not None and device.disabled_by is dr.DeviceEntryDisabler.USER
        )

    @property
    def robot_name(self) -> str:
        """The name that the owner gave the robot."""
        device = dr.async_get(self.hass).async_get(self.device_id)
        return (device and (device.name_by_user or device.name)) or self.name

    def lacks(self, action: str) -> BadInputError:
        """Return the error for an action that this robot does not have."""
        allowed = sorted({"stop", *self.robot.can.actions})
        return BadInputError(
            "not_supported", robot=self.robot_name, action=action, allowed=allowed
        )

    async def async_start(self) -> None:
        """Start to listen, and to look for the robot."""
        hass, entry, robot = self.hass, self.config_entry, self.robot
        on_unload = entry.async_on_unload
        # Shutdown jobs run while Bluetooth and its proxies are still there.
        on_unload(hass.async_add_shutdown_job(HassJob(self.async_close)))
        on_unload(partial(self.issues.async_clear, *LINK_ISSUES))
        on_unload(robot.changes.listen("memory", self._memory.async_save_soon))
        on_unload(robot.state.listen("answers_as", self._async_update_issues))
        on_unload(
            async_track_device_registry_updated_event(
                hass, self.device_id, self._async_device_updated
            )
        )
        for key in _DEVICE_FACTS:
            on_unload(robot.state.listen(key, self._async_update_device))
        if self._kind is LinkKind.BLE:
            address = entry.data[CONF_ADDRESS]
            on_unload(
                bluetooth.async_register_advertisement_callback(
                    hass, lambda _: self.connection.advertised(), address
                )
            )
        elif self._kind is LinkKind.SERIAL:
            on_unload(usb.async_register_port_event_callback(hass, self._async_plugged))
        self._async_report_damage()
        await self.async_follow_switch()

    async def async_close(self) -> None:
        """Stop the robot, let go of it, and note how it was left."""
        self._closed = True
        await self.connection.close()
        await self._memory.async_save(
            at_rest=not (self.robot.lanes.in_doubt or self._left_alone)
        )

    async def async_set_released(self, released: bool) -> None:
        """Leave the robot to its phone app, or take it back."""
        self._memory.released = released
        self._memory.async_save_soon()
        await self.async_follow_switch()

    async def async_follow_switch(self) -> None:
        """Open or close the connection, as its switch and its device say."""
        if self._left_alone:
            try:
                await self.connection.close()
            finally:
                # The app may leave it doing anything.
                self.robot.lanes.doubt()
        elif not self._closed:
            await self.connection.open()

    async def async_do(self, control: Callable[[], Operation]) -> None:
        """Check a request and set it going."""
        with translating(self.robot_name):
            operation = control()
        await self.async_perform(operation, wait=False)

    async def async_perform(
        self, operation: Operation, *, wait: bool, context: Context | None = None
    ) -> Response | None:
        """Carry out a checked request, unless its script's last motion was stopped."""
        movement = operation.movement if isinstance(operation, MovingJob) else operation
        try:
            if context is not None and isinstance(movement, Movement):
                self._scripts.admit(movement, context)
            return await self.robot.do(operation, wait=wait)
        except RobotError as error:
            raise translated(error, self.robot_name) from error

    async def async_stop_robot(self, context: Context | None) -> None:
        """End all of the robot's motion."""
        self._scripts.note_stop(context)
        with translating(self.robot_name):
            await self.connection.stop()

    @override
    async def _async_update_data(self) -> None:
        """Poll now, for `homeassistant.update_entity`."""
        try:
            await self.robot.do(partial(self.robot.poll, first=False))
        except RobotError as error:
            _LOGGER.debug("%s could not be polled: %s", self.robot_name, error)

    @callback
    def _async_make_link(self, data: Mapping[str, Any]) -> Link:
        return async_make_link(self.hass, data, self._port_guard.async_check)

    @callback
    def _async_register_device(self) -> str:
        entry, model = self.config_entry, self.robot.model
        registry = dr.async_get(self.hass)
        device = registry.async_get_or_create(
            config_entry_id=entry.entry_id,
            identifiers={(DOMAIN, entry.entry_id)},
            name=entry.title,
            manufacturer=model.manufacturer,
            model=model.name,
            model_id=model.key,
        )
        # Replaced, not added to, since reconfiguring can change the address.
        address = entry.data.get(CONF_ADDRESS)
        registry.async_update_device(
            device.id,
            new_connections={(dr.CONNECTION_BLUETOOTH, address)} if address else set(),
        )
        return device.id

    async def _async_device_updated(
        self, event: Event[dr.EventDeviceRegistryUpdatedData]
    ) -> None:
        if event.data["action"] == "update" and "disabled_by" in event.data["changes"]:
            await self.async_follow_switch()

    @callback
    def _async_plugged(self, *_: object) -> None:
        # A second adapter may be the only one left by the time the port is next opened.
        self.config_entry.async_create_background_task(
            self.hass, self._port_guard.async_is_ambiguous(), "check the port's name"
        )

    @callback
    def _async_report_damage(self) -> None:
        file, robot = self._memory.file, self.robot_name
        about = {"robot": robot, "path": file.path}
        self.issues.async_set("memory_unreadable", file.unreadable, **about)
        self.issues.async_set("memory_damaged", file.holds_damage, **about)
        names = ", ".join(damaged_options(self.config_entry.options))
        self.issues.async_set("options_damaged", bool(names), robot=robot, names=names)

    @callback
    def _async_update_device(self) -> None:
        state = self.robot.state
        known: dict[str, Any] = {
            field: state[key] for key, field in _DEVICE_FACTS.items() if state[key]
        }
        dr.async_get(self.hass).async_update_device(self.device_id, **known)

    @callback
    def _async_connection_changed(self) -> None:
        status, fault = self.connection.status, self.connection.fault
        if status is Status.CONNECTED:
            self._async_log_return()
            self._async_note_signal()
        elif status is Status.OFF and fault is not None:
            self._async_log_outage(fault)
            if fault.key == "not_in_range":
                entry = self.config_entry
                entry.async_create_background_task(
                    self.hass,
                    async_drop_stale_link(self.hass, entry.data[CONF_ADDRESS]),
                    "drop a stale link",
                )
        self._async_update_issues()
        self.async_update_listeners()

    @callback
    def _async_log_outage(self, fault: RobotError) -> None:
        if self._gone_level is not None:
            return
        now = self.hass.loop.time()
        flapping = now - self._outages[0] < _OUTAGES_WITHIN_S
        self._outages.append(now)
        self._gone_level = logging.DEBUG if flapping else logging.INFO
        _LOGGER.log(
            self._gone_level,
            "%s is unavailable (%s)",
            self.robot_name,
            fault.key.replace("_", " "),
        )

    @callback
    def _async_log_return(self) -> None:
        level, self._gone_level = self._gone_level, None
        if level is not None:
            _LOGGER.log(level, "%s is available again", self.robot_name)

    @callback
    def _async_note_signal(self) -> None:
        # A connected robot does not advertise, so this is as fresh as it gets.
        if self._kind is LinkKind.BLE and (
            seen := bluetooth.async_last_service_info(
                self.hass, self.config_entry.data[CONF_ADDRESS]
            )
        ):
            self.robot.state.update(signal_strength=seen.rssi)

    @callback
    def _async_update_issues(self) -> None:
        fault = self.connection.fault
        # Empty for the right model. It is kept while unknown, lest each new link
        # bring back an issue that the owner has ignored.
        if (found := self.robot.state["answers_as"]) is not None:
            self._answers_as = found
        if self._answers_as and fault is None:
            fault = RobotError("wrong_model", found=self._answers_as)
        if fault is None:
            if self.connection.status is Status.CONNECTED:
                self.issues.async_clear(*LINK_ISSUES)
        elif fault.key in LINK_ISSUES:
            # What follows "?" in a port's URL may be a key.
            port = self.config_entry.data.get(CONF_DEVICE, "").partition("?")[0]
            about = {"robot": self.robot_name, "model": self.robot.model.name}
            self.issues.async_set(fault.key, True, **about | fault.values, port=port)
