"""Playing routines that drive, sound, light and play animations."""

import asyncio
from itertools import groupby

import pytest

from homeassistant.core import Context
from simulator.robots import MODELS

from .owner import call_all, fails, save

WHEELED = [m for m in MODELS if m.startswith(("mip", "yahboom", "v2p2"))]
CARS = [m for m in MODELS if m.startswith("yahboom")]
ONE_OF_EACH = ["miposaur", "yahboom_pi", *(m for m in MODELS if "v2p2" in m)]
RED, BLUE = [255, 0, 0], [0, 0, 255]


def drive(direction, seconds, speed=50, **more):
    drive = {"direction": direction, "speed": speed}
    return {"duration": seconds, "drive": drive, **more}


def way(sim):
    """Tell what the wheels are being driven to do."""
    if sim.model.startswith("mip"):
        ahead, turn = sim.speed, sim.spin
    else:
        left, right = sim.wheels
        ahead, turn = getattr(sim, "drive_rev_s", left + right), round(left - right, 3)
    if ahead:
        return "ahead" if ahead > 0 else "back"
    return "spin" if turn else "still"


def play(bot, **fields):
    return asyncio.create_task(bot.call("play_routine", routine="Nod", **fields))


async def spells(bot, playing):
    """Return what the wheels do from first to last, and for how many seconds."""
    ways = []
    while not playing.done() or way(bot.sim) != "still":
        ways.append(way(bot.sim))
        await asyncio.sleep(0.02)
    await playing
    found = [(each, len(list(looks)) * 0.02) for each, looks in groupby(ways)]
    return found[found[0][0] == "still" : -1 if found[-1][0] == "still" else None]


async def stays_still(bot, seconds=12):
    await asyncio.sleep(0.5)
    for _ in range(seconds * 10):
        assert way(bot.sim) == "still"
        await asyncio.sleep(0.1)
    assert bot.state("sensor", "playing") == "idle"
    assert bot.state("binary_sensor", "moving") == "off"
    assert bot.state("event", "routine") == "unknown"


async def ready(house, model, frames, **how):
    bot = await house.add(model, **how)
    await asyncio.sleep(12)
    await save(bot, frames)
    return bot


def about(seconds, slack=0.15):
    return pytest.approx(seconds, abs=slack)


@pytest.mark.parametrize("model", WHEELED)
async def test_the_wheels_stop_only_for_a_frame_that_does_not_drive(house, model):
    frames = [drive("forward", 1), drive("backward", 2), {"duration": 4}]
    bot = await ready(house, model, [*frames, drive("spin_left", 1.5)])
    playing = play(bot)
    await asyncio.sleep(0.001)
    found = await spells(bot, playing)
    assert found == [
        ("ahead", about(1)),
        ("back", about(2)),
        ("still", about(4)),
        ("spin", about(1.5)),
    ]
    assert bot.attributes("event", "routine")["routine"] == "Nod"
    assert not bot.sim.record.hazards


@pytest.mark.parametrize(
    ("model", "link"),
    [(m, link) for m in WHEELED for link in MODELS[m].ports if link != "rfcomm"],
)
async def test_a_lost_stop_does_not_lose_a_short_pause(house, model, link):
    frames = [drive("forward", 1), {"duration": 0.05}, drive("forward", 1)]
    bot = await ready(house, model, frames, connection=link)
    watching = asyncio.create_task(spells(bot, play(bot)))
    await asyncio.sleep(0.99)
    bot.sim.lose_next_frame()
    assert [each for each, _ in await watching] == ["ahead", "still", "ahead"]


@pytest.mark.parametrize("model", CARS)
@pytest.mark.parametrize("connection", ["ble", "serial"])
async def test_a_car_stands_for_its_lamp_horn_and_servo(house, model, connection):
    extras = ({"lamp": RED}, {"sound": "horn"}, {"angles": {0: 36}}, {"lamp": BLUE})
    frames = [drive("forward", 1, **each) for each in extras]
    bot = await ready(house, model, frames, connection=connection)
    heard, narrate = [], bot.sim.narrate
    bot.sim.narrate = lambda words: heard.append((words, way(bot.sim)))
    found = await spells(bot, play(bot))
    bot.sim.narrate = narrate
    assert [s for each, s in found if each == "ahead"] == [about(1)] * 4
    busy = [
        w for words, w in heard if any(k in words for k in ("lamp", "horn", "serv"))
    ]
    assert busy == ["still"] * 4
    assert (bot.sim.lamp, bot.sim.honks) == (tuple(BLUE), 1)
    assert bot.sim.front_servo_deg == 180 - 36
    assert not bot.sim.record.hazards


@pytest.mark.parametrize("model", ["yahboom_arduino", "yahboom_pi"])
@pytest.mark.parametrize("first", [{"sound": "horn"}, {"lamp": RED}, {}])
@pytest.mark.parametrize("after_s", [0.1, 5])
async def test_it_takes_a_car_out_of_a_mode(house, model, first, after_s):
    bot = await ready(house, model, [drive("backward", 1, **first)])
    await bot.use("select", "mode", "select_option", option="line_tracking")
    await asyncio.sleep(after_s)
    assert (await spells(bot, play(bot)))[-1] == ("back", about(1))
    assert bot.sim.mode == "manual"
    assert bot.sim.honks == ("sound" in first)
    assert (bot.sim.lamp == tuple(RED)) == ("lamp" in first)


async def test_an_alphas_own_stop_button_ends_it(house):
    frames = [{"animation": "Waka waka"}, {"lamp": [0, 0, 0]}, drive("forward", 1)]
    bot = await ready(house, "alpha1", frames)
    playing = play(bot)
    await asyncio.sleep(2)
    bot.sim.press_stop()
    bot.sim.record.words.clear()
    await playing
    await asyncio.sleep(10)
    assert not [w for w in bot.sim.record.words if "plays" in w or "LEDs" in w]


async def test_a_toy_sounds_and_lights_as_it_drives(house):
    frames = [drive("forward", 1, lamp=RED), drive("forward", 1, sound="roar")]
    bot = await ready(house, "miposaur", frames)
    assert await spells(bot, play(bot)) == [("ahead", about(2))]
    assert bot.sim.lamp == tuple(RED)
    assert bytes([0x06, 69]) in [data[:2] for data in bot.sent()]
    assert bot.attributes("light", "chest")["rgb_color"] == tuple(RED)


@pytest.mark.parametrize("model", ONE_OF_EACH)
@pytest.mark.parametrize("at", [0.5, 1.5])
@pytest.mark.parametrize("ending", ["stop", "cancel", "drop", "reload", "drive"])
async def test_it_ends_whole_in_a_drive_or_a_pause(house, model, at, ending):
    frames = [drive("forward", 1), {"duration": 1}]
    bot = await ready(house, model, frames * 3)
    playing = play(bot)
    await asyncio.sleep(at)
    assert bot.state("binary_sensor", "moving") == "on"
    match ending:
        case "stop":
            await bot.call("stop")
        case "cancel":
            playing.cancel()
        case "drop":
            bot.sim.drop()
            with fails("link_lost"):
                await playing
            await bot.until_connected()
        case "reload":
            await house.hass.config_entries.async_reload(bot.entry.entry_id)
            await bot.until_connected()
        case "drive":
            await bot.call("drive", direction="backward", duration=0.4)
    await stays_still(bot)
    assert playing.done()


async def test_a_move_of_the_head_ends_the_drive_and_a_drive_ends_the_head(house):
    frames = [drive("forward", 1, angles={0: at}) for at in (10, 20, 30)]
    bot = await ready(house, "v2p2", frames)
    for action, fields in (
        ("move_servo", {"servo": 1, "angle": 5}),
        ("drive", {"direction": "backward", "duration": 0.2}),
    ):
        await bot.call("play_routine", routine="Nod", wait=False)
        await asyncio.sleep(0.5)
        assert way(bot.sim) == "ahead"
        await bot.call(action, **fields)
        await stays_still(bot)
        assert float(bot.state("number", "joint_0")) == 10


async def test_it_takes_the_place_of_what_both_lanes_were_doing(house):
    bot = await ready(house, "v2p2", [{"duration": 3, "sound": 1}])
    await save(bot, [{"angles": {0: 10}}, {"angles": {0: 20}}], "Shake")
    await bot.call("play_routine", routine="Shake", repeat=0, wait=False)
    await bot.call("drive", direction="forward", duration=20, wait=False)
    await bot.call("play_routine", routine="Nod", wait=False)
    await asyncio.sleep(2.9)
    assert way(bot.sim) == "still"
    assert float(bot.state("number", "joint_0")) == 10
    assert bot.state("sensor", "playing") == "Nod"
    assert bot.state("binary_sensor", "moving") == "off"


@pytest.mark.parametrize("model", ONE_OF_EACH)
@pytest.mark.parametrize("repeat", [0, 1, 255])
async def test_the_motion_limit_ends_it_whatever_its_count(house, model, repeat):
    frames = [drive("spin_left", 5)] * 2
    bot = await ready(house, model, frames, options={"motion_limit": 0.1})
    assert await spells(bot, play(bot, repeat=repeat)) == [("spin", about(6))]
    await stays_still(bot, 3)


async def test_played_slowly_it_goes_as_far_and_for_30_s_at_most(house):
    bot = await ready(house, "mip", [drive("forward", 2), drive("backward", 2)])
    furthest = {}
    for speed in (100, 50, 200):
        playing, start = play(bot, speed=speed), bot.sim.x
        await bot.clock.until(lambda: way(bot.sim) == "back", 10)
        furthest[speed] = bot.sim.x - start
        await playing
    assert furthest == pytest.approx({100: 70, 50: 70, 200: 35}, abs=3)
    await save(bot, [drive("forward", 4), drive("backward", 0.1)], overwrite=True)
    assert await spells(bot, play(bot, speed=10)) == [
        ("ahead", about(30)),
        ("still", about(10)),
        ("back", about(1)),
    ]


@pytest.mark.parametrize("model", ["mip", "v2p2"])
@pytest.mark.parametrize("at", [0.2, 1.2])
async def test_a_fall_ends_it(house, model, at):
    bot = await ready(house, model, [drive("forward", 1), {"duration": 1}] * 3)
    playing = play(bot)
    await asyncio.sleep(at)
    bot.sim.knock_over()
    with fails("not_balancing"):
        await playing
    bot.sim.stand_up()
    await stays_still(bot)


@pytest.mark.parametrize("model", ONE_OF_EACH)
async def test_it_fails_over_a_dead_path_and_is_not_left_running(house, model):
    bot = await ready(house, model, [drive("forward", 1), {"duration": 1}] * 20)
    playing = play(bot)
    await asyncio.sleep(0.5)
    bot.sim.path.black_out()
    (done,), _ = await asyncio.wait([playing], timeout=10)
    assert done.exception().translation_key
    bot.sim.path.restore()
    await asyncio.sleep(40)
    await stays_still(bot)


async def test_a_car_that_cannot_take_its_colour_fails(house):
    bot = await ready(house, "yahboom_pi_python", [{"lamp": RED}, drive("forward", 1)])
    bot.sim.distance_cm = None
    await asyncio.sleep(30)
    with fails("no_answer"):
        await asyncio.wait_for(play(bot), 20)
    assert way(bot.sim) == "still"


async def test_a_colour_is_not_waited_for_without_end(house):
    bot = await ready(house, "yahboom_pi", [{"lamp": RED}, drive("forward", 1)])
    bot.sim.on_bytes(b"$4WD,MODE21#")
    await bot.clock.until(lambda: bot.state("binary_sensor", "moving") != "off", 30)
    with fails("no_answer"):
        await asyncio.wait_for(play(bot), 20)
    assert bot.state("sensor", "playing") == "idle"


async def test_a_stopped_script_does_not_go_on(house):
    bot = await ready(house, "mip", [drive("forward", 1), {"duration": 1}])
    playing = play(bot, context=(script := Context()))
    await asyncio.sleep(1.5)
    await bot.call("stop")
    await playing
    with fails("stopped_meanwhile"):
        await play(bot, context=script)


async def test_robots_set_off_together_and_on_demand(house):
    options = {"connection_mode": "on_demand", "idle_time": 1}
    frames = [drive("forward", 1), {"duration": 3}, drive("backward", 1)]
    bots = [await ready(house, "mip", frames, options=each) for each in ({}, options)]
    playing = asyncio.create_task(call_all(bots, "play_routine", routine="Nod"))
    await house.clock.until(lambda: way(bots[0].sim) == "ahead", 10)
    assert await house.clock.until(lambda: way(bots[1].sim) == "ahead", 1) < 0.1
    assert [each for each, _ in await spells(bots[1], playing)][-1] == "back"


async def test_an_animation_is_played_to_its_end(house):
    frames = [{"duration": 1, "animation": 7}, drive("forward", 1)]
    bot = await ready(house, "miposaur", frames)
    bot.sim.animation_seconds = 4
    playing = play(bot)
    await asyncio.sleep(3.9)
    assert bot.sim.animation == 7
    assert bot.state("sensor", "playing") == "Nod"
    await asyncio.sleep(0.5)
    assert (bot.sim.animation, way(bot.sim)) == (None, "ahead")
    await playing


async def test_an_arm_goes_from_poses_to_a_group_and_back(house):
    poses = [{"duration": 0.5, "positions": {"base": at}} for at in (1000, 1200, 2000)]
    bot = await ready(house, "learm", [*poses[:2], {"animation": 1}, poses[2]])
    await play(bot)
    sent = [data.hex(" ") for data in bot.sent() if data[3] in (3, 6)]
    assert sent == [
        "55 55 08 03 01 f4 01 06 e8 03",
        "55 55 08 03 01 f4 01 06 b0 04",
        "55 55 05 06 01 01 00",
        "55 55 08 03 01 f4 01 06 d0 07",
    ]
    assert bot.sim.positions[6] == 2000


async def test_it_does_not_cut_short_a_store(house):
    bot = await ready(house, "learm_ai", [{"animation": 1}], connection="serial")
    storing = asyncio.create_task(
        bot.call("store_routine", routine="wave", group=1, confirm=True)
    )
    await asyncio.sleep(0.1)
    with fails("busy_storing"):
        await play(bot)
    await storing


async def test_a_walker_finishes_each_pass(house):
    frames = [drive("forward", 0.1, lamp=RED), drive("backward", 0.1, lamp=[0, 0, 0])]
    bot = await ready(house, "alpha1", frames)
    bot.sim.record.words.clear()
    await play(bot)
    assert list(bot.sim.record.words) == [
        "plays walk/forward_mid",
        "finishes walk/forward_mid",
        "turns its servo LEDs off",
        "plays Move Back",
        "finishes Move Back",
    ]
    assert not bot.sim.record.hazards


async def test_releasing_its_servos_ends_an_alphas_routine(house):
    bot = await ready(
        house, "alpha1", [{"duration": 2, "lamp": RED}, {"angles": {1: 9}}]
    )
    playing = play(bot)
    await asyncio.sleep(1)
    await bot.call("release_servos", confirm=True)
    await playing
    await asyncio.sleep(5)
    assert bot.sim.angles[0] != 9
    assert bot.state("event", "routine") == "unknown"
