"""The joystick's commands: a dead man's switch on simulated robots."""

import asyncio

import pytest
from pytest_homeassistant_custom_component.common import async_capture_events

from homeassistant.const import EVENT_CALL_SERVICE, EVENT_STATE_CHANGED
from tests.trials import driven

DRIVERS = (
    "miposaur",
    "mip",
    "yahboom_arduino",
    "yahboom_pi",
    "v2p2",
    "v2p2_hc05",
    "alpha1",
)
LEASE_S = 0.6


async def ready(house, model, **how):
    """Add a robot, and wait out its greeting."""
    bot = await house.add(model, **how)
    await asyncio.sleep(10)
    return bot


@pytest.mark.parametrize("model", DRIVERS)
async def test_a_steady_hold_is_one_drive(house, hass, connect, model):
    bot = await ready(house, model)
    hand = await (await connect()).grip(bot)
    calls = async_capture_events(hass, EVENT_CALL_SERVICE)
    changes = async_capture_events(hass, EVENT_STATE_CHANGED)

    assert await hand.hold(1.5, ahead=0.5) is None
    # Keeps the samples out of the instant between a walker's steps.
    await asyncio.sleep(0.05)
    for _ in range(20):
        assert bot.sim.moving
        assert await hand.hold(0.1, ahead=0.5) is None
    await hand.release()
    await house.clock.until(lambda: not driven(bot), 0.11)
    # Until the stop is proven, and a V2P2 has run out.
    await house.clock.until(lambda: bot.state("binary_sensor", "moving") == "off", 2.2)

    moving = bot.entity_id("binary_sensor", "moving")
    states = [
        c.data["new_state"].state for c in changes if c.data["entity_id"] == moving
    ]
    assert states == ["on", "off"]
    assert calls == []
    assert not bot.sim.record.violations


@pytest.mark.parametrize("model", DRIVERS)
async def test_silence_stops_the_robot(house, connect, model):
    bot = await ready(house, model)
    hand = await (await connect()).grip(bot)
    await hand.hold(1.5)
    assert bot.sim.moving

    assert await house.clock.until(lambda: not driven(bot), 2) < LEASE_S + 0.1
    await house.clock.until(lambda: bot.state("binary_sensor", "moving") == "off", 2.2)
    assert await hand.hold(1) == "drive_lapsed"


async def test_a_tremble_sends_a_stepped_robot_nothing(house, connect):
    bot = await ready(house, "yahboom_arduino")
    hand = await (await connect()).grip(bot)
    await hand.hold(2, ahead=0.7)
    bot.clear()
    for ahead, right in [(0.68, 0.05), (0.72, -0.05)] * 5:
        assert await hand.hold(0.2, ahead, right) is None
    assert bot.sent() == []

    assert (await hand.steer(0, -0.7))["result"]["direction"] == "spin_left"
    await hand.hold(0.2, 0, -0.7)
    assert len(bot.sent()) == 1


async def test_a_proportional_robot_follows_the_stick(house, connect):
    bot = await ready(house, "miposaur")
    hand = await (await connect()).grip(bot)
    for ahead, right, packet in (
        (0.25, 0, "780800"),
        (1, 0.5, "782050"),
        (-0.5, -0.25, "783068"),
    ):
        await hand.hold(0.3, ahead, right)
        assert bot.sent()[-1].hex() == packet


async def test_closing_the_socket_stops_at_once(house, connect):
    bot = await ready(house, "yahboom_arduino")
    socket = await connect()
    await (await socket.grip(bot)).hold(1.5)
    assert bot.sim.moving
    await socket.close()
    assert await house.clock.until(lambda: not bot.sim.moving, 1) < 0.2


@pytest.mark.parametrize("model", DRIVERS)
async def test_a_stop_wins_until_the_stick_is_taken_again(house, connect, model):
    bot = await ready(house, model)
    socket = await connect()
    hand = await socket.grip(bot)
    await hand.hold(1.5)
    await bot.call("stop")

    assert await hand.hold(1) == "drive_overruled"
    for _ in range(20):
        assert not (await hand.steer(0, 1))["success"]
        await asyncio.sleep(0.1)
        assert not driven(bot)

    assert await (await socket.grip(bot)).hold(1.5) is None
    assert bot.sim.moving


async def test_a_late_renewal_moves_nothing(house, connect):
    bot = await ready(house, "yahboom_arduino")
    hand = await (await connect()).grip(bot)
    bot.clear()
    reply = await hand.steer(delay=2)
    assert reply["error"]["translation_key"] == "drive_lapsed"
    assert "too slow" in reply["error"]["message"]
    assert await hand.hold(1) == "drive_lapsed"
    assert bot.sent() == []


async def test_the_trip_counts_against_the_lease(house, connect):
    bot = await ready(house, "miposaur")
    hand = await (await connect()).grip(bot)
    bot.clear()
    assert (await hand.steer(delay=0.4))["success"]
    taken = await house.clock.until(lambda: b"\x77" in bot.sent(), 1)
    assert taken == pytest.approx(LEASE_S - 0.4, abs=0.05)


async def test_a_date_in_the_future_buys_no_longer_lease(house, connect):
    bot = await ready(house, "miposaur")
    socket = await connect()
    grip = (await socket.command("grip", bot))["result"]
    bot.clear()
    await socket.command("steer", bot, **grip, ahead=1, right=0, sent_at=3600)
    taken = await house.clock.until(lambda: b"\x77" in bot.sent(), 1)
    assert taken == pytest.approx(LEASE_S, abs=0.05)


async def test_letting_go_leaves_another_movement_alone(house, connect):
    bot = await ready(house, "yahboom_arduino")
    hand = await (await connect()).grip(bot)
    await hand.hold(1.5)
    await bot.call("drive", direction="backward", speed=100, duration=5, wait=False)
    assert await hand.hold(1) == "drive_overruled"
    await hand.release()
    await asyncio.sleep(2)
    assert bot.sim.moving


@pytest.mark.parametrize("same_page", [True, False])
async def test_the_later_hand_has_the_robot(house, connect, same_page):
    bot = await ready(house, "miposaur")
    socket = await connect()
    other = socket if same_page else await connect()
    first = await socket.grip(bot)
    await first.hold(0.5)
    second = await other.grip(bot)
    await second.hold(0.2, ahead=-1)

    assert await first.hold(1) == "drive_overruled"
    await first.release()
    assert await second.hold(1, ahead=-1) is None
    assert bot.sim.speed < 0


async def test_a_resting_robot_connects_and_drives(house, connect):
    options = {"connection_mode": "on_demand", "idle_time": 5}
    bot = await ready(house, "miposaur", options=options)
    assert not bot.connected
    assert await (await (await connect()).grip(bot)).hold(3) is None
    assert bot.sim.moving


async def test_a_tap_does_not_move_a_resting_robot_later(house, connect):
    options = {"connection_mode": "on_demand", "idle_time": 5}
    bot = await ready(house, "miposaur", options=options)
    hand = await (await connect()).grip(bot)
    bot.clear()
    assert (await hand.steer())["success"]
    await hand.release()
    await asyncio.sleep(5)
    assert [frame for frame in bot.sent() if frame[0] == 0x78] == []


async def test_faults_reach_the_card(house, connect):
    bot = await ready(house, "miposaur")
    socket = await connect()
    hand = await socket.grip(bot)
    await hand.hold(0.5)
    bot.sim.power_off()
    await house.clock.settle()
    assert await hand.hold(1) == "link_lost"
    assert await (await socket.grip(bot)).hold(1) == "switched_off"


async def test_a_reload_ends_the_grip(house, hass, connect):
    bot = await ready(house, "miposaur")
    hand = await (await connect()).grip(bot)
    await hand.hold(0.5)
    await hass.config_entries.async_reload(bot.entry.entry_id)
    await bot.until_connected()
    assert await hand.hold(1) == "drive_overruled"
    assert not bot.sim.moving


async def test_only_a_robot_with_wheels_can_be_gripped(house, connect):
    arm = await house.add("learm")
    socket = await connect()
    reply = await socket.command("grip", arm)
    assert reply["error"]["translation_key"] == "not_supported"
    reply = await socket.send("hobby_robots/grip", device_id="toaster")
    assert reply["error"]["translation_key"] == "not_a_robot"


@pytest.mark.parametrize(
    "wrong",
    [{"ahead": 0}, {"ahead": 1.5}, {"right": "left"}, {"right": None}, {"sent_at": -1}],
)
async def test_a_bad_course_sends_nothing(house, connect, wrong):
    bot = await ready(house, "miposaur")
    socket = await connect()
    grip = (await socket.command("grip", bot))["result"]
    bot.clear()
    fields = {"ahead": 1, "right": 0, "sent_at": 0} | grip | wrong
    reply = await socket.command("steer", bot, **fields)
    assert reply["error"]["code"] == "invalid_format"
    await asyncio.sleep(1)
    assert bot.sent() == []


async def test_driving_needs_control_and_not_administration(
    house, hass, connect, hass_admin_user
):
    bot = await ready(house, "miposaur")
    hass_admin_user.groups = []
    hass_admin_user.mock_policy({"entities": {"all": {"control": True}}})
    assert not hass_admin_user.is_admin
    socket = await connect()
    hand = await socket.grip(bot)
    assert await hand.hold(1) is None
    assert bot.sim.moving

    hass_admin_user.mock_policy({"entities": {"all": {"read": True}}})
    assert (await hand.steer())["error"]["code"] == "unauthorized"
    assert (await socket.command("grip", bot))["error"]["code"] == "unauthorized"
    await house.clock.until(lambda: not bot.sim.moving, 1)
