"""Adding the present pose as a frame."""

import pytest

from homeassistant.core import Context
from homeassistant.exceptions import Unauthorized

from .owner import NOD, call_all, export, fails, names, refused, save


async def test_from_the_last_commanded_pose(house):
    bot = await house.add("learm")
    with refused("pose_unknown"):
        await bot.call("add_routine_frame", routine="Nod")
    await bot.call("move_servo", servo="base", position=1000)
    await bot.call("add_routine_frame", routine="Nod")
    await bot.call("move_servo", servo="elbow", position=1200)
    response = await bot.call(
        "add_routine_frame", routine="nod", duration=0.5, return_response=True
    )
    assert response[bot.device_id] == {"name": "Nod", "frames": 2, "duration": 1.5}
    assert (await export(bot))["frames"] == [
        {"duration": 1, "positions": {"base": 1000}},
        {"duration": 0.5, "positions": {"elbow": 1200, "base": 1000}},
    ]


async def test_from_an_arm_that_is_posed_by_hand(house):
    bot = await house.add("xarm")
    await bot.call("release_servos", confirm=True)
    bot.sim.push_servo(6, 123)
    bot.sim.push_servo(1, 705)
    bot.sim.unplug_servo(2)
    await bot.call("add_routine_frame", routine="Nod")
    (frame,) = (await export(bot))["frames"]
    assert frame["positions"]["base"] == 123
    assert frame["positions"]["gripper"] == 700
    assert "wrist_roll" not in frame["positions"]
    bot.sim.push_servo(1, 800)
    with refused("frame_position_out_of_range", "Frame 2", "gripper", "800"):
        await bot.call("add_routine_frame", routine="Nod")
    bot.sim.power_off()
    await bot.until_disconnected()
    with fails("switched_off"):
        await bot.call("add_routine_frame", routine="Nod")
    assert (await export(bot))["frames"] == [frame]


async def test_an_alpha_goes_limp_only_for_an_administrator_who_confirms(
    house, hass_admin_user
):
    bot, arm = await house.add("alpha1"), await house.add("xarm")
    user = await house.hass.auth.async_create_user("Kid", group_ids=["system-users"])
    kid, admin = Context(user_id=user.id), Context(user_id=hass_admin_user.id)
    with refused("goes_limp", "confirm: true"):
        await call_all([arm, bot], "add_routine_frame", routine="Nod")
    assert await names(arm) == []
    with pytest.raises(Unauthorized):
        await bot.call("add_routine_frame", routine="Nod", confirm=True, context=kid)
    with refused("bad_routine_name"):
        await bot.call("add_routine_frame", routine="", confirm=True)
    await bot.call("move_servo", servo="right_elbow", angle=40)
    await bot.call("add_routine_frame", routine="Nod", from_servos=False, context=kid)
    await arm.call("add_routine_frame", routine="Nod", context=kid)
    assert bot.sim.limp == []
    await bot.call("add_routine_frame", routine="Nod", confirm=True, context=admin)
    assert len(bot.sim.limp) == 16
    commanded, read = (await export(bot))["frames"]
    assert commanded["positions"] == {"right_elbow": 40}
    assert len(read["positions"]) == 16
    assert read["positions"]["right_knee"] == 76


async def test_a_full_routine_takes_no_more(house):
    bot = await house.add("learm")
    await save(bot, NOD * 2500)
    with refused("too_many_frames", "5000"):
        await bot.call("add_routine_frame", routine="Nod")
