"""Bytes straight to a link, and whatever arrives straight into a state."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any, override

import bleak_retry_connector
import serialx

from homeassistant.components import bluetooth
from homeassistant.core import HomeAssistant, ServiceCall, callback

from .const import DOMAIN

type Receiver = Callable[[bytes | bytearray], None]
type Writer = Callable[[bytes], Awaitable[None]]

_OPEN_TIMEOUT_S = 30


@callback
def async_setup_links(hass: HomeAssistant) -> None:
    """Register `open`, `write` and `play`. A link lasts until its robot drops it."""
    writers: dict[str, Writer] = {}

    async def open_link(call: ServiceCall) -> None:
        name = call.data["link"]

        def receive(data: bytes | bytearray) -> None:
            hass.states.async_set(f"{DOMAIN}.{name}", data.hex())

        connect = _open_serial if "device" in call.data else _open_ble
        async with asyncio.timeout(_OPEN_TIMEOUT_S):
            writers[name] = await connect(hass, call.data, receive)

    async def write(call: ServiceCall) -> None:
        frame = bytes.fromhex(call.data["frame"])
        for name in call.data["links"]:
            await writers[name](frame)

    async def play(call: ServiceCall) -> None:
        start = hass.loop.time()
        for number, frame in enumerate(call.data["frames"]):
            await asyncio.sleep(start + number * call.data["period"] - hass.loop.time())
            await writers[call.data["link"]](bytes.fromhex(frame))

    for name, action in (("open", open_link), ("write", write), ("play", play)):
        hass.services.async_register(DOMAIN, name, action)


async def _open_ble(
    hass: HomeAssistant, where: Mapping[str, Any], receive: Receiver
) -> Writer:
    """Connect at the robot's next advertisement."""
    address, heard = where["address"], asyncio.Event()
    stop_listening = bluetooth.async_register_advertisement_callback(
        hass, lambda _: heard.set(), address
    )
    try:
        await heard.wait()
    finally:
        stop_listening()
    device = bluetooth.async_ble_device_from_address(hass, address)
    assert device is not None
    client = await bleak_retry_connector.establish_connection(
        bleak_retry_connector.BleakClientWithServiceCache, device, address
    )
    await client.start_notify(where["notify"], lambda _, data: receive(data))
    outlet = client.services.get_characteristic(where["write"])
    assert outlet is not None
    return partial(client.write_gatt_char, outlet, response=False)


async def _open_serial(
    hass: HomeAssistant, where: Mapping[str, Any], receive: Receiver
) -> Writer:
    class Listener(asyncio.Protocol):
        @override
        def data_received(self, data: bytes) -> None:
            receive(data)

    transport, _ = await serialx.create_serial_connection(
        hass.loop, Listener, where["device"], 9600
    )

    async def write(frame: bytes) -> None:
        transport.write(frame)

    return write
