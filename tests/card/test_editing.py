"""The editor's commands."""

import asyncio

import pytest

from tests.routines.owner import NOD, NOD_BYTES, names, reconfigure

DRAFT = {"name": "Draft", "frames": NOD}


def refusal(reply):
    return reply["error"].get("translation_key") or reply["error"]["code"]


async def test_a_draft_is_played_and_not_kept(house, connect):
    bot = await house.add("learm")
    socket = await connect()
    bot.clear()
    assert (await socket.command("try_routine", bot, draft=DRAFT, repeat=2))["success"]
    await asyncio.sleep(0.6)
    assert bot.state("sensor", "playing") == "Draft"
    await asyncio.sleep(3)
    assert [data for data in bot.sent() if data in NOD_BYTES] == NOD_BYTES * 2
    assert await names(bot) == []
    assert bot.state("event", "routine") == "unknown"


async def test_a_draft_that_loops_ends_at_the_motion_limit(house, connect):
    bot = await house.add("mip", options={"motion_limit": 0.1})
    draft = {"name": "Draft", "frames": [{"drive": {"direction": "spin_left"}}]}
    await (await connect()).command("try_routine", bot, draft=draft, repeat=0, speed=40)
    began = next(at for at, data in bot.sent_at() if data[0] == 0x78)
    await house.clock.until(lambda: not bot.sim.moving, 10)
    assert house.clock.now - began == pytest.approx(6, abs=0.1)


async def test_a_stop_voids_a_draft_that_is_being_checked(hass, house, connect):
    bot = await house.add("mip")
    socket, in_thread = await connect(), hass.async_add_executor_job

    async def stop_meanwhile(*job):
        await bot.call("stop")
        return await in_thread(*job)

    draft = {"name": "Draft", "frames": [{"drive": {"direction": "forward"}}]}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(hass, "async_add_executor_job", stop_meanwhile)
        assert (await socket.command("try_routine", bot, draft=draft))["success"]
    await asyncio.sleep(1)
    assert bot.sim.x == 0


@pytest.mark.parametrize(
    ("fields", "key"),
    [
        ({"draft": {}}, "file_unknown"),
        ({"draft": DRAFT, "speed": 5}, "out_of_range"),
        ({"draft": DRAFT | {"units": "bus"}}, "other_units"),
        ({"draft": DRAFT | {"frames": [{"lamp": [0, 0, 0]}]}}, "frame_part_lacking"),
    ],
)
async def test_a_bad_draft_sends_nothing(house, connect, fields, key):
    bot = await house.add("learm")
    socket = await connect()
    bot.clear()
    assert refusal(await socket.command("try_routine", bot, **fields)) == key
    assert bot.sent() == []


async def test_the_pose_is_read_unless_that_would_drop_the_robot(house, connect):
    arm, alpha, toy = [await house.add(m, name=m) for m in ("xarm", "alpha1", "mip")]
    socket = await connect()
    assert (await socket.command("pose", arm))["result"]["base"] == arm.sim.positions[6]
    assert refusal(await socket.command("pose", alpha)) == "pose_unknown"
    await alpha.call("move_servo", servo=3, angle=40)
    assert (await socket.command("pose", alpha))["result"] == {"right_elbow": 40}
    assert not alpha.sim.record.hazards
    assert refusal(await socket.command("pose", toy)) == "not_supported"


async def test_an_animation_is_named_on_the_same_link(house, connect):
    bot = await house.add("miposaur", options={"animations": {"2": "Jig"}})
    socket, host = await connect(), bot.sim.host
    await socket.watch(bot.device_id)
    for name in (" Tail  chase ", "Dance"):
        await socket.command("name_animation", bot, number=7, name=name)
    assert (await socket.latest())["animations"] == [
        {"name": "Jig", "value": 2},
        {"name": "Dance", "value": 7},
    ]
    assert (await socket.latest())["built_in"] == ["spin", "wiggle"]
    assert bot.entity_id("button", "animation_07") == "button.rex_tail_chase"
    assert bot.attributes("button", "animation_07")["friendly_name"] == "Rex Dance"
    await bot.use("button", "animation_07", "press")
    assert (bot.sim.animation, bot.state("sensor", "playing")) == (7, "Dance")

    await socket.command("name_animation", bot, number=2, name="")
    await bot.clock.settle()
    assert "animation_02" not in bot.keys("button")
    assert bot.sim.host is host
    flows = house.hass.config_entries.options
    flow = await flows.async_init(bot.entry.entry_id)
    page = await flows.async_configure(flow["flow_id"], {"next_step_id": "animations"})
    (field,) = page["data_schema"].schema
    assert field.description["suggested_value"] == [{"number": 7, "name": "Dance"}]
    await reconfigure(bot)
    assert bot.entry.options["animations"] == {"7": "Dance"}


@pytest.mark.parametrize(
    ("model", "number", "name", "key"),
    [
        ("miposaur", 7, "JIG", "animation_name_taken"),
        ("miposaur", 7, "12", "bad_animation_name"),
        ("miposaur", 7, "a" * 61, "bad_animation_name"),
        ("miposaur", 7, "a\0", "bad_animation_name"),
        ("miposaur", 256, "Hop", "out_of_range"),
        ("alpha1", 7, "Hop", "not_supported"),
    ],
)
async def test_a_bad_name_changes_nothing(house, connect, model, number, name, key):
    options = {"animations": {"2": "Jig"}}
    bot = await house.add(model, options=options, powered=False)
    socket = await connect()
    reply = await socket.command("name_animation", bot, number=number, name=name)
    assert refusal(reply) == key
    assert bot.entry.options == options


async def test_an_onlooker_may_use_none(house, connect, hass_read_only_access_token):
    bot = await house.add("learm")
    socket = await connect(hass_read_only_access_token)
    for command, fields in (
        ("try_routine", {"draft": DRAFT}),
        ("pose", {}),
        ("name_animation", {"number": 1, "name": "Hop"}),
    ):
        assert refusal(await socket.command(command, bot, **fields)) == "unauthorized"
    assert (await socket.watch(bot.device_id))["editor"] is None
