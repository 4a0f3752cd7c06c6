"""Bluetooth Classic, from a robot that BlueZ has never met to a moving one."""

from demo.client import FLOWS
from demo.configuration import DOMAIN
from demo.waiting import until
from simulator.bluez.peer import Peer

from .main_job import assert_unharmed


async def assert_moves(house, body, created):
    assert created["type"] == "create_entry", created
    robot = await house.adopt(body, created["result"]["entry_id"])
    await house.client.call(
        "hobby_robots.play_animation", robot.target, animation="turn left", wait=False
    )
    await until(lambda: body.moving, f"{body.name} to move", timeout=5)
    assert_unharmed(robot)


async def test_one_robot_is_searched_for_and_another_is_offered(house):
    client, bluez = house.client, await house.add_adapter()
    (adapter,) = bluez.adapters
    scanner = await house.scan_on_adapter()
    scan = set(await until(lambda: adapter.searchers, "Home Assistant to scan"))
    locked, plain = (
        Peer(
            address=f"88:1B:99:00:00:0{number}",
            name=f"Alpha1_000{number}",
            robot=house.switch_on(f"Alpha {number}", "alpha1"),
            channel=6,
            pin=pin,
        )
        for number, pin in ((1, "1234"), (2, None))
    )
    bluez.peers += [locked, plain]

    async def searched():
        step = await client.request("GET", f"{FLOWS}/{menu['flow_id']}")
        return step if step["type"] == "form" else None

    try:
        menu = await client.start_flow(DOMAIN)
        progress = await client.answer(menu, {"next_step_id": "rfcomm"})
        assert progress["type"] == "progress"
        form = await until(searched, "the search to end")
        assert locked.name in str(form["data_schema"])
        assert adapter.searchers == scan

        form = await client.answer(form, {"model": "alpha1", "address": locked.address})
        assert form["step_id"] == "pin"
        created = await client.answer(form, {"pin": "1234"})
        await assert_moves(house, locked.robot, created)

        card = await house.discovery(plain.address)
        await assert_moves(house, plain.robot, await client.answer(card, {}))
        assert not plain.keys
    finally:
        await client.request("DELETE", f"/api/config/config_entries/entry/{scanner}")
