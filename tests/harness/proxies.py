"""The simulated Bluetooth proxy as a scanner, through the real bleak-esphome."""

import asyncio
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager

from aioesphomeapi import APIClient
from bleak_esphome import connect_scanner

from homeassistant.components import bluetooth


@asynccontextmanager
async def joined(hass, proxy):
    """Start a proxy and make it a scanner, as the ESPHome integration does."""
    async with AsyncExitStack() as stack:
        await proxy.start()
        stack.push_async_callback(proxy.stop)
        api = APIClient("127.0.0.1", proxy.port, None)

        async def on_stop(expected):
            # The integration first takes a lock, and so may hear of it after others.
            await asyncio.sleep(0.001)
            data.bluetooth_device.async_set_unavailable()
            for callback in list(data.disconnect_callbacks):
                callback()
            undo.close()

        await api.connect(on_stop, login=True)
        stack.push_async_callback(asyncio.sleep, 0.01)
        stack.push_async_callback(api.disconnect)
        info, _, _ = await api.device_info_and_list_entities()
        data = connect_scanner(api, info, available=True)
        undo = stack.enter_context(ExitStack())
        undo.callback(data.scanner.async_setup())
        undo.callback(bluetooth.async_register_scanner(hass, data.scanner))
        await asyncio.sleep(1)
        yield api
