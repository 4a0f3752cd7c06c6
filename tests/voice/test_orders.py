"""Each kind of sentence, from the words to the robot's body."""

import asyncio

import pytest

from homeassistant.core import Context


async def check(assist, answers):
    assert {text: await assist.say(text) for text in answers} == answers


async def test_drives_and_answers_before_the_motion_ends(assist, clock):
    rex = await assist.add("miposaur")
    start = clock.now
    answer = await assist.say("drive Rex backward for two seconds")
    assert answer == "Driving Rex backward for 2 seconds."
    assert clock.now - start < 0.2
    assert rex.sim.speed < 0
    assert await clock.until(lambda: not rex.sim.moving, 5) == pytest.approx(2, abs=0.2)


async def test_speed_and_distance_reach_the_robot(assist):
    rex = await assist.add("miposaur")
    await assist.say("drive Rex forward")
    assert bytes.fromhex("781000") in rex.sent()
    usual = rex.sim.speed
    await assist.say("drive Rex forward slowly")
    await asyncio.sleep(0.2)
    assert 0 < rex.sim.speed < usual
    await asyncio.sleep(2)
    before = rex.sim.x, rex.sim.y
    await assist.say("drive Rex back half a metre")
    assert rex.sim.speed < 0
    await asyncio.sleep(20)
    moved = abs(complex(rex.sim.x - before[0], rex.sim.y - before[1]))
    assert moved == pytest.approx(50, abs=1)


async def test_ways_to_say_drive(assist):
    await assist.add("miposaur")
    forward = "Driving Rex forward for 1 second."
    await check(
        assist,
        {
            "drive Rex forward": forward,
            "Please drive the Rex forwards.": forward,
            "Could you move rex straight ahead, please?": forward,
            "Rex, go forward!": forward,
            "make Rex walk forward for a second": forward,
            "tell Rex to drive forward a little": forward,
            "drive Rex to the left": "Driving Rex left for 1 second.",
            "drive Rex right now": "Driving Rex right for 1 second.",
            "drive Rex back for 1.5 seconds": "Driving Rex backward for 1.5 seconds.",
            "drive Rex 30cm forward fast": "Driving Rex forward 30 centimetres.",
            "drive Rex forward two feet": "Driving Rex forward 61 centimetres.",
            "drive Rex slowly forward for twenty-five seconds": (
                "Driving Rex forward for 25 seconds."
            ),
            "drive Rex forward at 80% for 3 s": "Driving Rex forward for 3 seconds.",
        },
    )


async def test_turns(assist):
    rex = await assist.add("miposaur")
    assert await assist.say("turn Rex left") == "Turning Rex left 90 degrees."
    assert bytes.fromhex("73160c") in rex.sent()
    await asyncio.sleep(5)
    await assist.say("turn Rex right 180 degrees at full speed")
    assert bytes.fromhex("742d18") in rex.sent()
    right = "Turning Rex right 90 degrees."
    await check(
        assist,
        {
            "turn Rex right 90 degrees": right,
            "turn Rex right by ninety degrees please": right,
            "rotate Rex 90° clockwise": right,
            "turn Rex ninety degrees to the right": right,
            "make Rex turn right": right,
            "turn Rex around": "Turning Rex right 180 degrees.",
            "spin Rex left for two seconds": "Turning Rex left for 2 seconds.",
        },
    )


async def test_a_robot_that_cannot_measure_turns_for_a_time(assist, clock):
    rover = await assist.add("yahboom_arduino", "Rover")
    cannot = "Rover cannot measure that move. Say for how many seconds instead."
    assert await assist.say("turn Rover right 90 degrees") == cannot
    assert await assist.say("drive Rover forward one metre") == cannot
    assert not rover.sent()
    assert await assist.say("turn Rover left") == "Turning Rover left for 1 second."
    await clock.until(lambda: rover.sim.moving, 0.5)
    left, right = rover.sim.wheels
    assert left < 0 < right
    await clock.until(lambda: not rover.sim.moving, 1.5)


async def test_what_cannot_be_done_moves_nothing(assist):
    rex = await assist.add("miposaur")
    await assist.add("learm", "Arm")
    await assist.add("yahboom_arduino", "Rover")
    await assist.add("lsc", "Board", connection="serial")
    too_long = "The duration must be a number from 0.01 to 30, not {}."
    await check(
        assist,
        {
            "drive Rex forward for 31 seconds": too_long.format(31),
            "drive Rex forward for a minute": too_long.format(60),
            "drive Rex forward for zero seconds": too_long.format(0),
            "turn Rex left 0 degrees": (
                "The angle must be a number from 1 to 3600, not 0."
            ),
            "drive Rex left 20 cm": (
                "Rex cannot measure that move. Say for how many seconds instead."
            ),
            "drive Rex forward 20 cm for 2 seconds": (
                "Give exactly one of duration and distance."
            ),
            "turn Rex left 20 degrees for 2 seconds": (
                "Give exactly one of duration and angle."
            ),
            "drive Arm forward": "Arm cannot drive or turn.",
            "open the gripper of Rex": "Rex has no gripper.",
            "open the gripper of Rover": "Rover has no gripper.",
            "make Board dance": "Board has no named animations, routines or sounds.",
            "make Arm dance": 'Arm does not know "dance". Try: wave, bow, home.',
            "make Rover fly": (
                'Rover does not know "fly". Try: horn, dance, spin, wiggle.'
            ),
        }
        | {
            f"drive Rex forward {words}": (
                f'I did not understand "{words}", so nothing moved.'
            )
            for words in (
                "until the wall",
                "for -2 seconds",
                "90 degrees",
                "2 seconds 3 seconds",
            )
        },
    )
    for words in ("fall over", "sleep", "do animation 256", "do animation", "3"):
        assert "does not know" in await assist.say(f"make Rex {words}")
    assert not rex.sim.moving
    assert (rex.sim.x, rex.sim.y, rex.sim.posture) == (0, 0, "upright")
    assert not rex.sim.record.hazards


async def test_built_in_routines_come_after_the_owners(assist, clock):
    rex = await assist.add("miposaur", options={"animations": {"7": "Dance 1"}})
    await assist.add("learm", "Arm", options={"animations": {"1": "Wave"}})
    assert await assist.say("make Rex spin") == "Rex plays spin."
    await clock.until(lambda: rex.sim.spin, 1)
    await rex.call("save_routine", name="Wiggle", frames=[{"sound": "roar"}])
    await check(
        assist,
        {
            "make Rex wiggle": "Rex plays Wiggle.",
            "make Rex dance": "Rex plays Dance 1.",
            "make Arm wave": "Arm plays Wave.",
            "have Arm take a bow": "Arm plays bow.",
            "tell Arm to go home please": "Arm plays home.",
        },
    )


async def test_poses_and_sounds(assist, clock):
    rex = await assist.add("miposaur")
    assert await assist.say("make Rex roar") == "Rex plays roar."
    assert bytes.fromhex("064500") in rex.sent()
    assert await assist.say("make Rex sit") == "Rex will sit."
    await clock.until(lambda: rex.sim.posture == "on_back", 5)
    assert await assist.say("please tell Rex to get up") == "Rex will get up."
    await clock.until(lambda: rex.sim.posture == "upright", 5)
    assert await assist.say("have Rex play the roar two sound") == "Rex plays roar 2."
    rover = await assist.add("yahboom_arduino", "Rover")
    assert await assist.say("make Rover honk") == "Rover plays horn."
    await clock.until(lambda: rover.sim.honks, 2)


async def test_animations_by_name(assist, clock):
    alpha = await assist.add("alpha1", "Alpha")
    await clock.until(lambda: len(alpha.keys("button")) > 10, 20)
    for words in ("do push-up", "do a push up please", "perform some pushups"):
        start = clock.now
        assert await assist.say(f"make Alpha {words}") == "Alpha plays push-up."
        assert clock.now - start < 2
        await clock.until(lambda: alpha.sim.playing == "push-up", 2)
    assert await assist.say("make Alpha do 小苹果") == "Alpha plays 小苹果."


async def test_animations_by_number(assist):
    rex = await assist.add("miposaur", options={"animations": {"5": "The twist"}})
    answer = await assist.say("make Rex do animation number three")
    assert answer == "Rex plays animation 3."
    assert bytes.fromhex("760300") in rex.sent()
    assert await assist.say("make Rex do the twist") == "Rex plays The twist."


async def test_routines(assist, clock):
    arm = await assist.add("learm", "Arm")
    frames = [{"duration": 3, "angles": {"base": 45}}]
    await arm.call("save_routine", name="Look (left)", frames=frames)
    start = clock.now
    assert await assist.say("make Arm look left") == "Arm plays Look (left)."
    assert clock.now - start < 1
    await clock.until(lambda: arm.sim.positions[6] == 1000, 5)


@pytest.mark.parametrize(
    ("model", "opened", "closed"), [("learm", 1500, 2500), ("xarm", 200, 650)]
)
async def test_gripper(assist, model, opened, closed):
    arm = await assist.add(model, "Arm")
    for text, verb, position in (
        ("close Arm's gripper", "Closing", closed),
        ("open the gripper of Arm", "Opening", opened),
        ("make the arm shut its claw", "Closing", closed),
    ):
        assert await assist.say(text) == f"{verb} the gripper of Arm."
        await asyncio.sleep(2)
        assert arm.sim.positions[1] == position


async def test_battery(assist, clock):
    rex = await assist.add("miposaur")
    await asyncio.sleep(2)
    level = f"Rex's battery is at {rex.state('sensor', 'battery')} percent."
    for text in (
        "what is Rex's battery",
        "What\u2019s Rex\u2019s battery level?",
        "what is the battery of Rex",
        "how much battery does Rex have left",
    ):
        assert await assist.say(text) == level
    await assist.add("yahboom_arduino", "Rover")
    answer = await assist.say("what is Rover's battery")
    assert answer == "Rover does not report its battery."
    board = await assist.add("lsc", "Board")
    await asyncio.sleep(2)
    volts = round(board.sim.millivolts / 1000, 1)
    answer = await assist.say("what is Board's battery")
    assert answer == f"Board's battery is at {volts:g} volts."


async def test_battery_that_is_not_known_yet(assist):
    bot = await assist.add("v2p2", "Wobbly")
    bot.entry.runtime_data.robot.state.update(battery=None, voltage=None)
    answer = await assist.say("what is Wobbly's battery")
    assert answer == "Wobbly has not reported its battery yet."


async def test_a_v2p2_by_its_own_bluetooth(assist, clock):
    bot = await assist.add("v2p2_hc05", "Wobbly")
    assert "62" in await assist.say("what is Wobbly's battery")
    await assist.say("drive Wobbly forward 30 centimetres")
    await asyncio.sleep(12)
    await assist.say("turn Wobbly right 90 degrees")
    await asyncio.sleep(4)
    assert bot.sim.travel_mm == pytest.approx(300, abs=20)
    assert bot.sim.heading_deg == pytest.approx(-90, abs=3)
    await assist.say("drive Wobbly backward for 20 seconds")
    assert bot.sim.drive_rev_s < 0
    await assist.say("stop Wobbly")
    assert not any(bot.sim.wheels)


async def test_gives_the_robots_own_reason(assist):
    wobbly = await assist.add("v2p2", "Wobbly")
    wobbly.sim.knock_over()
    await asyncio.sleep(3)
    assert "Wobbly is not balancing" in await assist.say("drive Wobbly forward")

    rex = await assist.add("miposaur")
    rex.sim.power_off()
    await rex.until_disconnected()
    for text in ("drive Rex forward", "make Rex sit", "stop Rex", "check Rex battery"):
        answer = await assist.say(text)
        assert answer == "Rex is not connected. Switch it on, and close its phone app."
    await rex.use("switch", "connection", "turn_off")
    assert "left to its phone app" in await assist.say("what is Rex's battery")


async def test_stop(assist, clock):
    rex = await assist.add("miposaur", exposed=False)
    rover = await assist.add("yahboom_arduino", "Rover", exposed=False)
    await rover.call("drive", direction="forward", duration=30, wait=False)
    for text in (
        "stop Rex",
        "Rex, stop!",
        "please stop the robot Rex right now",
        "make Rex stop dancing",
    ):
        await rex.call("drive", direction="forward", duration=30, wait=False)
        assert await assist.say(text) == "Stopped Rex."
        await clock.until(lambda: not rex.sim.moving, 0.3)
    assert rover.sim.moving
    for text in ("stop all robots", "stop all of the robots please", "robots stop"):
        await rex.call("drive", direction="forward", duration=30, wait=False)
        assert await assist.say(text) == "Stopped all robots."
        await clock.until(lambda: not (rex.sim.moving or rover.sim.moving), 0.3)
    # One that goes before its stop is proven counts as lost in motion.
    await clock.until(lambda: rover.state("binary_sensor", "moving") == "off", 1.5)
    for bot, answer in (
        (rex, "Stopped all connected robots."),
        (rover, "No robot is connected."),
    ):
        bot.sim.power_off()
        await bot.until_disconnected()
        assert await assist.say("stop all robots") == answer


async def test_the_speakers_permissions_hold(assist, clock, hass_read_only_user):
    rex = await assist.add("miposaur")
    guest = Context(user_id=hass_read_only_user.id)
    for text in ("drive Rex forward", "make Rex sit", "make Rex roar"):
        answer = await assist.say(text, guest)
        assert answer == "You are not allowed to control that robot."
    assert not rex.sent()
    await rex.call("drive", direction="forward", duration=30, wait=False)
    assert await assist.say("stop Rex", guest) == "Stopped Rex."
    await clock.until(lambda: not rex.sim.moving, 0.3)


@pytest.mark.parametrize("model", ["mip", "yahboom_pi", "alpha1", "v2p2", "v2p2_hc05"])
async def test_every_family_that_drives_sets_off_and_stops(assist, clock, model):
    bot = await assist.add(model)
    await asyncio.sleep(20)
    for text, answer in (
        ("drive Rex forward", "Driving"),
        ("turn Rex left", "Turning"),
    ):
        assert (await assist.say(text)).startswith(answer)
        # The answer waits for the robot's own pacing, but not for the motion.
        await clock.until(lambda: bot.sim.moving, 0.3)
        await clock.until(lambda: not bot.sim.moving, 10)
        await asyncio.sleep(5)
    assert not bot.sim.record.hazards
