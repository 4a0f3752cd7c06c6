"""Joints are held where they are, and keep the pace that was asked for."""

import asyncio

import pytest

from tests.faults.rigs import rigs
from tests.hiwonder.steps import frames
from tests.trials import fails, meanwhile

from .conftest import moving

PWM = ("learm", "lsc", "hiwonder_open")
READABLE = ("xarm", "bus_controller", "learm_ai")
ARMS = [f"{m}-{link}" for m in PWM + READABLE for link in ("ble", "bridge")]
AI_BUILDS = [{"build": b, "bus": bus} for b in ("esp32", "stm32") for bus in (0, 1)]
ANGLES = dict.fromkeys(range(1, 7), 60)


async def holds(bot, servos, *, from_known):
    if from_known:
        await bot.call("move_servos", angles=dict.fromkeys(servos, 40))
    await bot.call(
        "move_servos", angles=dict.fromkeys(servos, 170), duration=10, wait=False
    )
    await asyncio.sleep(1)
    there = bot.sim.positions
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 0.4)
    await bot.clock.until(lambda: moving(bot) == "off", 1.5)
    await asyncio.sleep(12)
    # Three degrees: a joint goes on for the time that the stop and a reading take.
    slack = 3 * len(bot.sim.travel) / 180
    assert bot.sim.positions == pytest.approx(there, abs=slack * 1.5)
    joint = bot.entry.runtime_data.robot.can.joints.by_id[servos[0]]
    shown = joint.at_angle(float(bot.state("number", joint.key)))
    assert shown == pytest.approx(bot.sim.positions[servos[0]], abs=2)


@rigs(*ARMS)
@pytest.mark.parametrize("servos", [[6], [2, 3, 4, 5, 6]])
async def test_stop_holds_an_arm(robot, rig, servos):
    await holds(await robot(rig), servos, from_known=True)


@rigs("xarm-ble", "bus_controller-cable")
async def test_stop_holds_a_first_move_that_can_be_read(robot, rig):
    await holds(await robot(rig), [5, 6], from_known=False)


@rigs("learm_ai-ble", "learm_ai-cable")
@pytest.mark.parametrize("made", AI_BUILDS)
async def test_stop_holds_each_learm_ai(robot, rig, made):
    await holds(await robot(rig, made=made), [6, 5], from_known=False)


@rigs("learm-ble", "hiwonder_open-cable")
async def test_a_first_move_that_cannot_be_held_is_shown_to_its_end(robot, rig):
    bot = await robot(rig)
    await bot.call("move_servo", servo=5, angle=40)
    await bot.call("move_servos", angles={5: 170, 6: 170}, duration=10, wait=False)
    await asyncio.sleep(1)
    there, pace = bot.sim.positions[5], bot.sim.servos[6].speed
    await bot.call("stop")
    await asyncio.sleep(8)
    assert bot.sim.servos[6].speed == pytest.approx(pace, rel=0.05)
    assert bot.sim.positions[5] == pytest.approx(there, abs=15)
    assert moving(bot) == "on"
    await bot.clock.until(lambda: moving(bot) == "off", 1.5)


@rigs("xarm-ble", "learm_ai-cable")
async def test_stop_holds_the_frame_of_a_group(robot, rig):
    bot = await robot(rig)
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(1.2)
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 0.5)
    await bot.clock.until(lambda: moving(bot) == "off", 1.5)


async def test_the_frame_of_a_group_that_cannot_be_held_is_unknown(robot):
    bot = await robot("learm-cable")
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(1.2)
    await bot.call("stop")
    await asyncio.sleep(29)
    assert moving(bot) == "unknown"
    await bot.clock.until(lambda: moving(bot) == "off", 2)


async def test_a_kit_that_may_have_restarted_is_not_whipped_by_its_hold(robot):
    bot = await robot("hiwonder_open-cable")
    await bot.call("move_servo", servo=6, position=500)
    bot.sim.power_off()
    await asyncio.sleep(60)
    bot.sim.power_on()
    await asyncio.sleep(1)
    await bot.call("move_servo", servo=6, position=2500, duration=10, wait=False)
    await asyncio.sleep(1)
    await bot.call("stop")
    assert bot.sim.servos[6].speed <= 200


@rigs(*ARMS)
@pytest.mark.parametrize("from_known", [True, False])
async def test_a_quick_move_leaves_a_slow_one_its_pace(robot, rig, from_known):
    bot = await robot(rig)
    servo = bot.sim.servos[6]
    if from_known:
        await bot.call("move_servo", servo=6, angle=35)
    await bot.call("move_servo", servo=6, angle=175, duration=20, wait=False)
    await asyncio.sleep(3)
    pace, goal = servo.speed, servo.target
    quick = await meanwhile(bot.call("move_servo", servo=2, angle=50, duration=0.2))
    for tick in range(160):
        assert servo.speed < pace * 1.25
        assert quick.done() or tick < 5 or not from_known
        await asyncio.sleep(0.1)
    await bot.clock.until(lambda: moving(bot) == "off", 1.5)
    assert (servo.position, await quick) == (goal, None)


@pytest.mark.parametrize("made", AI_BUILDS)
@pytest.mark.parametrize(("longest_write", "writes"), [(20, 2), (244, 1)])
async def test_each_move_of_a_learm_ai_fits_one_write(
    robot, made, longest_write, writes
):
    bot = await robot("learm_ai-ble", made=made, facts={"longest_write": longest_write})
    await bot.call("move_servos", angles=ANGLES)
    assert bot.sent() == frames(bot)
    assert len(bot.sent()) == writes
    assert set(bot.sim.positions.values()) == {250 if made["bus"] else 1167}
    assert not bot.sim.record.violations


@pytest.mark.parametrize(
    ("rig", "build", "longest_write", "stored"),
    [
        ("learm_ai-ble", "stm32", 244, True),
        ("learm_ai-ble", "stm32", 20, False),
        ("learm_ai-ble", "esp32", 20, True),
        ("learm_ai-cable", "stm32", 20, True),
    ],
)
async def test_a_group_is_stored_whole_or_not_at_all(
    robot, rig, build, longest_write, stored
):
    bot = await robot(
        rig, made={"build": build}, facts={"longest_write": longest_write}
    )
    before = bot.sim.groups[1]
    await bot.call("save_routine", name="R", frames=[{"duration": 1, "angles": ANGLES}])
    store = bot.call("store_routine", routine="R", group=1, confirm=True)
    if stored:
        await store
        (frame,) = bot.sim.groups[1]
        assert (frame.time_ms, frame.positions) == (1000, dict.fromkeys(ANGLES, 1167))
    else:
        with fails("store_needs_cable"):
            await store
        assert bot.sim.groups[1] == before


@rigs("alpha1-ble")
@pytest.mark.parametrize("after_s", [0.1, 0.41, 2])
@pytest.mark.parametrize(
    ("angles", "all_known"),
    [({1: 170}, False), ({1: 170, 4: 10}, False), ({1: 170, 2: 9, 4: 10}, True)],
)
async def test_stop_ends_an_alphas_move(robot, rig, after_s, angles, all_known):
    bot = await robot(rig)
    if all_known:
        await bot.use("button", "stand", "press")
        await asyncio.sleep(2.5)
    await bot.call("move_servos", angles=dict.fromkeys(angles, 90))
    await bot.call("move_servos", angles=angles, duration=5, wait=False)
    await asyncio.sleep(after_s)
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 0.5)
    await asyncio.sleep(6)
    assert bot.sim.angles[0] == pytest.approx(90 + 16 * after_s, abs=12)
    assert float(bot.state("number", "joint_1")) == bot.sim.angles[0]
    assert moving(bot) == "off"
    assert not bot.sim.record.violations


async def test_an_alphas_move_in_pieces_keeps_its_pace_beside_another(robot):
    bot = await robot("alpha1-ble")
    await bot.call("move_servos", angles={1: 20, 4: 90})
    await bot.call("move_servo", servo=1, angle=170, duration=5, wait=False)
    began_at = bot.clock.now
    await asyncio.sleep(1)
    await bot.call("move_servo", servo=4, angle=100, duration=0.2)
    assert bot.clock.now - began_at < 2
    await asyncio.sleep(1)
    assert bot.sim.angles[0] == pytest.approx(
        20 + 30 * (bot.clock.now - began_at), abs=9
    )
    await bot.clock.until(lambda: moving(bot) == "off", 4)
    assert bot.clock.now - began_at == pytest.approx(5, abs=0.4)
    assert (bot.sim.angles[0], bot.sim.angles[3]) == (170, 100)
    assert not bot.sim.record.violations


async def test_an_alphas_first_move_is_shown_to_its_end(robot):
    bot = await robot("alpha1-ble")
    await bot.call("move_servo", servo=1, angle=170, duration=5, wait=False)
    await bot.call("stop")
    await asyncio.sleep(4.8)
    assert moving(bot) == "on"
    await bot.clock.until(lambda: moving(bot) == "off", 0.5)


@rigs("learm-ble", "learm-bridge", "hiwonder_open-ble")
@pytest.mark.parametrize("stalled", ["move", "stop"])
@pytest.mark.parametrize("stall_s", [0.3, 1.5])
async def test_a_late_frame_does_not_make_a_hold_throw_a_joint(
    robot, rig, stalled, stall_s
):
    bot = await robot(rig)
    await bot.call("move_servo", servo=6, position=500)
    if stalled == "move":
        bot.sim.path.stall()
        bot.sim.after(stall_s, bot.sim.path.restore)
    await bot.call("move_servo", servo=6, position=2500, duration=10, wait=False)
    await asyncio.sleep(1)
    if stalled == "stop":
        bot.sim.path.stall()
        bot.sim.after(stall_s, bot.sim.path.restore)
    stop = await meanwhile(bot.call("stop"))
    for _ in range(400):
        servo = bot.sim.servos[6]
        # The step back of a hold that is on time is a tick's worth.
        assert servo.speed <= 210 or abs(servo.target - servo.position) <= 8
        await asyncio.sleep(0.01)
    await stop
    assert not bot.sim.moving
    assert bot.sim.positions[6] < 1100


@rigs("learm-ble", "hiwonder_open-cable")
async def test_a_group_does_not_throw_a_joint_that_is_on_its_way(robot, rig):
    bot = await robot(rig)
    await bot.call("move_servo", servo=5, position=500)
    await bot.call("move_servo", servo=5, position=2500, duration=20, wait=False)
    await asyncio.sleep(1)
    await bot.call("play_animation", animation=1, wait=False)
    await asyncio.sleep(2)
    assert bot.sim.positions[5] == pytest.approx(610, abs=15)


async def test_a_first_move_keeps_its_pace_across_a_reload(hass, robot):
    bot = await robot("learm-ble")
    await bot.call("move_servo", servo=6, position=2500, duration=20, wait=False)
    await hass.config_entries.async_reload(bot.entry.entry_id)
    await bot.until_connected()
    await bot.call("move_servo", servo=2, angle=50, duration=0.2, wait=False)
    await asyncio.sleep(0.1)
    assert bot.sim.servos[6].speed == pytest.approx(50, rel=0.05)


@rigs(*ARMS)
async def test_a_stop_keeps_the_next_move_waiting_only_for_its_repeat(robot, rig):
    bot = await robot(rig)
    await bot.call("move_servo", servo=6, angle=40)
    await bot.call("move_servo", servo=6, angle=170, duration=10, wait=False)
    await asyncio.sleep(1)
    await bot.call("stop")
    stopped_at = bot.clock.now
    await bot.call("move_servo", servo=6, angle=40, wait=False)
    assert bot.clock.now - stopped_at < 0.45


@rigs("lsc-ble", "hiwonder_open-cable")
async def test_a_routine_from_an_unknown_pose_is_held_after_its_first_frame(robot, rig):
    bot = await robot(rig)
    poses = [{"duration": s, "positions": {6: at}} for s, at in ((1, 600), (9, 2400))]
    await bot.call("save_routine", name="R", frames=poses)
    await bot.call("play_routine", routine="R", wait=False)
    await asyncio.sleep(2)
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 0.4)
    assert bot.sim.positions[6] == pytest.approx(815, abs=20)


@rigs("xarm-ble")
async def test_a_slow_gripper_is_held_though_a_group_came_between(robot, rig):
    bot = await robot(rig)
    await bot.call("move_servo", servo=1, angle=60)
    await bot.call("move_servo", servo=1, angle=80, duration=20, wait=False)
    await bot.call("play_animation", animation=77, wait=False)
    await bot.call("stop")
    await bot.clock.until(lambda: not bot.sim.moving, 0.6)


@rigs("lsc-bridge")
async def test_a_lost_reply_does_not_hold_up_the_repeat_of_a_lost_stop(robot, rig):
    bot = await robot(rig)
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(0.5)
    bot.sim.lose_next_frame()
    bot.sim.lose_next_reply()
    stop = asyncio.create_task(bot.call("stop"))
    await bot.clock.until(lambda: bot.sim.run is None, 0.6)
    await stop


@rigs("hiwonder_open-ble")
async def test_a_group_that_tells_nothing_outlasts_no_two_lost_stops(robot, rig):
    bot = await robot(rig)
    await bot.call("play_animation", animation=1, repeat=0, wait=False)
    await asyncio.sleep(0.5)
    bot.sim.lose_next_frame()
    bot.sim.lose_next_frame()
    await bot.call("stop")
    await bot.clock.until(lambda: bot.sim.run is None, 0.6)
