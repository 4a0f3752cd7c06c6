"""A robot's options, set as its owner sets them."""

from demo.client import OPTIONS_FLOWS


async def connect_on_demand(client, robot, idle_s):
    menu = await client.start_options_flow(robot.entry_id)
    form = await client.answer(menu, {"next_step_id": "general"}, OPTIONS_FLOWS)
    fields = {"connection_mode": "on_demand", "idle_time": idle_s}
    done = await client.answer(form, fields, OPTIONS_FLOWS)
    assert done["type"] == "create_entry"
