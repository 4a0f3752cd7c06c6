"""What a card is told of its robot."""

import asyncio

from homeassistant.helpers import entity_registry as er


async def test_a_toy(house, connect):
    bot = await house.add("miposaur", options={"animations": {"7": "Wag"}})
    seen = await (await connect()).watch(bot.device_id)
    assert (seen["status"], seen["may_control"]) == ("connected", True)
    assert seen["wheels"] == {"proportional": True}
    assert seen["animations"] == [{"name": "Wag", "value": 7}]
    assert {"sit", "stand"} <= set(seen["buttons"])
    assert "Roar" in [sound["name"] for sound in seen["sounds"]]
    assert seen["entities"]["chest"] == {
        "entity_id": bot.entity_id("light", "chest"),
        "name": "Chest light",
        "setting": False,
    }
    assert "signal_strength" not in seen["entities"]
    assert (seen["joints"], seen["teaching"]) == ([], None)


async def test_an_arm_with_the_owners_limits(house, connect):
    bot = await house.add("learm", options={"servos": {"5": {"low": 1500}}})
    seen = await (await connect()).watch(bot.device_id)
    joints = {joint["part"]: joint for joint in seen["joints"]}
    assert joints["shoulder"]["middle"] == 90
    assert joints["gripper"]["grip"] == [90, 180]
    assert seen["wheels"] is None
    assert seen["teaching"] == {"goes_limp": False}


async def test_a_humanoid_lists_its_card(house, connect):
    bot = await house.add("alpha1")
    await asyncio.sleep(20)
    seen = await (await connect()).watch(bot.device_id)
    assert {"name": "Move Back", "value": "Move Back"} in seen["animations"]
    assert seen["animation_numbers"] is None
    assert seen["teaching"] == {"goes_limp": True}


async def test_changes_are_followed_across_a_reload(house, hass, connect):
    bot = await house.add("learm")
    socket = await connect()
    await socket.watch(bot.device_id)

    await hass.config_entries.async_unload(bot.entry.entry_id)
    assert await socket.latest() == {"status": "not_loaded"}
    await hass.config_entries.async_setup(bot.entry.entry_id)
    await bot.until_connected()
    assert (await socket.latest())["status"] == "connected"

    await bot.call("move_servo", servo="base", angle=45)
    await bot.call("add_routine_frame", routine="Wave", from_servos=False)
    assert (await socket.latest())["routines"] == ["Wave"]

    er.async_get(hass).async_update_entity(
        bot.entity_id("number", "joint_1"), new_entity_id="number.claw", name="Claw"
    )
    claw = (await socket.latest())["entities"]["joint_1"]
    assert (claw["entity_id"], claw["name"]) == ("number.claw", "Claw")

    await bot.use("switch", "connection", "turn_off")
    assert (await socket.latest())["status"] == "released"
    await hass.config_entries.async_remove(bot.entry.entry_id)
    assert await socket.latest() == {"status": "missing"}


async def test_off_is_no_fault_but_a_full_proxy_is(house, connect):
    bot = await house.add("miposaur")
    socket = await connect()
    await socket.watch(bot.device_id)
    bot.sim.power_off()
    for wait in (0, 60, 600):
        await asyncio.sleep(wait)
        seen = await socket.latest()
        assert (seen["status"], seen["fault"]) == ("off", None)

    house.scanner.slots = 0
    bot.sim.power_on()
    await asyncio.sleep(40)
    assert "is full" in (await socket.latest())["fault"]


async def test_nothing_is_sent_twice_or_after_unsubscribing(house, connect):
    bot, other = await house.add("miposaur"), await house.add("mip", name="Mip")
    await asyncio.sleep(5)
    socket = await connect()
    reply = await socket.command("watch", bot)
    other.sim.power_off()
    await bot.call("drive", direction="forward")
    await socket.send("unsubscribe_events", subscription=reply["id"])
    bot.sim.power_off()
    await socket.latest()
    assert len(socket.descriptions) == 1


async def test_a_user_sees_only_what_they_may(house, connect, hass_admin_user):
    bot = await house.add("miposaur", options={"animations": {"7": "Wag"}})
    hass_admin_user.groups = []
    battery = bot.entity_id("sensor", "battery")
    hass_admin_user.mock_policy({"entities": {"entity_ids": {battery: {"read": True}}}})
    seen = await (await connect()).watch(bot.device_id)
    assert list(seen["entities"]) == ["battery"]
    assert (seen["may_control"], seen["wheels"], seen["animations"]) == (
        False,
        None,
        [],
    )
