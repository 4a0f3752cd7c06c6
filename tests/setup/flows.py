"""Steps that the flow tests share."""

import asyncio

from homeassistant.config_entries import SOURCE_USER
from tests.harness.bot import DOMAIN


async def submit(hass, step, **fields):
    return await hass.config_entries.flow.async_configure(step["flow_id"], fields)


async def by_hand(hass, connection):
    menu = await hass.config_entries.flow.async_init(
        DOMAIN, context={"source": SOURCE_USER}
    )
    return await submit(hass, menu, next_step_id=connection)


async def searched(hass, progress=None):
    """Wait out a search for Bluetooth Classic, and return the form that follows."""
    progress = progress or await by_hand(hass, "rfcomm")
    assert progress["type"] == "progress"
    await asyncio.sleep(12.5)
    return await hass.config_entries.flow.async_configure(progress["flow_id"])


def choices(step, field):
    options = step["data_schema"].schema[field].config["options"]
    return [each if isinstance(each, str) else each["value"] for each in options]


def suggested(step):
    return {
        str(key): key.description["suggested_value"]
        for key in step["data_schema"].schema
        if key.description
    }


def offered(hass):
    flows = hass.config_entries.flow.async_progress_by_handler(DOMAIN)
    return [flow["context"]["unique_id"] for flow in flows]
