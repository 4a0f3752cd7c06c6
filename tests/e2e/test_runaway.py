"""Robots with no watchdog of their own, when Home Assistant ends in mid-drive."""

import asyncio

from demo.waiting import until

YAHBOOM_STOP = b"$0,0,0,0,0,0,0,0,0#"
# A frame that was cut short makes the firmware ignore stop until this one clears it.
YAHBOOM_UNJAM = b"$4WD,CLR000,CLG000,CLB000#"
V2P2_STOP = b"X0000\n"


def heard(robot):
    return b"".join(data for _, data in robot.body.record.writes)


async def drive_off(house, robots):
    for robot in robots:
        await robot.wait_for("connected", "on")
    await house.client.call(
        "hobby_robots.drive",
        {"device_id": [robot.device_id for robot in robots]},
        direction="spin_left",
        duration=30,
        wait=False,
    )
    await until(lambda: all(robot.body.moving for robot in robots), "both to drive")


async def test_a_shutdown_stops_them_and_so_does_the_start_after_a_kill(private_house):
    house = await private_house()
    robots = rover, wobbly = await asyncio.gather(
        house.add_robot("Rover", "yahboom_arduino", "ble"),
        house.add_robot("Wobbly", "v2p2", "serial"),
    )

    await drive_off(house, robots)
    await house.home_assistant.stop()
    await until(lambda: not any(r.body.moving for r in robots), "the stop", timeout=2)

    await house.home_assistant.start()
    await drive_off(house, robots)
    await house.home_assistant.kill()
    await until(lambda: not any(r.body.host for r in robots), "the links to drop")
    await asyncio.sleep(1)
    for robot in robots:
        assert robot.body.moving
        robot.body.record.writes.clear()

    await house.home_assistant.start()
    await until(lambda: not any(r.body.moving for r in robots), "the stop")
    assert heard(rover).removeprefix(YAHBOOM_UNJAM).startswith(YAHBOOM_STOP)
    assert heard(wobbly).startswith(V2P2_STOP)

    for robot in robots:
        await robot.wait_for("connected", "on")
        assert not robot.body.moving
