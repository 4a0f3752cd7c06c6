"""The main job, which must run however the integration was installed."""

from demo.waiting import until

GRIPPER, BASE = 1, 6


async def drive_a_miposaur_and_move_a_learm(house):
    rex = await house.add_robot("Rex", "miposaur", "ble")
    arm = await house.add_robot("Arm", "learm", "serial")
    entries = await house.client.command("config_entries/get", domain="hobby_robots")
    assert [entry["source"] for entry in entries] == ["bluetooth", "user"]

    # The simulator's raw level is 106, on a scale from 77 to 124.
    assert round(float(await rex.wait_for("battery"))) == 62
    assert float(await arm.wait_for("voltage")) == 7.5

    await house.client.call(
        "hobby_robots.drive", rex.target, direction="forward", speed=60, duration=1
    )
    await until(lambda: not rex.body.moving, "Rex to stop", timeout=2)
    place = rex.body.state()
    assert place["x"] > 5
    assert (place["y"], place["heading"]) == (0, 0)

    await house.client.call(
        "hobby_robots.move_servos",
        arm.target,
        positions={"gripper": 2000, "base": 900},
        duration=0.5,
    )
    await until(lambda: not arm.body.moving, "Arm to arrive", timeout=2)
    at_rest = dict.fromkeys(range(1, 7), 1500)
    assert arm.body.state()["positions"] == at_rest | {GRIPPER: 2000, BASE: 900}

    listed = await house.client.call(
        "hobby_robots.list_routines", arm.target, return_response=True
    )
    assert len(listed[arm.device_id]["built_in"]) == 3

    assert_unharmed(rex, arm)


def assert_unharmed(*robots):
    for robot in robots:
        assert list(robot.body.record.hazards) == []
        assert list(robot.body.record.violations) == []
