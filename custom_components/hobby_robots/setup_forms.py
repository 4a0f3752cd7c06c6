"""The fields of the set-up dialog, and the entry data that they make."""

from collections.abc import Iterable, Mapping
import re
from typing import Any

import voluptuous as vol

from homeassistant.components import usb
from homeassistant.const import CONF_ADDRESS, CONF_DEVICE, CONF_MODEL, CONF_PIN
from homeassistant.core import HomeAssistant
from homeassistant.helpers import selector
from homeassistant.helpers.device_registry import format_mac

from . import ports
from .const import CONF_BAUDRATE, CONF_CONNECTION
from .robotkit.errors import LinkError
from .robotkit.links import LinkKind
from .robotkit.model import Model

type Fields = dict[Any, Any]

PIN_FIELDS: Fields = {vol.Required(CONF_PIN): selector.TextSelector()}
SERIAL_FIELDS: Fields = {
    vol.Required(CONF_DEVICE): selector.SerialPortSelector(),
    vol.Optional(CONF_BAUDRATE): selector.NumberSelector(
        selector.NumberSelectorConfig(
            min=300, max=4_000_000, mode=selector.NumberSelectorMode.BOX
        )
    ),
}


def model_field(models: Iterable[Model]) -> Fields:
    """Return a choice among models."""
    choice = selector.SelectSelectorConfig(
        options=[model.key for model in models],
        translation_key=CONF_MODEL,
        mode=selector.SelectSelectorMode.DROPDOWN,
    )
    # Left to itself the form picks the first, and a wrong model can harm a robot.
    field = vol.Required(CONF_MODEL, description={"suggested_value": ""})
    return {field: selector.SelectSelector(choice)}


def picker(names: Mapping[str, str]) -> selector.SelectSelector:
    """Return a choice among addresses or paths, which takes a typed one too."""
    options = [
        selector.SelectOptionDict(
            value=where, label=f"{name} ({where})" if name else where
        )
        for where, name in names.items()
    ]
    return selector.SelectSelector(
        selector.SelectSelectorConfig(
            options=options,
            custom_value=True,
            mode=selector.SelectSelectorMode.DROPDOWN,
        )
    )


async def async_entry_data(
    hass: HomeAssistant, kind: LinkKind, entered: Mapping[str, Any]
) -> dict[str, Any]:
    """Return entry data, with the address or the port in its lasting form."""
    data = {CONF_MODEL: entered[CONF_MODEL], CONF_CONNECTION: kind.value}
    if CONF_ADDRESS in entered:
        address = format_mac(entered[CONF_ADDRESS].strip()).upper()
        if not re.fullmatch(r"([0-9A-F]{2}:){5}[0-9A-F]{2}", address):
            raise LinkError("bad_address")
        return data | {CONF_ADDRESS: address}
    device = entered[CONF_DEVICE].strip()
    present = await usb.async_scan_serial_ports(hass)
    data[CONF_DEVICE] = await hass.async_add_executor_job(
        ports.lasting_name, device, present
    )
    if CONF_BAUDRATE in entered:
        data[CONF_BAUDRATE] = int(entered[CONF_BAUDRATE])
    return data
