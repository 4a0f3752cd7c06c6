"""Six on-demand robots over two ESPHome proxies of two slots each."""

import asyncio

from demo.waiting import until
from simulator.proxy import BluetoothProxy

from .options import connect_on_demand

MODELS = ("miposaur", "mip", "miposaur", "mip", "alpha1", "yahboom_arduino")
DRIVE = {"direction": "spin_left", "duration": 30, "wait": False}


async def test_six_robots_share_four_slots(private_house):
    house = await private_house()
    client, near = house.client, house.proxy
    robots = await asyncio.gather(
        *(house.add_robot(f"Robot {n}", model, "ble") for n, model in enumerate(MODELS))
    )
    await asyncio.gather(*(connect_on_demand(client, robot, 600) for robot in robots))

    async def drive(*some):
        target = {"device_id": [robot.device_id for robot in some]}
        await client.call("hobby_robots.drive", target, **DRIVE)
        await until(lambda: all(r.body.moving for r in some), "them to move", 5)

    async def stop():
        await client.call("hobby_robots.stop")
        await until(lambda: not moving(), "all to stop", 2)

    def moving():
        return [robot for robot in robots if robot.body.moving]

    async def all_are_still_and_available():
        await asyncio.gather(*(robot.wait_for("moving", "off") for robot in robots))
        assert moving() == []

    # The first proxy restarts in mid-drive with two slots, and a second one joins it.
    car = robots[-1]
    await all_are_still_and_available()
    await drive(car)
    await near.stop()
    await car.wait_for("moving", "unavailable")
    assert car.body.moving
    far = BluetoothProxy("far-proxy", "02:00:00:00:00:02", slots=2)
    devices = {device["id"]: device for device in await client.devices()}
    for robot in robots:
        ((_, address),) = devices[robot.device_id]["connections"]
        far.add(robot.body, address, rssi=-75)
    near.slots = 2
    await near.start()
    await house.add_proxy(far)
    await all_are_still_and_available()
    await until(lambda: near.slots_in_use == 2, "the first proxy to be used again")

    for robot in robots:
        await drive(robot)
        assert moving() == [robot]
        await stop()

    # Four at once keep their slots, and the other two follow as those come free.
    await drive(*robots[:4])
    waiting = asyncio.create_task(drive(*robots[4:]))
    await asyncio.sleep(2)
    assert (moving(), near.slots_in_use, far.slots_in_use) == (robots[:4], 2, 2)
    await client.call(
        "hobby_robots.stop", {"device_id": [r.device_id for r in robots[:4]]}
    )
    await waiting
    assert moving() == robots[4:]
    await stop()

    car.body.power_off()
    await car.wait_for("moving", "unavailable")
    car.body.power_on()
    await car.wait_for("connected", "on")
    await drive(car)

    await house.home_assistant.stop()
    assert moving() == []
    assert [robot.body.host for robot in robots] == [None] * 6
