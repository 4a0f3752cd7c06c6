"""The card's stick moves an arm's tip, under the lease that drives wheels."""

import asyncio
import math

import pytest

from tests.hiwonder.steps import moves, take

from .by_hand import excuse_burst
from .test_move_to import ARMS

START = {"x": 22, "y": 0, "z": 15}
# 60 degrees a second, and what rounding and a frame's lateness add.
FASTEST = 75


class TipHand:
    """Holds the stick, and notes the fastest that any joint of the arm has gone."""

    def __init__(self, socket, bot):
        self.socket, self.bot = socket, bot
        self.fastest, self.lowest, self.direction = 0, math.inf, None

    async def press(self):
        reply = await self.socket.command("grip", self.bot, tip=True)
        self.grip, self.taken_at = reply["result"], self.bot.clock.now
        return self

    async def watch(self, seconds):
        sim = self.bot.sim
        per_unit = 0.09 if sim.travel[-1] > 1000 else 0.24
        for _ in range(round(seconds / 0.02)):
            await asyncio.sleep(0.02)
            speeds = (sim.servos[n].speed * per_unit for n in (3, 4, 5, 6))
            self.fastest = max(self.fastest, *speeds)
            self.lowest = min(self.lowest, sim.tip[0][2])

    async def hold(self, seconds, ahead=0, right=0, up=0):
        """Keep renewing, and return the key of the error that ends it, if one does."""
        course = {"ahead": ahead, "right": right, "up": up} | self.grip
        for _ in range(round(seconds / 0.1)):
            sent_at = self.bot.clock.now - self.taken_at
            reply = await self.socket.command(
                "steer", self.bot, sent_at=sent_at, **course
            )
            if not reply["success"]:
                return reply["error"]["translation_key"]
            self.direction = reply["result"]["direction"]
            await self.watch(0.1)
        return None

    async def release(self):
        await self.socket.command("release", self.bot, **self.grip)
        await self.watch(2)


@pytest.fixture
def hand_on(board, connect):
    async def hand_on(model, connection="serial", start=START, **how):
        bot = await board(model, connection, **how)
        if start:
            await bot.call("move_to", **start)
        await asyncio.sleep(0.5)
        return bot, await TipHand(await connect(), bot).press()

    return hand_on


@pytest.mark.parametrize(
    ("model", "made"), [*ARMS, ("learm_ai", {"bus": True, "build": "stm32"})]
)
async def test_the_tip_goes_straight_on_each_course(hand_on, connection, model, made):
    bot, hand = await hand_on(model, connection, made=made)
    others = bot.sim.positions[1], bot.sim.positions[2]
    for axis, way, course in (
        (0, 1, {"ahead": 0.5}),
        (1, -1, {"right": 0.5}),
        (2, 1, {"up": 0.5}),
        (0, -1, {"ahead": -0.5}),
        (2, -1, {"up": -0.5}),
    ):
        before = bot.sim.tip[0]
        await hand.press()
        assert await hand.hold(1.5, **course) is None
        assert bot.state("binary_sensor", "moving") == "on"
        await hand.release()
        went = [b - a for a, b in zip(before, bot.sim.tip[0], strict=True)]
        assert 3.5 < went.pop(axis) * way < 6.5
        assert went == pytest.approx([0, 0], abs=0.4)
        assert not bot.sim.moving
        assert bot.state("binary_sensor", "moving") == "off"
    assert hand.fastest < FASTEST
    assert (bot.sim.positions[1], bot.sim.positions[2]) == others


async def test_a_slight_push_adds_up_and_a_new_course_needs_no_stop(hand_on):
    bot, hand = await hand_on("xarm")
    pitch = bot.sim.tip[1]
    await hand.hold(5, up=0.05)
    bot.clear()
    await hand.hold(1, right=-0.5)
    assert b"\x55\x55\x02\x07" not in b"".join(bot.sent())
    assert bot.sim.tip[0] == pytest.approx((22, 3.5, 17), abs=0.7)
    assert bot.sim.tip[1] == pytest.approx(pitch, abs=1)


@pytest.mark.parametrize("ending", ["silence", "closed", "stop", "move", "lost"])
@pytest.mark.parametrize("model", ["learm", "xarm", "learm_ai"])
async def test_whatever_ends_the_lease_ends_the_motion(hand_on, model, ending):
    bot, hand = await hand_on(model, "ble")
    await hand.hold(1, right=1)
    at = bot.sim.tip[0]
    if ending == "closed":
        await hand.socket.close()
    elif ending == "stop":
        await bot.call("stop")
    elif ending == "move":
        await bot.use("button", "close_gripper", "press")
    elif ending == "lost":
        bot.sim.drop()
    await hand.watch(1)
    if ending != "closed":
        assert await hand.hold(1, right=1) is not None
    await hand.watch(3)
    assert not bot.sim.moving
    assert math.dist(at, bot.sim.tip[0]) < (4.9 if ending == "silence" else 1.7)


@pytest.mark.parametrize("fault", ["stall", "black_out"])
@pytest.mark.parametrize("model", ["learm", "xarm", "learm_ai"])
async def test_steps_do_not_pile_up_on_a_bad_path(hand_on, connection, model, fault):
    bot, hand = await hand_on(model, connection, start={"x": 22, "y": 15, "z": 15})
    await hand.hold(0.7, right=1)
    getattr(bot.sim.path, fault)()
    await hand.hold(1.5, right=1)
    bot.sim.path.restore()
    await hand.hold(1, right=1)
    await hand.release()
    assert hand.fastest < FASTEST
    excuse_burst(bot)


@pytest.mark.parametrize(("model", "table"), [("learm", -6), ("xarm", 0)])
async def test_it_stops_at_the_table_and_at_full_reach(hand_on, model, table):
    bot, hand = await hand_on(model)
    for course in ({"up": -1}, {"ahead": 1}, {"right": 1}, {"ahead": -1}):
        assert await hand.hold(9, **course) is None
        assert hand.direction == "tip_blocked"
        bot.clear()
        await hand.hold(1, **course)
        assert moves(bot) == []
        assert bot.sim.tip[0][2] < table + 0.6
    await hand.hold(1, up=0.3, right=1, ahead=1)
    assert hand.direction == "tip"
    assert hand.lowest > table - 0.6
    assert hand.fastest < FASTEST


async def test_it_keeps_within_the_owners_limits(hand_on):
    bot, hand = await hand_on("xarm", options={"servos": {"6": {"low": 450}}})
    await hand.hold(4, right=1)
    assert 450 <= bot.sim.positions[6] < 453


@pytest.mark.parametrize("course", [{"ahead": 1}, {"ahead": -1}, {"up": -1}])
async def test_an_arm_that_was_just_switched_on_sets_off(hand_on, course):
    bot, hand = await hand_on("xarm", start=None)
    before = bot.sim.tip[0]
    await hand.hold(2, **course)
    assert math.dist(before, bot.sim.tip[0]) > 4
    assert hand.fastest < FASTEST
    assert bot.sim.positions[6] == 500


async def test_it_begins_where_a_hand_has_left_the_arm(hand_on):
    bot, hand = await hand_on("xarm")
    await bot.call("release_servos", confirm=True)
    take(bot.sim.record.hazards)
    # The elbow is bent downward, and the base is beyond the board's range.
    for servo, position in {3: 500, 4: 350, 5: 200, 6: 1004}.items():
        bot.sim.push_servo(servo, position)
    before = bot.sim.tip[0]
    await hand.press()
    await hand.hold(1, up=-0.5)
    await hand.release()
    assert bot.sim.tip[0] == pytest.approx((*before[:2], before[2] - 3.5), abs=0.8)
    assert hand.fastest < FASTEST


@pytest.mark.parametrize("model", ["learm", "xarm", "learm_ai"])
async def test_it_takes_over_a_move_where_that_has_got_to(hand_on, model):
    bot, hand = await hand_on(model)
    await bot.call("move_to", x=5, y=25, z=15, duration=20, wait=False)
    await asyncio.sleep(4)
    x, y, z = bot.sim.tip[0]
    await hand.press()
    await hand.hold(2, up=0.5)
    assert bot.sim.tip[0] == pytest.approx((x, y, z + 6), abs=1.5)
    assert hand.fastest < FASTEST


async def test_it_takes_over_from_the_boards_own_gamepad(hand_on):
    bot, hand = await hand_on("xarm")
    bot.sim.press_gamepad(1, 0)
    await asyncio.sleep(0.3)
    await hand.press()
    await hand.hold(1, up=0.5)
    base = bot.sim.positions[6]
    await hand.hold(1, up=0.5)
    assert bot.sim.running_group is None
    assert bot.sim.positions[6] == base < 620


async def test_an_arm_that_cannot_be_read_needs_a_first_move(hand_on):
    bot, hand = await hand_on("learm", start=None)
    assert await hand.hold(1, up=-1) == "tip_unknown"
    assert moves(bot) == []


async def test_an_arm_that_may_have_restarted_is_first_brought_back_slowly(hand_on):
    on_demand = {"connection_mode": "on_demand", "idle_time": 1}
    bot, hand = await hand_on("learm", "ble", options=on_demand)
    await bot.until_disconnected()
    bot.sim.servos[6].move(1900, 0)
    await hand.press()
    assert await hand.hold(3, up=0.5) is None
    assert bot.sim.tip[0][:2] == pytest.approx((22, 0), abs=0.4)
    assert bot.sim.tip[0][2] > 17
    assert hand.fastest < FASTEST


async def test_wheels_have_no_tip_and_do_not_go_up(house, connect):
    toy, arm = await house.add("miposaur"), await house.add("learm")
    socket = await connect()
    assert [(await socket.watch(b.device_id))["tip"] for b in (toy, arm)] == [
        False,
        True,
    ]
    reply = await socket.command("grip", toy, tip=True)
    assert reply["error"]["translation_key"] == "not_supported"
    grip = (await socket.command("grip", toy))["result"]
    reply = await socket.command(
        "steer", toy, ahead=0, right=0, up=1, sent_at=0, **grip
    )
    assert reply["error"]["code"] == "invalid_format"
