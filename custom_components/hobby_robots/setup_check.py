"""Checks that a robot answers as the set-up dialog was told, pairing if it must."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress
import logging
from typing import Any

from homeassistant.const import CONF_ADDRESS, CONF_MODEL
from homeassistant.core import HomeAssistant

from .const import CONF_BAUDRATE, CONF_CONNECTION
from .link_factory import async_make_link
from .robotkit.bluez.pairing import pair
from .robotkit.errors import LinkError, NoAnswerError, RobotError
from .robotkit.links import LinkKind
from .robotkit.probe import probe
from .robotkit.robots import MODELS

_LOGGER = logging.getLogger(__name__)

type Data = dict[str, Any]

# The faults that a PIN, or another PIN, may mend.
PIN_FAULTS = ("pin_needed", "wrong_pin", "bad_pin")

# A robot that has just been let go of takes a moment to advertise and free its slot.
_RADIO_RETRIES = 6
_RADIO_RETRY_S = 0.5
# The faults of a Bluetooth Classic link that never got as far as the robot.
_UNREACHED = (
    "adapter_off",
    "bluez_failed",
    "cannot_connect",
    "container_without_bluetooth",
    "no_classic_bluetooth",
    "profile_taken",
)


class SetupCheck:
    """One dialog's attempts to reach its robot."""

    def __init__(self, hass: HomeAssistant) -> None:
        """Start with no attempt made."""
        self._hass = hass
        # The owner has been told that the next attempt may pair these afresh.
        self._refusing: set[str] = set()

    async def async_answers(
        self, data: Data, kinds: Sequence[LinkKind], pin: str | None
    ) -> bool:
        """Try each kind of link, and complete `data` with what worked.

        False means that the robot is silent, and may rightly be.
        """
        faults = []
        for kind in kinds:
            data[CONF_CONNECTION] = kind.value
            try:
                return await self._async_try(data, kind, pin)
            except RobotError as error:
                fault = MODELS[data[CONF_MODEL]].likely_cause(error, kind)
                if kind is LinkKind.RFCOMM and fault.key not in _UNREACHED:
                    # The robot is there, and no other link would do better.
                    raise fault from error.__cause__
                faults.append(fault)
        raise faults[0]

    async def _async_try(self, data: Data, kind: LinkKind, pin: str | None) -> bool:
        try:
            if kind is LinkKind.RFCOMM:
                return await self._async_probe_or_pair(data, pin)
            if kind is LinkKind.SERIAL and CONF_BAUDRATE not in data:
                return await self._async_find_baudrate(data)
            return await self._async_probe(data)
        except RobotError:
            raise
        except Exception as error:
            _LOGGER.exception("Unexpected error while checking a robot")
            raise LinkError("unexpected", error=type(error).__name__) from error

    async def _async_find_baudrate(self, data: Data) -> bool:
        *earlier, last = MODELS[data[CONF_MODEL]].baudrates
        for data[CONF_BAUDRATE] in earlier:
            with suppress(NoAnswerError):
                return await self._async_probe(data)
        data[CONF_BAUDRATE] = last
        return await self._async_probe(data)

    async def _async_probe_or_pair(self, data: Data, pin: str | None) -> bool:
        address = data[CONF_ADDRESS]
        if (answered := await self._async_probe_unless_refused(data)) is not None:
            return answered
        try:
            await pair(address, pin, afresh=address in self._refusing)
        except LinkError as error:
            if error.key == "no_dbus":
                raise LinkError("not_paired") from error
            raise
        if (answered := await self._async_probe_unless_refused(data)) is not None:
            return answered
        self._refusing.add(address)
        raise LinkError("refused_though_paired")

    async def _async_probe_unless_refused(self, data: Data) -> bool | None:
        try:
            return await self._async_probe(data)
        except LinkError as error:
            if error.key != "not_paired":
                raise
        return None

    async def _async_probe(self, data: Data, retries: int = _RADIO_RETRIES) -> bool:
        link = async_make_link(self._hass, data)
        try:
            return await probe(MODELS[data[CONF_MODEL]], link)
        except RobotError as error:
            if not retries or error.key not in ("not_in_range", "no_slots"):
                raise
        await asyncio.sleep(_RADIO_RETRY_S)
        return await self._async_probe(data, retries - 1)
