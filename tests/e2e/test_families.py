"""Each family, from its config flow to the simulated robot's body."""

import asyncio

import pytest

from demo.client import RefusedError
from demo.waiting import until

from .main_job import assert_unharmed, drive_a_miposaur_and_move_a_learm

LEARM_BATTERY_QUERY = bytes.fromhex("5555020f")
MIPOSAUR_STATUS_QUERY = bytes.fromhex("79")


async def test_miposaur_and_learm(house):
    await drive_a_miposaur_and_move_a_learm(house)


async def test_bad_input_is_explained_and_sends_nothing(house):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    arm = await house.add_robot("Arm", "learm", "serial")
    await rex.wait_for("battery")
    await arm.wait_for("voltage")
    # What each is asked on connecting is over by then.
    await asyncio.sleep(1)
    rex.body.record.writes.clear()
    arm.body.record.writes.clear()

    for robot, action, data, words in [
        (rex, "drive", {"direction": "forward", "speed": 500}, ["500", "100"]),
        (arm, "move_servo", {"servo": "gripper", "angle": 400}, ["gripper", "400"]),
        (arm, "move_servo", {"servo": "tail", "angle": 90}, ["tail", "elbow"]),
        (arm, "drive", {"direction": "forward"}, ["Arm", "drive"]),
    ]:
        with pytest.raises(RefusedError) as refusal:
            await house.client.call(f"hobby_robots.{action}", robot.target, **data)
        assert refusal.value.details["code"] == "service_validation_error"
        for word in words:
            assert word in str(refusal.value)

    await asyncio.sleep(0.3)
    assert {data for _, data in rex.body.record.writes} <= {MIPOSAUR_STATUS_QUERY}
    assert {data for _, data in arm.body.record.writes} <= {LEARM_BATTERY_QUERY}


async def test_a_robot_that_is_switched_off_comes_back(house, expected_complaints):
    # Home Assistant logs every action that fails.
    expected_complaints.append("Rex is not connected")
    rex = await house.add_robot("Rex", "miposaur", "ble")
    await rex.wait_for("battery")

    rex.body.power_off()
    await rex.wait_for("battery", "unavailable")
    with pytest.raises(RefusedError, match="Rex is not connected"):
        await house.client.call("hobby_robots.drive", rex.target, direction="forward")

    rex.body.power_on()
    await rex.wait_for("connected", "on")
    await rex.wait_for("battery")
    assert rex.body.state()["x"] == 0


async def test_yahboom(house):
    rover = await house.add_robot("Rover", "yahboom_arduino", "ble")
    voltage = float(await rover.wait_for("reported_voltage"))
    assert voltage == pytest.approx(rover.body.state()["battery_v"], abs=0.05)

    lamp = {"entity_id": await rover.entity_id("lamp")}
    await house.client.call(
        "light.turn_on", lamp, rgb_color=[255, 8, 0], brightness=255
    )
    await until(lambda: rover.body.state()["lamp"] == (255, 8, 0), "the lamp")

    await house.client.call("hobby_robots.drive", rover.target, direction="backward")
    await until(lambda: not rover.body.moving, "Rover to stop", timeout=2)
    x, y, heading = rover.body.state()["pose"]
    assert x < -5
    assert (y, heading) == (0, 0)
    assert_unharmed(rover)


@pytest.mark.parametrize("connection", ["ble", "serial"])
async def test_alpha1(house, connection):
    alpha = await house.add_robot("Alpha", "alpha1", connection)
    battery = float(await alpha.wait_for("battery"))
    assert battery == alpha.body.state()["battery_percent"]

    # Each action on its card becomes a button, keyed by the name's GBK bytes.
    await alpha.entity_id("animation_b8a9ced4b3c5")
    await house.client.call(
        "hobby_robots.play_animation", alpha.target, animation="俯卧撑", wait=False
    )
    await until(lambda: alpha.body.state()["playing"] == "俯卧撑", "the push-ups")
    await house.client.call("hobby_robots.stop")
    await until(lambda: not alpha.body.state()["playing"], "the stop", timeout=2)

    await house.client.call(
        "hobby_robots.move_servo", alpha.target, servo=3, angle=45, duration=0.5
    )
    await until(lambda: not alpha.body.moving, "the elbow to arrive", timeout=2)
    assert alpha.body.state()["angles"][:4] == [90, 90, 45, 90]
    assert_unharmed(alpha)


async def test_v2p2(house):
    wobbly = await house.add_robot("Wobbly", "v2p2", "serial")
    voltage = float(await wobbly.wait_for("voltage"))
    assert voltage == pytest.approx(wobbly.body.state()["battery_v"], abs=0.1)

    await wobbly.wait_for("balance_mode", "normal")
    await house.client.call("hobby_robots.drive", wobbly.target, direction="forward")
    await until(lambda: not any(wobbly.body.wheels), "Wobbly to stop", timeout=3)
    # It runs out, and the last 5 mm of that are lost in its sway.
    await wobbly.wait_for("moving", "off")
    assert abs(wobbly.body.run_out_mm) <= 5
    await until(lambda: not wobbly.body.moving, "Wobbly to run out", timeout=5)
    assert wobbly.body.state()["travel_mm"] > 20

    await house.client.call("hobby_robots.turn", wobbly.target, angle=120)
    await until(lambda: not wobbly.body.moving, "Wobbly to turn", timeout=3)
    # The action counts right as positive; the firmware counts left.
    assert wobbly.body.state()["heading_deg"] == pytest.approx(-120, abs=5)
    assert_unharmed(wobbly)
